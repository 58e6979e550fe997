"""The pooled model: exactly what the circuits of `--oracles pooled` encode. Amounts are in loss units.

A table has a row for each value of the t copula's scale and of its driver, the driver running fastest.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from compiler.model.discrete import DiscreteModel
from runtime.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Resolution:
    """How finely losses are loaded."""

    unit: float  # the loss unit, an amount
    grain: int  # every step and offset is a multiple of this many units
    step: float  # an amount; no register's values lie much further apart, unless they are exact
    tail: float  # roughly, the probability of the tail in the law that is loaded
    cut_share: float  # A register's range may leave out this share of that probability.

    @property
    def finest(self) -> float:
        return self.unit * self.grain

    @property
    def cut(self) -> float:
        return self.tail * self.cut_share


@dataclass(frozen=True, eq=False)
class Table:
    """A loss to one group: offsets[row] + i * step, with probability probabilities[row, i]."""

    group: int
    loans: Ints  # the portfolio's rows that it stands for
    step: int
    offsets: Ints
    probabilities: Floats

    @property
    def bits(self) -> int:
        return int(self.probabilities.shape[1] - 1).bit_length()

    @property
    def steps(self) -> Ints:
        return self.step * np.arange(self.probabilities.shape[1])

    @property
    def most(self) -> int:
        return int(self.offsets.max() + self.steps[-1])

    @property
    def means(self) -> Floats:
        return self.offsets + self.probabilities @ self.steps


@dataclass(frozen=True, eq=False)
class Pool:
    """Obligors of one group and one driver, whose summed loss is loaded as one number."""

    driver: int
    table: Table
    row_id: str | None = None  # set where the pool is one row of large, equal loans


@dataclass(frozen=True, eq=False)
class Single:
    """An obligor that keeps a qubit."""

    name: str
    driver: int
    chances: Floats  # of default, by row
    losses: tuple[Table, ...]  # on default, a table of one row for each of its groups; a fixed loss has no bits


@dataclass(frozen=True, eq=False)
class PooledModel(DiscreteModel):
    """`units` play no part in it: pooled loans are never rounded to the loss unit."""

    pools: tuple[Pool, ...] = field(kw_only=True)
    singles: tuple[Single, ...] = field(kw_only=True)
    resolution: Resolution = field(kw_only=True)
    unpooled: DiscreteModel = field(kw_only=True)  # on the same factor values, with a loss unit and a v of its own

    @property
    def used_drivers(self) -> list[int]:
        return sorted({pool.driver for pool in self.pools} | {single.driver for single in self.singles})

    def tables(self) -> Iterator[Table]:
        yield from (pool.table for pool in self.pools)
        yield from (loss for single in self.singles for loss in single.losses)

    @property
    def group_units(self) -> Ints:
        """The most that each group's register can come to hold."""
        totals = np.zeros(len(self.portfolio.groups), dtype=np.int64)
        for table in self.tables():
            totals[table.group] += table.most
        return totals

    @cached_property
    def grain(self) -> int:
        """Every loss is a multiple of this."""
        amounts = [np.append(table.offsets, table.steps[:2]) for table in self.tables()]
        return int(np.gcd.reduce(np.concatenate([[0], *amounts]))) or 1

    @property
    def entries(self) -> int:
        """How many angles and offsets the tables take to write."""
        return sum(table.probabilities.size for table in self.tables()) + sum(len(s.chances) for s in self.singles)
