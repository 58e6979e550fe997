"""A book's figures without random noise, by the most exact method that a budget of work allows.

Work is counted in steps of the recursion, never in seconds, so the result does not depend on the machine.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from compiler.model.book import Book
from compiler.model.enumeration import Enumeration
from compiler.model.factors import States
from compiler.model.figures import Figures, Given, Question
from compiler.model.rounding import ladder_down
from compiler.model.tilting import Aim, Buckets, Scout, quasi_random_states
from runtime.errors import InputError

if TYPE_CHECKING:
    from compiler.model.lattice import Lattice

THOROUGH = 2.5e9
QUICK = 4e8
_PD_WORK = 50  # one conditional PD, in steps
_MAX_STORED_CELLS = 4e7
_MAX_LISTED_STATES = 2**20
_SAMPLED_STATES = (2**10, 2**14)
_CELLS = (2**10, 2**16)
_LARGE_SHARE = 1 / 150  # An obligor above this share of v is too large for the normal approximation.
_MAX_LARGE = 1000


def evaluate(book: Book, *, budget: float = THOROUGH, spread: bool = True) -> Figures:
    """Answer the portfolio's settings. Without `spread` the sigmas may be left at zero."""
    question = Question.of(book)
    if question.threshold is not None and question.threshold > book.largest_loss:
        return Figures(question.threshold, None, None, "none", States(np.zeros((0, 0)), np.zeros(0)))
    pooled = book.pooled()
    scout = Scout(pooled)
    guess = scout.rough_var(question.alpha) if question.alpha is not None else question.threshold or 0
    aim = scout.aim(Buckets(pooled), guess)

    enumeration = Enumeration.of(book)
    if enumeration is not None:
        affordable = budget / (enumeration.work_per_state + _PD_WORK * len(book.profiles.pd))
        states = book.factors.listed(aim.centre, min(affordable, _MAX_LISTED_STATES))
        if states is None and book.factors.dimensions > 1 and affordable >= _SAMPLED_STATES[0]:
            states = _states(book, aim, affordable)
        if states is not None:
            return _labelled(enumeration.figures(states, question), book)

    band = min(question.band, book.largest_loss)
    if question.alpha is None:
        lattice = _lattice(book, pooled, aim, round(guess) + band + 1, budget)
        cell = round(guess / lattice.step)
    else:
        lattice, cell = _locate_var(book, pooled, aim, question.alpha, math.ceil(1.3 * guess) + 1, band, budget)
    return _labelled(lattice.figures(cell, question, spread), lattice.book)


def require_tail(book: Book, figures: Figures) -> Given:
    """The figures given L >= v, or an error that says why there is no such loss."""
    if figures.tail is not None:
        return figures.tail
    portfolio = book.portfolio
    asked, total = portfolio.settings.threshold or 0.0, float(portfolio.exposure.sum())
    largest = book.largest_loss * book.unit
    reachable = float(portfolio.exposure[portfolio.pd > 0].sum())
    fix = "Lower the threshold, or give a confidence instead."
    if figures.threshold <= book.largest_loss:
        cause = "is so unlikely to be reached that its probability vanishes"
    elif asked > total * (1 + 1e-12):
        cause = f"is above the total exposure of {total:,.12g}"
    elif asked > reachable * (1 + 1e-12):
        cause = f"is above the largest possible loss of {reachable:,.12g}, as obligors with PD 0 never default"
    else:
        cause = f"is above the largest loss of {largest:,.12g} once exposures are rounded to units of {book.unit:g}"
        fix = "Lower the threshold or the loss_unit."
    raise InputError(f"{portfolio.source}: threshold {asked:,.12g} {cause}, so there is no tail to measure. {fix}")


def empty_band_error(book: Book, threshold: int) -> InputError:
    band = book.portfolio.settings.band
    where = f"within {band:,.12g} of" if band else "equal to"
    return InputError(
        f"{book.portfolio.source}: no loss {where} {threshold * book.unit:,.12g} has a probability that can be "
        "found, so there are no VaR contributions. Give a wider band, a coarser loss_unit or another threshold."
    )


def _locate_var(
    book: Book, pooled: Book, aim: Aim, alpha: float, reach: int, band: int, budget: float
) -> tuple["Lattice", int]:
    """Widen the lattice until it holds the VaR, and narrow it while it is needlessly coarse."""
    may_narrow = True
    while True:
        reach = min(reach, book.largest_loss + 1)
        lattice = _lattice(book, pooled, aim, reach + band, budget)
        last = reach // lattice.step + 1
        cell = lattice.var_cell(alpha, last)
        tighter = math.ceil(1.3 * (cell + 1) * lattice.step)
        if cell == last and reach <= book.largest_loss:
            reach, may_narrow = 2 * reach, False
        elif may_narrow and lattice.step > 1 and tighter < reach / 2:
            reach = tighter
        else:
            return lattice, cell


def _lattice(book: Book, pooled: Book, aim: Aim, reach: int, budget: float) -> "Lattice":
    """The finest lattice for losses up to `reach` that fits the budget."""
    from compiler.model.lattice import Lattice  # Numba is slow to import, and small books do without it.

    at_risk = book.at_risk
    count = max(len(at_risk), 1)
    exact_work = (count + 10) * (reach + 50) + _PD_WORK * len(book.profiles.pd)
    if (min(count, book.groups) + 8) * reach <= _MAX_STORED_CELLS:
        states = book.factors.listed(aim.centre, min(budget / exact_work, _MAX_LISTED_STATES))
        if states is not None:
            return Lattice(book, states, 1, at_risk)

    by_size = at_risk[np.argsort(-book.units[at_risk], kind="stable")]
    large = min(int((book.units[at_risk] > _LARGE_SHARE * reach).sum()), _MAX_LARGE)
    least_work = (large + 30) * min(reach, _CELLS[0]) + _PD_WORK * len(pooled.profiles.pd)
    states = _states(book, aim, budget / least_work)
    per_state = budget / 3 / len(states)  # Once it is not exact, more work buys little.
    cells = np.clip(per_state / (count + 30), *_CELLS)
    step = max(1, int(next(ladder_down(max(1.0, 2 * reach / cells)))))
    cells = reach / step + 50
    single = by_size[: max(large, int(min(per_state, _MAX_STORED_CELLS) / cells))]
    return Lattice(pooled, states, step, single[book.units[single] >= (4 * step if step > 1 else 0)])


def _states(book: Book, aim: Aim, affordable: float) -> States:
    limit = math.inf if book.factors.dimensions == 1 else np.clip(affordable, _SAMPLED_STATES[0], _MAX_LISTED_STATES)
    return book.factors.listed(aim.centre, limit) or quasi_random_states(aim, np.clip(affordable, *_SAMPLED_STATES))


def _labelled(figures: Figures, book: Book) -> Figures:
    found, states = list(figures.approximations), figures.states
    if states.sampled:
        found.append(f"the factors are averaged over {len(states):,} seeded quasi-random points")
    if book.is_pooled:
        found.append("small obligors of nearly equal PD and loading share their mean")
    return replace(figures, approximations=tuple(found))
