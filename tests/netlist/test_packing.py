"""The arrays that the kernels read, and each kernel on a block with classical arguments."""

import numpy as np

import toffolio
from toffolio.estimate.walk import depths
from toffolio.netlist.packing import pack
from toffolio.verify.engines.amplitudes.section import section_of
from toffolio.verify.engines.simulate import simulate


def flips():
    """Three rounds of a ^= index + 1, which leave 1 ^ 2 ^ 3 = 0, and then a ^= 2."""
    inner = toffolio.Builder("xor")
    k, a = inner.register("k", 2, role="classical"), inner.register("a", 2)
    inner.xor(k, a)
    xor = inner.finish()
    c = toffolio.Builder()
    a = c.register("a", 2)
    c.call(xor, "index + 1", a, repeat=3)
    c.call(xor, 2, a)
    c.promise({"a": "a ^ 2"})
    return c.finish()


def test_each_block_is_packed_once_with_its_calls():
    less = toffolio.Builder("less")
    less.cx(*less.register("a", 2))
    leaf = less.finish()
    c = toffolio.Builder()
    a = c.register("a", 3)
    c.call(leaf, [a[2], a[0]], repeat=5), c.x(a[1]), c.call(leaf, a[:2])
    root = c.finish()
    packed = pack([*root.blocks(), leaf])
    assert list(packed.numbers.items()) == [(leaf, 0), (root, 1)]
    found = {name: value.tolist() for name, value in vars(packed).items() if name != "numbers"}
    assert found == {
        "widths": [2, 3],
        "first_row": [0, 1, 4],
        "first_call": [0, 0, 2],
        "callees": [0, 0],
        "repeats": [5, 1],
        "first_wire": [0, 2, 4],
        "wires": [2, 0, 0, 1],
    }


def test_the_scheduler_takes_every_classical_bit_for_a_one():
    assert depths(flips()) == (4, 0, True)


def test_the_simulators_put_the_arguments_in():
    circuit = flips()
    assert toffolio.verify(circuit, method="exhaustive").ok
    section = section_of(circuit)
    assert np.array_equal(section.sizes, [1, 1, 2, 1])
    assert simulate(section.as_circuit(), {"a": 1}).registers["a"] == 3
