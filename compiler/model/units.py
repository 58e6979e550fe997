"""Choosing the loss unit, and with it v, under continuous factors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from compiler.model.book import Book
from compiler.model.construction import exposure_units
from compiler.model.discrete import Pin
from compiler.model.evaluation import require_tail
from compiler.model.marking import Marked, marked
from compiler.model.measures import MEASURES
from compiler.model.rounding import ladder_down
from compiler.model.summary import Amounts
from compiler.model.target import Distance, Target, distance, doubt
from runtime.errors import InputError
from runtime.support.arrays import Floats

_NATURAL_MEAN_UNITS = 32  # A natural unit is kept if the mean exposure is at most this many of it.
_ZERO_SHARE = 0.002  # of the exposure may round to zero under a chosen unit
_UNIT_TRIALS = 9
_TIE_DIGITS = 4
_SMOOTH_STRAIN = 2  # So near a miss is the unit's own, and no other v will mend it.


@dataclass(frozen=True, eq=False)
class Rounded:
    """Rounded exposures under continuous factors: what a grid of the factors is to reproduce."""

    book: Book
    pin: Pin
    amounts: Amounts


def unit_ladder(target: Target, allowed_bias: float) -> list[float]:
    """Units worth trying, from the coarsest towards the one that rounds nothing."""
    return list(islice(_units(target, allowed_bias), _UNIT_TRIALS))


def rounded_book(target: Target, unit: float) -> Book:
    exposure_units(target.portfolio, unit)  # It refuses a unit too fine to count in.
    return target.book if unit == target.book.unit else target.book.rounded(unit)


def choose_rounding(target: Target, units: list[float], allowed: Distance) -> Rounded:
    """The first unit that stays within `allowed`, or else the first that is nearly as good as any."""
    seen: list[tuple[float, Rounded]] = []
    for unit in units:
        try:
            for trial in _pinnings(target, rounded_book(target, unit)):
                noise = doubt(trial.amounts, target.amounts)
                strain = distance(trial.amounts, target.amounts).share_of(allowed.at_least(noise * 0.5))
                if strain <= 1:
                    return trial
                seen.append((strain, trial))
                if strain <= _SMOOTH_STRAIN:
                    break
        except InputError:  # The event cannot happen once exposures are rounded like this.
            if unit == units[-1] and not seen:
                raise
    least = min(strain for strain, _ in seen)
    return next(trial for strain, trial in seen if strain <= 1.2 * least)


def own_rounding(target: Target, unit: float) -> Rounded:
    """At the rounded exposures' own VaR."""
    book = rounded_book(target, unit)
    if book is target.book:
        event, given = target.measure.marked(book, target.figures)
        found = Marked(book, target.figures, Pin(target.figures.threshold, event), given)
    else:
        found = marked(book, None, spread=False)
    event = found.pin.event
    pin = replace(found.pin, event=replace(event, tie=float(f"{event.tie:.{_TIE_DIGITS}g}")))
    return Rounded(book, pin, target.marked_amounts(found))


def pin_at(book: Book, threshold: int, tie: float = 1.0) -> Pin:
    event = MEASURES[book.portfolio.settings.measure].event_at(book, threshold, tie)
    return Pin(threshold, event)


def _pinnings(target: Target, book: Book) -> Iterator[Rounded]:
    """The unit nearest the true VaR suits a smooth law. Where losses are lumpy, v must move with the lumps."""
    if book is not target.book and target.portfolio.settings.threshold is None and not target.measure.splits_ties:
        pin = pin_at(book, min(round(target.amounts.threshold / book.unit), book.largest_loss))
        try:
            found = marked(book, pin, spread=False)
        except InputError:
            pass
        else:
            yield Rounded(book, pin, target.marked_amounts(found))
    yield own_rounding(target, book.unit)


def _units(target: Target, allowed_bias: float) -> Iterator[float]:
    portfolio, natural = target.portfolio, target.book.unit
    counts = np.ones(len(portfolio.ids)) if portfolio.count is None else portfolio.count
    held = np.flatnonzero(portfolio.exposure > 0)
    held = held[np.argsort(portfolio.exposure[held] / counts[held], kind="stable")]
    totals, sizes = portfolio.exposure[held], portfolio.exposure[held] / counts[held]
    mean = totals.sum() / max(counts[held].sum(), 1)
    if mean > _NATURAL_MEAN_UNITS * natural:
        smallest_kept = sizes[np.searchsorted(np.cumsum(totals), _ZERO_SHARE * totals.sum())]
        if smallest_kept < 8 * sizes[0]:  # Three more bits are a fair price for losing no exposure.
            smallest_kept = sizes[0]
        for unit in ladder_down(min(1.99 * smallest_kept, mean)):
            if unit <= 2 * natural:
                break
            if _rounding_bias(target, exposure_units(portfolio, unit) * counts * unit) <= allowed_bias:
                yield unit
    yield natural


def _rounding_bias(target: Target, rounded: Floats) -> float:
    """A quick guess at a unit's cost: each contribution moves as its group's expected loss does."""
    portfolio, tail = target.portfolio, require_tail(target.book, target.figures)
    moved, expected = (
        np.bincount(portfolio.group_index, portfolio.pd * amounts, len(portfolio.groups))
        for amounts in (rounded - portfolio.exposure, portfolio.exposure)
    )
    return float((np.abs(moved) / expected.clip(1e-300) * tail.means).max() * target.book.unit)
