"""Coarse rounding, so that a small edit to a portfolio leaves the plan, and most lines of QASM, unchanged."""

import math

RUNGS_PER_OCTAVE = 6


def round_down(value: float, per_octave: int) -> float:
    return significant(2 ** (math.floor(per_octave * math.log2(value)) / per_octave), 4, up=False)


def round_up(value: float, per_octave: int) -> float:
    return significant(2 ** (math.ceil(per_octave * math.log2(value)) / per_octave), 4, up=True)


def probability_floor(probability: float) -> float:
    """A lower bound on the ladder. The nudge keeps a sum that fell just short of 1 from dropping a rung."""
    return round_down(min(probability * (1 + 1e-12), 1.0), 4)


def cell_around(least: float, most: float, per_octave: int) -> tuple[float, float]:
    """The rungs on either side of a range of probabilities."""
    below = math.floor(per_octave * math.log2(min(least * (1 + 1e-12), 1.0)))
    above = math.floor(per_octave * math.log2(most)) + 1
    digits = len(str(per_octave)) + 2
    low, high = (significant(2 ** (rung / per_octave), digits, up=up) for rung, up in ((below, False), (above, True)))
    return low, min(high, 1.0)


def significant(value: float, digits: int, *, up: bool) -> float:
    """Round a positive number outward to a short decimal, which is the same on every machine."""
    exponent = math.floor(math.log10(value)) + 1 - digits
    scaled = round(value / 10.0**exponent, 6)
    return float(f"{math.ceil(scaled) if up else math.floor(scaled)}e{exponent}")


def rung_above(size: float) -> float:
    """The next step size up on the ladder. Rungs an octave apart differ by exactly 2, and so share their work."""
    octave, rung = divmod(math.ceil(RUNGS_PER_OCTAVE * math.log2(size) - 1e-9), RUNGS_PER_OCTAVE)
    return math.ldexp(2 ** (rung / RUNGS_PER_OCTAVE), octave)
