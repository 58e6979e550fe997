"""What is asked of a book, and the answers, in its own units."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from compiler.model.book import Book
from compiler.model.factors import States
from compiler.model.rounding import units_above, units_below
from runtime.support.arrays import Floats

# A tail probability this close to alpha, relatively, equals it: 1 - 0.99 is not 0.01 in floating point.
TIE = 1e-9


@dataclass(frozen=True)
class Question:
    """Exactly one of `alpha` and `threshold` is given."""

    alpha: float | None
    threshold: int | None
    band: int
    tie: float = 1.0  # with a threshold: the share of the losses equal to it that `Figures.shortfall` counts

    @classmethod
    def of(cls, book: Book) -> "Question":
        settings = book.portfolio.settings
        beyond_reach = 2.0**60 * book.unit
        band = units_below(min(settings.band, beyond_reach), book.unit)
        if settings.threshold is not None:
            return cls(None, units_above(min(settings.threshold, beyond_reach), book.unit), band)
        assert settings.confidence is not None
        return cls(1 - settings.confidence, None, band)


@dataclass(frozen=True, eq=False)
class Given:
    """The group losses given an event."""

    probability: float
    means: Floats
    sigmas: Floats
    # How far an approximate method's figures can be off, by a cautious estimate. They are 0 for an exact method.
    error: float = 0.0  # any one of the means
    total_error: float = 0.0  # their sum
    probability_error: float = 0.0

    @classmethod
    def from_sums(cls, probability: float, first: Floats, second: Floats) -> "Given | None":
        """From E[1], E[L_K] and E[L_K^2] over the event. None if the event has no probability."""
        if not probability > 0:
            return None
        means = first / probability
        variances = second / probability - means**2
        return cls(min(probability, 1.0), means, np.sqrt(np.where(variances > 1e-13 * means**2, variances, 0)))


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Every possible vector of group losses, with its probability."""

    losses: Floats
    probabilities: Floats

    def between(self, low: float, high: float, tie: float = 1.0) -> "Outcomes":
        """Those in this range. A total of exactly `low` keeps the share `tie` of its probability."""
        totals = self.losses.sum(axis=1)
        probabilities = self.probabilities * np.where(totals == low, tie, 1.0)
        inside = (low <= totals) & (totals <= high) & (probabilities > 0)
        return Outcomes(self.losses[inside], probabilities[inside])

    def given(self) -> Given | None:
        if not len(self.probabilities):
            return None
        probability = float(self.probabilities.sum())
        weights = self.probabilities / probability
        offsets = self.losses - self.losses[weights.argmax()]  # A constant group then comes out exact.
        drift = weights @ offsets
        means = self.losses[weights.argmax()] + drift
        return Given(min(probability, 1.0), means, np.sqrt(weights @ (offsets - drift) ** 2))


class Scatter(NamedTuple):
    """Standard errors from sampling the states. Those of means are by group, and then of their sum."""

    probability: float
    tail: Floats
    shortfall: Floats
    band: Floats


@dataclass(frozen=True, eq=False)
class Figures:
    threshold: int
    tail: Given | None  # L >= v
    band: Given | None  # |L - v| <= band
    method: str
    states: States
    approximations: tuple[str, ...] = ()  # beyond the quadrature of continuous factors
    outcomes: Outcomes | None = None
    shortfall: Given | None = None  # L > v, and L = v with probability `tie`
    tie: float = 1.0
    threshold_error: float = 0.0  # how far the VaR can be off
    chances: Floats = field(default_factory=lambda: np.zeros(0))  # Pr(L >= v) in each of the states
    scatter: Scatter | None = None  # where the states were sampled


def tie_share(above: float, at: float, alpha: float) -> float:
    """The share of Pr(L = v) that fills Pr(L > v) up to alpha."""
    if not at > 0:
        return 1.0
    return 0.0 if above > alpha * (1 - TIE) else min((alpha - above) / at, 1.0)
