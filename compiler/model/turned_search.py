"""Choosing the window where there are several factors, or the t copula's scale.

A sample of the factors given the event shows the axis and the window's ends. The registers' sizes are then raised one
at a time, where that helps most, and each trial is held against the continuous factors.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from compiler.model.allowance import MOST_DROPPED, TIERS, USUAL_TIER, Allowance
from compiler.model.evaluation import QUICK, THOROUGH, by_state
from compiler.model.factors import RegisterFactors
from compiler.model.layout import CROSS_SPACINGS, MOST_LATTICE_POINTS, Stretch, Window
from compiler.model.marking import marked
from compiler.model.registers import scale_at
from compiler.model.symmetric_search import PROBABILITY_TOLERANCE
from compiler.model.target import Distance, Target, distance, doubt
from compiler.model.tilting import Buckets, Scout, quasi_random_states
from compiler.model.units import Rounded
from runtime.errors import InputError
from runtime.support.arrays import Floats

_STATES = 2**12
_CUT_SHARE = 0.5  # of the allowance for each end of a window, at first
_USELESS_SHARE = 0.5  # A window that holds this much of the factors saves no call.
_MOST_STEPS = 8
_FIRST_TRIED_BITS, _MOST_TRIED_BITS, _MOST_LISTED_BITS = 11, 13, 16  # of all registers together
_LOOSER = TIERS[USUAL_TIER + 1].each / TIERS[USUAL_TIER].each
_MOST_TABLE_BITS = 14
_WORTHWHILE = 0.85  # A step must bring the strain down to this share, once the looser tier is met.


@dataclass(frozen=True)
class _Sizes:
    bits: int
    cross_bits: int
    scale_bits: int
    driver_bits: int
    cut_share: float = _CUT_SHARE

    @property
    def table_bits(self) -> int:
        return (self.driver_bits or self.bits) + self.scale_bits

    def state_bits(self, normals: int) -> int:
        return self.bits + (normals - 1) * self.cross_bits + self.scale_bits


class _Posterior:
    """Weighted values of the factors given the event, and how far each pulls the contributions from their means."""

    def __init__(self, rounded: Rounded, normals: int) -> None:
        book, event, pooled = rounded.book, rounded.pin.event, rounded.book.pooled()
        aim = Scout(pooled).aim(Buckets(pooled), event.low, np.inf if event.high is None else event.high)
        states = quasi_random_states(aim, _STATES)
        chances, losses = by_state(book, states, event, QUICK)
        self.mass = float(states.weights @ chances)
        shares = states.weights / max(self.mass, 1e-300)
        self.weights = shares * chances
        losses = shares[:, None] * np.column_stack([losses, losses.sum(axis=1)]) * book.unit
        self._pulls = losses - np.outer(self.weights, losses.sum(axis=0))

        self._scores, freedom = states.scores[:, :normals], book.portfolio.factors.degrees_of_freedom
        self.scales = None if freedom is None else scale_at(states.scores[:, -1], freedom)
        self.turn(_axis(-self.weights @ self._scores))

    def turn(self, axis: tuple[int, ...]) -> None:
        """Lay the window along this axis, and let it slide as the axis does with the scale."""
        self.axis, self.slope = axis, 0.0
        self.along = self._scores @ axis / np.linalg.norm(axis)
        if self.scales is not None:
            centred = self.scales - self.weights @ self.scales
            slope = float(self.weights @ (centred * self.along) / (self.weights @ centred**2 + 1e-300))
            self.slope = 0.0 if abs(slope) < 0.5 else math.copysign(_rung(abs(slope), 4, up=False), slope)
            self.along = self.along - self.slope * self.scales

    def ends(self, values: Floats, allowed: Distance) -> tuple[float, float]:
        """The narrowest range beyond either end of which the states move no figure by more than `allowed`."""
        found, rising = [], np.argsort(values, kind="stable")
        for order in (rising, rising[::-1]):
            bias = np.abs(np.cumsum(self._pulls[order], axis=0))
            too_much = (bias[:, :-1].max(axis=1) > allowed.each) | (bias[:, -1] > allowed.total)
            too_much |= np.cumsum(self.weights[order]) > MOST_DROPPED / 4
            found.append(float(values[order[too_much.argmax()]]))
        return found[0], found[1]


def turned_window(target: Target, rounded: Rounded, allowance: Allowance, bits: int | None) -> Window | None:
    """With `bits` on the first axis, if they are given. None if the event is too elusive to place one."""
    normals, freedom = target.loadings.directions.shape[1], target.portfolio.factors.degrees_of_freedom
    posterior = _Posterior(rounded, normals)
    if not 0.5 < posterior.mass / rounded.amounts.probability < 2:
        return None

    def trial(sizes: _Sizes, budget: float = QUICK) -> tuple[float, _Sizes]:
        window = _window(posterior, sizes, allowance)
        return _strain(target, rounded, window, allowance.left(USUAL_TIER), budget), sizes

    several, has_scale = normals > 1, posterior.scales is not None
    sizes = _Sizes(bits or 3, 3 * several, 2 * has_scale, 4 * several)
    if several and _window(posterior, sizes, allowance).share(freedom) > _USELESS_SHARE:
        # The tail lies in several directions, so turning would only add mixes. Each axis must reach it on its own.
        nearest = int(np.abs(posterior.axis).argmax())
        posterior.turn(tuple(int(axis == nearest) for axis in range(normals)))
    elif several:
        # Only the mixes index tables. A fine first axis is cheap, and evens out the error of cutting them.
        sizes = replace(sizes, cross_bits=3 if normals + has_scale <= 3 else 2)
        spare = _FIRST_TRIED_BITS - sizes.state_bits(normals)
        sizes = replace(sizes, bits=bits or min(max(sizes.bits + spare, 4), 6))
    best = _grown(sizes, trial, normals, keeps_bits=bits is not None)
    if best[0] > _LOOSER and several:
        # Too many states to list. A sample's error is the smaller, the finer the registers are.
        fine = _Sizes(bits or 4, 4, 3 * has_scale, 5, _CUT_SHARE / 2)
        if fine.state_bits(normals) > _MOST_LISTED_BITS:
            fine = replace(fine, bits=bits or 5, cross_bits=5, scale_bits=4 * has_scale)
        best = min(best, trial(fine, THOROUGH), key=lambda found: found[0])
    return _window(posterior, best[1], allowance) if math.isfinite(best[0]) else None


def _grown(
    sizes: _Sizes, trial: Callable[[_Sizes], tuple[float, _Sizes]], normals: int, *, keeps_bits: bool
) -> tuple[float, _Sizes]:
    """The least strain that is found by taking the most helpful step each time, and the sizes that have it."""
    best, steps = (math.inf, sizes), [sizes]
    for _ in range(_MOST_STEPS):
        trials = []
        for step in (step for step in steps if step.state_bits(normals) <= _MOST_TRIED_BITS):
            trials.append(trial(step))
            if trials[-1][0] <= 1:
                return trials[-1]
        if not trials:
            break
        least = min(strain for strain, _ in trials)
        chosen = next(found for found in trials if found[0] <= 1.1 * least)
        if chosen[0] <= _WORTHWHILE * best[0]:
            best = chosen
        elif best[0] <= _LOOSER:
            break
        steps = list(_steps(chosen[1], keeps_bits=keeps_bits))
        if best[0] <= _LOOSER:  # The last tenth of epsilon is not worth larger tables, or a wider window.
            steps = [s for s in steps if (s.table_bits, s.cut_share) == (best[1].table_bits, best[1].cut_share)]
    return best


def _steps(sizes: _Sizes, *, keeps_bits: bool) -> Iterator[_Sizes]:
    """Each way to be finer, those that leave the tables' size alone first."""
    bits = sizes.bits + (not keeps_bits)
    cross_bits = min(sizes.cross_bits + 1, max(CROSS_SPACINGS)) if sizes.cross_bits else 0
    scale_bits, driver_bits = (size + 1 if size else 0 for size in (sizes.scale_bits, sizes.driver_bits))
    steps = [
        replace(sizes, cross_bits=cross_bits),
        replace(sizes, bits=bits),
        replace(sizes, driver_bits=driver_bits),
        replace(sizes, scale_bits=scale_bits),
        _Sizes(bits, cross_bits, scale_bits, driver_bits, sizes.cut_share),  # Errors can hide each other.
        replace(sizes, cut_share=sizes.cut_share / 3),
    ]
    return (step for step in steps if step != sizes and step.table_bits <= _MOST_TABLE_BITS)


