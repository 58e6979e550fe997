"""The classical pre-pass of a pooled model. It reads the tables alone, as a rival classical sampler could."""

import math

import numpy as np

from compiler.model.discrete import Event
from compiler.model.figures import Outcomes
from compiler.model.shapes import calibrated, marking, thinned
from compiler.model.summary import Prepass, Shape
from compiler.model.work import spend
from compiler.pools.law import PooledLaw
from compiler.pools.marking import Found, given_event, law_around
from compiler.pools.model import PooledModel
from runtime.support.arrays import Floats

_DRAWS = 2**13
_BAND_DRAWS = 2**16  # Most miss a narrow band.
_MOST_DRAWN = 2 * 10**7  # draws times pools and single obligors, or times groups
_MOST_ROWS = 4000
_LEAST_ROWS = 300
_OUTSIDE_ROWS = 500
_SEED = 0


def prepass(model: PooledModel) -> Prepass:
    assert model.pin
    threshold, event = model.pin.threshold, model.pin.event
    law, found = _marked(model)
    given, sample = found.given, _aimed(law, event, found)
    shape, has_near_misses = _shape(sample, event, given.means)
    method = "exact convolution of the pools' tables"
    if law.states.batch is not None:
        method = f"convolution of the pools' tables at {len(law.states):,} seeded quasi-random factor values"
    method += f"; the shape of the tail from {len(shape.weights):,} seeded importance samples"
    method += ", with near misses scaled onto the event" * has_near_misses
    doubt = min(1.5 * found.probability_error, given.probability / 2)
    least, most = given.probability - doubt, min(given.probability + doubt, 1.0) if doubt else None
    outside = _outside(law, event, found) if least < 1 - 1e-9 else None
    return Prepass(threshold, event, least, given.means, given.sigmas, shape, method, most, outside)


def importance_variance(model: PooledModel, summary: Prepass) -> float:
    """The largest variance per sample, over groups, of contributions that are sampled from the tables."""
    law, found = _marked(model)
    sample = _aimed(law, summary.event, found)
    weights = sample.probabilities * marking(sample.losses.sum(axis=1), summary.event) / found.given.probability
    variances = len(weights) * weights**2 @ (sample.losses - summary.means) ** 2
    if np.count_nonzero(weights) < _LEAST_ROWS:  # Too few hits to measure it: each is worth a plain sample.
        variances = summary.sigmas**2 * len(weights) / max(int(np.count_nonzero(weights)), 1)
    return float(variances.max())


def _marked(model: PooledModel) -> tuple[PooledLaw, Found]:
    assert model.pin
    law = law_around(model, model.pin.threshold * model.loss_unit)
    found = given_event(law, model.pin.event, spread=True)
    assert found  # The search would not have chosen this model.
    return law, found


def _aimed(law: PooledLaw, event: Event, found: Found) -> Outcomes:
    high = math.inf if event.high is None else event.high
    return _draw(law, found.chances, event.low, high, _DRAWS if event.high is None else _BAND_DRAWS)


def _shape(sample: Outcomes, event: Event, means: Floats) -> tuple[Shape, bool]:
    """Where few draws hit, the nearest misses are scaled onto the event to fill the rows."""
    totals = sample.losses.sum(axis=1)
    nearest = totals.clip(event.low, event.high)
    miss = np.abs(totals - nearest)
    allowed = np.sort(miss)[min(_LEAST_ROWS, len(miss) // 12)]
    losses = sample.losses * np.divide(nearest, totals, out=np.ones(len(totals)), where=totals > 0)[:, None]
    weights = sample.probabilities * (miss <= allowed) * np.where(nearest == event.low, event.tie, 1.0)
    return calibrated(_merged(Outcomes(losses, weights), _MOST_ROWS), means), bool(allowed)


def _outside(law: PooledLaw, event: Event, found: Found) -> Shape:
    """Plain draws that are not marked, or where those are rare, draws that are aimed below the event."""
    is_likely = found.given.probability < 0.9
    sample = _draw(
        law, 1 - found.chances + 1e-9, 0, math.inf if is_likely else max(event.low - 1, 0), 2 * _OUTSIDE_ROWS
    )
    weights = sample.probabilities * (1 - marking(sample.losses.sum(axis=1), event))
    if not weights.any():  # The event is all but certain, so these weigh nothing.
        return Shape(found.given.means[None], np.ones(1), exact=False)
    return _merged(Outcomes(sample.losses, weights), _OUTSIDE_ROWS)


def _merged(sample: Outcomes, most: int) -> Shape:
    """With equal draws in one row, and about this many rows at most."""
    losses, place = np.unique(sample.losses, axis=0, return_inverse=True)
    shape = thinned(Outcomes(losses, np.bincount(place.ravel(), sample.probabilities).astype(np.float64)), most)
    return Shape(shape.losses, shape.weights, exact=False)


def _draw(law: PooledLaw, chances: Floats, low: float, high: float, wanted: int) -> Outcomes:
    """States in proportion to their weight times `chances`, and in each a tilt towards totals in this range."""
    groups, rng = len(law.model.portfolio.groups), np.random.default_rng(_SEED)
    count = min(wanted, max(_MOST_DRAWN // max(groups, len(law.parts)), _OUTSIDE_ROWS))
    spend(samples=count)
    running = np.cumsum(law.states.weights * chances)
    states = np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1])
    rows, losses = law.states.rows[states], np.zeros((count, groups))
    tilts, _ = law.bounds.towards(rows, low / law.grain, high / law.grain)
    # Every single obligor defaults in some draws, as a rare large loss decides how far the estimator can be trusted.
    least_chance = min(0.02, 0.5 / max(len(law.model.singles), 1))
    log_ratios = sum(part.draw(rows[:, part.driver], tilts, least_chance, rng, losses) for part in law.parts)
    return Outcomes(losses, np.exp(log_ratios) * running[-1] / count / chances[states])
