"""The classical pre-pass: what the planner may know about the event."""

from dataclasses import dataclass

import numpy as np

from compiler.model.book import Book, discrete_book
from compiler.model.discrete import DiscreteModel
from compiler.model.evaluation import empty_band_error
from compiler.model.figures import Figures, Outcomes
from compiler.model.marking import Marked, marked
from compiler.model.sampling import Sampler
from compiler.model.shapes import calibrated, marking, shape_of, thinned
from compiler.model.summary import Event, Prepass, Shape
from runtime.support.arrays import Floats

_MAX_ROWS = 4000
_MAX_CELLS = 2 * 10**7  # rows times groups
_DRAWS = (2000, 6000)
_MAX_DEFAULT_DRAWS = 6 * 10**8  # draws times obligors
_BAND_DRAWS = 4  # times as many, as most miss a narrow band
_ROWS_FOR_SIGMAS = 1000
_OUTSIDE_ROWS = 500
_LEAST_DOUBT = 0.005  # relative, of an approximate probability
_WITNESS_ERRORS = 4  # standard errors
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
    found = marked(book, model.pin)
    figures, threshold, event, given = found.figures, found.pin.threshold, found.pin.event, found.given
    if figures.outcomes is not None and not figures.approximations:
        losses, probabilities = figures.outcomes.losses, figures.outcomes.probabilities
        chances = marking(losses.sum(axis=1), event)
        inside, outside = Outcomes(losses, probabilities * chances), Outcomes(losses, probabilities * (1 - chances))
        shape, method = thinned(inside, _MAX_ROWS), _method(figures)
        if not shape.exact:
            method += f"; the shape of the tail from a seeded sample of {len(shape.weights):,} outcomes"
        rest = thinned(outside, _OUTSIDE_ROWS) if outside.probabilities.any() else None
        return Prepass(threshold, event, given.probability, given.means, given.sigmas, shape, method, None, rest)

    sample = _sample(book, event)
    shape = calibrated(shape_of(sample.rows, exact=False), given.means)
    least, most, sigmas = given.probability, None, given.sigmas
    if figures.approximations:
        if not sample.probability and event.high is not None and given.probability * sample.draws > 20:
            raise empty_band_error(book, threshold)
        least, most = _bracket(found, sample)
        sampled_sigmas = np.sqrt(shape.weights @ (shape.losses - shape.weights @ shape.losses) ** 2)
        margin = 1 + 3 * np.sqrt((shape.weights**2).sum() / 2)
        sigmas = margin * (np.maximum(sigmas, sampled_sigmas) if len(shape.weights) >= _ROWS_FOR_SIGMAS else sigmas)
    method = f"{_method(figures)}; the shape of the tail from {len(shape.weights):,} seeded importance samples"
    if sample.has_near_misses:
        method += ", with near misses scaled onto the event"
    rest = _outside(book, event, given.means) if least < 1 - 1e-12 else None
    return Prepass(threshold, event, least, given.means, sigmas, shape, method, most, rest)


def importance_variance(model: DiscreteModel, prepass: Prepass) -> float:
    """The largest variance per sample, over groups, of the importance-sampled contributions, in loss units squared.

    `reference --method importance` with n samples has standard errors of at most about sqrt(variance / n).
    """
    sample = _sample(discrete_book(model.whole), prepass.event)
    shape = shape_of(sample.rows, exact=False)
    variances = sample.draws * shape.weights**2 @ (shape.losses - prepass.means) ** 2
    if prepass.event.high is not None:  # The rows may come from a wider band, which more draws hit.
        variances *= max(1.0, sample.rows.probabilities.sum() / (prepass.probability * model.window_share))
    return float(variances.max())


def _bracket(found: Marked, sample: _Sample) -> tuple[float, float]:
    """The least and the most that an approximate probability can be. The sample is a second witness."""
    probability = found.given.probability
    doubt = min(max(found.given.probability_error, _LEAST_DOUBT * probability), probability / 2)
    least, most = probability - doubt, probability + doubt
    low, high = (sample.probability + side * _WITNESS_ERRORS * sample.standard_error for side in (-1, 1))
    if low > sample.probability / 2 and not (low <= most and least <= high):
        least, most = min(least, low), max(most, high)
    return least, min(most, 1.0)


def _outside(book: Book, event: Event, means: Floats) -> Shape:
    """Plain draws that are not marked, or where those are rare, draws that are aimed below the event."""
    count = int(np.clip(_MAX_CELLS // book.groups, 32, _OUTSIDE_ROWS))
    rows = Outcomes(means[None], np.ones(1))  # If none is seen, the event is all but certain and they weigh nothing.
    for towards in (None, Event(0, max(event.low - 1, 0))):
        sampler, losses, weights = Sampler(book.pooled(), towards), [], []
        for draws in sampler.draws(count, _SEED):
            unmarked = draws.weights * (1 - marking(draws.totals, event))
            losses.append(sampler.group_losses(draws, unmarked > 0))
            weights.append(unmarked[unmarked > 0])
        if sum(map(len, weights)):
            rows = Outcomes(np.concatenate(losses), np.concatenate(weights))
        if len(rows.probabilities) >= count / 4:
            break
    return shape_of(rows, exact=False)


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
    hits = weights * marking(totals, event)
    weights = np.where(nearest == event.low, event.tie * weights, weights)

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
