"""Choosing the window on a single factor.

The event's probability and the groups' losses are computed once, at every point of a fine lattice. Each candidate is
a subset of those points, so thousands can be held against the continuous factor for next to nothing.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.model.allowance import MOST_DROPPED, TIERS, USUAL_TIER, Allowance, amplification_calls, job_cost
from compiler.model.evaluation import QUICK, by_state
from compiler.model.factors import States
from compiler.model.layout import Stretch, Window
from compiler.model.target import Distance
from compiler.model.units import Rounded
from runtime.support.arrays import Floats, Ints

_COARSEST_STEP, _FINEST = 0.1, 64  # The step is divided by at most this.
_REACH = 9.6
_WIDEST_SPACING = 2.0
_USUAL_WINDOW, _WIDEST_WINDOW = 6.0, 16.0  # in deviations of the factor
_STRIDES = sorted({*range(1, 9), *(rung * 2**octave for rung in (9, 10, 11, 12, 14, 16) for octave in range(9))})
_NEGLIGIBLE = 1e-9  # of the event's probability, times epsilon over the largest loss
_PROBABILITY_SHARE = 0.5  # The whole lattice gets the event's probability right to this times a tier's share.
_MOST_COLUMNS = 256


@dataclass(frozen=True, eq=False)
class _Line:
    """Point i is the factor value (first + i) * step. The columns are the event's mass, the groups and the total."""

    first: int
    step: float
    sums: Floats  # points by columns: the normal density, times Pr(event) or times a mean loss over the event

    def lattices(self, stride: int, before: int, after: int) -> Floats:
        """Running sums, by turn, phase and column, with at least this many empty points at the two ends."""
        turns = -(-(before + len(self.sums) + after) // stride)
        padded = np.zeros((turns * stride, self.sums.shape[1]))
        padded[before : before + len(self.sums)] = self.sums
        return np.cumsum(padded.reshape(turns, stride, -1), axis=0)


@dataclass(frozen=True, eq=False)
class _Candidates:
    """The windows of one size and spacing, by their lowest point."""

    lows: Floats
    spacing: float
    calls: Floats
    bias: tuple[Floats, Floats]  # from the whole lattice: in any one contribution, and in the total
    error: tuple[Floats, Floats]  # from the continuous factor
    probability_error: Floats  # relative, of the whole lattice

    def strain(self, allowance: Allowance, tier: int) -> Floats:
        bias_tier, lattice_tier = tier, tier
        if allowance.only_bias:  # The intervals then pay for the bias, and not for the lattice.
            bias_tier, lattice_tier = min(tier, USUAL_TIER + 1), max(tier, USUAL_TIER)
        shares = [
            _share(self.bias, TIERS[bias_tier] * allowance.epsilon),
            _share(self.error, allowance.left(lattice_tier)),
            self.probability_error / (_PROBABILITY_SHARE * TIERS[max(tier, USUAL_TIER)].each),
        ]
        worst: Floats = np.max(shares, axis=0)
        return worst


def line_window(rounded: Rounded, allowance: Allowance, all_bits: range) -> Window | None:
    """The window that makes the cheapest job, unless none is within the loosest tier."""
    line = _fine_line(rounded, allowance, _USUAL_WINDOW / 2 ** all_bits[0])
    best: tuple[float, Window] | None = None
    for bits in all_bits:
        families = list(_candidates(line, bits, rounded.amounts.probability))
        if best and job_cost(min((f.calls.min() for f in families), default=math.inf), 2**bits, 0) >= best[0]:
            break
        loosest = len(TIERS) - 1 if bits == all_bits[-1] else USUAL_TIER + 1
        had = best
        for tier in range(loosest + 1):
            for family in families:
                calls = np.where(family.strain(allowance, tier) <= 1, family.calls, np.inf)
                first = int(calls.argmin())
                cost = job_cost(float(calls[first]), 2**bits, tier)
                if cost < (best[0] if best else math.inf):
                    low, spacing = (float(f"{value:.10g}") for value in (family.lows[first], family.spacing))
                    best = cost, Window(Stretch(low, spacing, bits))
        if had and best is had:
            break
    return best[1] if best else None


def _fine_line(rounded: Rounded, allowance: Allowance, longest_step: float) -> _Line:
    """Divide the step until the even points and the odd ones agree. Once is always worth its wider choice."""
    book, step, fineness = rounded.book, _COARSEST_STEP, 1
    numbers = np.arange(-round(_REACH / step), round(_REACH / step) + 1)
    sums = _sums(rounded, numbers, step)
    while fineness < _FINEST:
        mass, roughness = sums[:, 0].sum(), math.inf
        if abs(step * mass / rounded.amounts.probability - 1) < 0.5:
            floor = _NEGLIGIBLE * mass * allowance.epsilon / max(book.largest_loss * book.unit, allowance.epsilon)
            held = np.flatnonzero(sums[:, 0] > floor)
            kept = slice(max(held[0] - 2, 0), held[-1] + 3)
            numbers, sums = numbers[kept], sums[kept]
            even, odd = (sums[first::2].sum(axis=0, keepdims=True) for first in (0, 1))
            roughness = max(
                4 * _share(_apart(even, odd), allowance.left(USUAL_TIER))[0], 100 * abs(even - odd)[0, 0] / mass
            )
        if roughness < 1 < fineness and step <= longest_step:
            break
        # Each pass over a huge book takes seconds, however few the points.
        parts = min(8 if roughness > 8 else 2, _FINEST // fineness)
        step, fineness = step / parts, fineness * parts
        numbers = np.arange(parts * numbers[0], parts * numbers[-1] + 1)
        finer, is_new = np.empty((len(numbers), sums.shape[1])), numbers % parts > 0
        finer[~is_new], finer[is_new] = sums, _sums(rounded, numbers[is_new], step)
        sums = finer
    return _Line(int(numbers[0]), step, sums[:, _telling_columns(sums)])


def _sums(rounded: Rounded, numbers: Ints, step: float) -> Floats:
    values = step * numbers.astype(np.float64)
    states = States(values[:, None], np.exp(-(values**2) / 2) / math.sqrt(2 * math.pi))
    chances, losses = by_state(rounded.book, states, rounded.pin.event, QUICK)
    losses = losses * rounded.book.unit
    return states.weights[:, None] * np.column_stack([chances, losses, losses.sum(axis=1)])


def _telling_columns(sums: Floats) -> Ints:
    """Of very many groups, those whose losses depend most on the factor."""
    means = sums.sum(axis=0) / max(sums[:, 0].sum(), 1e-300)
    spread = np.abs(sums - np.outer(sums[:, 0], means)).sum(axis=0)
    spread[[0, -1]] = np.inf
    return np.sort(np.argsort(-spread, kind="stable")[:_MOST_COLUMNS])


def _candidates(line: _Line, bits: int, probability: float) -> Iterator[_Candidates]:
    points, continuous = 2**bits, line.sums.sum(axis=0)
    for stride in _STRIDES:
        spacing = stride * line.step
        if spacing > _WIDEST_SPACING + 1e-9 or spacing * (points - 1) > _WIDEST_WINDOW:
            return
        before = stride * (points // 2 + 1)
        running = line.lattices(stride, before, before)
        before_it, up_to_end = (part.reshape(-1, len(continuous)) for part in (running[:-points], running[points:]))
        inside, whole = up_to_end - before_it, np.tile(running[-1], (len(running) - points, 1))
        lows = (line.first - before + stride + np.arange(len(inside))) * line.step
        useful = np.flatnonzero(inside[:, 0] > (1 - MOST_DROPPED) * whole[:, 0] + 1e-300)
        if not len(useful):
            continue
        # Round numbers come first, as the first good window is taken: it then stays put under a small edit.
        places = np.rint(lows[useful] / line.step).astype(np.int64)
        useful = useful[np.argsort(-np.gcd(places, _FINEST), kind="stable")]
        inside, whole, lows = inside[useful], whole[useful], lows[useful]
        # Each end must pass on its own, or a window could hit the answer by two large biases that cancel.
        biases = np.max(
            [_apart(kept, whole) for kept in (inside, up_to_end[useful], whole - before_it[useful])], axis=0
        )
        loaded = _density_sums(lows, spacing, points)
        each, total = _apart(inside, continuous[None])
        whole_each, whole_total = _apart(whole, continuous[None])
        yield _Candidates(
            lows=lows,
            spacing=spacing,
            calls=amplification_calls(inside[:, 0] / loaded * probability / (line.step * continuous[0])),
            bias=(biases[0], biases[1]),
            error=(np.maximum(each, whole_each / 2), np.maximum(total, whole_total / 2)),
            probability_error=np.abs(stride * whole[:, 0] / continuous[0] - 1),
        )


def _density_sums(lows: Floats, spacing: float, points: int) -> Floats:
    if points > 64:  # The sum is then its integral.
        found: Floats = np.diff(special.ndtr(lows + spacing * np.array([[-0.5], [points - 0.5]])), axis=0)[0] / spacing
    else:
        found = np.exp(-((lows[:, None] + spacing * np.arange(points)) ** 2) / 2).sum(axis=1) / math.sqrt(2 * math.pi)
    return found.clip(1e-300)


def _apart(found: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """By row, the largest distance between two means of a group, and that between the totals."""
    gaps = np.abs(found[:, 1:] / found[:, :1].clip(1e-300) - wanted[:, 1:] / wanted[:, :1].clip(1e-300))
    return gaps[:, :-1].max(axis=1), gaps[:, -1]


def _share(apart: tuple[Floats, Floats], allowed: Distance) -> Floats:
    return np.maximum(apart[0] / allowed.each, apart[1] / allowed.total)
