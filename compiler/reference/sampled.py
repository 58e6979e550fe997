"""The figures given v by drawing the defaults."""

from dataclasses import dataclass, replace

import numpy as np

from compiler.model.book import Book
from compiler.model.discrete import Event
from compiler.model.figures import Figures, Scatter
from compiler.model.measures.var_contributions import band_event
from compiler.model.monte_carlo import Estimate, simulate
from compiler.model.random_lgd import MOST_DRAWN
from compiler.reference.results import Method
from runtime.errors import InputError
from runtime.support.arrays import Floats
from runtime.support.console import Progress

_USUAL_SAMPLES = {"monte-carlo": 1_000_000, "importance": 100_000}
_USUAL_WORK = 4 * 10**8  # Large books get fewer samples by default: about this many defaults are drawn.
_FEW_HITS = 100


@dataclass(frozen=True)
class Request:
    method: Method
    samples: int | None
    seed: int
    progress: Progress


def resampled(book: Book, figures: Figures, shortfall: Event, request: Request) -> tuple[Figures, int, list[str]]:
    """The same figures from draws, how many were drawn, and sentences that say so."""
    samples, by_importance = request.samples or _default_samples(book, request.method), request.method == "importance"
    tail, band = Event(figures.threshold), band_event(book, figures.threshold)
    draws = samples, request.seed, request.progress
    in_tail, in_shortfall, in_band = simulate(book, [tail, shortfall, band], tail if by_importance else None, *draws)
    if by_importance and book.portfolio.settings.measure == "var-contributions":
        [in_band] = simulate(book, [band], band, *draws)
    if in_tail is None or in_shortfall is None:
        raise InputError(
            f"{book.portfolio.source}: too few of {samples:,} samples reach the threshold to estimate anything. "
            f"Use more --samples{'' if by_importance else ' or --method importance'}."
        )
    scatter = Scatter(in_tail.probability_error, *map(_errors, (in_tail, in_shortfall, in_band or in_tail)))
    found = replace(figures, tail=in_tail.given, shortfall=in_shortfall.given, band=in_band.given if in_band else None)

    kind = "importance samples" if by_importance else "plain Monte Carlo samples"
    notes = [f"Figures given v come from {samples:,} {kind}, worth {in_tail.effective_hits:,.0f} in the tail."]
    for name, estimate in (("CVaR", in_tail), ("VaR", in_band)):
        if estimate is None:
            notes.append(f"Too few samples fall on v for {name} contributions: give a band or more samples.")
        elif estimate.effective_hits < _FEW_HITS:
            notes.append(f"The {name} contributions rest on under {_FEW_HITS} samples, so their errors are rough.")
    if (book.counts[book.random_loans.owner] > MOST_DRAWN).any():
        notes.append(f"The mean LGD of over {MOST_DRAWN} defaults in a row is one beta draw of the right variance.")
    return replace(found, scatter=scatter), samples, notes


def _default_samples(book: Book, method: Method) -> int:
    # Under continuous factors every draw has its own conditional PDs.
    work = len(book.units) + 5 * len(book.profiles.pd)
    return int(np.clip(_USUAL_WORK // work // 1000 * 1000, 2000, _USUAL_SAMPLES[method]))


def _errors(estimate: Estimate) -> Floats:
    return np.append(estimate.mean_errors, estimate.total_error)
