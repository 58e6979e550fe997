"""Array types and helpers used throughout."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Complexes = NDArray[np.complex128]
Words = NDArray[np.uint64]


def walsh_transform(values: Floats) -> Floats:
    """result[i] = sum over j of (-1)^popcount(i & j) values[j], for a length that is a power of two."""
    for _ in range((len(values) - 1).bit_length()):
        even, odd = values[::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values


def chunks(count: int, size: int) -> Iterator[Ints]:
    return (np.arange(start, min(start + size, count)) for start in range(0, count, size))
