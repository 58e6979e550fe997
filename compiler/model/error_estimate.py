"""A cautious estimate of how far an approximate method's figures can be off.

It adds up the scatter of sampled states, the change under less sharpness, the outcomes that may lie on the wrong side
of v, and what all of these do to the VaR. Arrays are by group, with the groups' total in the last place.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compiler.model.figures import Figures, Given, Question, Scatter
from compiler.model.method import Law, Method, Place
from runtime.support.arrays import Floats

_STANDARD_ERRORS = 4  # With eight replicates, one figure in 200 lies further off.
_EXACT = 1e-7  # Rounding errors below this share of a probability are not reported.


class Doubt(NamedTuple):
    """Pr(L >= v), and how far it can be off."""

    chance: float
    astray: float  # by outcomes on the wrong side of v
    summing: float  # by the method's sums in a state
    sampling: float  # by the choice of states

    @classmethod
    def at(cls, place: Place, method: Method, law: Law) -> "Doubt":
        here = np.array([place.cell])
        chances = law.survival(here)[:, 0]
        chance, astray = float(chances.mean()), place.doubt
        if method.checks and place.distance:
            cells = (place.cell + math.ceil(place.distance) * np.array([-1, 1])).clip(0, law.last)
            astray += float(np.ptp(law.survival(cells).mean(axis=0))) * place.distance / max(np.ptp(cells), 1)
        change = max((abs(float(law.survival(here, each).mean()) - chance) for each in method.checks), default=0.0)
        noise = method.noise if method.noise > _EXACT * chance else 0.0
        sampling = _STANDARD_ERRORS * float(_standard_error(chances))
        return cls(chance, astray, change + noise + method.precision * chance, sampling)

    @property
    def total(self) -> float:
        return self.astray + self.summing + self.sampling


class Sums:
    """E[L_K^m] over a range of losses, from an array by m, replicate and group."""

    def __init__(self, found: Floats) -> None:
        self._found = found
        self.chances, self.firsts = found[0, :, 0], np.column_stack([found[1], found[1].sum(axis=1)])
        self.chance = float(self.chances.mean())
        self.means: Floats = self.firsts.mean(axis=0) / (self.chance or 1)

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self._found + other._found)

    def __mul__(self, share: float) -> "Sums":
        return Sums(self._found * share)

    def given(self, noise: float) -> Given | None:
        _, first, second = self._found.mean(axis=1)
        return Given.from_sums(self.chance, first.clip(0), second) if self.chance > noise else None

    def excess(self, centre: Floats) -> Floats:
        """Its change over the probability is that of the means, if what comes or goes has the mean `centre`."""
        excess: Floats = self.firsts - np.outer(self.chances, centre)
        return excess


class RangeSums(NamedTuple):
    tail: Sums
    atom: Sums  # the cell of v
    band: Sums
    below: Sums  # the other cells in which the VaR can be
    above: Sums
    highest: Sums  # the last of all those
    rough_tails: list[Sums]
    rough_bands: list[Sums]


class ErrorEstimate:
    def __init__(self, method: Method, question: Question, place: Place, doubt: Doubt, sums: RangeSums) -> None:
        self._method, self._question, self._place, self._doubt, self._sums = method, question, place, doubt, sums
        book, v = method.book, max(place.threshold, 0)
        most = np.minimum(book.by_group(book.most_units), v + question.band + method.step)
        most = np.append(most, most.sum())
        scaled = (sums.tail.means * v / (sums.tail.means[-1] or 1)).clip(0, most)
        self._at_v = sums.atom.means.clip(0, most) if sums.atom.chance > method.cell_noise else scaled
        # A loss between 0 and `most` with this mean has at most this deviation. The total near v has none.
        self._deviation = np.sqrt(np.maximum(self._at_v * (most - self._at_v), scaled * (most - scaled)))
        self._deviation[-1] = 0
        sides = (side for side in (sums.below, sums.above) if side.chance > method.cell_noise)
        self._drift = self._largest([side.means - self._at_v for side in sides]).clip(max=most)

    def added_to(self, figures: Figures) -> Figures:
        sums, doubt, alpha = self._sums, self._doubt, self._question.alpha
        per_outcome = (self._deviation + np.abs(self._at_v - sums.tail.means)) / doubt.chance
        tail, tail_scatter = self._at_fixed_v(sums.tail, sums.rough_tails, sums.tail.means, doubt.chance)
        tail += doubt.astray * per_outcome
        shortfall, shortfall_scatter = tail, tail_scatter
        if alpha is None and self._question.tie < 1:
            shortfall = tail * doubt.chance / max(doubt.chance - (1 - self._question.tie) * sums.atom.chance, 1e-300)
        dropped = sums.atom + sums.above + sums.highest * -1  # from the tail, if the VaR is at its highest
        if alpha is not None:
            shortfall, shortfall_scatter = self._at_fixed_v(sums.tail, sums.rough_tails, self._at_v, alpha)
            shortfall += (doubt.astray * self._deviation + doubt.total * self._drift) / alpha
            others = sums.tail + sums.below, sums.tail + dropped * -1
            tail = tail + self._largest([other.means - sums.tail.means for other in others])
            if self._method.checks:  # Where atoms are small, a move of v changes the CVaR by one more than the ES.
                tail = np.minimum(tail, shortfall + (doubt.astray + abs(sums.atom.chance)) * per_outcome)
        band, band_scatter, band_doubt = self._in_band(sums.band.chance if figures.band else 1)
        scatter = Scatter(float(_standard_error(sums.tail.chances)), tail_scatter, shortfall_scatter, band_scatter)
        return replace(
            figures,
            tail=_with_errors(figures.tail, tail, doubt.total + max(sums.below.chance, dropped.chance, 0)),
            shortfall=_with_errors(figures.shortfall, shortfall, doubt.total),
            band=_with_errors(figures.band, band, band_doubt),
            scatter=scatter if figures.states.sampled else None,
        )

    def _in_band(self, chance: float) -> tuple[Floats, Floats, float]:
        """The errors of the means, their standard errors, and the error of the probability."""
        band, rough, place = self._sums.band, self._sums.rough_bands, self._place
        errors, scatter = self._at_fixed_v(band, rough, band.means, chance)
        mixed_up = min(1, min(place.distance / (self._question.band + 1), place.roughness) + 2 * place.doubt / chance)
        # That is a matter of which obligors default in a state, and a sum of many small losses varies little.
        book = self._method.book
        largest = np.zeros(len(band.means))
        np.maximum.at(largest, book.portfolio.group_index, book.obligors.units[book.party_index])
        deviation = np.minimum(self._deviation, 2 * np.sqrt(largest * self._at_v))
        change = max((abs(each.chance - band.chance) for each in rough), default=0.0)
        doubt = _STANDARD_ERRORS * float(_standard_error(band.chances)) + change + mixed_up * chance
        return errors + 2 * self._drift + mixed_up * deviation, scatter, doubt

    def _at_fixed_v(self, sums: Sums, rough: list[Sums], centre: Floats, chance: float) -> tuple[Floats, Floats]:
        """The errors of the means, and the standard errors among them."""
        excess = sums.excess(centre)
        scatter = _standard_error(excess) / chance
        change = self._largest([(each.excess(centre) - excess).mean(axis=0) for each in rough]) / chance
        noise = self._method.noise if sums is self._sums.tail else self._method.cell_noise
        unchecked = (self._method.precision + noise / chance) * np.abs(sums.means)
        return _STANDARD_ERRORS * scatter + change + unchecked, scatter

    def _largest(self, changes: list[Floats]) -> Floats:
        largest: Floats = np.abs([np.zeros(len(self._at_v)), *changes]).max(axis=0)
        return largest


def _with_errors(given: Given | None, errors: Floats, probability: float) -> Given | None:
    each, total = float(errors[:-1].max()), float(errors[-1])
    return given and replace(given, error=each, total_error=total, probability_error=probability)


def _standard_error(replicates: Floats) -> Floats:
    error: Floats = replicates.std(axis=0) / math.sqrt(max(len(replicates) - 1, 1))
    return error
