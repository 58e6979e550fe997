"""What U_Phi and U_acsr share: inverting every bit of the input inverts every bit of the output.

So one half of each is fitted: the half that tends to 0, where small probabilities need the precision.
"""

import numpy as np

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Flag, Register
from compiler.circuit.words import Integers, integers
from compiler.oracles.compare import Compare
from compiler.oracles.fixed_point.pieces import Curve, fit
from compiler.oracles.fixed_point.piecewise import Polynomial

SLACK = 8  # the error left to the polynomials, in units of the output's last place


def rounding_bound(precision: int) -> int:
    """What the multipliers may lose in all, in those units. It is needed before the pieces are known."""
    return 2 * precision


class Mirrored(Oracle):
    """|word>|0> -> |word>|value>. With m the word's lower bits, inverted if its top bit is 1, the value is
    curve(m), inverted if that bit is 0. The curve is taken as 0 beyond the one end at which it is cut off.
    """

    def __init__(self, word: Register, value: Register, curve: Curve, precision: int) -> None:
        self.word, self.value, self.curve = word, value, curve
        bits = word.size - 1
        degree = max(2, precision // 8)  # Near the fewest gates, from 16 to 44 bits.
        self.polynomial = Polynomial(self.name, fit(curve, degree, bits), bits, value.size)
        if self.polynomial.rounding > rounding_bound(precision):
            raise AssertionError(f"{self.name} would round by more than its contract states")

        self.cuts_low_end = curve.first > 0
        edge = curve.first if self.cuts_low_end else curve.last + 1
        self.skipped = (edge & -edge).bit_length() - 1  # Bits below the edge's lowest 1 cannot decide the comparison.
        self.bound = (curve.first if self.cuts_low_end else curve.last) >> self.skipped
        self.compare = Compare(bits - self.skipped + 1)
        comparing = self.compare.left.size + 1 + self.compare.ancillas  # the bound, a sign for the word, and a carry
        self.work = Register("work", "q", max(self.polynomial.ancillas, comparing), "clean")
        self.ancillas = 1 + self.work.size
        self.registers = [word, value, Flag("in_range", "inside", 1, "clean"), self.work]
        self.parts = [(self.compare, 2), (self.polynomial, 1)]
        self.own_gates = {"cx": 2 * bits + value.size, "x": 4 * self.bound.bit_count() + 2}

    def action(self, words: Integers) -> Integers:
        """The value, bit for bit."""
        bits, room = self.word.size - 1, max(self.word.size, self.value.size)
        words = integers(words, room)
        top = words >> bits & 1
        folded = (words ^ -top) & (1 << bits) - 1
        inside = (folded >= self.curve.first) & (folded <= self.curve.last)
        half = integers(self.polynomial.action(np.where(inside, folded, self.curve.first)), room)
        value: Integers = (np.where(inside, half, 0) ^ top - 1) & (1 << self.value.size) - 1
        return value
