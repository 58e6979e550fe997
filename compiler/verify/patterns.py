"""The default patterns and factor values on which the oracles are tried."""

import math
from collections.abc import Iterable

import numpy as np

from compiler.model.grid import FactorGrid
from compiler.verify.subject import bits_of
from runtime.support.arrays import Bools, Ints

_EXHAUSTIVE_OBLIGORS = 13
_MOST_FACTOR_VALUES, _DRAWN_FACTOR_VALUES = 2**16, 8192
_BITS_AT_ONCE = 2**23


def default_patterns(units: Ints, edges: Iterable[int] = ()) -> Bools:
    """All of them for a small book. Otherwise: none, all, single defaults, random ones, and losses around the edges."""
    count = len(units)
    if count <= _EXHAUSTIVE_OBLIGORS:
        return bits_of(np.arange(1 << count), count)
    random = np.random.default_rng(0)
    rows = min(256, max(64, _BITS_AT_ONCE // count))
    singles = random.permutation(count)[:rows, None] == np.arange(count)
    mixed = random.random((rows, count), dtype=np.float32) < np.linspace(0, 1, rows)[:, None]
    targets = np.array([edge + offset for edge in edges for offset in (-1, 0, 1)], dtype=np.int64)
    return np.concatenate([singles, mixed, _filled(units, np.repeat(targets, rows // 8), random)])


def factor_values(grid: FactorGrid, seed: int = 0) -> Ints:
    """Rows of contents of the normal registers and then the scale, which is 0 where there is none.

    Every combination, if there are few enough. Otherwise half are drawn evenly, and half by the registers' laws.
    """
    laws = [*(law.probabilities for law in grid.normals), grid.scale.probabilities if grid.scale else np.ones(1)]
    sizes = [len(law) for law in laws]
    if math.prod(sizes) <= _MOST_FACTOR_VALUES:
        return np.column_stack(np.unravel_index(np.arange(math.prod(sizes)), sizes))
    random, half = np.random.default_rng(seed), _DRAWN_FACTOR_VALUES // 2
    likely = np.column_stack([random.choice(len(law), half, p=law / law.sum()) for law in laws])
    return np.concatenate([likely, random.integers(sizes, size=(half, len(sizes)))])


def _filled(units: Ints, targets: Ints, random: np.random.Generator) -> Bools:
    """Patterns whose losses are the targets, or as near below as a random fill and then a greedy one come."""
    chosen = np.zeros((len(units), len(targets)), dtype=bool)
    room = targets.copy()
    for share in (0.8 * targets / max(units.sum(), 1), 1.0):
        for obligor in np.argsort(-units, kind="stable"):
            fits = ~chosen[obligor] & (units[obligor] <= room) & (random.random(len(targets)) < share)
            chosen[obligor] |= fits
            room -= fits * units[obligor]
    return chosen.T
