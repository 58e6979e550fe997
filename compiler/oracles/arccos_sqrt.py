"""U_acsr: the angle whose squared cosine is a probability. The pieces shrink towards the singularities at 0 and 1."""

import math

import numpy as np

from compiler.circuit.registers import Register
from compiler.oracles.fixed_point.mirrored import SLACK, Mirrored, rounding_bound
from compiler.oracles.fixed_point.pieces import Curve
from compiler.planner.ladder import significant


class ArccosSqrt(Mirrored):
    """|j>|0> -> |j>|k>, where p = j / (2^probability_bits - 1) and theta = (pi / 2) k / (2^angle_bits - 1).

    |theta - arccos(sqrt(p))| <= tolerance, and p = 0 and p = 1 are exact.
    """

    stem = name = "arccos_sqrt"

    def __init__(self, angle_bits: int, probability_bits: int) -> None:
        one, step = 2.0**probability_bits - 1, math.pi / 2 / (2**angle_bits - 1)
        error = (SLACK + rounding_bound(angle_bits)) * step
        self.tolerance = significant(error, 2, up=True)
        curve = Curve(
            function=lambda words: np.arcsin(np.sqrt(words / one)) / step,
            slack=lambda values: np.full(len(values), float(SLACK)),
            first=math.ceil(one * math.sin(error) ** 2),  # A smaller angle could come out below zero.
            last=2 ** (probability_bits - 1) - 1,
        )
        super().__init__(
            Register("probability", "n", probability_bits, "j"),
            Register("theta", "r", angle_bits, "0, and then k"),
            curve,
            angle_bits,
        )
