"""Contributions to VaR: the mean of L_K given that L is within the band of v."""

from compiler.model.book import Book
from compiler.model.evaluation import empty_band_error, require_tail
from compiler.model.figures import Figures, Given, Question
from compiler.model.measures.measure import Measure
from compiler.model.summary import Event


class VarContributions(Measure):
    name = "var-contributions"
    figure = "a VaR contribution"

    def event_at(self, book: Book, threshold: int, tie: float) -> Event:
        return band_event(book, threshold)

    def marked(self, book: Book, figures: Figures) -> tuple[Event, Given]:
        require_tail(book, figures)
        if figures.band is None:
            raise empty_band_error(book, figures.threshold)
        return band_event(book, figures.threshold), figures.band

    def given(self, figures: Figures) -> Given | None:
        return figures.band


def band_event(book: Book, threshold: int) -> Event:
    band = Question.of(book).band
    return Event(max(threshold - band, 0), min(threshold + band, max(int(book.row_units.sum()), book.largest_loss)))
