"""Choose the word lengths of the fixed-point oracles from the error that their rounding may cause.

Let H be the distance between the state that they prepare and the exact one: H^2 <= sum_k E[(error in angle k)^2].
For an event of probability p and r = H / sqrt(p), the Cauchy-Schwarz inequality gives

    |change in sqrt(p)| <= H,    |change in E[L_K | event]| <= (2 sigma_K r + E_K r^2) / (1 - r)^2,

where E_K is the group's exposure. Neither bound worsens as PDs get small.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from compiler.model.discrete import DiscreteModel
from compiler.model.registers import driver_law
from compiler.model.summary import Prepass
from compiler.oracles.fixed_point.conditional_angle import (
    ConditionalAngle,
    WordLengths,
    argument_lines,
    index_bits,
    varying_profiles,
)
from compiler.oracles.normal_cdf import LEAST_INTEGER_BITS
from compiler.planner.ladder import significant
from runtime.errors import InputError
from runtime.support.arrays import Floats
from runtime.support.console import amount

_ANGLE_BITS = range(10, 46, 2)  # Past these, floats no longer carry the fit.
_PROBABILITY_STEP = 4
_INTEGER_STEP = 3
_LARGEST_RATIO = 0.002  # r: keeps p close to what the amplification was planned for
_SEARCH_SHARE = 0.1  # of tail_error
# Up to these sizes every angle is computed bit for bit. Past them the oracles' stated bounds stand in.
_MOST_ANGLES, _MOST_DRIVERS = 200_000, 100


@dataclass(frozen=True)
class Precision:
    lengths: WordLengths
    notes: tuple[str, ...]


def choose_precision(model: DiscreteModel, prepass: Prepass | None, allowance: float) -> Precision:
    """The shortest words whose rounding moves no contribution by more than the amount `allowance`.

    Without a pre-pass, they keep a tail probability at 1 - confidence right to a tenth of tail_error instead.
    """
    distance, effect = _budget(model, prepass, allowance)
    return _precision(_shortest_words(model, distance), effect)


def stated_precision(
    model: DiscreteModel, prepass: Prepass | None, allowance: float, angle_bits: int, probability_bits: int
) -> Precision | None:
    """The words that a bundle states, unless their rounding could pass the allowance."""
    if angle_bits not in _ANGLE_BITS or not angle_bits + _PROBABILITY_STEP <= probability_bits <= 2 * angle_bits:
        return None
    distance, effect = _budget(model, prepass, allowance)
    lengths = WordLengths(angle_bits, probability_bits, _integer_bits(model))
    is_close = _stated_distance(model, lengths) <= distance or state_distance(model, lengths) <= distance
    return _precision(lengths, effect) if is_close else None


def _budget(model: DiscreteModel, prepass: Prepass | None, allowance: float) -> tuple[float, str]:
    """The most that H may be, and what that moves."""
    settings = model.portfolio.settings
    if prepass is None:
        share = _SEARCH_SHARE * settings.tail_error_in_force
        distance = (math.sqrt(1 + share) - 1) * math.sqrt(1 - (settings.confidence or 0.0))
        return distance, f"a tail probability at 1 - confidence by at most {100 * share:.3g}% of itself"
    effect = f"no contribution by more than {amount(significant(allowance, 2, up=True), allowance)}"
    return _allowed_distance(model, prepass, allowance / model.loss_unit), effect


def _precision(lengths: WordLengths, effect: str) -> Precision:
    note = (
        f"Default probabilities are computed in fixed point by piecewise polynomials, with {lengths.probability_bits} "
        f"bits for a probability and {lengths.angle_bits} for an angle. That moves {effect}."
    )
    return Precision(lengths, (note,))


def _stated_distance(model: DiscreteModel, lengths: WordLengths) -> float:
    """A bound on H, from the oracles' own tolerances."""
    return math.sqrt(_obligors_by_profile(model)[varying_profiles(model)].sum()) * lengths.angle_tolerance


