"""The discretised factors as functions of independent standard normal scores.

Binning a normal score gives exactly a register's law. So both models are integrated and sampled by the same code.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.model.grid import FactorGrid
from runtime.support.arrays import Floats

_NEGLIGIBLE = 1e-40  # the weight of a state that is not listed


@dataclass(frozen=True, eq=False)
class States:
    """Weighted values of the scores."""

    scores: Floats  # states by dimensions
    weights: Floats
    sampled: bool = False

    def __len__(self) -> int:
        return len(self.weights)

    def chunks(self, width: int) -> list["States"]:
        """Pieces small enough for arrays of `width` numbers per state."""
        size = max(1, 2**21 // max(width, 1))
        return [States(self.scores[i : i + size], self.weights[i : i + size]) for i in range(0, len(self), size)]


class RegisterFactors:
    """The factors as the circuit holds them. The t copula's scale is the last dimension."""

    def __init__(self, grid: FactorGrid) -> None:
        self._grid, drivers = grid, grid.drivers
        self._weights = np.array([driver.weights for driver in drivers], dtype=np.int64).T
        self._offset = np.array([driver.offset for driver in drivers]) - grid.tops @ self._weights.clip(max=0)
        self._shift = np.array([driver.shift for driver in drivers])
        self._slope = np.array([driver.slope for driver in drivers])
        self._lowest = np.array([driver.values[0] for driver in drivers])
        self._spacing = np.array([np.ptp(driver.values) / (len(driver.values) - 1) for driver in drivers])
        laws = [*grid.normals, *([grid.scale] if grid.scale else [])]
        self._bins = [_bins(law.probabilities) for law in laws]
        self._first_bins = None if grid.joint is None else _bins(grid.joint)
        self.dimensions = len(laws)

    def values(self, scores: Floats) -> tuple[Floats, Floats]:
        """The drivers and the scale in each state."""
        columns = [np.searchsorted(edges, column) for (edges, _), column in zip(self._bins, scores.T, strict=True)]
        scale = np.ones(len(scores)) if self._grid.scale is None else self._grid.scale.values[columns[-1]]
        if self._first_bins is not None:
            for row in np.unique(columns[-1]):
                chosen = columns[-1] == row
                columns[0][chosen] = np.searchsorted(self._first_bins[0][row], scores[chosen, 0])
        sums = np.column_stack(columns[: len(self._weights)]) @ self._weights + self._offset
        return self._lowest + self._spacing * (sums >> self._shift) + scale[:, None] * self._slope, scale

    def listed(self, centre: Floats, limit: float) -> States | None:
        """Every content of the registers, unless there are more than `limit`."""
        sizes = [len(middles) for _, middles in self._bins]
        if math.prod(sizes) > limit:
            return None
        contents = np.indices(sizes).reshape(len(sizes), -1).T
        scores = np.column_stack([middles[column] for (_, middles), column in zip(self._bins, contents.T, strict=True)])
        if self._first_bins is not None:
            scores[:, 0] = self._first_bins[1][contents[:, -1], contents[:, 0]]
        weights = self._grid.probability(contents)
        return States(scores[weights > _NEGLIGIBLE], weights[weights > _NEGLIGIBLE])


def _bins(masses: Floats) -> tuple[Floats, Floats]:
    """The scores between the values of a law, and one inside each value's bin; by row, if there are several."""
    shares = masses / masses.sum(axis=-1, keepdims=True).clip(1e-300)
    # Summed from the nearer end, which keeps the precision of both tails.
    below, above = np.cumsum(shares, axis=-1), np.cumsum(shares[..., ::-1], axis=-1)[..., ::-1]

    def score(lower: Floats, upper: Floats) -> Floats:
        found: Floats = np.sign(upper - lower) * special.ndtri(np.minimum(lower, upper).clip(1e-300))
        return found

    return score(below[..., :-1], above[..., 1:]), score(below - shares / 2, above - shares / 2)
