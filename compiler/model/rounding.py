"""Rounding of amounts: onto loss units, onto coarse ladders, and to two digits."""

import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import takewhile

import numpy as np

from runtime.support.arrays import Floats, Ints

# Amounts this close, relatively, are the same amount: 0.3 / 0.1 is three units.
_SLACK = 1e-13


def nearest_units(amounts: Floats, unit: float) -> Ints:
    return np.rint(amounts / unit).astype(np.int64)


def units_above(amount: float, unit: float) -> int:
    return math.ceil(amount / unit * (1 - _SLACK))


def units_below(amount: float, unit: float) -> int:
    return math.floor(amount / unit * (1 + _SLACK))


def natural_unit(amounts: Floats) -> float:
    """The largest unit of which all the amounts are multiples, to about twelve digits of their total."""
    positive = amounts[amounts > 0]
    if not len(positive):
        return 1.0
    decimals = 12 - math.ceil(math.log10(positive.sum()))
    ratios = positive / positive.min()
    if ratios.sum() < 1e12 and np.allclose(ratios, np.rint(ratios), rtol=_SLACK, atol=0):
        return float(positive.min())
    divisor = int(np.gcd.reduce(nearest_units(positive, 10.0**-decimals)))
    return float(f"{divisor}e{-decimals}")


def ladder_down(start: float) -> Iterator[float]:
    """The numbers ... 20, 10, 5, 2, 1, 0.5 ... from the first that is at most `start`."""
    for exponent in range(math.floor(math.log10(start)) + 1, -300, -1):
        yield from (rung for digit in (5, 2, 1) if (rung := float(f"{digit}e{exponent}")) <= start)


def ladder_up(least: float) -> float:
    """The first of ... 1, 2, 5, 10, 20 ... that is at least this."""
    return min(takewhile(lambda rung: rung >= least, ladder_down(3 * least)))


def two_digits(value: float, *, up: bool) -> float:
    exact = Decimal(f"{value:.12g}")
    last_digit = Decimal(1).scaleb(exact.adjusted() - 1)
    return float(exact.quantize(last_digit, rounding=ROUND_CEILING if up else ROUND_FLOOR))
