"""One method's figures on one set of states, with a cautious estimate of their errors.

The estimate adds up the scatter of sampled states, the change under less sharpness, the outcomes that may lie on the
wrong side of v, and what all of these do to the VaR.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from compiler.model.factors import States
from compiler.model.figures import Figures, Given, Question, Scatter, tie_share
from compiler.model.method import Law, Method, Place, Range
from runtime.support.arrays import Floats
from runtime.support.meter import Meter

STANDARD_ERRORS = 4  # With eight replicates, one figure in 200 lies further off.
_EXACT = 1e-7  # Rounding errors below this share of a probability are not reported.


@dataclass(frozen=True, eq=False)
class Solution:
    method: Method
    figures: Figures
    # How far Pr(L >= v) can be off, as a share of itself.
    method_doubt: float = math.inf
    sampling_doubt: float = math.inf

    @property
    def strain(self) -> float:
        """The error of a contribution as a share of the CVaR. Totals may be three times as far off."""
        tail, shortfall = self.figures.tail, self.figures.shortfall
        if tail is None or shortfall is None:
            return math.inf
        totals = tail.total_error, shortfall.total_error, self.figures.threshold_error
        return max(tail.error, shortfall.error, max(totals) / 3) / (float(tail.means.sum()) or 1)


class _Sums:
    """Over a range of losses, by replicate. The last group is the total, whose second moment is not known."""

    def __init__(self, found: Floats) -> None:
        self._found = found
        self.chances, self.firsts = found[0, :, 0], np.column_stack([found[1], found[1].sum(axis=1)])
        self.chance = float(self.chances.mean())
        self.means: Floats = self.firsts.mean(axis=0) / (self.chance or 1)

    def less(self, share: float, other: "_Sums") -> "_Sums":
        return _Sums(self._found - share * other._found)

    def given(self, noise: float) -> Given | None:
        _, first, second = self._found.mean(axis=1)
        return Given.from_sums(self.chance, first.clip(0), second) if self.chance > noise else None

    def excess(self, centre: Floats) -> Floats:
        """Its change over the probability is that of the means, if what comes or goes has the mean `centre`."""
        excess: Floats = self.firsts - np.outer(self.chances, centre)
        return excess


def solve(method: Method, states: States, law: Law, question: Question, spread: bool, meter: Meter) -> Solution:
    alpha, step = question.alpha, method.step
    cell = round((question.threshold or 0) / step) if alpha is None else law.var(alpha)
    place = method.place(states, cell, question.threshold, meter)
    cell, reach = place.cell, question.band // step
    chance, astray, unchecked, sampling_doubt = _doubts(method, law, place)
    doubt = astray + unchecked + sampling_doubt
    low = high = cell
    if alpha is not None and doubt:
        low, high = min(law.var(alpha + doubt), cell), max(law.var(alpha - doubt), cell)

    near = Range(cell - reach, max(min(cell + reach, law.last), cell))
    ranges = [Range(cell), Range(cell, cell), near, Range(low, cell - 1), Range(cell + 1, high), Range(high, high)]
    ranges += [each._replace(sharpness=sharpness) for each in (ranges[0], near) for sharpness in method.checks]
    found, chances = method.sums(states, ranges, 1 + spread, meter)
    tail, atom, band, below, above, last, *checks = map(_Sums, found)
    tie = tie_share(tail.chance - atom.chance, atom.chance, alpha)
    noise = 0.0 if method.checks else method.noise
    given = [tail.given(method.noise), tail.less(1 - tie, atom).given(method.noise), band.given(noise)]
    if law.outcomes is not None:  # Summed about a likely outcome, so that a constant group has no deviation at all.
        events = (cell, math.inf), (cell, math.inf, tie), (cell - reach, cell + reach)
        given = [law.outcomes.between(*event).given() for event in events]
    if given[2] and step > 1:
        share = min(1.0, (2 * question.band + 1) / ((2 * reach + 1) * step))
        given[2] = replace(given[2], probability=given[2].probability * share)
    figures = Figures(place.threshold, given[0], given[2], method.name, states, method.approximations, law.outcomes)
    figures = replace(figures, shortfall=given[1], tie=tie, chances=chances)
    if given[0] is None or given[1] is None:
        return Solution(method, figures)
    if not (doubt or method.approximations or states.sampled):
        return Solution(method, figures, 0.0, 0.0)

    # The losses of a group in the outcomes at v lie within these bounds, and so have at most this deviation.
    most = np.minimum(method.book.by_group(method.book.most_units), max(place.threshold, 0) + question.band + step)
    at_v = atom.means if atom.chance > noise else tail.means * place.threshold / (tail.means[-1] or 1)
    at_v = at_v.clip(0, np.append(most, most.sum()))
    deviation = np.append(np.sqrt(at_v[:-1] * (most - at_v[:-1])), 0)
    moved = [np.abs(side.means - at_v) for side in (below, above) if side.chance > noise]
    drift = np.max([np.zeros(len(at_v)), *moved], axis=0).clip(max=np.append(most, most.sum()))

    def errors(sums: _Sums, centre: Floats, rougher: list[_Sums], probability: float) -> tuple[Floats, Floats]:
        excess = sums.excess(centre)
        changes = [np.abs((other.excess(centre) - excess).mean(axis=0)) for other in rougher]
        scatter = _standard_error(excess) / probability
        change = np.max([np.zeros(len(centre)), *changes], axis=0) / probability
        return STANDARD_ERRORS * scatter + change + (method.precision + noise / probability) * sums.means, scatter

    rough_tails, rough_bands = checks[: len(method.checks)], checks[len(method.checks) :]
    tail_errors, tail_scatter = errors(tail, tail.means, rough_tails, chance)
    tail_errors += astray / chance * (deviation + np.abs(at_v - tail.means))
    shortfall_errors, shortfall_scatter = tail_errors, tail_scatter
    if alpha is not None:
        shortfall_errors, shortfall_scatter = errors(tail, at_v, rough_tails, alpha)
        shortfall_errors += (astray * deviation + doubt * drift) / alpha
        others = tail.less(-1, below), tail.less(1, atom).less(1, above).less(-1, last)
        tail_errors = tail_errors + np.max([np.abs(other.means - tail.means) for other in others], axis=0)
        if method.checks:  # Without large atoms, the two measures differ by little more than one.
            lumps = (astray + atom.chance * (low < high)) / chance * (deviation + np.abs(at_v - tail.means))
            tail_errors = np.minimum(tail_errors, shortfall_errors + lumps)
    band_errors, band_scatter = errors(band, band.means, rough_bands, band.chance if given[2] else 1)
    band_errors += 2 * drift + deviation * min(
        1, place.distance / (question.band + 1) + 2 * astray * (step > 1) / (band.chance or 1)
    )

    def with_errors(found: Given | None, amounts: Floats, probability: float) -> Given | None:
        each, total = float(amounts[:-1].max()), float(amounts[-1])
        return found and replace(found, error=each, total_error=total, probability_error=probability)

    jump = max(below.chance, atom.chance + above.chance - last.chance, 0)
    band_doubt = (
        STANDARD_ERRORS * _standard_error(band.chances)
        + max((abs(x.chance - band.chance) for x in rough_bands), default=0)
        + 2 * astray
    )
    scatter = Scatter(float(_standard_error(tail.chances)), tail_scatter, shortfall_scatter, band_scatter)
    figures = replace(
        figures,
        tail=with_errors(given[0], tail_errors, doubt + jump),
        shortfall=with_errors(given[1], shortfall_errors, doubt),
        band=with_errors(given[2], band_errors, float(band_doubt)),
        threshold_error=0.0 if alpha is None else max(cell - low, high - cell) * step + place.distance,
        scatter=scatter if states.sampled else None,
    )
    return Solution(method, figures, (astray + unchecked) / chance, sampling_doubt / chance)


def _doubts(method: Method, law: Law, place: Place) -> tuple[float, float, float, float]:
    """Pr(L >= v), and how far it can be off: by outcomes on the wrong side of v, by the method's sums, by sampling."""
    here = np.array([place.cell])
    chances = law.survival(here)[:, 0]
    chance, astray = float(chances.mean()), place.doubt
    if method.checks and place.distance:
        cells = (place.cell + math.ceil(place.distance) * np.array([-1, 1])).clip(0, law.last)
        astray += abs(float(np.diff(law.survival(cells).mean(axis=0))[0])) * place.distance / max(np.ptp(cells), 1)
    change = max((abs(float(law.survival(here, each).mean()) - chance) for each in method.checks), default=0.0)
    noise = method.noise if method.noise > _EXACT * chance else 0.0
    return chance, astray, change + noise + method.precision * chance, STANDARD_ERRORS * float(_standard_error(chances))


def _standard_error(replicates: Floats) -> Floats:
    error: Floats = replicates.std(axis=0) / math.sqrt(max(len(replicates) - 1, 1))
    return error
