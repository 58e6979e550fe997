"""The resolutions at which a book may be pooled. They are coarse rungs, so that a small edit stays on its own."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from compiler.model.rounding import ladder_down
from compiler.model.summary import Discretisation
from compiler.pools.model import PooledModel, Resolution
from compiler.pools.obligors import Obligors
from compiler.pools.pooling import Division, Pooling
from runtime.support.arrays import Floats

_STEPS = 10
_WINDOW_TAIL = 0.25  # the usual probability of the tail, given a window


class Ladder:
    def __init__(self, base: Discretisation) -> None:
        """`base` is the model without pooling. Its unit is the user's, or else one that rounds no exposure."""
        assert base.loaded
        self._loaded, self._epsilon, self._finest_unit = base.loaded, base.epsilon, base.model.loss_unit
        self._portfolio = book = base.model.portfolio
        self._settings = settings = book.settings
        sizes: Floats = book.exposure / (1 if book.count is None else book.count)
        if settings.loss_unit is not None:
            rounded = base.model.units.astype(np.float64) * settings.loss_unit
            sizes = rounded if book.lgd_sd is None else np.where(book.lgd_sd > 0, sizes, rounded)
        self.pooling = Pooling(base.model, Obligors(base.model, sizes, _octave(self._epsilon / 16)))

        tail = base.loaded.probability
        if settings.measure in ("var", "var-contributions"):  # That is the probability of a band, or of an atom.
            tail = _WINDOW_TAIL if base.model.window else 1 - settings.confidence if settings.confidence else tail
        self._tail = _octave(tail)
        share = self._epsilon / max(base.loaded.total, self._epsilon)
        self._cut_share = _octave(min(share, 0.01) / 25)

    def steps(self) -> Iterator[float]:
        """Each pool adds a variance of step^2 / 6, which moves the tail's mean by about that over the tail's width."""
        loaded, finest = self._loaded, self._finest_unit
        width = max(loaded.total - loaded.threshold, 0.1 * loaded.total, self._epsilon)
        step = _octave(math.sqrt(6 * self._epsilon * width / max(len(self.pooling.cohorts), 1)))
        for _ in range(_STEPS):
            yield step
            if step < finest:
                return
            step /= 2

    def model(self, step: float) -> PooledModel:
        division = self.pooling.divide(max(step, self._finest_unit), self._tail * self._cut_share)
        return self.pooling.model(division, self._resolution(step, division))

    def _resolution(self, step: float, division: Division) -> Resolution:
        natural, settings = self._finest_unit, self._settings
        # Where only L = v is marked, a finer unit makes the event rarer, and so is dear.
        is_exact_band = settings.measure == "var-contributions" and not settings.band
        rungs = list(islice(ladder_down(min(self._epsilon / 5, step / 8) * (1 + is_exact_band)), 4))
        biases = [self._rounding_bias(division, rung) for rung in rungs]
        unit = next(rung for rung, bias in zip(rungs, biases, strict=True) if bias <= max(min(biases), 0.05))
        if natural >= unit / 4:
            return Resolution(natural, 1, step, self._tail, self._cut_share)
        if settings.loss_unit is not None:
            return Resolution(natural, int(next(ladder_down(unit / natural))), step, self._tail, self._cut_share)
        return Resolution(unit, 1, step, self._tail, self._cut_share)

    def _rounding_bias(self, division: Division, unit: float) -> float:
        """A guess at the share of epsilon that it costs to round the loans that are in no pool."""
        if not len(division.large):
            return 0.0
        obligors, book, total = self.pooling.obligors, self._portfolio, self._loaded.total
        rows = obligors.all_rows(division.large)
        sizes = np.where(obligors.row_random[rows], 0, obligors.row_sizes[rows])
        chances = np.minimum(book.pd[rows] * total / (book.pd @ book.exposure) + sizes / total, 1)
        moved = chances * obligors.count[obligors.index[rows]] * (np.rint(sizes / unit) * unit - sizes)
        return (
            float(max(np.abs(np.bincount(book.group_index[rows], moved)).max(), abs(moved.sum()) / 3)) / self._epsilon
        )


def _octave(value: float) -> float:
    """The power of two at or below it."""
    return float(2.0 ** math.floor(math.log2(value)))
