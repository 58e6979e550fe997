"""U_Phi: the standard normal distribution function, with an error that shrinks towards both tails."""

import math

import numpy as np
from scipy import special

from compiler.circuit.registers import Register
from compiler.oracles.fixed_point.mirrored import SLACK, Mirrored, rounding_bound
from compiler.oracles.fixed_point.pieces import Curve
from compiler.planner.ladder import significant

LEAST_INTEGER_BITS = 5  # with the sign; every cut-off lies within +-16
_CUTOFF_STEPS = 16  # per unit of t


class NormalCdf(Mirrored):
    """|k>|0> -> |k>|j>, where t = (k + 1/2) / 2^fraction_bits and p = j / (2^probability_bits - 1).

    |p - Phi(t)| <= floor + relative * sqrt(Phi(t) (1 - Phi(t))). The second term is a fixed error in the angle
    that follows, to match an angle of `precision` bits.
    """

    stem = name = "normal_cdf"

    def __init__(self, precision: int, probability_bits: int, integer_bits: int = LEAST_INTEGER_BITS) -> None:
        self.fraction_bits = precision - 3
        self.relative = relative = 2 * SLACK / 2**precision
        one, cells = 2.0**probability_bits - 1, 2**self.fraction_bits
        floor = (SLACK + rounding_bound(precision)) / one
        # Below this probability the error could exceed the value, and the register would wrap around.
        least = (relative / 2 + math.sqrt(relative**2 / 4 + floor)) ** 2
        self.cutoff = math.floor(-special.ndtri(least) * _CUTOFF_STEPS) / _CUTOFF_STEPS
        self.floor = significant(max(floor, float(special.ndtr(-self.cutoff))), 2, up=True)
        curve = Curve(
            function=lambda words: one * special.ndtr(-(words + 0.5) / cells),
            slack=lambda values: SLACK + relative * np.sqrt(values * (one - values)),
            first=0,
            last=int(self.cutoff * cells) - 1,
        )
        super().__init__(
            Register("argument", "n", integer_bits + self.fraction_bits, "k, in two's complement"),
            Register("probability", "r", probability_bits, "0, and then j"),
            curve,
            precision,
        )
