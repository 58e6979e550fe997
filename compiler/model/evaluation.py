"""A book's figures without random noise, by the most exact method that a budget of work allows.

Work is counted in steps of the recursion, never in seconds, so the result does not depend on the machine.
"""

from dataclasses import replace

import numpy as np

from compiler.model.book import Book
from compiler.model.discrete import Event
from compiler.model.factors import States
from compiler.model.figures import Figures, Given, Outcomes, Question
from compiler.model.method import Range
from compiler.model.methods import FREQUENCIES, Methods
from compiler.model.refinement import Refinement
from compiler.model.work import spend
from runtime.errors import InputError
from runtime.support.arrays import Floats
from runtime.support.console import Progress, silent
from runtime.support.meter import Meter

THOROUGH = 2.5e9
QUICK = 4e8
_SETTLED = 1e-7  # A state's chance is final once less sharpness changes it by less than this.


def evaluate(
    book: Book,
    *,
    budget: float = THOROUGH,
    spread: bool = True,
    question: Question | None = None,
    progress: Progress = silent,
) -> Figures:
    """Answer the question, or else the portfolio's settings. Without `spread` the sigmas may be left at zero."""
    question = question or Question.of(book)
    if question.threshold is not None and question.threshold > book.largest_loss:
        return Figures(question.threshold, None, None, "none", States(np.zeros((0, 0)), np.zeros(0)))
    methods = Methods(book, budget)
    floor, certain = methods.floor, methods.certain
    if question.threshold is not None:
        question = replace(question, threshold=question.threshold - floor)
    question = replace(question, band=min(question.band, book.largest_loss))
    meter = Meter(progress, f"The {book.name} model's figures", 0)
    found = Refinement(methods, question, spread, meter).figures()
    notes = found.approximations
    if found.states.sampled:
        notes += (f"the factors are averaged over {len(found.states):,} seeded quasi-random points",)
    if book.is_pooled:
        notes += ("small obligors of nearly equal PD and loading share their mean",)
    tail, band, shortfall = (
        given and replace(given, means=given.means + certain) for given in (found.tail, found.band, found.shortfall)
    )
    outcomes = found.outcomes and Outcomes(found.outcomes.losses + certain, found.outcomes.probabilities)
    found = replace(found, tail=tail, band=band, shortfall=shortfall, outcomes=outcomes)
    return replace(found, threshold=found.threshold + floor, approximations=notes)


def by_state(book: Book, states: States, event: Event, budget: float = THOROUGH) -> tuple[Floats, Floats]:
    """Pr(marked) in each state, and E[L_K; marked] by state and group. The states' weights are not applied."""
    methods, meter = Methods(book, budget), Meter(silent, "", 0)
    floor, certain = methods.floor, methods.certain
    low, high = event.low - floor, None if event.high is None else event.high - floor
    chances, sums = np.zeros(len(states)), np.zeros((len(states), book.groups))
    if high is not None and high < 0:
        return chances, sums
    reach = max(low, high or 0, 0) + 1
    method = methods.exact(reach, len(states))
    if method is None and methods.grain(reach).is_lumpy:
        method = methods.coarse(reach, len(states))
    if method is not None and method.step > 1:
        low = method.place(states, round(low / method.step), low, meter).cell
        high = None if high is None else max(round(high / method.step), low)
    shares = np.array([1, (event.tie - 1) * (low >= 0)])
    ranges = [Range(max(low, 0), high), Range(max(low, 0), max(low, 0))]

    unsettled = np.arange(len(states))
    for frequencies in FREQUENCIES:
        chosen = method or methods.smooth(reach, frequencies)
        if frequencies > FREQUENCIES[0] and not methods.affords(chosen, len(unsettled)):
            break
        checks, doubts = [ranges[0]._replace(sharpness=each) for each in chosen.checks], []
        for part in np.array_split(unsettled, -(-len(unsettled) // chosen.batch)):
            found, moments = chosen.state_sums(states.scores[part], ranges + checks, 1)
            chances[part], sums[part] = shares @ found[:2], np.tensordot(shares, moments[:2, 0], 1).T
            doubts.append(np.abs(found[2:] - found[0]).max(axis=0, initial=0))
        spend(steps=len(unsettled) * chosen.work)
        unsettled = unsettled[np.concatenate(doubts) > _SETTLED]
        if not len(unsettled):
            break
    is_noise = chances < 100 * chosen.noise
    chances[is_noise], sums[is_noise] = 0, 0
    return chances.clip(max=1), sums.clip(0) + np.outer(chances, certain)


def require_tail(book: Book, figures: Figures) -> Given:
    """The figures given L >= v, or an error that says why there is no such loss."""
    if figures.tail is not None:
        return figures.tail
    portfolio = book.portfolio
    most = portfolio.exposure.copy()
    most[book.random_loans.owner] = book.most_units[book.random_loans.owner] * book.unit
    asked, total = portfolio.settings.threshold or 0.0, float(most.sum())
    largest = book.largest_loss * book.unit
    reachable = float(most[portfolio.pd > 0].sum())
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
