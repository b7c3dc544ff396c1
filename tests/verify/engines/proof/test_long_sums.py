import pytest

import toffolio
from toffolio import Builder, var
from toffolio.circuits.arithmetic.counting import add_tree_sum
from toffolio.netlist.contracts.expr import total


@pytest.mark.parametrize("second", ["a", "b"])
def test_a_long_sum_is_kept_only_for_the_same_bits(second):
    def weight(name):
        return total(var(name).bit(i) for i in range(32))

    c = Builder("count")
    add_tree_sum(c, c.register("a", 32), c.register("out", 7))
    c.promise({"out": total([var("out"), weight("a")])})
    count = c.finish()

    c = Builder("count twice")
    wires = {name: c.register(name, 32) for name in "ab"}
    out = c.register("out", 7)
    c.call(count, wires["a"], out)
    c.call(count, wires[second], out)
    c.promise({"out": total([var("out"), 2 * weight("a")])})
    assert toffolio.verify(c.finish(), method="proved").ok is (second == "a")
