"""Pools and single obligors in one form, in grains, for the sums that find the pooled model's figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.pools.model import PooledModel, Table
from runtime.support.arrays import Complexes, Floats, Ints

_LEAST_TRANSFORM = 1e-13  # A transform is divided out of a product again, so it must not be zero.


@dataclass(frozen=True, eq=False)
class Part:
    """With chances[row] it takes one value from each of its tables. A pool has no chances, as it always does.

    A value above `ceiling` counts as that towards the total. The total is past every threshold either way, and a
    loan that dwarfs v would otherwise need a lattice as long as itself.
    """

    driver: int
    chances: Floats | None
    tables: tuple[Table, ...]
    grain: int
    ceiling: int

    def counted(self, table: Table) -> tuple[Ints, Ints]:
        """The offsets and steps that count towards the total."""
        offsets, steps = table.offsets // self.grain, table.steps // self.grain
        return offsets if self.chances is None else offsets.clip(max=self.ceiling), steps.clip(max=self.ceiling)

    @property
    def span(self) -> int:
        return sum(int(offsets.max() + steps[-1]) for offsets, steps in map(self.counted, self.tables))

    def log_moments(self, tilts: Floats) -> Floats:
        """By row and tilt, log E[exp(tilt * loss)]."""
        logs = np.zeros((1, len(tilts)))
        for table in self.tables:
            offsets, steps = self.counted(table)
            exponents = _log(table.probabilities)[:, None] + tilts[:, None] * steps
            logs = logs + special.logsumexp(exponents, axis=2) + offsets[:, None] * tilts
        if self.chances is None:
            return logs
        return np.logaddexp(_log(1 - self.chances)[:, None], _log(self.chances)[:, None] + logs)

    def transform(self, rows: Ints, roots: Complexes) -> Complexes:
        """By row and frequency, the loss's Fourier transform on as many cells as there are `roots` of unity."""
        return self._whole([self._moment(table, rows, roots, 0) for table in self.tables], rows)

    def ratios(self, rows: Ints, roots: Complexes, group: int, powers: int) -> Iterator[Complexes]:
        """For each power from 1, the transform weighted by the loss to this group, over the plain one."""
        plain = [self._moment(table, rows, roots, 0) for table in self.tables]
        scale = (1 if self.chances is None else self.chances[rows, None]) / self._whole(plain, rows)
        for table, transform in zip(self.tables, plain, strict=True):
            if table.group != group:
                scale *= transform
        own = next(table for table in self.tables if table.group == group)
        return (scale * self._moment(own, rows, roots, power) for power in range(1, powers + 1))

    def draw(self, rows: Ints, tilts: Floats, least_chance: float, rng: np.random.Generator, losses: Floats) -> Floats:
        """Add a draw under each tilt to `losses`, draws by groups. Returns each draw's log likelihood ratio."""
        ratios, log_moments, drawn = np.zeros(len(rows)), np.zeros(len(rows)), []
        for table in self.tables:
            own = rows if self.chances is None else np.zeros_like(rows)
            offsets, steps = self.counted(table)
            exponents = _log(table.probabilities)[own] + tilts[:, None] * steps
            most = exponents.max(axis=1)
            running = np.cumsum(np.exp(exponents - most[:, None]), axis=1)
            values = (running < rng.random((len(rows), 1)) * running[:, -1:]).sum(axis=1)
            log_moment = most + np.log(running[:, -1])
            ratios += log_moment - tilts * steps[values]
            log_moments += log_moment + tilts * offsets[own]
            drawn.append(table.offsets[own] + table.steps[values])
        happens = np.ones(len(rows), dtype=bool)
        if self.chances is not None:
            chances = self.chances[rows]
            tilted = special.expit(special.logit(chances) + log_moments).clip(least_chance, 1 - least_chance)
            tilted = np.where((chances == 0) | (chances == 1), chances, tilted)
            happens = rng.random(len(rows)) < tilted
            ratios = happens * ratios + _log(np.where(happens, chances, 1 - chances))
            ratios -= _log(np.where(happens, tilted, 1 - tilted))
        for table, amounts in zip(self.tables, drawn, strict=True):
            losses[:, table.group] += happens * amounts
        return ratios

    def _moment(self, table: Table, rows: Ints, roots: Complexes, power: int) -> Complexes:
        own = rows if self.chances is None else np.zeros(1, dtype=np.int64)
        offsets, steps = self.counted(table)
        frequencies = np.arange(len(roots) // 2 + 1)
        weights = table.probabilities[own] * (table.offsets[own, None] + table.steps).astype(float) ** power
        waves = roots[np.outer(steps % len(roots), frequencies) % len(roots)]
        summed: Complexes = (weights @ waves.view(np.float64)).view(np.complex128)
        if offsets.any():
            summed *= roots[np.outer(offsets[own] % len(roots), frequencies) % len(roots)]
        return summed

    def _whole(self, transforms: list[Complexes], rows: Ints) -> Complexes:
        whole: Complexes = np.prod(transforms, axis=0)
        if self.chances is not None:
            whole = 1 + self.chances[rows, None] * (whole - 1)
        whole[whole.real**2 + whole.imag**2 < _LEAST_TRANSFORM**2] = _LEAST_TRANSFORM
        return whole


def parts_of(model: PooledModel, ceiling: int) -> list[Part]:
    pools = [Part(pool.driver, None, (pool.table,), model.grain, ceiling) for pool in model.pools]
    singles = [Part(one.driver, one.chances, one.losses, model.grain, ceiling) for one in model.singles]
    rows = len(model.drivers[0].values) * len(model.grid.scale_values)
    return pools + singles or [Part(0, np.zeros(rows), (), model.grain, ceiling)]  # A book may have nothing to lose.


def _log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
