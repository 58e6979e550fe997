"""The law of the total loss at a few points, for a chart."""

import math
from typing import NamedTuple

import numpy as np

from compiler.model.book import Book
from compiler.model.evaluation import QUICK
from compiler.model.factors import States
from compiler.model.figures import Figures
from compiler.model.method import Steps
from compiler.model.methods import CELLS, Methods
from compiler.model.quadrature import Proposal
from compiler.model.smooth import SmoothLaw
from runtime.support.arrays import Floats, Ints
from runtime.support.console import Progress
from runtime.support.meter import Meter

_POINTS = 200
_FREQUENCIES = (256, 128)
_STATES = 12_288  # where they are sampled


class Exceedance(NamedTuple):
    losses: Ints  # in units
    probabilities: Floats  # Pr(L > loss)
    is_complete: bool  # whether no other loss can occur between these


def exceedance(book: Book, figures: Figures, progress: Progress) -> Exceedance:
    """From no loss to well past the expected shortfall of these figures."""
    methods = Methods(book, QUICK)
    floor = methods.floor
    assert figures.shortfall is not None
    var, shortfall = max(figures.threshold - floor, 0), float(figures.shortfall.means.sum()) - floor
    top = min(math.ceil(max(var + 5 * (shortfall - var), 1.25 * shortfall)), methods.parties.largest_loss)
    aim, reach = methods.aim(var), top + 2

    def states_for(frequency: float) -> States:
        if not figures.states.sampled:
            listed = methods.listed(aim, reach, frequency)
            if listed and (book.factors.dimensions == 1 or len(listed) <= 2 * len(figures.states)):
                return listed
        return Proposal.around(aim.direction, aim.distance).fitted(figures.states, figures.chances).states(_STATES)

    states = states_for(math.inf)
    method = methods.exact(reach, len(states))
    if method is None and methods.grain(reach).is_lumpy:
        method = methods.coarse(reach, len(states), CELLS[0])
    for frequencies in _FREQUENCIES if method is None else ():
        method = methods.smooth(reach, frequencies)
        states = states_for(method.frequency)
        if methods.affords(method, len(states) / 8):
            break
    assert method is not None
    law = method.law(states, Meter(progress, f"The {book.name} model's distribution", method.work * len(states) / 2))

    losses, is_complete = np.unique(np.linspace(0, top, _POINTS + 1).astype(np.int64)), False
    if isinstance(law, Steps) and not method.approximations and not len(book.random_loans):
        masses = -np.diff(law.survival(law.losses).mean(axis=0), append=0)
        possible = law.losses[(masses > 10 * method.noise) & (law.losses <= top)]
        if is_complete := len(possible) <= _POINTS:
            losses = np.unique([0, *possible, top])
    cells = np.rint(losses / method.step).astype(np.int64) + 1
    if isinstance(law, SmoothLaw):  # Its blur would spill the smallest losses below zero.
        is_clear = losses > 2 * law.blur
        found = np.append(_chance_of_loss(methods.pooled, states), law.blurred(cells[is_clear]))
        losses = np.append(0, losses[is_clear])
    else:
        found = law.survival(cells).mean(axis=0)
    found = np.minimum.accumulate(np.where(found > 10 * method.noise, found, 0).clip(max=1))
    if floor:
        below = np.unique([0, floor - 1] if not is_complete else [0])
        losses, found = np.append(below, losses + floor), np.append(np.ones(len(below)), found)
    return Exceedance(losses, found, is_complete)


def _chance_of_loss(book: Book, states: States) -> float:
    chunks = states.chunks(len(book.profiles.pd))
    return 1 - sum(
        float(chunk.weights @ book.chance_of_no_loss(book.conditional_pds(chunk.scores))) for chunk in chunks
    )
