"""Contributions to expected shortfall: the mean of L_K over the worst 1 - confidence of outcomes."""

from compiler.model.book import Book
from compiler.model.discrete import Event
from compiler.model.evaluation import require_tail
from compiler.model.figures import Figures, Given
from compiler.model.measures.measure import Measure


class ExpectedShortfall(Measure):
    name = "es"
    figure = "a contribution to expected shortfall"

    def given(self, figures: Figures) -> Given | None:
        return figures.shortfall

    def marked(self, book: Book, figures: Figures) -> tuple[Event, Given]:
        """L > v always, and L = v often enough to fill 1 - confidence."""
        tail = require_tail(book, figures)
        event = Event(figures.threshold, tie=figures.tie) if figures.tie else Event(figures.threshold + 1)
        return event, figures.shortfall or tail

    def size(self, figures: Figures) -> float:
        return 0.0 if figures.shortfall is None else float(figures.shortfall.means.sum())
