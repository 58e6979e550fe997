"""What a risk measure tells the rest of the compiler."""

from compiler.model.book import Book
from compiler.model.evaluation import require_tail
from compiler.model.figures import Figures, Given
from compiler.model.summary import Event
from runtime.support.arrays import Floats


class Measure:
    """Unless a measure says otherwise, it is the groups' mean losses given L >= v. Amounts are in the book's units."""

    name: str  # as in `--measure`
    figure: str  # one estimated figure, in words
    estimator: str | None = None  # the only one that serves it, if the user has no choice
    needs_prepass = True

    def given(self, figures: Figures) -> Given | None:
        """The group losses given the event, unless it cannot happen."""
        return figures.tail

    def marked(self, book: Book, figures: Figures) -> tuple[Event, Given]:
        """The losses that the tail oracle marks, and the group losses given them. Raises InputError if none."""
        return Event(figures.threshold), require_tail(book, figures)

    def estimated(self, figures: Figures) -> Floats | None:
        """The figures that the programs estimate, unless the event cannot happen."""
        given = self.given(figures)
        return None if given is None else given.means

    def size(self, figures: Figures) -> float:
        """What a relative epsilon is a share of."""
        return figures.threshold
