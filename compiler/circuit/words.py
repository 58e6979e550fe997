"""Arrays of binary words, on which the arithmetic oracles state their classical action."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[Any]  # int64, or Python's own integers where those would be too narrow

_WIDEST_NATIVE = 61  # leaves room for a sign and a carry


def integers(values: Any, bits: int) -> Integers:
    """The values in an array that has room for words of this length."""
    return np.asarray(values, dtype=np.int64 if bits <= _WIDEST_NATIVE else object)


def signed(values: Integers, bits: int) -> Integers:
    """What a register of this length holds of each value, read as two's complement."""
    half = 1 << bits - 1
    wrapped: Integers = (values + half & 2 * half - 1) - half
    return wrapped


def ones(value: int, bits: int) -> list[int]:
    """The places that hold 1 when a register of this length holds the value."""
    return [place for place in range(bits) if value >> place & 1]
