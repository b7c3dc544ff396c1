"""NOT and Z under many controls, on whatever workspace there is."""

from collections import deque
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

from ..errors import ToffolioError
from ..register import Role, Wire, Wires
from .pool import WorkspaceError
from .recorder import Recorder

if TYPE_CHECKING:
    from .builder import Builder


def flip_under_all(c: "Builder", controls: Wires, negated: Wires, target: Wire) -> None:
    """See `Builder.mcx`."""
    wires = _checked(c, "mcx", controls, negated, target)
    gates: list[Callable[..., None]] = [c.x, c.cx, c.ccx]
    with c.computed(Recorder.x, *negated):
        _under_all(c, wires, lambda *few: gates[len(few)](*few, target), [*wires, target])


def negate_under_all(c: "Builder", controls: Wires, negated: Wires) -> None:
    """See `Builder.mcz`."""
    if not (wires := _checked(c, "mcz", controls, negated)):
        raise ToffolioError(f"{c.name}: mcz got no wires. Give it one or more.")
    gates: list[Callable[..., None]] = [c.z, c.cz, c.ccz]
    with c.computed(Recorder.x, *negated):
        if len(wires) <= len(gates):
            gates[len(wires) - 1](*wires)
        else:
            _under_all(c, wires, c.cz, wires)


def _checked(c: "Builder", gate: str, controls: Wires, negated: Wires, *target: Wire) -> list[Wire]:
    """All the controls, negated or not."""
    if not (isinstance(controls, Collection) and isinstance(negated, Collection)):
        raise ToffolioError(f"{c.name}: {gate} takes lists of wires. Write [wire] for one.")
    wires = [*controls, *(wire for wire in negated if wire not in controls)]
    c._check(gate, [*wires, *target])
    return wires


def _under_all(c: "Builder", controls: Wires, act: Callable[..., None], busy: Wires) -> None:
    """Where every control is 1, apply `act`: a gate that takes two controls and undoes itself.

    Without an ancilla, it borrows a wire that is not `busy`, and acts before and after flipping it.
    """
    if c.spare or len(controls) <= 2:
        with c.computed(two_factors, controls, c.spare) as factors:
            act(*factors)
        return
    classical = (w for each in c.registers if each.role is Role.CLASSICAL for w in each.wires)
    borrowed = min(c._live.difference(busy, classical), default=None)
    if borrowed is None:
        raise WorkspaceError(
            f"{c.name}: a gate on {len(busy)} wires needs one more, even if only to borrow. "
            "Raise workspace."
        )
    for _ in range(2):
        c.ccx(controls[0], controls[1], borrowed)
        with c.computed(_and_on_known_ones, controls) as rest:
            act(borrowed, rest)


def two_factors(c: "Builder", wires: Wires, room: float) -> Wires:
    """At most two wires whose AND is that of all. Use it with `computed`.

    It takes len(wires) - 2 Toffolis. Those that find no ancilla in `room` are paid again to undo.
    """
    rest = deque(wires)
    while len(rest) > 2:
        (both,) = c.allocate(1)
        a, b = rest.popleft(), rest.popleft()
        c.and_(a, b, both)
        room -= 1
        if room < 1 and len(rest) > 1:
            return [both, _and_on_known_ones(c, [a, b, *rest])]
        rest.append(both)
    return list(rest)


def _and_on_known_ones(c: "Builder", wires: Wires) -> Wire:
    """The AND of wires[2:], right wherever wires[0] and wires[1] are 1.

    A pair that matters only where it is 1 serves as workspace for the pairs after it
    (Khattar and Gidney, arXiv:2407.17966).
    """

    def store(a: Wire, b: Wire, known_one: Wire) -> Wire:
        c.ccx(a, b, known_one)
        c.x(known_one)
        return known_one

    partial = [store(wires[i], wires[i + 1], wires[i - 1]) for i in range(2, len(wires) - 1, 2)]
    product = wires[-1] if len(wires) % 2 else partial.pop()
    for i in reversed(range(len(partial))):
        product = store(partial[i], product, wires[2 * i])
    return product
