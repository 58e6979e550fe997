"""The law of the pooled model's total loss, and each group's moments over events, by Fourier transform in each state.

This is exact for the tables as they are loaded, but for a sample of states where several factors have too many.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from compiler.model.work import spend
from compiler.pools.model import PooledModel
from compiler.pools.parts import Part, parts_of
from compiler.pools.states import BATCHES, Bounds, TableStates, candidate_states, listed_states, thinned
from runtime.support.arrays import Complexes, Floats, Ints, chunks

_WRAPPED = 1e-9  # of the tail's probability may lie beyond a state's cells
_AT_ONCE = 2**22  # states times cells
_MOST_LISTED_CELLS = 3 * 2**24
_MOST_LISTED = 2**17
_SAMPLED = (2**10, 2**14)


@dataclass(frozen=True, eq=False)
class Sums:
    """Over each of several ranges of the total loss. Amounts are in loss units."""

    chances: Floats  # by range and state, given the state
    moments: Floats  # by range, power from 0, batch and group: E[L_K^power; range]


class PooledLaw:
    def __init__(self, model: PooledModel, threshold: float, reach: float, probability: float) -> None:
        """Totals up to `reach` units are told apart. The tail from about `threshold` has about this probability."""
        self.model, self.grain = model, model.grain
        self.ceiling = int(reach) // self.grain + 2
        self.parts = parts_of(model, self.ceiling)
        self.bounds = Bounds(self.parts)
        self.states = self._states(threshold / self.grain, probability)
        self._starts, ends = self.bounds.window(self.states.rows, _WRAPPED * probability)
        self.cells = fft.next_fast_len(int((ends - self._starts).max()) + 2, real=True)

    @cached_property
    def survival(self) -> Floats:
        """Pr(L >= i grains), for i up to the ceiling."""
        law = np.zeros(self.ceiling + 1)
        for states, transform in self._transforms():
            spend(steps=len(states) * self.cells * np.log2(self.cells))
            masses = fft.irfft(transform, self.cells) * self.states.weights[states, None]
            law += np.bincount(self._totals(states).clip(max=self.ceiling).ravel(), masses.ravel(), len(law))
        return np.cumsum(law[::-1])[::-1]

    def sums(self, ranges: Sequence[tuple[float, float]], powers: int) -> Sums:
        """Each range is the least and the greatest total that it holds, in loss units."""
        weights, batch = self.states.weights, self.states.batch
        by_batch = weights[:, None] if batch is None else BATCHES * weights[:, None] * np.eye(BATCHES)[batch]
        chances = np.zeros((len(ranges), len(weights)))
        moments = np.zeros((len(ranges), powers + 1, by_batch.shape[1], len(self.model.portfolio.groups)))
        frequencies = np.arange(self.cells // 2 + 1)
        twins = np.where((frequencies == 0) | (2 * frequencies == self.cells), 1, 2) / self.cells
        for states, transform in self._transforms():
            totals, conjugate = self._totals(states) * self.grain, transform.conj() * twins
            # By Parseval's theorem, a sum over a range is a real dot product with these.
            kernels = np.stack([fft.rfft((low <= totals) & (totals <= high)) * conjugate for low, high in ranges], 1)
            spend(steps=kernels.size * (2 * np.log2(self.cells) + 2 * powers * moments.shape[3]))
            chances[:, states] = kernels.real.sum(axis=2).T
            for group, ratios in self._group_ratios(states, powers):
                for power, ratio in enumerate(ratios, 1):
                    found = kernels.view(np.float64) @ ratio.view(np.float64)[:, :, None]
                    moments[:, power, :, group] += found[:, :, 0].T @ by_batch[states]
        moments[:, 0] = (chances @ by_batch)[:, :, None]
        return Sums(chances.clip(0, 1), moments)

    def _states(self, threshold: float, probability: float) -> TableStates:
        grid = self.model.grid
        states = listed_states(grid, np.inf if len(grid.normals) == 1 else _MOST_LISTED)
        if states is not None and len(grid.normals) == 1:
            return states
        candidates = states or candidate_states(grid, self.bounds, probability)
        starts, ends = self.bounds.window(candidates.rows[:: 1 + len(candidates) // 2**12 | 1], _WRAPPED * probability)
        cells = int((ends - starts).max()) + 1
        if states is not None and len(states) <= max(_MOST_LISTED_CELLS / cells, _SAMPLED[0]):
            return states
        if states is not None:
            candidates = candidate_states(grid, self.bounds, probability)
        count = int(np.clip(2 ** int(np.log2(0.9 * _AT_ONCE / cells)), *_SAMPLED))
        return thinned(candidates, self.bounds, threshold, count)

    @cached_property
    def _roots(self) -> Complexes:
        roots: Complexes = np.exp(-2j * np.pi / self.cells * np.arange(self.cells))
        return roots

    def _totals(self, states: Ints) -> Ints:
        """The total, in grains, that each cell of the cyclic lattice stands for."""
        starts = self._starts[states, None]
        totals: Ints = starts + (np.arange(self.cells) - starts) % self.cells
        return totals

    def _transforms(self) -> Iterator[tuple[Ints, Complexes]]:
        if len(self.states) * self.cells <= _AT_ONCE:
            yield np.arange(len(self.states)), self._whole_transform
            return
        for states in chunks(len(self.states), 1 + _AT_ONCE // self.cells):
            yield states, self._transform(states)

    @cached_property
    def _whole_transform(self) -> Complexes:
        return self._transform(np.arange(len(self.states)))

    def _transform(self, states: Ints) -> Complexes:
        total = np.ones((len(states), self.cells // 2 + 1), dtype=np.complex128)
        for driver, parts in _by_driver(self.parts).items():
            rows, place = np.unique(self.states.rows[states, driver], return_inverse=True)
            product = np.ones((len(rows), total.shape[1]), dtype=np.complex128)
            for part in parts:
                product *= part.transform(rows, self._roots)
            total *= product[place]
            spend(steps=total.size + product.size * sum(t.probabilities.shape[1] for p in parts for t in p.tables))
        return total

    def _group_ratios(self, states: Ints, powers: int) -> Iterator[tuple[int, list[Complexes]]]:
        """For each group, the transforms weighted by the powers of its loss, over the plain one."""
        members: defaultdict[int, list[Part]] = defaultdict(list)
        for part in self.parts:
            for table in part.tables:
                members[table.group].append(part)
        places = {d: np.unique(self.states.rows[states, d], return_inverse=True) for d in _by_driver(self.parts)}
        for group, all_parts in members.items():
            # These add up over independent parts, as a mean and a variance do.
            cumulants = np.zeros((powers, len(states), self.cells // 2 + 1), dtype=np.complex128)
            for driver, parts in _by_driver(all_parts).items():
                rows, place = places[driver]
                by_row = np.zeros((powers, len(rows), cumulants.shape[2]), dtype=np.complex128)
                for part in parts:
                    mean, *higher = part.ratios(rows, self._roots, group, powers)
                    by_row[0] += mean
                    if higher:
                        by_row[1] += higher[0] - mean**2
                cumulants += by_row[:, place]
            yield group, [cumulants[0], *(variance + cumulants[0] ** 2 for variance in cumulants[1:])]


def _by_driver(parts: list[Part]) -> dict[int, list[Part]]:
    found: defaultdict[int, list[Part]] = defaultdict(list)
    for part in parts:
        found[part.driver].append(part)
    return found
