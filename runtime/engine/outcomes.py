"""Draw measured values, and spell them as bit strings."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from runtime.engine.probe import unpack_bits
from runtime.engine.structure import Structure
from runtime.support.arrays import Floats, Ints

Weight = TypeVar("Weight", int, float)


def tally(structure: Structure, grid_values: Sequence[Ints], work: Ints, weights: list[Weight]) -> dict[str, Weight]:
    """Add up the weights of rows, each with a value for every grid and the packed measured work qubits."""
    qubits = structure.measured_work if structure.witness is None else [structure.witness]
    bits = dict(zip(qubits, unpack_bits(work, len(qubits)).astype(np.uint8).T, strict=True))
    for grid, values in zip(structure.grids, grid_values, strict=True):
        bits.update({qubit: (values >> place & 1).astype(np.uint8) for place, qubit in enumerate(grid.qubits)})
    return tally_bits([bits[qubit] for qubit in structure.measured], weights)


def tally_bits(bits: Sequence[Ints], weights: list[Weight]) -> dict[str, Weight]:
    """`bits` holds one array for each classical bit, bit 0 first."""
    text = (np.array(bits[::-1], dtype=np.uint8).T + ord("0")).tobytes().decode()
    totals: dict[str, Weight] = {}
    for row, weight in enumerate(weights):
        if weight:
            key = text[row * len(bits) : (row + 1) * len(bits)]
            totals[key] = totals.get(key, 0) + weight
    return dict(sorted(totals.items()))


def one_from_each(laws: NDArray[np.floating], chances: Floats) -> Ints:
    """One draw from each row."""
    ends = np.cumsum(laws, axis=1)
    return np.asarray((ends[:, :-1] <= chances[:, None] * ends[:, -1:]).sum(axis=1))


def quantiles(law: Floats, chances: Floats) -> Ints:
    """Draw from a law of any total weight, given uniform random numbers."""
    ends = np.cumsum(law)
    return np.asarray(np.searchsorted(ends[:-1], chances * ends[-1], side="right"))
