"""Monte Carlo estimates of the group losses given an event, with standard errors."""

from dataclasses import dataclass

import numpy as np

from compiler.model.book import Book
from compiler.model.figures import Given
from compiler.model.sampling import Sampler
from compiler.model.summary import Event
from runtime.support.arrays import Floats
from runtime.support.console import Progress, silent
from runtime.support.meter import Meter


@dataclass(frozen=True, eq=False)
class Estimate:
    given: Given
    probability_error: float
    mean_errors: Floats  # by group
    total_error: float  # of E[L | event]
    effective_hits: float


class _Tally:
    """Running sums over the draws that hit an event. The last column is the total loss."""

    def __init__(self, event: Event, groups: int, count: int) -> None:
        self._event, self._count = event, count
        self._origin: Floats | None = None  # Sums are taken about the first hit, so that nothing large cancels.
        self._by_weight, self._by_square = np.zeros((2, 3, groups + 1))

    def add(self, weights: Floats, losses: Floats) -> None:
        totals = losses[:, -1]
        weights = weights * np.where(totals == self._event.low, self._event.tie, 1.0)
        hit = (totals == totals.clip(self._event.low, self._event.high)) & (weights > 0)
        if not hit.any():
            return
        weights, losses = weights[hit], losses[hit]
        if self._origin is None:
            self._origin = losses[0]
        offsets = losses - self._origin
        squares = offsets**2
        for sums, factor in ((self._by_weight, weights), (self._by_square, weights**2)):
            sums += [np.full(len(self._origin), factor.sum()), factor @ offsets, factor @ squares]

    def estimate(self) -> Estimate | None:
        mass, square_mass = float(self._by_weight[0, 0]), float(self._by_square[0, 0])
        if self._origin is None or not square_mass > 0 or mass**2 < 1.5 * square_mass:
            return None  # One hit gives no standard error.
        drift = self._by_weight[1] / mass
        sigmas = np.sqrt((self._by_weight[2] / mass - drift**2).clip(0))
        hits = mass**2 / square_mass
        # The delta method for a ratio of two means.
        scatter = (self._by_square[2] - 2 * drift * self._by_square[1] + drift**2 * square_mass).clip(0)
        errors = np.sqrt(scatter * hits / (hits - 1)) / mass
        given = Given(min(mass, 1.0), (self._origin + drift)[:-1], sigmas[:-1])
        probability_error = float(np.sqrt(max(square_mass - mass**2 / self._count, 0)))
        return Estimate(given, probability_error, errors[:-1], float(errors[-1]), hits)


def simulate(
    book: Book, events: list[Event], towards: Event | None, count: int, seed: int, progress: Progress = silent
) -> list[Estimate | None]:
    """Estimates for each event from one sample, drawn towards an event or plainly. None where too few draws hit."""
    sampler = Sampler(book, towards)
    tallies = [_Tally(event, book.groups, count) for event in events]
    lowest = min(event.low for event in events)
    meter = Meter(progress, f"Sampling the {book.name} model", count)
    for draws in sampler.draws(count, seed):
        meter.advance(len(draws.weights))
        chosen = (draws.totals >= lowest) & (draws.weights > 0)
        if chosen.any():
            losses = np.column_stack([sampler.group_losses(draws, chosen), draws.totals[chosen]])
            for tally in tallies:
                tally.add(draws.weights[chosen], losses)
    return [tally.estimate() for tally in tallies]
