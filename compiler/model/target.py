"""The model that the user wrote, with continuous factors and unrounded exposures, and distances from it."""

from dataclasses import dataclass

import numpy as np

from compiler.model.book import Book, continuous_book
from compiler.model.construction import independent_loadings
from compiler.model.evaluation import evaluate, require_tail
from compiler.model.figures import Figures, Given
from compiler.model.marking import Marked
from compiler.model.measures import MEASURES
from compiler.model.rounding import two_digits
from compiler.model.summary import Amounts
from compiler.portfolio.types import Portfolio


@dataclass(frozen=True)
class Distance:
    """An amount for any one estimated figure, and one for the contributions' sum."""

    each: float
    total: float

    def __add__(self, other: "Distance") -> "Distance":
        return Distance(self.each + other.each, self.total + other.total)

    def __mul__(self, factor: float) -> "Distance":
        return Distance(self.each * factor, self.total * factor)

    def at_least(self, other: "Distance") -> "Distance":
        return Distance(max(self.each, other.each), max(self.total, other.total))

    def share_of(self, allowed: "Distance") -> float:
        return max(self.each / allowed.each, self.total / allowed.total)


def distance(found: Amounts, wanted: Amounts) -> Distance:
    """As computed. `doubt` is what the computation itself may add."""
    return Distance(float(np.abs(found.estimated - wanted.estimated).max()), abs(found.total - wanted.total))


def doubt(*compared: Amounts) -> Distance:
    return Distance(sum(amounts.error for amounts in compared), sum(amounts.total_error for amounts in compared))


class Target:
    def __init__(self, portfolio: Portfolio) -> None:
        self.portfolio, self.loadings = portfolio, independent_loadings(portfolio)
        self.book = continuous_book(portfolio, self.loadings)
        self.figures = evaluate(self.book, spread=False)
        tail = require_tail(self.book, self.figures)
        asked = MEASURES[portfolio.settings.measure]
        # No unrounded loss need equal a given threshold. Models are then compared by their CVaR contributions.
        self.is_defined = asked.given(self.figures) is not None
        self.measure = asked if self.is_defined else MEASURES["cvar"]
        self.amounts = self._amounts(self.book, self.figures, asked.given(self.figures) or tail)
        self.epsilon = self.epsilon_of(self.book, self.figures)

    def epsilon_of(self, book: Book, figures: Figures) -> float:
        settings = self.portfolio.settings
        if not settings.epsilon.relative:
            return settings.epsilon.value
        measure, cvar = (MEASURES[name].size(figures) for name in (settings.measure, "cvar"))
        # A share of nothing would be no tolerance, so a VaR of zero falls back on the CVaR, and that on one unit.
        return two_digits(settings.epsilon.value * (measure or cvar or 1) * book.unit, up=False)

    def amounts_of(self, book: Book, figures: Figures) -> Amounts | None:
        """Another model's figures at its own v, unless the event cannot happen there."""
        given = self.measure.given(figures)
        return None if given is None or figures.tail is None else self._amounts(book, figures, given)

    def marked_amounts(self, found: Marked) -> Amounts:
        given = found.given if self.is_defined else require_tail(found.book, found.figures)
        return self._amounts(found.book, found.figures, given, found.pin.threshold)

    def _amounts(self, book: Book, figures: Figures, given: Given, pinned: int | None = None) -> Amounts:
        unit = book.unit
        threshold, threshold_error = (
            (figures.threshold if pinned is None else pinned) * unit,
            figures.threshold_error * unit,
        )
        estimated, error = given.means * unit, given.error * unit
        if not self.measure.needs_prepass:
            estimated, error = np.array([threshold], dtype=float), threshold_error
        total = float(given.means.sum()) * unit
        return Amounts(threshold, given.probability, estimated, total, error, given.total_error * unit, threshold_error)
