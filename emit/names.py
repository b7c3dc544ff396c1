"""Turns register names into identifiers that every toolchain takes as mere names."""

import re
from collections.abc import Collection, Sequence

from ..netlist.header import BITS_SUFFIX

ANCILLAS = "anc"

_KEYWORDS = """
    angle array barrier bit bool box break cal case complex const continue creg ctrl def defcal
    defcalgrammar default delay dim duration durationof else end extern false float for gate
    gphase if im in include input int inv let measure mutable negctrl nop opaque output pow pragma
    qreg qubit readonly reset return sizeof stretch switch true uint void while dt ms ns us
    """
_BUILT_IN = """
    arccos arcsin arctan acos asin atan ceiling cos euler exp floor imag ln log mod pi popcount
    real rotl rotr sin sqrt tan tau port frame waveform
    """
_GATES = """
    c3sqrtx c3x c4x ccnot ccx ccz ch cnot cp cphase cphaseshift cphaseshift00 cphaseshift01
    cphaseshift10 crx cry crz cs csdg cswap csx cu cu1 cu3 cv cx cy cz dcx ecr gpi gpi2 h i id
    iswap p phase phaseshift prx pswap r rc3x rcccx rccx rx rxx ry ryy rz rzx rzz s sdg si swap sx
    sxdg t tdg ti u u0 u1 u2 u3 unitary v vi x xx xx_minus_yy xx_plus_yy xy y yy z zz
    """
_RESERVED = frozenset([*_KEYWORDS.split(), *_BUILT_IN.split(), *_GATES.split(), ANCILLAS])
_PLAIN = re.compile(r"[a-z][A-Za-z0-9_]*")
_LONGEST_STEM = 40
"""Of a gate's name. That of a block may hold a whole table, and the header has it in full."""
_OUR_BITS = re.compile(rf"m\d*|.*{BITS_SUFFIX}")


def identifiers(names: Sequence[str]) -> list[str]:
    """A distinct identifier for each name: the name itself wherever that is safe."""
    taken = set(names)
    chosen = []
    for name in names:
        identifier = name
        if not _is_safe(name):
            identifier = re.sub(r"[^A-Za-z0-9_]", "_", name)
            if not _PLAIN.fullmatch(identifier):
                identifier = f"r_{identifier}"
            while identifier in taken or not _is_safe(identifier):
                identifier += "_"
            taken.add(identifier)
        chosen.append(identifier)
    return chosen


def gate_name(name: str, number: int, taken: Collection[str]) -> str:
    """An identifier for the block of that name and number, which no other number gives."""
    stem = re.sub(r"[^A-Za-z0-9]+", "_", name[:_LONGEST_STEM]).strip("_")
    if not _PLAIN.fullmatch(stem):
        stem = f"block_{stem}"
    while f"{stem}_{number}" in taken:
        stem += "_"
    return f"{stem}_{number}"


def _is_safe(name: str) -> bool:
    return bool(_PLAIN.fullmatch(name)) and name not in _RESERVED and not _OUR_BITS.fullmatch(name)
