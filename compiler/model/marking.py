"""A book's figures given the marked losses, whether v is its own VaR or is pinned."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.model.book import Book
from compiler.model.discrete import Event, Pin
from compiler.model.evaluation import THOROUGH, evaluate
from compiler.model.figures import Figures, Given, Question
from compiler.model.measures import MEASURES


@dataclass(frozen=True, eq=False)
class Marked:
    book: Book
    figures: Figures
    pin: Pin
    given: Given


def marked(book: Book, pin: Pin | None, *, budget: float = THOROUGH, spread: bool = True) -> Marked:
    """Raises InputError if the event cannot happen."""
    measure = MEASURES[book.portfolio.settings.measure]
    if pin is None:
        figures = evaluate(book, budget=budget, spread=spread)
        event, given = measure.marked(book, figures)
        return Marked(book, figures, Pin(figures.threshold, event), given)
    event = pin.event
    question = (
        Question(None, event.low, 0) if event.high is None else Question(None, pin.threshold, Question.of(book).band)
    )
    figures = evaluate(book, budget=budget, spread=spread, question=question)
    return Marked(book, figures, pin, _less_ties(measure.marked(book, figures)[1], figures.band, event))


def _less_ties(tail: Given, at_low: Given | None, event: Event) -> Given:
    if event.tie == 1 or at_low is None:
        return tail
    parts = np.array([tail.probability, (event.tie - 1) * at_low.probability])
    means, sigmas = np.array([tail.means, at_low.means]), np.array([tail.sigmas, at_low.sigmas])
    left = Given.from_sums(float(parts.sum()), parts @ means, parts @ (means**2 + sigmas**2))
    if left is None:
        return tail
    shares = np.abs(parts) / left.probability
    # Errors in the two means, and in the share that is taken away.
    slips = np.array([tail.probability_error / tail.probability, at_low.probability_error / at_low.probability])
    gaps = shares[1] * slips.sum() * (left.means - at_low.means)
    return replace(
        left,
        error=float(shares @ [tail.error, at_low.error] + np.abs(gaps).max()),
        total_error=float(shares @ [tail.total_error, at_low.total_error] + abs(gaps.sum())),
        probability_error=float(np.abs(parts) @ slips),
    )
