"""Place v in the pooled law, and find the group losses given the marked event. Amounts are in loss units."""

import math
from dataclasses import dataclass

import numpy as np

from compiler.model.discrete import Event, Pin
from compiler.model.figures import Given, tie_share
from compiler.model.rounding import units_above, units_below
from compiler.model.summary import Amounts
from compiler.pools.law import PooledLaw
from compiler.pools.model import PooledModel
from runtime.support.arrays import Floats

_NOISE = 1e-9  # A loss with less than this share of the tail's probability cannot be told from an impossible one.
_MATCH_SHARE = 0.04  # of epsilon, for a v whose tail is not quite as likely as it should be
_ERRORS = 2.5  # standard errors, for a bound on a sample's error


@dataclass(frozen=True, eq=False)
class Found:
    """The group losses given an event. The errors are those of a sample of factor values, or else 0."""

    given: Given
    chances: Floats  # of the event, in each state
    probability_error: float
    error: float  # of any one mean
    total_error: float


def law_around(model: PooledModel, threshold: float, most: float = 0.0) -> PooledLaw:
    """A law that tells losses apart up to the band's end, for a v near this amount and at `most` that."""
    reach = max(threshold, most) + model.portfolio.settings.band
    units = min(reach / model.loss_unit + 1, float(model.group_units.sum()))
    return PooledLaw(model, threshold / model.loss_unit, units, model.resolution.tail)


def matching_pin(law: PooledLaw, unpooled: Amounts, epsilon: float) -> Pin:
    """The v nearest the unpooled one at which the marked event is about as likely as it is without pooling.

    Pooling can spread a likely loss over its neighbours. The pooled law's own VaR would then split it.
    """
    model, grain = law.model, law.grain
    settings, survival = model.portfolio.settings, law.survival
    apart = np.abs(np.arange(len(survival)) - unpooled.threshold / model.loss_unit / grain)
    misses = np.abs(survival / unpooled.probability - 1)
    # A share of the tail's probability moves its mean by that share of the mean excess over v.
    allowed = _MATCH_SHARE * epsilon / max(unpooled.total - unpooled.threshold, epsilon)
    if settings.threshold is not None:
        threshold = units_above(settings.threshold, model.loss_unit)
    elif settings.measure == "var":
        threshold = grain * quantile(law, 1 - (settings.confidence or 0))[0]
    elif settings.measure == "var-contributions":
        # The nearest loss, unless a much likelier one is near too: rounding has then moved an atom.
        masses = -np.diff(survival, append=0)
        possible = np.flatnonzero(masses > _NOISE * model.resolution.tail)
        threshold = grain * int(possible[(apart[possible] ** 2 / 2 - np.log(masses[possible])).argmin()])
    elif settings.measure == "es" and misses[apart.argmin()] > allowed:
        cell, tie = quantile(law, unpooled.probability)
        threshold = grain * cell
        return Pin(threshold, Event(threshold, tie=float(f"{tie:.4g}")) if tie else Event(threshold + 1))
    else:
        threshold = grain * int(np.where(misses <= misses.min() + allowed, apart, np.inf).argmin())
    is_band = settings.measure == "var-contributions"
    return Pin(threshold, band_around(model, threshold) if is_band else Event(threshold))


def quantile(law: PooledLaw, alpha: float) -> tuple[int, float]:
    """The last grain whose tail probability exceeds alpha, and the share of its own that fills the rest up to alpha."""
    survival = np.append(law.survival, 0.0)
    first = int(np.argmax(-np.diff(survival) > _NOISE * alpha))
    cell = max(int(np.count_nonzero(survival > alpha * (1 + 10 * _NOISE))) - 1, first)
    return cell, tie_share(survival[cell + 1], survival[cell] - survival[cell + 1], alpha)


def band_around(model: PooledModel, threshold: int) -> Event:
    most = int(model.group_units.sum())
    band = units_below(min(model.portfolio.settings.band, most * model.loss_unit), model.loss_unit)
    return Event(max(threshold - band, 0), min(threshold + band, most))


def given_event(law: PooledLaw, event: Event, *, spread: bool) -> Found | None:
    """None if the event cannot happen. Without `spread` the sigmas are left at zero."""
    ranges = [(event.low, math.inf if event.high is None else event.high), *[(event.low, event.low)] * (event.tie < 1)]
    sums = law.sums(ranges, 1 + spread)
    shares = np.array([1, event.tie - 1])[: len(ranges)]
    by_batch = np.tensordot(shares, sums.moments, 1)
    probabilities, first = by_batch[0, :, 0], by_batch[1]
    probability = float(probabilities.mean())
    second = by_batch[2].mean(axis=0) if spread else np.zeros(first.shape[1])
    given = Given.from_sums(probability, first.mean(axis=0).clip(0), second)
    if given is None or probability < _NOISE * law.model.resolution.tail:
        return None
    residuals = (first - np.outer(probabilities, given.means)) / probability
    return Found(
        given=given,
        chances=(shares @ sums.chances).clip(0),
        probability_error=_error(probabilities),
        error=_error(residuals),
        total_error=_error(residuals.sum(axis=1)),
    )


def _error(by_batch: Floats) -> float:
    count = len(by_batch)
    return _ERRORS * float(np.max(by_batch.std(axis=0))) / math.sqrt(count - 1) if count > 1 else 0.0
