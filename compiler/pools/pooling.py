"""Decide which obligors keep a qubit, and make every table."""

import math
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from compiler.model.discrete import DiscreteModel
from compiler.model.rounding import nearest_units
from compiler.pools.cohort import Cohort, Rows
from compiler.pools.convolution import pool_law
from compiler.pools.model import Pool, PooledModel, Resolution, Single, Table
from compiler.pools.obligors import Obligors
from compiler.pools.tables import MOST_BITS, fixed_table, pool_table, random_table
from runtime.support.arrays import Ints

_CELLS_PER_STEP = 32
# Costs are counted in columns of a table: one rotation for each row.
_QUBIT_COST = 3  # a column, an adder, and a loan that the vendor can see
_USUAL_DEFAULTS = 16  # the columns of a large row with a count
_SPARE = 1.2  # A register has a power of two of columns, but the bound on its range is loose.


@dataclass(frozen=True, eq=False)
class Division:
    """The obligors that stay in pools, and those that do not."""

    pooled: list[Cohort]
    large: Ints


class Pooling:
    """Holds what every resolution shares."""

    def __init__(self, model: DiscreteModel, obligors: Obligors) -> None:
        self._model, self.obligors = model, obligors
        self._rows = cache(lambda driver: Rows.of(model, driver))
        self.cohorts = [self._cohort(obligors, members) for members in obligors.cohorts()]

    def divide(self, step: float, cut: float) -> Division:
        """In each cohort, take out as many of the largest classes as makes the circuit cheapest."""
        pooled, large = [], [np.flatnonzero(self.obligors.is_shared & (self.obligors.top > 0))]
        for cohort in self.cohorts:
            least = int(np.count_nonzero(cohort.tops <= step))
            costs = {count: self._cost(cohort, count, step, cut) for count in range(len(cohort.tops), least - 1, -1)}
            kept = min(costs, key=costs.__getitem__)
            pooled += [cohort.smallest(kept)] if kept else []
            large += cohort.classes[kept:]
        return Division(pooled, np.sort(np.concatenate(large)))

    def model(self, division: Division, resolution: Resolution) -> PooledModel:
        obligors, base = self.obligors, self._model
        is_row = obligors.count[division.large] > 1
        pools = [self._pool(obligors, cohort, resolution) for cohort in division.pooled]
        if is_row.any():
            rounded = obligors.rounded(resolution.finest)
            for row in division.large[is_row].tolist():
                if rounded.top[row]:
                    pools.append(self._pool(rounded, self._cohort(rounded, np.array([row])), resolution, own=True))
        singles = [self._single(obligor, resolution) for obligor in division.large[~is_row].tolist()]
        shared = {field.name: getattr(base, field.name) for field in fields(DiscreteModel)}
        shared |= {
            "loss_unit": resolution.unit,
            "units": nearest_units(obligors.row_sizes, resolution.unit),
            "pin": None,
        }
        return PooledModel(**shared, pools=tuple(pools), singles=tuple(singles), resolution=resolution, unpooled=base)

    def _cohort(self, obligors: Obligors, members: Ints) -> Cohort:
        return Cohort.of(self._model, obligors, members, self._rows(int(obligors.driver[members[0]])))

    def _cost(self, cohort: Cohort, kept: int, step: float, cut: float) -> float:
        count, cost = self.obligors.count, 0.0
        for members in cohort.classes[kept:]:
            cost += float((_QUBIT_COST + np.minimum(count[members] - 1, _USUAL_DEFAULTS)).sum())
        if kept:
            pool = cohort.smallest(kept)
            reach = pool.reach(pool.rows.cuts(cut))
            width = float((reach + np.minimum(reach, pool.cumulants[0].sum(axis=0))).max())
            if sum(map(len, pool.classes)) < 2**MOST_BITS:
                width = min(width, float(self.obligors.top[pool.members] @ count[pool.members]))
            cost += _QUBIT_COST + _SPARE * width / step
        return cost

    def _pool(self, obligors: Obligors, cohort: Cohort, resolution: Resolution, *, own: bool = False) -> Pool:
        members, finest = cohort.members, resolution.finest
        width = 2 * float(cohort.reach(resolution.cut).max())
        lattice = _lattice(obligors, members, finest)
        if lattice * finest <= resolution.step / 2:
            lattice = 0
        step = max(min(resolution.step, max(finest, width)), width / 2 ** (MOST_BITS + 1))
        cell = lattice * finest or 2.0 ** math.floor(math.log2(step / _CELLS_PER_STEP))
        law = pool_law(cohort, obligors, self._model.profiles, cell, on_cells=bool(lattice))
        first = int(members[0])
        table = pool_table(
            law, cohort.rows, int(obligors.group[first]), obligors.all_rows(members), resolution, lattice
        )
        return Pool(int(obligors.driver[first]), table, obligors.name(first) if own else None)

    def _single(self, obligor: int, resolution: Resolution) -> Single:
        obligors = self.obligors
        rows = obligors.rows(obligor)
        groups = obligors.portfolio.group_index[rows]
        losses = (self._loss(rows[groups == group], group, resolution) for group in np.unique(groups).tolist())
        chances = self._model.conditional_pd(int(obligors.profile[obligor])).ravel()
        return Single(obligors.name(obligor), int(obligors.driver[obligor]), chances, tuple(losses))

    def _loss(self, rows: Ints, group: int, resolution: Resolution) -> Table:
        obligors = self.obligors
        if not obligors.row_random[rows].any():
            return fixed_table(float(obligors.row_sizes[rows].sum()), group, rows, resolution)
        step = max(resolution.step / 2, float(obligors.row_tops[rows].sum()) / 2**MOST_BITS)
        cell = 2.0 ** math.floor(math.log2(step / _CELLS_PER_STEP))
        return random_table(obligors.loss_law(rows, cell), cell, group, rows, resolution)


def _lattice(obligors: Obligors, members: Ints, finest: float) -> int:
    """The most grains that every obligor's loss is a multiple of; 0 if one is not a whole number of them."""
    grains = obligors.size[members] / finest
    whole = np.rint(grains)
    if obligors.is_random[members].any() or not np.allclose(grains, whole, rtol=1e-11, atol=0):
        return 0
    return int(np.gcd.reduce(whole.astype(np.int64)))
