"""Contributions to expected shortfall: the mean of L_K over the worst 1 - confidence of outcomes."""

from compiler.model.book import Book
from compiler.model.discrete import Event
from compiler.model.figures import Figures, Given
from compiler.model.measures.measure import Measure


class ExpectedShortfall(Measure):
    name = "es"
    figure = "a contribution to expected shortfall"
    splits_ties = True

    def given(self, figures: Figures) -> Given | None:
        return figures.shortfall

    def event_at(self, book: Book, threshold: int, tie: float) -> Event:
        """L > v always, and L = v often enough to fill 1 - confidence."""
        return Event(threshold, tie=tie) if tie else Event(threshold + 1)

    def size(self, figures: Figures) -> float:
        return 0.0 if figures.shortfall is None else float(figures.shortfall.means.sum())
