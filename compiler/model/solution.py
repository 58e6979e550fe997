"""One method's figures on one set of states."""

import math
from dataclasses import dataclass, replace

from compiler.model.error_estimate import Doubt, ErrorEstimate, RangeSums, Sums
from compiler.model.factors import States
from compiler.model.figures import Figures, Question, tie_share
from compiler.model.method import Law, Method, Range
from runtime.support.meter import Meter


@dataclass(frozen=True, eq=False)
class Solution:
    method: Method
    figures: Figures
    doubt: Doubt

    @property
    def is_lost_in_noise(self) -> bool:
        """Whether the tail is so unlikely that rounding errors make up most of the doubt."""
        return self.doubt.astray + self.doubt.summing < 10 * self.method.noise

    @property
    def strain(self) -> float:
        """The error of a contribution as a share of the CVaR. Totals may be three times as far off."""
        tail, shortfall = self.figures.tail, self.figures.shortfall
        if tail is None or shortfall is None:
            return math.inf
        totals = tail.total_error, shortfall.total_error, self.figures.threshold_error
        return max(tail.error, shortfall.error, max(totals) / 3) / (float(tail.means.sum()) or 1)


def solve(method: Method, states: States, law: Law, question: Question, spread: bool, meter: Meter) -> Solution:
    alpha, step = question.alpha, method.step
    cell = round((question.threshold or 0) / step) if alpha is None else law.var(alpha)
    place = method.place(states, cell, question.threshold, meter)
    cell, width, doubt = place.cell, question.band // step, Doubt.at(place, method, law)
    lowest = highest = cell  # that the VaR can be
    if alpha is not None and doubt.total:
        lowest, highest = min(law.var(alpha + doubt.total), cell), max(law.var(alpha - doubt.total), cell)

    tail, band = Range(cell), Range(cell - width, max(min(cell + width, law.last), cell))
    ranges = [tail, Range(cell, cell), band, Range(lowest, cell - 1), Range(cell + 1, highest), Range(highest, highest)]
    rough = [each._replace(sharpness=sharpness) for sharpness in method.checks for each in (tail, band)]
    found, chances = method.sums(states, ranges + rough, 1 + spread, meter)
    at, checks = list(map(Sums, found[: len(ranges)])), list(map(Sums, found[len(ranges) :]))
    sums = RangeSums(at[0], at[1], at[2], at[3], at[4], at[5], checks[::2], checks[1::2])

    tie = question.tie if alpha is None else tie_share(sums.tail.chance - sums.atom.chance, sums.atom.chance, alpha)
    if law.outcomes is None:
        in_tail, in_band = sums.tail.given(method.noise), sums.band.given(method.cell_noise)
        shortfall = (sums.tail + sums.atom * (tie - 1)).given(method.noise)
    else:  # These are summed about a likely outcome, so that a constant group has no deviation at all.
        in_tail, in_band = (
            law.outcomes.between(*ends).given() for ends in ((cell, math.inf), (band.low, cell + width))
        )
        shortfall = law.outcomes.between(cell, math.inf, tie).given()
    if in_band and step > 1:
        share = min(1.0, (2 * question.band + 1) / ((2 * width + 1) * step))
        in_band = replace(in_band, probability=in_band.probability * share)
    figures = Figures(
        place.threshold, in_tail, in_band, method.name, states, method.approximations, law.outcomes, shortfall, tie
    )
    if in_tail and shortfall and (doubt.total or states.sampled):
        figures = ErrorEstimate(method, question, place, doubt, sums).added_to(figures)
        if alpha is not None:
            figures = replace(figures, threshold_error=max(cell - lowest, highest - cell) * step + int(place.distance))
    return Solution(method, replace(figures, chances=chances), doubt)