def _allowed_distance(model: DiscreteModel, prepass: Prepass, allowance: float) -> float:
    sigma, exposure = float(prepass.sigmas.max()), float(model.group_units.max())
    budget = allowance * (1 - _LARGEST_RATIO) ** 2
    ratio = budget / max(sigma + math.sqrt(sigma**2 + exposure * budget), budget / _LARGEST_RATIO)
    return ratio * math.sqrt(prepass.probability)


def _shortest_words(model: DiscreteModel, distance: float) -> WordLengths:
    varies = varying_profiles(model)
    obligors = int(_obligors_by_profile(model)[varies].sum())
    sizes = np.array([1 << sum(index_bits(model, driver)) for driver in range(len(model.drivers))])
    measurable = len(sizes) <= _MOST_DRIVERS and sizes[model.profiles.driver[varies]].sum() <= _MOST_ANGLES
    integer_bits = _integer_bits(model)
    for angle_bits in _ANGLE_BITS:
        if math.sqrt(obligors) / 2**angle_bits > distance:
            continue  # Its last place alone is too coarse.
        longest = WordLengths(angle_bits, 2 * angle_bits, integer_bits)
        if measurable and state_distance(model, longest) <= distance:
            return next((short for short in _shorter(longest) if state_distance(model, short) <= distance), longest)
        if _stated_distance(model, longest) <= distance:
            return longest
    raise InputError(
        f"{model.portfolio.source}: this accuracy would need angles of more than {_ANGLE_BITS[-1]} bits with "
        "--oracles arithmetic. Allow a larger error, ask for a less remote tail, or use --oracles table."
    )


def _obligors_by_profile(model: DiscreteModel) -> Floats:
    book = model.portfolio
    rows = slice(None) if book.borrower_index is None else np.unique(book.borrower_index, return_index=True)[1]
    counts = None if book.count is None else book.count[rows]
    return np.bincount(model.profile_index[rows], counts, len(model.profiles.pd)).astype(np.float64)


def _shorter(longest: WordLengths) -> Iterator[WordLengths]:
    """Half of a probability's bits are lost in its square root only where it is tiny."""
    for bits in range(longest.angle_bits + _PROBABILITY_STEP, longest.probability_bits, _PROBABILITY_STEP):
        yield WordLengths(longest.angle_bits, bits, longest.integer_bits)


def _integer_bits(model: DiscreteModel) -> int:
    """Enough that Phi's argument cannot overflow."""
    lines = argument_lines(model)
    tops = 2.0 ** np.array([index_bits(model, driver) for driver in range(len(model.drivers))]) - 1
    swings = lines[:, 1:] * tops[model.profiles.driver]
    reach = np.abs(lines[:, 0] + swings.sum(axis=1) / 2) + np.abs(swings).sum(axis=1) / 2
    needed = (int(reach[varying_profiles(model)].max(initial=0.0)) + 1).bit_length() + 1
    return LEAST_INTEGER_BITS + _INTEGER_STEP * max(0, math.ceil((needed - LEAST_INTEGER_BITS) / _INTEGER_STEP))


def state_distance(model: DiscreteModel, lengths: WordLengths) -> float:
    """A bound on H, from every angle as the gates compute it."""
    lines, varies, counts = argument_lines(model), varying_profiles(model), _obligors_by_profile(model)
    total = 0.0
    for driver in np.unique(model.profiles.driver[varies]).tolist():
        profiles = np.flatnonzero(varies & (model.profiles.driver == driver))
        words = ConditionalAngle(lengths, index_bits(model, driver)).action(lines[profiles])
        pd = np.array([model.conditional_pd(profile) for profile in profiles.tolist()])
        errors = lengths.rotation.step * words.astype(np.float64) - np.arctan2(np.sqrt(1 - pd), np.sqrt(pd))
        squares = (np.abs(errors) + lengths.rotation.tolerance) ** 2
        total += counts[profiles] @ (squares * driver_law(model.grid, model.drivers[driver])).sum(axis=(1, 2))
    return math.sqrt(total)
