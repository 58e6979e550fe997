"""What one standard gate costs in CX, Toffolis, rotations, T gates and layers."""

import math
import re
from functools import cache
from typing import NamedTuple

MARGOLUS_T = 4
MARGOLUS_ROTATIONS = 4  # as written; each is ry(pi / 4), a T gate between Cliffords

_KEY = re.compile(r"(?:c(\d+)|(c*))(\w+)")


class Price(NamedTuple):
    layers: int  # of CX and one-qubit gates
    cx: int = 0
    toffolis: int = 0
    rotations: int = 0
    t: int = 0  # the Toffolis' included, the rotations' not
    work_qubits: int = 0


_PRICES = {
    **dict.fromkeys(("x", "y", "z", "h", "s", "sdg", "sx"), Price(1)),
    **dict.fromkeys(("t", "tdg"), Price(1, t=1)),
    **dict.fromkeys(("p", "rx", "ry", "rz"), Price(1, rotations=1)),
    "cx": Price(1, cx=1),
    "swap": Price(3, cx=3),
    "ccx": Price(11, cx=6, toffolis=1, t=7),
    "cp": Price(5, cx=2, rotations=3),
    "ccp": Price(12, cx=6, rotations=7),
}


@cache
def price(key: str) -> Price:
    """`key` is a `gate_key`. The X gates around a negative control are free."""
    if key in _PRICES:
        return _PRICES[key]
    number, letters, name = found.groups() if (found := _KEY.fullmatch(key)) else ("", "", key)
    controls = int(number or len(letters))
    if name == "x":  # Khattar and Gidney 2024: one exact Toffoli, and the others up to a phase.
        toffolis = 2 * controls - 3
        return Price(15 * (controls - 1), 6 * (controls - 1), toffolis, 0, MARGOLUS_T * (toffolis - 1) + 7, 1)
    if name not in ("z", "p"):
        raise ValueError(f"the gate {key} has no price")
    flip = price(key[:-1] + "x")
    if name == "z":
        return flip._replace(layers=flip.layers + 2)
    phase = _PRICES["cp"]  # controlled by a work qubit that holds the AND of the controls
    return Price(*(2 * twice + once for twice, once in zip(flip, phase, strict=True)))


def t_per_rotation(rotations: int, budget: float) -> int:
    """T gates to synthesise each rotation, when all share an error `budget`. The fit is the QDK estimator's."""
    return math.ceil(0.53 * math.log2(rotations / budget) + 4.86) if rotations else 0