def _window(posterior: _Posterior, sizes: _Sizes, allowance: Allowance) -> Window:
    allowed = allowance.left(USUAL_TIER) * sizes.cut_share
    factor = _stretch(*posterior.ends(posterior.along, allowed), sizes.bits)
    scale = None
    if posterior.scales is not None:
        scale = _stretch(*posterior.ends(posterior.scales, allowed), sizes.scale_bits)
        # Midpoints of cells that start at zero, where the density ends.
        cells = max(0, round(scale.low / scale.spacing - 0.5))
        scale = replace(scale, low=scale.low if cells > 1 else float(f"{(cells + 0.5) * scale.spacing:.10g}"))
    return Window(factor, posterior.axis, sizes.cross_bits, sizes.driver_bits, scale, posterior.slope)


def _stretch(low: float, high: float, bits: int) -> Stretch:
    """Points whose cells cover this range, on a coarse ladder. What is to spare goes below, where the losses are."""
    spacing = _rung(max(high - low, 1e-3) / (2**bits - 0.5), 4, up=True)
    top = math.ceil(2 * high / spacing) / 2
    return Stretch(float(f"{(top - 2**bits + 0.5) * spacing:.10g}"), spacing, bits)


def _strain(target: Target, rounded: Rounded, window: Window, allowed: Distance, budget: float) -> float:
    freedom = target.portfolio.factors.degrees_of_freedom
    if window.lattice_points(freedom) > MOST_LATTICE_POINTS:
        return math.inf
    grid = window.grid(target.loadings.directions, freedom)
    try:
        loaded = marked(replace(rounded.book, factors=RegisterFactors(grid)), rounded.pin, budget=budget, spread=False)
    except InputError:
        return math.inf
    found, wanted = target.marked_amounts(loaded), rounded.amounts
    probability = found.probability * window.share(freedom) / wanted.probability
    strain = (distance(found, wanted) + doubt(found)).share_of(allowed.at_least(doubt(wanted)))
    return max(strain, abs(probability - 1) / PROBABILITY_TOLERANCE)


def _axis(direction: Floats) -> tuple[int, ...]:
    """Small whole numbers that point this way, so that a small edit leaves them alone."""
    length = float(np.linalg.norm(direction))
    if len(direction) == 1 or length < 0.1:
        return (1, *[0] * (len(direction) - 1))
    whole = np.rint(max(6, 3 * math.sqrt(len(direction))) * direction / length).astype(np.int64)
    return tuple((whole // np.gcd.reduce(whole)).tolist())


def _rung(value: float, per_octave: int, *, up: bool) -> float:
    place = per_octave * math.log2(value)
    return float(f"{2 ** ((math.ceil(place) if up else round(place)) / per_octave):.2g}")
