"""The law of the loss by recursion over the obligors, on a lattice of losses."""

from collections.abc import Sequence

import numpy as np

from compiler.model.factors import States
from compiler.model.method import PD_WORK, Method, Range, Steps
from compiler.model.parties import Parties
from runtime.support.arrays import Floats, Ints
from runtime.support.meter import Meter

_MAX_STORED_CELLS = 4e7


class Lattice(Method):
    """For obligors that each lose a fixed amount in one group. Even the smallest probabilities keep their precision."""

    name = "recursion"

    def __init__(self, parties: Parties, reach: int) -> None:
        """Losses below `reach` cells are told apart."""
        self.book, self.step, self._parties, self._reach = parties.book, parties.step, parties, reach
        obligors = int(parties.count.sum())
        groups = min(len(parties), self.book.groups)
        profiles = min(len(parties), len(self.book.profiles.pd))
        self.work = (obligors + groups + 10) * (reach + 50) + PD_WORK * profiles
        self.fits = parties.is_plain and len(parties) > 0 and (groups + 8) * reach + obligors <= _MAX_STORED_CELLS
        self.width = profiles + obligors + 30 * self.book.groups + min(reach, 2**14)

    def law(self, states: States, meter: Meter) -> Steps:
        from compiler.model import recursion  # Numba is slow to import, and small books do without it.

        pieces = self._pieces()
        masses = sum(
            recursion.loss_law(self._reach, self._cells(pieces), self._pds(pieces, scores), weights)
            for scores, weights in self.batches(states, meter)
        )
        return Steps.of_masses(np.arange(self._reach + 1), np.asarray(masses))

    def state_sums(self, scores: Floats, ranges: Sequence[Range], order: int) -> tuple[Floats, Floats]:
        from compiler.model import recursion

        parties, pieces = self._parties, self._pieces()
        groups, starts = np.unique(parties.piece_group[pieces], return_index=True)
        bounds = np.array([(low, -1 if high is None else high) for low, high, _ in ranges])
        obligors = np.append(starts, len(pieces)), self._cells(pieces), parties.piece_units[pieces]
        sums = recursion.event_sums(int(bounds.max()) + 2, bounds, order, *obligors, self._pds(pieces, scores))
        moments = np.zeros((len(ranges), order, self.book.groups, len(scores)))
        moments[:, :, groups] = sums[..., 1:].transpose(2, 3, 1, 0)
        return sums[:, 0, :, 0].T, moments

    def _pieces(self) -> Ints:
        """Each obligor's. Small losses come first in a group, which keeps the laws short for longer."""
        parties = self._parties
        order = np.lexsort((parties.cells[parties.piece_party], parties.piece_group))
        return np.repeat(order, parties.count[parties.piece_party[order]])

    def _cells(self, pieces: Ints) -> Ints:
        return self._parties.cells[self._parties.piece_party[pieces]]

    def _pds(self, pieces: Ints, scores: Floats) -> Floats:
        book, index = self._parties.narrowed
        return np.ascontiguousarray(book.conditional_pds(scores)[:, index[self._parties.piece_party[pieces]]])
