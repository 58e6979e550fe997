"""The samples that Monte Carlo needs, and the error at which our calls to the tail oracle match them."""

import math
from dataclasses import dataclass
from functools import partial

from scipy import special

from compiler.design import Design
from compiler.model.book import continuous_book
from compiler.model.construction import independent_loadings
from compiler.model.evaluation import QUICK, evaluate
from compiler.model.monte_carlo import simulate
from compiler.model.summary import Event, Prepass
from compiler.resources.break_even import Curve, QueryCurve
from runtime.bundle.manifest import Search

_PILOT_DRAWS = (500, 6000)
_MOST_PILOT_DEFAULTS = 5 * 10**8  # draws times obligors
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
    model_error: float | None = None  # how far discretising may move a contribution; None in a search


def monte_carlo_samples(variance: float, epsilon: float, delta: float, groups: int) -> int:
    """Samples for all groups to be within epsilon with probability 1 - delta, by the normal approximation.

    `variance` is the largest per sample: sigma_max^2 / p for plain sampling, or `importance_variance`.
    """
    return max(1, math.ceil(variance * (float(special.ndtri(delta / (2 * groups))) / epsilon) ** 2))


def event_probability(planned: Design, summary: Prepass) -> float:
    """Of the marked losses in the whole model. Under a window, the pre-pass has their probability given the window."""
    return summary.probability * planned.model.window_share


def compare(planned: Design) -> Comparison:
    decoding = planned.estimator.decoding
    if isinstance(decoding, Search):
        return _compare_search(planned, decoding)
    assert planned.prepass
    return _compare_contributions(planned, planned.prepass)


def _compare_contributions(planned: Design, summary: Prepass) -> Comparison:
    model, discretisation = planned.model, planned.discretisation
    unit, delta = float(model.loss_unit), model.portfolio.settings.delta
    sigma, probability = float(summary.sigmas.max()) * unit, event_probability(planned, summary)
    samples = partial(monte_carlo_samples, delta=delta, groups=len(summary.means))
    plain = _with_one_hit(partial(samples, sigma**2 / probability), probability, delta)
    tilted = partial(samples, planned.route.importance_variance(model, summary) * unit**2)
    windowed = _with_one_hit(partial(samples, sigma**2 / summary.probability), summary.probability, delta)

    def importance(epsilon: float) -> int:
        """Plain draws from the programs' own window are importance sampling too."""
        return min(tilted(epsilon), windowed(epsilon))

    span = (_FINEST_SHARE * sigma, max(sigma, 2 * planned.epsilon)) if sigma > 0 else None
    baselines = _baselines(planned, planned.epsilon, span, plain, importance)
    return Comparison(planned.epsilon, *baselines, model_error=max(discretisation.cost, discretisation.error.each))


def _compare_search(planned: Design, search: Search) -> Comparison:
    """One classical sample serves every threshold, and only the two next to VaR can go wrong, each on one side."""
    portfolio, level = planned.model.portfolio, 1 - search.confidence
    book, delta = continuous_book(portfolio, independent_loadings(portfolio)), portfolio.settings.delta
    event = Event(evaluate(book, budget=QUICK, spread=False).threshold)
    draws = min(max(_MOST_PILOT_DEFAULTS // len(book.units), _PILOT_DRAWS[0]), _PILOT_DRAWS[1])
    [pilot] = simulate(book, [event], event, draws, seed=0)
    variance = search.confidence / level  # of one sample's estimate of the tail probability, over its square
    reduced = draws * (pilot.probability_error / pilot.given.probability) ** 2 if pilot else variance
    samples = partial(monte_carlo_samples, delta=delta, groups=1)
    plain, importance = partial(samples, variance), partial(samples, min(reduced, variance))
    return Comparison(search.tail_error, *_baselines(planned, search.tail_error, _TAIL_ERRORS, plain, importance))


def _with_one_hit(samples: Curve, probability: float, delta: float) -> Curve:
    """However little the groups vary in the tail, plain sampling has to reach it."""
    least = math.ceil(math.log(delta) / math.log1p(-probability)) if probability < 1 else 1
    return lambda error: max(samples(error), least)


def _baselines(
    planned: Design, error: float, span: tuple[float, float] | None, plain: Curve, importance: Curve
) -> tuple[Baseline, Baseline]:
    """A break-even is sought over `span`, if the estimator can plan anew."""
    calls, calls_at = planned.estimator.queries["u_tail"], planned.estimator.calls_at
    curve = QueryCurve(calls_at, span, {error: calls}) if calls_at and span else None

    def baseline(samples: Curve) -> Baseline:
        return Baseline(samples(error), samples(error) <= calls, curve.crossing(samples) if curve else None)

    return baseline(plain), baseline(importance)
