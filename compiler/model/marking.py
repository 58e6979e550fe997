"""A book's figures given the marked losses, whether v is its own VaR or is pinned."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.model.book import Book
from compiler.model.discrete import Event, Pin
from compiler.model.evaluation import THOROUGH, evaluate
from compiler.model.figures import Figures, Given
from compiler.model.measures import MEASURES


@dataclass(frozen=True, eq=False)
class Marked:
    book: Book
    figures: Figures
    pin: Pin
    given: Given


def marked(book: Book, pin: Pin | None, *, budget: float = THOROUGH, spread: bool = True) -> Marked:
    """Raises InputError if the event cannot happen."""
    settings = book.portfolio.settings
    measure = MEASURES[settings.measure]
    if pin is None:
        figures = evaluate(book, budget=budget, spread=spread)
        event, given = measure.marked(book, figures)
        return Marked(book, figures, Pin(figures.threshold, event), given)
    is_band = pin.event.high is not None
    threshold = (pin.threshold if is_band else pin.event.low) * book.unit
    asked = replace(settings, confidence=None, threshold=threshold, band=settings.band * is_band)
    at_v = replace(book, portfolio=replace(book.portfolio, settings=asked))
    figures = evaluate(at_v, budget=budget, spread=spread)
    _, given = measure.marked(at_v, figures)
    return Marked(book, figures, pin, _less_ties(given, figures.band, pin.event))


def _less_ties(tail: Given, at_low: Given | None, event: Event) -> Given:
    if event.tie == 1 or at_low is None:
        return tail
    parts = np.array([tail.probability, (event.tie - 1) * at_low.probability])
    means, sigmas = np.array([tail.means, at_low.means]), np.array([tail.sigmas, at_low.sigmas])
    return Given.from_sums(float(parts.sum()), parts @ means, parts @ (means**2 + sigmas**2)) or tail
