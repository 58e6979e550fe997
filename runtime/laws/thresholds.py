"""The thresholds of a search for VaR: how they enter a program, and how many there can be."""

from runtime.laws.budget import INTERVAL_SHARE

THRESHOLD_INPUT = "threshold_offset_{:02}"


def offset_digits(threshold: int, bits: int) -> list[int]:
    offset = (1 << bits) - threshold
    return [offset >> place & 1 for place in range(bits)]


def most_thresholds(total_units: int) -> int:
    """One bisection, which may split into one for each end of a bracket."""
    return 2 * total_units.bit_length()


def stage_chance(delta: float, total_units: int, stages: int) -> float:
    """Delta, shared over every interval that a search can compute."""
    return INTERVAL_SHARE * delta / (most_thresholds(total_units) * stages)
