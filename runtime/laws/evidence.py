"""Weigh all of a threshold's stages together, and stop as soon as they decide it.

An angle is ruled out once the counts are 1 / chance times likelier under a mixture of angles than under it. By Ville's
inequality that ever happens to the true angle with probability at most `chance`, however the stages were chosen.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from runtime.laws.amplitude import QUARTER_TURN, Tally, angle_of
from runtime.support.arrays import Floats

Verdict = Literal["above", "below", "close", "open", "misfit"]

_CELLS_PER_DEVIATION = 8
_MOST_CELLS = 2**16
_MOST_RIVALS = 8
_FLIP_ALLOWANCE = 0.3  # nats, spent so that one flipped flag cannot rule out the true angle


class Judgement(NamedTuple):
    verdict: Verdict  # of Pr(L >= v) against the level
    leans_above: bool
    tallies: int  # how many it took
    # While it is open: the tallies to repeat against far angles that still fit, and whether only those keep it open.
    repeats: tuple[int, ...] = ()
    only_repeats: bool = False


@lru_cache(maxsize=1024)
def judge(tallies: tuple[Tally, ...], level: float, tolerance: float, chance: float, error: float = 0.0) -> Judgement:
    """Close means within `tolerance` of the level, and `error` is a simulator's own; both are shares of it."""
    edges = angle_of(level * (1 - tolerance)), angle_of(level * (1 + tolerance))
    centre, nearest = angle_of(level), (edges[1] - edges[0]) / 2
    starts, width, information = np.zeros(1), QUARTER_TURN, 0.0

    def verdict(low_angle: float, high_angle: float) -> Verdict:
        low, high = math.sin(low_angle) ** 2, math.sin(min(high_angle, QUARTER_TURN)) ** 2
        if low - error * max(low, level) > level:
            return "above"
        if high + error * max(high, level) <= level:
            return "below"
        return "close" if edges[0] <= low_angle and high_angle <= edges[1] else "open"

    for count, tally in enumerate(tallies, 1):
        information += 4 * tally.power**2 * tally.shots
        parts = min(
            math.ceil(width * _CELLS_PER_DEVIATION * math.sqrt(information)), max(_MOST_CELLS // len(starts), 1)
        )
        width /= parts
        starts = (starts[:, None] + width * np.arange(parts)).ravel()
        fits = _log_likelihood(tallies[:count], starts + width / 2)
        if _is_misfit(tallies[:count], float(fits.max()), chance):
            return Judgement("misfit", False, count)
        weights = fits + np.log(_prior(starts, starts + width, centre, nearest))
        best = float(starts[fits.argmax()] + width / 2)
        kept = fits > special.logsumexp(weights) + math.log(chance) - _FLIP_ALLOWANCE
        # A cell is judged at its middle, so the neighbours of those that stay must stay too.
        starts = starts[np.convolve(kept, [1, 1, 1])[1:-1] > 0]
        found = verdict(starts[0], starts[-1] + width)
        if found in ("above", "below"):
            return Judgement(found, found == "above", count)
    if found == "close":
        return Judgement(found, best > centre, count)
    stretches = np.split(starts, np.flatnonzero(np.diff(starts) > 1.5 * width) + 1)
    likeliest = min(stretches, key=lambda cells: abs(cells - best).min())
    rivals = [cells[len(cells) // 2] for cells in stretches if cells is not likeliest]
    repeats = sorted({_best_against(tallies, best, rival) for rival in rivals[:_MOST_RIVALS]})
    return Judgement(
        found, best > centre, count, tuple(repeats), verdict(likeliest[0], likeliest[-1] + width) != "open"
    )


def _best_against(tallies: Sequence[Tally], angle: float, rival: float) -> int:
    """The tally whose stage tells these two angles apart best, for what it costs."""
    powers = np.array([tally.power for tally in tallies])
    ours, theirs = (np.arcsin(abs(np.sin(powers * own))) for own in (angle, rival))
    return int(np.argmax((ours - theirs) ** 2 / powers**0.25))


def _log_likelihood(tallies: Sequence[Tally], angles: Floats) -> Floats:
    powers, ones, shots = np.array(tallies, dtype=float).T
    flip = min(_FLIP_ALLOWANCE / 2 / shots.sum(), 0.002)
    flagged = flip + (1 - 2 * flip) * np.sin(angles[:, None] * powers) ** 2
    return np.asarray(np.log(flagged) @ ones + np.log1p(-flagged) @ (shots - ones))


def _prior(starts: Floats, ends: Floats, centre: float, nearest: float) -> Floats:
    """Each cell's share, with every factor of two in the distance from `centre` as likely, down to `nearest`."""

    def below(angles: Floats | float) -> Floats:
        return np.asarray(np.arcsinh((angles - centre) / nearest))

    return np.asarray(np.maximum(below(ends) - below(starts), 1e-300) / (below(QUARTER_TURN) - below(0.0)))


def _is_misfit(tallies: Sequence[Tally], best: float, chance: float) -> bool:
    """Whether a free probability for each stage explains the counts far better than any one angle."""
    _, ones, shots = np.array(tallies, dtype=float).T
    free = float((special.xlogy(ones, ones / shots) + special.xlogy(shots - ones, 1 - ones / shots)).sum())
    return bool(special.chdtrc(len(tallies), 2 * max(free - best - _FLIP_ALLOWANCE, 0)) < chance / 50)
