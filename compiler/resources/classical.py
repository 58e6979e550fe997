"""The samples that Monte Carlo needs, and the error at which our calls to the tail oracle match them."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from compiler.design import Design
from compiler.model import importance_variance, prepass
from compiler.model.book import discrete_book
from compiler.model.monte_carlo import simulate
from compiler.model.summary import Prepass, Shape
from compiler.planner.rounds import plan_estimator
from compiler.planner.search import plan_search
from compiler.resources.break_even import Curve, QueryCurve
from compiler.routes.arithmetic import ARITHMETIC_SHARE
from runtime.bundle.manifest import Multivariate, Search

_PILOT_DRAWS = (500, 6000)
_MOST_PILOT_DEFAULTS = 5 * 10**8  # draws times obligors
_MOST_ROWS = 300  # of the tail's shape, when planning again: the planner's time is in proportion
_FINEST_SHARE = 1e-7  # of sigma_max
_TAIL_ERRORS = (1e-5, 0.5)


@dataclass(frozen=True)
class Baseline:
    samples: int
    classical_wins: bool  # in samples against calls to the tail oracle, at the error asked for
    break_even: float | None  # the error below which we need fewer; None if none was found among those tried


@dataclass(frozen=True)
class Comparison:
    """Errors are epsilon, as an amount; in a search for VaR, they are `tail_error`."""

    error: float
    plain: Baseline
    importance: Baseline


def monte_carlo_samples(variance: float, epsilon: float, delta: float, groups: int) -> int:
    """Samples for all groups to be within epsilon with probability 1 - delta, by the normal approximation.

    `variance` is the largest per sample: sigma_max^2 / p for plain sampling, or `importance_variance`.
    """
    return max(1, math.ceil(variance * (float(special.ndtri(delta / (2 * groups))) / epsilon) ** 2))


def compare(planned: Design) -> Comparison:
    decoding = planned.estimator.decoding
    if isinstance(decoding, Search):
        return _compare_search(planned, decoding)
    assert planned.prepass
    return _compare_contributions(planned, planned.prepass)


def _compare_contributions(planned: Design, summary: Prepass) -> Comparison:
    model, decoding = planned.model, planned.estimator.decoding
    unit, settings = float(model.loss_unit), model.portfolio.settings
    sigma, exposure = float(summary.sigmas.max()), float(model.group_units.max())
    samples = partial(monte_carlo_samples, delta=settings.delta, groups=len(summary.means))
    plain = partial(samples, (sigma * unit) ** 2 / summary.probability)
    importance = partial(samples, importance_variance(model, summary) * unit**2)

    curve = None  # The sampling estimator is plain Monte Carlo itself, so it has no error at which it draws ahead.
    if isinstance(decoding, Multivariate) and sigma > 0:
        usable = (1 - ARITHMETIC_SHARE * (settings.oracles == "arithmetic")) / unit
        bits, thinned = decoding.grid_bits, replace(summary, shape=_thinned(summary.shape))

        def calls(epsilon: float) -> int:
            return plan_estimator(thinned, exposure, epsilon * usable, settings.delta, bits).u_tail

        span = _FINEST_SHARE * sigma * unit, max(sigma * unit, 2 * planned.epsilon)
        curve = QueryCurve(calls, span, {planned.epsilon: planned.estimator.queries["u_tail"]})
    return _comparison(
        planned, planned.epsilon, _with_one_hit(plain, summary.probability, settings.delta), importance, curve
    )


def _compare_search(planned: Design, search: Search) -> Comparison:
    """One classical sample serves every threshold, and only the two next to VaR can go wrong, each on one side."""
    model, delta = planned.model, planned.model.portfolio.settings.delta
    level, event = 1 - search.confidence, prepass(model).event
    draws = min(max(_MOST_PILOT_DEFAULTS // len(model.units), _PILOT_DRAWS[0]), _PILOT_DRAWS[1])
    [pilot] = simulate(discrete_book(model), [event], event, draws, seed=0)
    variance = search.confidence / level  # of one sample's estimate of the tail probability, over its square
    reduced = draws * (pilot.probability_error / pilot.given.probability) ** 2 if pilot else variance
    samples = partial(monte_carlo_samples, delta=delta, groups=1)

    def calls(tail_error: float) -> int:
        stages = plan_search(search.confidence, tail_error, delta, planned.tail.total)
        batches = planned.estimator.plan["most_thresholds"]
        return int(batches * sum((2 * iterations + 1) * shots for iterations, shots in stages))

    curve = QueryCurve(calls, _TAIL_ERRORS, {search.tail_error: planned.estimator.queries["u_tail"]})
    return _comparison(planned, search.tail_error, partial(samples, variance), partial(samples, reduced), curve)


def _thinned(shape: Shape) -> Shape:
    """A systematic sample of the rows that favours the far ones, since those limit the planner's steps."""
    if len(shape.weights) <= _MOST_ROWS:
        return shape
    distances = ((shape.losses - shape.weights @ shape.losses) ** 2).sum(axis=1)
    order = np.argsort(distances, kind="stable")
    favour = (1 + (distances[order] / (shape.weights @ distances or 1)) ** 2) ** 0.5
    reach = np.cumsum(shape.weights[order] * favour)
    places, times = np.unique(
        np.searchsorted(reach, (np.arange(_MOST_ROWS) + 0.5) * reach[-1] / _MOST_ROWS), return_counts=True
    )
    weights = times / favour[places]
    return Shape(shape.losses[order[places]], weights / weights.sum(), shape.exact)


def _with_one_hit(samples: Curve, probability: float, delta: float) -> Curve:
    """However little the groups vary in the tail, plain sampling has to reach it."""
    least = math.ceil(math.log(delta) / math.log1p(-probability)) if probability < 1 else 1
    return lambda error: max(samples(error), least)


def _comparison(planned: Design, error: float, plain: Curve, importance: Curve, curve: QueryCurve | None) -> Comparison:
    def baseline(samples: Curve) -> Baseline:
        wins = samples(error) <= planned.estimator.queries["u_tail"]
        return Baseline(samples(error), wins, curve.crossing(samples) if curve else None)

    return Comparison(error, baseline(plain), baseline(importance))
