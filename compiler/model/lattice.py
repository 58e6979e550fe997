"""Figures by recursion over a lattice of losses: exact, or coarsened to fit a budget of work."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from compiler.model import recursion
from compiler.model.book import Book
from compiler.model.factors import States
from compiler.model.figures import Figures, Given, Question, tie_share, var_index
from runtime.support.arrays import Floats, Ints

# A coarse cell that holds less of the tail than this is taken to be evenly filled, and one with more to be an atom.
_SMOOTH_SHARE = 0.05
_NUDGE = 1e-6  # deviations, for a finite difference


class Lattice:
    """The `single` obligors are added one by one, on cells of `step` units. The others' sum is taken as normal.

    The cells decide only whether an outcome is in the event: contributions add up the true exposures.
    """

    def __init__(self, book: Book, states: States, step: int, single: Ints) -> None:
        self.book, self.states, self.step = book, states, step
        group_index = book.portfolio.group_index
        single = single[np.lexsort((book.units[single], group_index[single]))]
        self._groups, starts = np.unique(group_index[single], return_index=True)
        self._starts = np.append(starts, len(single))
        self._profiles = book.profile_index[single]
        self._amounts = book.units[single].astype(np.float64)
        self._cells = np.rint(self._amounts / step).astype(np.int64)
        self._small: Floats = np.where(book.portfolio.pd > 0, book.units, 0).astype(np.float64)
        self._small[single] = 0
        # The normal law's mean also makes up for what rounding to cells adds on average.
        remainder = self._small.copy()
        remainder[single] = self._amounts - step * self._cells
        self._remainder, self._squares = book.by_profile(remainder), book.by_profile(self._small**2)
        self._width = len(book.profiles.pd) + 10 * len(single)

    def var_cell(self, alpha: float, last: int) -> int:
        """The cell that holds the VaR, or `last` if it lies there or beyond."""
        law = np.zeros(last + 1)
        for chunk in self.states.chunks(self._width):
            _, single_pds, means, deviations = self._inputs(chunk)
            law += recursion.loss_law(last, self._cells, single_pds, means, deviations, chunk.weights)
        return var_index(law, alpha)

    def figures(self, cell: int, question: Question, spread: bool) -> Figures:
        """The figures with v in this cell. Without `spread` the sigmas are not computed."""
        total = self.book.largest_loss
        reach = min(question.band, total) // self.step
        highest = max(cell, min(cell + reach, int(self._cells.sum() + self._small.sum() / self.step) + 1))
        tail, atom, band = self._sums(np.array([cell, max(cell - reach, 0), highest]), spread)
        threshold = cell * self.step if question.threshold is None else question.threshold
        if self.step > 1 and atom[0][0] > 0:
            mean_in_cell = atom[1].sum() / atom[0][0]
            if atom[0][0] > _SMOOTH_SHARE * tail[0][0]:
                below = 0.0
                threshold = round(mean_in_cell) if question.threshold is None else threshold
            elif question.alpha is None:
                below = (threshold - 0.5) / self.step - cell + 0.5
            else:
                below = (tail[0][0] - question.alpha) / atom[0][0]
                threshold = round(mean_in_cell + (below - 0.5) * self.step)
            tail = tail - below * atom
            if not reach and mean_in_cell > 0:
                band[1] *= threshold / mean_in_cell
                band[2] *= (threshold / mean_in_cell) ** 2
        tie = tie_share(float(tail[0][0] - atom[0][0]), float(atom[0][0]), question.alpha)
        in_tail, in_band, shortfall = (
            Given.from_sums(float(sums[0][0]), sums[1], sums[2]) for sums in (tail, band, tail - (1 - tie) * atom)
        )
        if in_band is not None and self.step > 1:
            share = min(1.0, (2 * question.band + 1) / ((2 * reach + 1) * self.step))
            in_band = replace(in_band, probability=in_band.probability * share)
        found = Figures(min(threshold, total), in_tail, in_band, "recursion", self.states, self._approximations())
        return replace(found, shortfall=shortfall, tie=tie)

    def _inputs(self, chunk: States) -> tuple[Floats, Floats, Floats, Floats]:
        pds = self.book.conditional_pds(chunk.scores)
        deviations = np.sqrt((pds * (1 - pds)) @ self._squares) / self.step
        return pds, np.ascontiguousarray(pds[:, self._profiles]), pds @ self._remainder / self.step, deviations

    def _parts(self, bounds: Ints, order: int, chunk: States, pds: Floats, means: Floats, deviations: Floats) -> Floats:
        parts = recursion.event_sums(bounds, order, self._starts, self._cells, self._amounts, pds, means, deviations)
        return parts * chunk.weights[:, None, None, None]

    def _sums(self, bounds: Ints, spread: bool) -> Floats:
        """By event, power and group: E[L_K^power] over the event."""
        book = self.book
        sums = np.zeros((3, 3, book.groups))
        members = book.portfolio.group_index, book.profile_index
        shape = book.groups, len(book.profiles.pd)
        exposure, squares = (sparse.csr_array((self._small**power, members), shape) for power in (1, 2))
        with_cross_terms = spread and bool(self._small.any())
        by_mean, by_variance = np.zeros((2, 3, shape[1]))
        for chunk in self.states.chunks(self._width + book.groups * with_cross_terms):
            pds, single_pds, means, deviations = self._inputs(chunk)
            parts = self._parts(bounds, 1 + spread, chunk, single_pds, means, deviations)
            sums[:, 1:, self._groups] += parts[:, 1:, :, 1:].sum(axis=0).transpose(1, 2, 0)
            # A group's share of the normal sum is its regression on that sum.
            inverse = np.divide(1 / self.step, deviations, out=np.zeros(len(chunk)), where=deviations > 1e-100)
            chance, linear, quadratic = (parts[:, 0, :, power].T * inverse**power for power in range(3))
            sums[:, 0] += chance.sum(axis=1)[:, None]
            by_mean += chance @ pds
            by_variance += linear @ (pds * (1 - pds))
            if with_cross_terms:
                mean, variance = (exposure @ pds.T).T, (squares @ (pds * (1 - pds)).T).T
                sums[:, 2] += chance @ (mean**2 + variance) + 2 * linear @ (mean * variance) + quadratic @ variance**2
                # For normal x, E[A (x - mean)] is the variance times the slope of E[A] in the mean (Stein's lemma).
                nudged = self._parts(bounds, 1, chunk, single_pds, means + _NUDGE * deviations, deviations)
                singles = parts[:, 1:, :, 1]
                slopes = (nudged[:, 1:, :, 1] - singles) * inverse[:, None, None] / _NUDGE
                cross = mean[:, self._groups, None] * singles + variance[:, self._groups, None] * slopes
                sums[:, 2, self._groups] += 2 * cross.sum(axis=0).T
        sums[:, 1] += (exposure @ by_mean.T + squares @ by_variance.T).T
        return sums

    def _approximations(self) -> tuple[str, ...]:
        found = []
        if self.step > 1:
            found.append("total losses are compared with v on a coarser lattice")
        if small := np.count_nonzero(self._small):
            whose = "loss of the smallest obligor" if small == 1 else f"summed loss of the {small:,} smallest obligors"
            found.append(f"the {whose} is taken as normal given the factors")
        return tuple(found)
