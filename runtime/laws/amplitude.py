"""Bound the angle a, where sin^2(a) = Pr(L >= v), from flags measured after Grover iterations.

After k iterations the flag is 1 with probability sin^2(K a), where K = 2k + 1 is the stage's power.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from scipy import special

Span = tuple[float, float]
QUARTER_TURN = math.pi / 2


class Tally(NamedTuple):
    power: int
    ones: int
    shots: int


def angle_of(probability: float) -> float:
    return math.asin(math.sqrt(min(max(probability, 0.0), 1.0)))


def branch_of(power: int, span: Span) -> int | None:
    """The quarter turn in which power * a lies for every a in `span`; the flag's probability is monotonic there."""
    branch = math.floor(power * (span[0] + span[1]) / 2 / QUARTER_TURN)
    inside = branch - 1e-9 <= power * span[0] / QUARTER_TURN and power * span[1] / QUARTER_TURN <= branch + 1 + 1e-9
    return branch if inside else None


def angle_span(tally: Tally, branch: int, chance: float) -> Span:
    """The angles on one branch that agree with a tally."""
    power, ones, shots = tally
    low, high = _clopper_pearson(ones, shots, chance)
    if branch % 2:
        low, high = QUARTER_TURN - high, QUARTER_TURN - low
    return (branch * QUARTER_TURN + low) / power, (branch * QUARTER_TURN + high) / power


def narrow(tallies: Iterable[Tally], chance: float) -> Span:
    """Intersect the stages' intervals, leaving out a stage whose branch the earlier ones leave open."""
    span = (0.0, QUARTER_TURN)
    for tally in tallies:
        branch = branch_of(tally.power, span)
        if branch is not None:
            low, high = angle_span(tally, branch, chance)
            span = (min(max(span[0], low), span[1]), max(min(span[1], high), span[0]))
    return span


def consistent(tallies: Sequence[Tally], chance: float) -> bool:
    """Whether any one angle explains all the stages."""
    spans = [(0.0, QUARTER_TURN)]
    for tally in tallies:
        survivors = []
        for start, end in spans:
            first, last = (math.floor(tally.power * angle / QUARTER_TURN) for angle in (start, end))
            for branch in range(first, min(last, first + 1000) + 1):
                low, high = angle_span(tally, branch, chance)
                if max(start, low) <= min(end, high):
                    survivors.append((max(start, low), min(end, high)))
        if len(survivors) > 200:  # Too few shots to tell.
            return True
        spans = survivors
    return bool(spans)


@lru_cache(maxsize=8192)
def _clopper_pearson(ones: int, shots: int, chance: float) -> Span:
    """The exact binomial interval, as angles."""
    low = angle_of(special.betaincinv(ones, shots - ones + 1, chance / 2)) if ones else 0.0
    high = angle_of(1 - special.betaincinv(shots - ones, ones + 1, chance / 2)) if ones < shots else QUARTER_TURN
    return low, high
