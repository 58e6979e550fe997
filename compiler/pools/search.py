"""Choose how finely to load the pools, on the factor grid that the other routes' search gives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compiler import model as unpooled
from compiler.model.summary import Amounts, Discretisation
from compiler.model.target import Distance, distance, doubt
from compiler.pools.assessment import assess
from compiler.pools.ladder import Ladder
from compiler.pools.marking import given_event, law_around, matching_pin
from compiler.pools.model import PooledModel
from compiler.portfolio.types import Portfolio
from runtime.errors import InputError

_FACTOR_SHARE = 0.6  # of the usual allowance
# Shares of epsilon. A model is taken if it is within the first in all, or if pooling adds no more than the second.
_AIM, _OWN_AIM = Distance(0.15, 0.5), Distance(0.05, 0.15)
_TOLERABLE = Distance(0.4, 1.0)  # for tables that would otherwise pass the usual size
_THRESHOLD_SHARE = 0.25
_USUAL_ENTRIES, _MOST_ENTRIES = 40_000, 400_000
_MOST_CELLS = 2**17
_MOST_FACTOR_BITS = 12


@dataclass(frozen=True, eq=False)
class _Trial:
    model: PooledModel
    found: Amounts
    strain: float
    is_tolerable: bool
    cells: int


def discretise(portfolio: Portfolio) -> Discretisation:
    """The coarsest tables that are close enough, or else the closest that are not too large."""
    search = _Search(unpooled.discretise(portfolio, share=_FACTOR_SHARE, rounds=False))
    chosen, model, settings = search.best(), search.base.model, portfolio.settings
    may_refine = settings.measure == "var" and settings.factor_bits is None and model.normal_registers == 1
    if may_refine and not chosen.is_tolerable and chosen.model.entries < _USUAL_ENTRIES:
        # A very granular book's loss has a spike at each factor value, and its VaR jumps from one to the next.
        for bits in range(model.factor_bits + 1, min(model.factor_bits + 2, _MOST_FACTOR_BITS) + 1):
            grid = {**search.base.settings, "factor_bits": bits, "factor_range": model.factor_range}
            finer = _Search(unpooled.restore(portfolio, grid, rounds=False))
            if (trial := finer.best()).is_tolerable:
                return finer.assessed(trial)
    return search.assessed(chosen)


def restore(portfolio: Portfolio, settings: Mapping[str, Any]) -> Discretisation:
    """The model that a manifest's `settings` describe, with its errors measured anew. Nothing is searched for."""
    search = _Search(unpooled.restore(portfolio, settings, rounds=False))
    step = settings.get("pool_step")
    # An edited portfolio can have another ladder, and is then told apart by its tables.
    least, most = min(search.ladder.steps()) / 4, max(search.ladder.steps()) * 4
    if not (isinstance(step, int | float) and least <= step <= most):
        raise InputError(
            f"The bundle's setting pool_step is {repr(step)[:80]}, and for this portfolio must be a number from "
            f"{least:g} to {most:g}. Build the bundle again."
        )
    trial = search.trial(float(step))
    if trial is None:
        raise search.no_event()
    return search.assessed(trial)


class _Search:
    def __init__(self, base: Discretisation) -> None:
        assert base.loaded
        assert base.target
        self.base, self._loaded, self._epsilon = base, base.loaded, base.epsilon
        self._wanted = base.target if base.error.continuous else base.loaded
        self._portfolio = base.model.portfolio
        self._settings = self._portfolio.settings
        self.ladder = Ladder(base)

    def best(self) -> _Trial:
        """Halve the step until the error is small enough, or the tables too large."""
        trials: list[_Trial] = []
        for trial in filter(None, map(self.trial, self.ladder.steps())):
            is_large = trial.model.entries > _USUAL_ENTRIES
            if is_large and trial.strain > 1 and trials and trials[-1].is_tolerable:
                break
            trials.append(trial)
            if trial.strain <= 1 or (is_large and trial.is_tolerable):
                break
            if 2 * trial.model.entries > _MOST_ENTRIES or 2 * trial.cells > _MOST_CELLS:
                break
        if not trials:
            raise self.no_event()
        bar = max(1.0, 1.2 * min(trial.strain for trial in trials))
        return next(trial for trial in trials if trial.strain <= bar)

    def assessed(self, trial: _Trial) -> Discretisation:
        return assess(self.base, trial.model, trial.found, self.ladder.pooling.obligors.split_borrowers)

    def trial(self, step: float) -> _Trial | None:
        """None if the event cannot happen at this step."""
        model = self.ladder.model(step)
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
