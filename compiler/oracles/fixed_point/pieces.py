"""Fit a function of a binary word with polynomials, halving each piece until its polynomial is close enough.

Values and errors are counted in units of the output's last place.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from runtime.support.arrays import Floats

# A piece is fitted and checked at these shares of its length, which crowd at the ends as its error does.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 97))) / 2
# How the slack is spent. What is left over covers the error between the nodes.
FIT_SHARE, CUT_SHARE = 0.72, 0.25


@dataclass(frozen=True)
class Piece:
    """On the 2^bits words from `start`, the value is a polynomial in u = (word - start) / 2^bits - 1/2."""

    start: int
    bits: int
    coefficients: tuple[int, ...]  # the constant first
    slack: float  # the least on the piece

    def reach(self, power: int) -> float:
        """A bound on Horner's sum once it has taken in the coefficient of this power."""
        return sum(abs(value) / 2**later for later, value in enumerate(self.coefficients[power:]))


@dataclass(frozen=True)
class Fork:
    """One bit of the word chooses between two sets of pieces."""

    bit: int
    low: "Fork | Piece"
    high: "Fork | Piece"


@dataclass(frozen=True)
class Curve:
    """What to fit: a function of the words from `first` to `last`, and the error allowed at each of its values."""

    function: Callable[[Floats], Floats]
    slack: Callable[[Floats], Floats]
    first: int
    last: int


def fit(curve: Curve, degree: int, bits: int, start: int = 0) -> Fork | Piece:
    """The pieces for the 2^bits words from `start`."""
    if not bits:
        values = curve.function(np.array([float(start)]))
        return Piece(start, 0, (round(values[0]), *[0] * degree), float(curve.slack(values)[0]))
    middle = start + (1 << bits - 1)
    if curve.last < middle:
        return fit(curve, degree, bits - 1, start)
    if curve.first >= middle:
        return fit(curve, degree, bits - 1, middle)
    whole = _one_piece(curve, degree, bits, start)
    return whole or Fork(bits - 1, fit(curve, degree, bits - 1, start), fit(curve, degree, bits - 1, middle))


def _one_piece(curve: Curve, degree: int, bits: int, start: int) -> Piece | None:
    first, last = max(curve.first - start, 0), min(curve.last - start, (1 << bits) - 1)
    offsets = np.unique(np.rint(float(first) + float(last - first) * _NODES))
    values, local = curve.function(float(start) + offsets), offsets / 2.0**bits - 0.5
    slack = curve.slack(values)
    exact = np.zeros(degree + 1)
    terms = min(degree + 1, len(offsets))
    exact[:terms] = polynomial.polyfit(local, values, terms - 1, w=slack.min() / slack)
    # Digits far below the slack would cost gates, and would differ between maths libraries.
    quantum = 2.0 ** max(0, math.floor(math.log2(slack.min() / 8)))
    rounded = np.rint(exact / quantum) * quantum
    if (np.abs(polynomial.polyval(local, rounded) - values) > FIT_SHARE * slack).any():
        return None
    return Piece(start, bits, tuple(map(int, rounded)), float(slack.min()))


def leaves(node: Fork | Piece) -> Iterator[Piece]:
    """The pieces, in rising order."""
    if isinstance(node, Piece):
        yield node
    else:
        yield from leaves(node.low)
        yield from leaves(node.high)


def depth(node: Fork | Piece) -> int:
    return 0 if isinstance(node, Piece) else 1 + max(depth(node.low), depth(node.high))
