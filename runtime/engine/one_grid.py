"""Shots for any number of grids, each simulated on its own.

Measuring the other grids first would not change one grid's law, so they are fixed at random values.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runtime.engine.evolution import Branches
from runtime.engine.grids import direction_multiples
from runtime.engine.jit import CORES, threaded
from runtime.engine.outcomes import one_from_each, tally
from runtime.engine.structure import Structure
from runtime.support.arrays import Floats, Ints, chunks
from runtime.support.meter import Meter

_MOST_CLASSES = 1024  # in one shot's evolution
_SHOTS_AT_ONCE = 32
_BINS_PER_DEVIATION = 16

APPROXIMATION = (
    f"Each shot evolves at most {_MOST_CLASSES:,} of those paths, with close phases merged, and one grid at a time, "
    "which drops some correlation between groups."
)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The prepared state, as the grids' level sees it."""

    features: Floats  # by class
    weights: Floats
    work: Ints  # the measured work qubits, by class
    means: Floats  # of the features, perhaps from more paths than the classes hold
    scales: Floats  # how strongly the grids turn each feature into a phase

    def thinned(self, offset: float) -> tuple[Floats, Floats, Ints]:
        """Features (by feature and class), weights and work of few classes, with the same law on average."""
        kept, weights = np.arange(len(self.weights)), self.weights
        if len(kept) > _MOST_CLASSES:
            order, shares, ends = self._ranking
            places = np.searchsorted(ends[:-1], (np.arange(_MOST_CLASSES) + offset) / _MOST_CLASSES * ends[-1])
            kept, repeats = np.unique(order[places], return_counts=True)
            weights = repeats * weights[kept] / shares[kept]
        weights = weights / weights.sum()
        features = self.features[kept].T
        return np.ascontiguousarray(features + (self.means - features @ weights)[:, None]), weights, self.work[kept]

    @cached_property
    def _ranking(self) -> tuple[Ints, Floats, Floats]:
        """Far classes cause the leaks and the wrapped phases, so they get a share of the picks beyond their weight."""
        squares = (self.features - self.means) ** 2 @ self.scales**2
        parts = [self.weights * squares**power for power in range(3)]
        shares = np.sum([part / part.sum() for part in parts if part.any()], axis=0)
        order = np.argsort(squares, kind="stable")
        return order, shares, np.cumsum(shares[order])


def grid_shots(
    structure: Structure, ensemble: Ensemble, shots: int, random: np.random.Generator, meter: Meter
) -> dict[str, int]:
    level, grids = structure.levels[-1], structure.grids
    directions = [grid.draw(shots, random) for grid in grids]
    multiples = direction_multiples(level.generator, grids, directions)
    chances, offsets = random.random((len(grids) + 1, shots)), random.random(shots)
    # Bins this narrow shift no phase by much over the whole run. Wider ones keep the mean and nearly all of the shape.
    harmless = 0.1 / (sum(move.times * abs(move.scale) for move in level.moves) or 1)

    def shoot(own: Ints) -> tuple[Ints, Ints]:
        features, weights, work = ensemble.thinned(offsets[own[0]])
        branches = Branches(level, weights, structure.witness is not None)
        spread = math.sqrt((features - ensemble.means[:, None]) ** 2 @ weights @ ensemble.scales**2)
        width = max(0.5, harmless, spread / _BINS_PER_DEVIATION)
        values = multiples[own] @ features
        # As in the exact engine, the work qubits are measured first.
        laws = abs(branches.amplitudes(values, bin_width=width)) ** 2 * branches.weights
        followed = one_from_each(laws, chances[-1, own])

        def read(row: int) -> Ints:
            grid = grids[row]
            changes = grid.multiples @ features[grid.features]
            amplitudes = branches.along(values - changes[directions[row][own]], changes, followed, width)
            meter.advance(len(own))
            return one_from_each(abs((amplitudes * grid.amplitudes) @ grid.readout.T) ** 2, chances[row, own])

        rows = range(len(grids))
        outcomes = threaded(read, rows) if len(parts) < CORES else list(map(read, rows))
        return np.array(outcomes), branches.readings(work)[followed]

    parts = list(chunks(shots, _SHOTS_AT_ONCE))
    outcomes, readings = zip(*threaded(shoot, parts), strict=True)
    return tally(structure, list(np.hstack(outcomes)), np.vstack(readings), [1] * shots)


def feature_scales(structure: Structure) -> Floats:
    """The standard deviation, over the directions, of each feature's multiple."""
    variances = np.zeros(structure.levels[-1].generator.probe.size)
    for grid in structure.grids:
        law = abs(grid.amplitudes) ** 2
        variances[grid.features] += law @ (grid.multiples - law @ grid.multiples) ** 2
    return np.sqrt(variances)
