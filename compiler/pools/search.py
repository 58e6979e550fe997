"""Choose how finely to load the pools, on the factor grid that the other routes' search gives."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from compiler import model as unpooled
from compiler.model.rounding import ladder_down
from compiler.model.summary import Amounts, Discretisation
from compiler.model.target import Distance, distance, doubt
from compiler.pools.assessment import assess
from compiler.pools.marking import given_event, law_around, matching_pin
from compiler.pools.model import PooledModel, Resolution
from compiler.pools.obligors import Obligors
from compiler.pools.pooling import Division, Pooling
from compiler.portfolio.types import Portfolio
from runtime.errors import InputError

_FACTOR_SHARE = 0.6  # of the usual allowance
# Shares of epsilon. A model is taken if it is within the first in all, or if pooling adds no more than the second.
_AIM, _OWN_AIM = Distance(0.15, 0.5), Distance(0.05, 0.15)
_TOLERABLE = Distance(0.4, 1.0)  # for tables that would otherwise pass the usual size
_THRESHOLD_SHARE = 0.25
_USUAL_ENTRIES, _MOST_ENTRIES = 40_000, 400_000
_MOST_CELLS = 2**17
_STEPS = 10
_WINDOW_TAIL = 0.25  # the usual probability of the tail, given a window


@dataclass(frozen=True, eq=False)
class _Trial:
    model: PooledModel
    found: Amounts
    strain: float
    is_tolerable: bool
    cells: int


def discretise(portfolio: Portfolio) -> Discretisation:
    """Halve the step until the error is small enough, or the tables too large."""
    search = _Search(unpooled.discretise(portfolio, share=_FACTOR_SHARE, rounds=False))
    trials: list[_Trial] = []
    for trial in filter(None, map(search.trial, search.steps())):
        is_large = trial.model.entries > _USUAL_ENTRIES
        if is_large and trial.strain > 1 and trials and trials[-1].is_tolerable:
            break
        trials.append(trial)
        if trial.strain <= 1 or (is_large and trial.is_tolerable):
            break
        if 2 * trial.model.entries > _MOST_ENTRIES or 2 * trial.cells > _MOST_CELLS:
            break
    if not trials:
        raise search.no_event()
    bar = max(1.0, 1.2 * min(trial.strain for trial in trials))
    chosen = next(trial for trial in trials if trial.strain <= bar)
    return assess(search.base, chosen.model, chosen.found, search.pooling.obligors.split_borrowers)


def restore(portfolio: Portfolio, settings: Mapping[str, Any]) -> Discretisation:
    """The model that a manifest's `settings` describe, with its errors measured anew. Nothing is searched for."""
    search = _Search(unpooled.restore(portfolio, settings, rounds=False))
    step = settings.get("pool_step")
    # An edited portfolio can have another ladder, and is then told apart by its tables.
    least, most = min(search.steps()) / 4, max(search.steps()) * 4
    if not (isinstance(step, int | float) and least <= step <= most):
        raise InputError(
            f"The bundle's setting pool_step is {repr(step)[:80]}, and for this portfolio must be a number from "
            f"{least:g} to {most:g}. Build the bundle again."
        )
    trial = search.trial(float(step))
    if trial is None:
        raise search.no_event()
    return assess(search.base, trial.model, trial.found, search.pooling.obligors.split_borrowers)


class _Search:
    def __init__(self, base: Discretisation) -> None:
        assert base.loaded
        assert base.target
        self.base, self._loaded, self._epsilon = base, base.loaded, base.epsilon
        self._wanted = base.target if base.error.continuous else base.loaded
        self._portfolio = book = base.model.portfolio
        self._settings = settings = book.settings
        sizes = book.exposure / (1 if book.count is None else book.count)
        if settings.loss_unit is not None:
            rounded = base.model.units * settings.loss_unit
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

    def trial(self, step: float) -> _Trial | None:
        """None if the event cannot happen at this step."""
        division = self.pooling.divide(max(step, self._finest_unit), self._tail * self._cut_share)
        model = self.pooling.model(division, self._resolution(step, division))
        loaded, unit = self._loaded, model.loss_unit
        law = law_around(model, loaded.threshold, 1.5 * (loaded.threshold + step))
        pin = matching_pin(law, loaded, self._epsilon)
        found = given_event(law, pin.event, spread=False)
        if found is None:
            return None
        means, threshold = found.given.means * unit, pin.threshold * unit
        errors = found.error * unit, found.total_error * unit
        amounts = Amounts(threshold, found.given.probability, means, float(means.sum()), *errors)
        if self._settings.measure == "var":
            # The mean excess over VaR is also how far VaR moves when the tail's probability does by all of itself.
            error = found.probability_error / found.given.probability * (amounts.total - threshold)
            amounts = replace(amounts, estimated=np.array([threshold]), error=error, threshold_error=error)
        return _Trial(replace(model, pin=pin), amounts, *self._judged(amounts), law.cells)

    def no_event(self) -> InputError:
        return InputError(
            f"{self._portfolio.source}: once the loans are pooled, no loss is marked. Give a wider band or a lower "
            "threshold, or use --oracles table."
        )

    @property
    def _finest_unit(self) -> float:
        """The unit that the user gave, or else the one that rounds no exposure."""
        return self.base.model.loss_unit

    def _judged(self, found: Amounts) -> tuple[float, bool]:
        """The share that is used of what is allowed, and whether the error leaves the estimator most of epsilon."""
        noise = doubt(found, self._loaded)
        whole, own = distance(found, self._wanted) + doubt(found, self._wanted), distance(found, self._loaded)
        own_aim = (_OWN_AIM * self._epsilon).at_least(noise * 0.7)
        if self._settings.measure == "var":
            whole, own, own_aim = Distance(whole.each, 0), Distance(own.each, 0), own_aim * 2
        if not self.base.error.continuous:
            whole += Distance(self.base.error.each, self.base.error.total)
        strain = min(whole.share_of(_AIM * self._epsilon), own.share_of(own_aim))
        moved = abs(found.threshold - self._loaded.threshold) - self._loaded.threshold_error
        moved /= _THRESHOLD_SHARE * self._epsilon
        return max(strain, moved * (self._settings.threshold is None)), whole.share_of(_TOLERABLE * self._epsilon) <= 1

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
    """The power of two at or below it: choices on so coarse a ladder outlast a small edit."""
    return float(2.0 ** math.floor(math.log2(value)))
