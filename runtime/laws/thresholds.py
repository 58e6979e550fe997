"""The thresholds of a search for VaR: how they enter a program, and how many there can be."""

from runtime.laws.budget import INTERVAL_SHARE

THRESHOLD_INPUT = "threshold_offset_{:02}"
# In one batch. Shallow stages cost little, so more thresholds at once save batches.
SHALLOW_THRESHOLDS, DEEP_THRESHOLDS = 7, 3


def spread(low: int, high: int, count: int) -> list[int]:
    """Up to `count` thresholds, evenly spaced strictly between these two."""
    return sorted({low + (high - low) * part // (count + 1) for part in range(1, count + 1)} - {low})


def threshold_chance(delta: float, earlier: int) -> float:
    """Delta, shared over any number of thresholds, by how many were tried before this one."""
    return INTERVAL_SHARE * delta * 20 / ((earlier + 20) * (earlier + 21))


def offset_digits(threshold: int, bits: int) -> list[int]:
    offset = (1 << bits) - threshold
    return [offset >> place & 1 for place in range(bits)]


def most_thresholds(total_units: int) -> int:
    """In format 1: one bisection, which may split into one for each end of a bracket."""
    return 2 * total_units.bit_length()


def stage_chance(delta: float, total_units: int, stages: int) -> float:
    """In format 1: delta, shared over every interval that a search can compute."""
    return INTERVAL_SHARE * delta / (most_thresholds(total_units) * stages)
