"""The factors, discretised or continuous, as functions of independent standard normal scores.

Binning a normal score gives exactly a register's law. So both models are integrated and sampled by the same code,
and are compared on the same scores.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import special

from compiler.model.discrete import Driver, FactorLaw
from compiler.model.registers import midpoints, scale_at
from runtime.support.arrays import Floats

_REACH = 7.5  # Quadrature covers this many deviations around zero and around the tail's centre.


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

    def __init__(self, normal: FactorLaw, scale: FactorLaw | None, drivers: Sequence[Driver]) -> None:
        self._normal, self._scale = normal, scale
        self._weights = np.array([driver.weights for driver in drivers], dtype=np.int64).T
        self._offset = np.array([driver.offset for driver in drivers])
        self._offset -= (len(normal.values) - 1) * self._weights.clip(max=0).sum(axis=0)
        self._shift = np.array([driver.shift for driver in drivers])
        self._lowest = np.array([driver.values[0] for driver in drivers])
        self._spacing = np.array([np.ptp(driver.values) / (len(driver.values) - 1) for driver in drivers])
        self._axes = [(normal.values, normal.probabilities)] * len(self._weights)
        if scale is not None:
            self._scale_edges = np.cumsum(scale.probabilities)
            self._axes.append((special.ndtri(self._scale_edges - scale.probabilities / 2), scale.probabilities))
        self.dimensions = len(self._axes)

    def values(self, scores: Floats) -> tuple[Floats, Floats]:
        """The drivers and the scale in each state."""
        contents = np.searchsorted(midpoints(self._normal.values), scores[:, : len(self._weights)])
        drivers = self._lowest + self._spacing * ((contents @ self._weights + self._offset) >> self._shift)
        if self._scale is None:
            return drivers, np.ones(len(scores))
        return drivers, self._scale.values[np.searchsorted(self._scale_edges[:-1], special.ndtr(scores[:, -1]))]

    def listed(self, centre: Floats, limit: float) -> States | None:
        """Every content of the registers, unless there are more than `limit`."""
        return _product(self._axes) if math.prod(len(points) for points, _ in self._axes) <= limit else None


class ContinuousFactors:
    """Normal factors, and under the t copula a chi-square scale as the last dimension."""

    def __init__(self, directions: Floats, freedom: float | None, information: Floats) -> None:
        """`information` bounds the Fisher information of all defaults about each score.

        No outcome's probability is a narrower function of a score than its inverse root, and at that spacing the
        trapezoid rule errs by about exp(-2 pi^2), or 3e-9.
        """
        self._directions, self._freedom = directions, freedom
        self.dimensions = len(information)
        self._spacing = np.clip((1 + information) ** -0.5, 0.004, 0.3 if self.dimensions == 1 else 0.5)

    def values(self, scores: Floats) -> tuple[Floats, Floats]:
        drivers = scores[:, : self._directions.shape[1]] @ self._directions.T
        return drivers, np.ones(len(scores)) if self._freedom is None else scale_at(scores[:, -1], self._freedom)

    def listed(self, centre: Floats, limit: float) -> States | None:
        """The trapezoid rule's points, unless there are more than `limit`."""
        axes = []
        for middle, spacing in zip(centre, self._spacing, strict=True):
            low, high = min(middle, 0) - _REACH, max(middle, 0) + _REACH
            points = spacing * np.arange(math.floor(low / spacing), math.ceil(high / spacing) + 1)
            density = np.exp(-(points**2) / 2)
            axes.append((points, density / density.sum()))
        if math.prod(len(points) for points, _ in axes) > limit * 2 ** (self.dimensions > 2):
            return None
        box = _product(axes)
        if self.dimensions == 1:
            return box
        near = np.minimum(np.linalg.norm(box.scores, axis=1), np.linalg.norm(box.scores - centre, axis=1)) <= _REACH
        return States(box.scores[near], box.weights[near])


def _product(axes: Sequence[tuple[Floats, Floats]]) -> States:
    scores = np.stack(np.meshgrid(*(points for points, _ in axes), indexing="ij"), axis=-1)
    weights = reduce(np.multiply.outer, (mass for _, mass in axes))
    return States(scores.reshape(-1, len(axes)), weights.ravel())
