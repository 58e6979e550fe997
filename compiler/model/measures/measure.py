"""What a risk measure tells the rest of the compiler."""

from compiler.model.book import Book
from compiler.model.evaluation import require_tail
from compiler.model.figures import Figures, Given
from compiler.model.summary import Event


class Measure:
    """Unless a measure says otherwise, it is the groups' mean losses given L >= v. Amounts are in the book's units."""

    name: str  # as in `--measure`
    figure: str  # one estimated figure, in words
    estimator: str | None = None  # the only one that serves it, if the user has no choice
    needs_prepass = True
    splits_ties = False  # whether it marks only a share of the losses that equal v

    def given(self, figures: Figures) -> Given | None:
        """The group losses given the event, unless it cannot happen."""
        return figures.tail

    def event_at(self, book: Book, threshold: int, tie: float) -> Event:
        """The losses that the tail oracle marks at this v."""
        return Event(threshold)

    def marked(self, book: Book, figures: Figures) -> tuple[Event, Given]:
        """The event at the figures' v, and the group losses given it. Raises InputError if none."""
        tail = require_tail(book, figures)
        return self.event_at(book, figures.threshold, figures.tie), self.given(figures) or tail

    def size(self, figures: Figures) -> float:
        """What a relative epsilon is a share of."""
        return figures.threshold
