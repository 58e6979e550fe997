"""Shots for any number of grids, each simulated on its own.

Measuring the other grids first would not change one grid's law, so they are fixed at random values.
"""

import math

import numpy as np

from runtime.engine.evolution import Classes, columns, evolve
from runtime.engine.grids import direction_multiples
from runtime.engine.jit import threaded
from runtime.engine.outcomes import quantiles, tally
from runtime.engine.structure import Structure
from runtime.support.arrays import Floats

_MOST_DIRECTIONS = 32  # per job; further shots reuse them
_MOST_CLASSES = 2**16  # per direction
_BINS_PER_DEVIATION = 64

APPROXIMATION = (
    "The sampled engine simulates each group's grid at random values of the others, which drops most correlation "
    f"between groups' outcomes. Each shot uses at most {_MOST_CLASSES:,} of the paths, moved to the mean of all, "
    f"and merges phases within 1/{_BINS_PER_DEVIATION} of their spread."
)


def grid_shots(
    structure: Structure, classes: Classes, all_weights: Floats, shots: int, random: np.random.Generator
) -> dict[str, int]:
    level, grids = structure.levels[-1], structure.grids
    *_, steered, work = columns(structure, classes)
    means, ends = np.einsum("c,cf->f", all_weights, steered), np.cumsum(all_weights)
    count = min(shots, _MOST_DIRECTIONS)
    directions = [grid.draw(count, random) for grid in grids]
    multiples = direction_multiples(level.generator, grids, directions)
    chances, offsets = random.random((len(grids) + 1, shots)), random.random(count)
    drawn = np.zeros((len(grids) + 1, shots), dtype=np.int64)
    # Bins this narrow shift no phase by much over the whole run. Wider ones keep the mean and nearly all of the shape.
    harmless = 0.1 / (sum(move.times * abs(move.scale) for move in level.moves) or 1)

    def shoot(index: int) -> None:
        kept, weights = np.arange(len(ends)), all_weights
        if len(kept) > _MOST_CLASSES:  # The mean needs every path, but the shape around it does not.
            picks = np.searchsorted(ends, (np.arange(_MOST_CLASSES) + offsets[index]) / _MOST_CLASSES * ends[-1])
            kept, repeats = np.unique(picks, return_counts=True)
            weights = repeats / _MOST_CLASSES
        features = np.ascontiguousarray(steered[kept].T, dtype=float)
        features += (means - features @ weights)[:, None]

        own = np.arange(index, shots, count)
        base = multiples[index] @ features
        spread = math.sqrt((base - base @ weights) ** 2 @ weights)
        width = max(0.5, harmless, spread / _BINS_PER_DEVIATION)
        # As in the exact engine, the work qubits are measured first.
        picked = quantiles(abs(evolve(level, base[None], weights, None, width)[0]) ** 2 * weights, chances[-1, own])
        drawn[-1, own] = kept[picked]
        room = np.empty((max(grid.size for grid in grids), len(base)))  # Fresh pages for each grid would cost more.
        for row, grid in enumerate(grids):
            changes = grid.multiples - grid.multiples[directions[row][index]]
            values = np.dot(changes, features[grid.features], out=room[: grid.size])
            values += base
            laws = abs((grid.readout * grid.amplitudes) @ evolve(level, values, weights, picked, width)) ** 2
            drawn[row, own] = [quantiles(law, chances[row, [shot]])[0] for law, shot in zip(laws.T, own, strict=True)]

    threaded(shoot, range(count))
    return tally(structure, list(drawn[:-1]), work[drawn[-1]], [1] * shots)
