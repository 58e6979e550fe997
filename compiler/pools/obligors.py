"""The parties that default apart from each other, and what each loses when it does. Amounts are in currency."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from compiler.model.construction import distinct_rows
from compiler.model.discrete import DiscreteModel
from runtime.support.arrays import Bools, Floats, Ints

MOST_SHARED = 500  # borrowers that keep a qubit because their loans lie in several groups


class Obligors:
    """An obligor is a borrower, or a row of `count` equal ones. Arrays are by obligor unless their name says row."""

    def __init__(self, model: DiscreteModel, row_sizes: Floats, least_shared: float) -> None:
        """`row_sizes` is one loan's mean loss. A borrower in several groups is one obligor if it can lose
        `least_shared`, and is one of the largest; the others become an obligor in each of their groups."""
        self._model, self._least_shared = model, least_shared
        self.portfolio = book = model.portfolio
        self.row_sizes = row_sizes = np.where(book.pd > 0, row_sizes, 0.0)
        self.row_random: Bools = np.zeros(len(row_sizes), dtype=bool)
        self.row_tops, variance, skew = row_sizes.copy(), np.zeros(len(row_sizes)), np.zeros(len(row_sizes))
        if book.lgd is not None and book.lgd_sd is not None:
            self.row_random = random = (book.lgd_sd > 0) & (row_sizes > 0)
            mean, square = book.lgd[random], book.lgd_sd[random] ** 2
            self.row_tops[random] = top = row_sizes[random] / mean
            variance[random] = top**2 * square
            skew[random] = top**3 * 2 * square**2 * (1 - 2 * mean) / (mean * (1 - mean) + square)

        self.index, self.split_borrowers = self._identify(least_shared)
        self._order = np.argsort(self.index, kind="stable")
        self._starts = np.searchsorted(self.index[self._order], np.arange(self.index.max() + 2))
        self.first_row: Ints = self._order[self._starts[:-1]]
        self.size, self.top, variance, skew = map(self.total, (row_sizes, self.row_tops, variance, skew))
        self.second: Floats = variance + self.size**2
        self.third: Floats = skew + 3 * variance * self.size + self.size**3
        self.is_random: Bools = variance > 0
        self.count = np.ones(len(self.size), dtype=np.int64) if book.count is None else book.count[self.first_row]
        self.group, self.profile = book.group_index[self.first_row], model.profile_index[self.first_row]
        self.driver = model.profiles.driver[self.profile]
        self.is_shared: Bools = self.total(book.group_index != self.group[self.index]) > 0

    def rounded(self, unit: float) -> "Obligors":
        """The same, but that a row with a count and a fixed LGD has loans of whole units."""
        is_rounded = (self.count[self.index] > 1) & ~self.row_random
        sizes = np.where(is_rounded, np.rint(self.row_sizes / unit) * unit, self.row_sizes)
        return Obligors(self._model, sizes, self._least_shared)

    def total(self, by_row: Floats | Bools) -> Floats:
        return np.bincount(self.index, by_row).astype(np.float64)

    def rows(self, obligor: int) -> Ints:
        return self._order[self._starts[obligor] : self._starts[obligor + 1]]

    def all_rows(self, obligors: Ints) -> Ints:
        lengths = np.diff(self._starts)[obligors] if len(obligors) > 1 else np.array([len(self.rows(obligors[0]))])
        shifts = np.repeat(self._starts[obligors] - np.cumsum(lengths) + lengths, lengths)
        return np.sort(self._order[shifts + np.arange(len(shifts))])

    def name(self, obligor: int) -> str:
        """The id of its first loan."""
        return self.portfolio.ids[int(self.first_row[obligor])]

    def cohorts(self) -> Iterator[Ints]:
        """Those that can lose something and are not shared, by driver and group."""
        members = np.flatnonzero((self.top > 0) & ~self.is_shared)
        key = self.driver[members] * len(self.portfolio.groups) + self.group[members]
        order = np.argsort(key, kind="stable")
        return iter(np.split(members[order], np.flatnonzero(np.diff(key[order])) + 1) if len(members) else [])

    def loss_law(self, rows: Ints, cell: float) -> Floats:
        """The summed loss of these loans on default, on multiples of `cell`, with its mean kept."""
        fixed = float(self.row_sizes[rows][~self.row_random[rows]].sum()) / cell
        below = math.floor(fixed + 1e-9)
        law = np.zeros(below + 2)
        law[below + 1] = fixed - below if fixed - below > 1e-9 else 0.0
        law[below] = 1 - law[below + 1]
        for row in rows[self.row_random[rows]].tolist():
            law = np.convolve(law, self._beta_law(row, cell))
        return law

    def _beta_law(self, row: int, cell: float) -> Floats:
        """Sharing each loss between its two neighbouring cells gives the second differences of E[(loss - t)+]."""
        assert self.portfolio.lgd is not None
        assert self.portfolio.lgd_sd is not None
        mean, top = float(self.portfolio.lgd[row]), float(self.row_tops[row]) / cell
        strength = mean * (1 - mean) / float(self.portfolio.lgd_sd[row]) ** 2 - 1
        a, b = mean * strength, (1 - mean) * strength
        points = np.arange(-1, math.ceil(top) + 2)
        beyond = (1 - points / top).clip(0, 1)
        excess = top * mean * special.betainc(b, a + 1, beyond) - points * special.betainc(b, a, beyond)
        law: Floats = np.diff(excess, 2).clip(0)
        law /= law.sum()
        return law

    def _identify(self, least_shared: float) -> tuple[Ints, int]:
        """Each row's obligor, and how many borrowers are split by group."""
        borrower, group = self.portfolio.borrower_index, self.portfolio.group_index
        if borrower is None:
            return np.arange(len(group)), 0
        first, _ = distinct_rows(borrower, group)
        tops = np.bincount(borrower, self.row_tops)
        is_shared = (np.bincount(borrower[first]) > 1) & (tops > 0)
        while np.count_nonzero(is_shared & (tops >= least_shared)) > MOST_SHARED:
            least_shared *= 2
        is_split = is_shared & (tops < least_shared)
        return distinct_rows(borrower, np.where(is_split[borrower], group, -1))[1], int(is_split.sum())
