"""The classical pre-pass: what the planner may know about the event."""

from dataclasses import dataclass

import numpy as np

from compiler.model.book import Book, discrete_book
from compiler.model.discrete import DiscreteModel
from compiler.model.evaluation import empty_band_error, evaluate
from compiler.model.figures import Figures, Outcomes
from compiler.model.measures import MEASURES
from compiler.model.sampling import Sampler
from compiler.model.summary import Event, Prepass, Shape
from runtime.support.arrays import Floats

_MAX_ROWS = 4000
_MAX_CELLS = 2 * 10**7  # rows times groups
_DRAWS = (2000, 6000)
_MAX_DEFAULT_DRAWS = 6 * 10**8  # draws times obligors
_BAND_DRAWS = 4  # times as many, as most miss a narrow band
_ROWS_FOR_SIGMAS = 1000
_SEED = 0


@dataclass(frozen=True, eq=False)
class _Sample:
    rows: Outcomes  # weighted so that they add up to the probability of the range that they were taken from
    draws: int  # how many it took to get the rows
    probability: float
    standard_error: float
    has_near_misses: bool


def prepass(model: DiscreteModel) -> Prepass:
    """The threshold, the event and the law of the group losses given it. Raises InputError if it cannot happen."""
    book = discrete_book(model)
    figures = evaluate(book)
    event, given = MEASURES[model.portfolio.settings.measure].marked(book, figures)

    listed = _listed_rows(figures, event)
    if listed is not None and len(listed.probabilities) <= _MAX_ROWS:
        shape = _shape(listed, exact=True)
        return Prepass(figures.threshold, event, given.probability, given.means, given.sigmas, shape, _method(figures))

    sample = _sample(book, event)
    shape = _shape(sample.rows, exact=False)
    probability, sigmas = given.probability, given.sigmas
    if figures.approximations:
        if not sample.probability and event.high is not None and probability * sample.draws > 20:
            raise empty_band_error(book, figures.threshold)
        sampled_bound = sample.probability - 3 * sample.standard_error
        is_informative = sampled_bound > sample.probability / 2
        probability = min(probability, sampled_bound) if is_informative else probability / 2
        sampled_sigmas = np.sqrt(shape.weights @ (shape.losses - shape.weights @ shape.losses) ** 2)
        margin = 1 + 3 * np.sqrt((shape.weights**2).sum() / 2)
        sigmas = margin * (np.maximum(sigmas, sampled_sigmas) if len(shape.weights) >= _ROWS_FOR_SIGMAS else sigmas)
    method = f"{_method(figures)}; the shape of the tail from {len(shape.weights):,} seeded importance samples"
    if sample.has_near_misses:
        method += ", with near misses scaled onto the event"
    return Prepass(figures.threshold, event, probability, given.means, sigmas, shape, method)


def importance_variance(model: DiscreteModel, prepass: Prepass) -> float:
    """The largest variance per sample, over groups, of the importance-sampled contributions, in loss units squared.

    `reference --method importance` with n samples has standard errors of at most about sqrt(variance / n).
    """
    sample = _sample(discrete_book(model), prepass.event)
    shape = _shape(sample.rows, exact=False)
    variances = sample.draws * shape.weights**2 @ (shape.losses - prepass.means) ** 2
    if prepass.event.high is not None:  # The rows may come from a wider band, which more draws hit.
        variances *= max(1.0, sample.rows.probabilities.sum() / prepass.probability)
    return float(variances.max())


def _listed_rows(figures: Figures, event: Event) -> Outcomes | None:
    if figures.outcomes is None or figures.approximations:
        return None
    return figures.outcomes.between(event.low, np.inf if event.high is None else event.high)


def _shape(rows: Outcomes, *, exact: bool) -> Shape:
    return Shape(rows.losses, rows.probabilities / rows.probabilities.sum(), exact)


def _method(figures: Figures) -> str:
    if figures.approximations:
        return f"{figures.method}, in which {', and '.join(figures.approximations)}"
    return f"exact {figures.method}"


def _sample(book: Book, event: Event) -> _Sample:
    wanted = _DRAWS[1] * (1 if event.high is None else _BAND_DRAWS)
    count = int(np.clip(_MAX_DEFAULT_DRAWS // len(book.units), _DRAWS[0], wanted))
    kept = min(count, max(_MAX_CELLS // book.groups, 32))
    sampler = Sampler(book.pooled(), event)
    weights, totals, losses = np.zeros(count), np.zeros(count), np.zeros((kept, book.groups))
    for draws in sampler.draws(count, _SEED):
        weights[draws.numbers], totals[draws.numbers] = draws.weights, draws.totals
        is_kept = draws.numbers < kept
        if is_kept.any():
            losses[draws.numbers[is_kept]] = sampler.group_losses(draws, is_kept)
    nearest: Floats = totals.clip(event.low, event.high)
    hits = np.where(totals == nearest, weights, 0.0)

    # Where few draws hit, as in a narrow band, the nearest misses are scaled onto the event to fill the rows.
    miss = np.where(weights > 0, np.abs(totals - nearest), np.inf)[:kept]
    allowed = min(np.sort(miss)[kept // 12], miss[np.isfinite(miss)].max())
    rows = np.flatnonzero(miss <= allowed)
    used = kept if len(rows) <= _MAX_ROWS else int(rows[_MAX_ROWS])
    rows = rows[:_MAX_ROWS]
    losses = losses[rows]
    losses *= np.divide(nearest[rows], totals[rows], out=np.ones(len(rows)), where=totals[rows] > 0)[:, None]
    outcomes = Outcomes(losses, weights[rows] * count / used)
    return _Sample(outcomes, used, float(hits.sum()), float(hits.std() * np.sqrt(count)), bool(allowed))
