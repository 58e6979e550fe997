"""A lattice coarser than the book's unit, for books so lumpy that single outcomes matter."""

from collections.abc import Callable, Sequence

import numpy as np

from compiler.model.factors import States
from compiler.model.method import Law, Method, Place, Range
from compiler.model.parties import Parties
from runtime.support.arrays import Floats
from runtime.support.meter import Meter

_NEAR = 12  # cells on each side of v are inspected


class Coarse(Method):
    """The cells decide only whether an outcome is in an event: contributions add up the true exposures.

    An outcome stays in one cell. The mean and variance of the true loss in the cells near v show which of them are
    single outcomes, and how much probability rounding may have moved across v.
    """

    approximations = ("total losses are compared with v on a coarser lattice",)
    precision = 1e-6

    def __init__(self, parties: Parties, step: int, reach: int, kind: Callable[[Parties, int], Method]) -> None:
        self._main, self._remainders = (kind(each, reach // step + 4 * _NEAR) for each in parties.coarsened(step))
        self.book, self.step, self.name = parties.book, step, self._main.name
        self.work, self.noise = 1.7 * self._main.work, self._main.noise
        self.width, self.fits = self._main.width, self._main.fits
        self._parties = parties

    def law(self, states: States, meter: Meter) -> Law:
        return self._main.law(states, meter)

    def state_sums(self, scores: Floats, ranges: Sequence[Range], order: int) -> tuple[Floats, Floats]:
        return self._main.state_sums(scores, ranges, order)

    def place(self, states: States, cell: int, threshold: int | None, meter: Meter) -> Place:
        cells = np.arange(max(cell - _NEAR, 0), max(cell, 0) + _NEAR + 1)
        sums = self._remainders.sums(states, [Range(c, c) for c in cells.tolist()], 2, meter)[0][..., 0].mean(axis=2)
        held = sums[:, 0] > self.noise
        if not held.any():
            return Place(cell, cell * self.step if threshold is None else threshold)
        cells, mass = cells[held], sums[held, 0]
        shift, square = sums[held, 1] / mass, sums[held, 2] / mass
        means, variances = cells * self.step + shift, (square - shift**2 - 1e-12 * square).clip(0)
        if threshold is None:
            threshold = round(means[np.abs(cells - cell).argmin()])
        is_above = means >= threshold - 0.5
        if cell not in cells or abs(means[cells == cell][0] - threshold) > 0.5:
            cell = int(cells[is_above][0] if is_above.any() else cells[-1] + 1)

        # Chebyshev's bound. Two outcomes in one cell are taken to differ by as much as two exposures can.
        gap = np.diff(np.unique(self._parties.cells)).min(initial=self.step / 2) / 2
        astray = np.minimum(variances / ((means - threshold) ** 2 + gap**2), 1)
        astray[is_above != (cells >= cell)] = 1
        if len(self._parties.random):  # Their share of the cell of v is like that of its neighbours.
            astray[np.abs(cells - cell) == 1] = 1
        doubt, drift = float(mass @ astray), float(np.abs(mass @ shift) / mass.sum())
        if drift > _NEAR / 2 * self.step:  # Rounding has moved the outcomes at v out of the inspected cells.
            doubt += float(mass.sum()) * drift / (_NEAR * self.step)
        distance = 2 * float(np.sqrt(variances[np.abs(cells - cell).argmin()]))
        return Place(cell, threshold, doubt, distance + self.step * bool(len(self._parties.random)))
