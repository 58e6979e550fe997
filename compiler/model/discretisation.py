"""Choosing the loss unit and the factors' points, as far as the settings leave the choice."""

from collections.abc import Mapping
from typing import Any

from compiler.model.allowance import TIERS, USUAL_TIER, Allowance
from compiler.model.assessment import assess
from compiler.model.construction import laid_out
from compiler.model.discrete import DiscreteModel
from compiler.model.line_search import line_window
from compiler.model.recipe import Recipe
from compiler.model.summary import Discretisation
from compiler.model.symmetric_search import SymmetricSearch
from compiler.model.target import Distance, Target, distance, doubt
from compiler.model.turned_search import turned_window
from compiler.model.units import Rounded, choose_rounding, own_rounding, unit_ladder
from compiler.portfolio.types import Portfolio

_LOOSE_SHARE = 0.5  # of epsilon, for a given range and for books whose qubits are scarce
_VAR_SHARE = 0.2
_UNIT_SHARES = Distance(0.03, 0.15)
_BAND_FACTOR = 4  # Where only L = v is marked, a finer unit makes the event rarer, and so is dear.
_FEWEST_BITS, _MOST_BITS = 2, 12
_SMALL_BOOK = 24  # obligors, for which a simulator's reach matters
_STATEVECTOR_QUBITS, _SMALL_GRID_BITS = 20, 3


def discretise(portfolio: Portfolio, *, share: float = 1.0, rounds: bool = True) -> Discretisation:
    """The model that makes the cheapest job, with a bound on its error.

    A route that adds errors of its own takes only a `share` of the usual allowance, and may ask for no rounding.
    """
    target, settings = Target(portfolio), portfolio.settings
    unit = settings.loss_unit or (None if rounds else target.book.unit)
    is_given = any(value is not None for value in (settings.factor_bits, settings.factor_range, settings.loss_unit))

    def symmetric(allowed: float, *, tries_density: bool = False) -> DiscreteModel:
        return laid_out(portfolio, *SymmetricSearch(target, unit, share * allowed, tries_density=tries_density).best())

    def assessed(model: DiscreteModel) -> Discretisation:
        return assess(target, model, continuous=target.is_defined and not is_given)

    if settings.factor_range is not None or not target.is_defined:
        return assessed(symmetric(_LOOSE_SHARE))
    smallest = symmetric(_LOOSE_SHARE) if portfolio.obligors <= _SMALL_BOOK and rounds else None
    is_tight = smallest is not None and _may_fit_statevector(smallest)
    if smallest and is_tight and (target.book.factors.dimensions > 1 or not target.measure.needs_prepass):
        return assessed(smallest)
    if not target.measure.needs_prepass:  # A window would tie the bundle to one v.
        return assessed(symmetric(_VAR_SHARE, tries_density=True))

    most_bits = _MOST_BITS
    if smallest:
        most_bits = max(smallest.factor_bits, 0 if is_tight else _STATEVECTOR_QUBITS - portfolio.obligors)
    rounded = _rounding(target, smallest.loss_unit if smallest and is_tight else unit, share)
    model = _windowed(target, rounded, share, most_bits, only_bias=is_given)
    chosen = assessed(model) if model else None
    if chosen and chosen.least_cost <= TIERS[USUAL_TIER + 1].each * chosen.epsilon:
        return chosen
    other = assessed(smallest if smallest and is_tight else symmetric(_VAR_SHARE, tries_density=True))
    return chosen if chosen and _serves(chosen, other) else other


def restore(portfolio: Portfolio, settings: Mapping[str, Any], *, rounds: bool = True) -> Discretisation:
    """The model that a manifest's `settings` describe, in any format, with its errors measured anew.

    Nothing is searched for. A `strain` of at most 1 says that the model is as close as a build requires.
    """
    target = Target(portfolio)
    recipe = Recipe(target, settings)
    return assess(target, recipe.model(rounds=rounds), continuous=recipe.continuous)


def _rounding(target: Target, unit: float | None, share: float) -> Rounded:
    if target.portfolio.settings.loss_unit is not None and unit is not None:
        return own_rounding(target, unit)
    is_exact_band = target.measure.name == "var-contributions" and not target.portfolio.settings.band
    allowed = _UNIT_SHARES * (share * target.epsilon * (_BAND_FACTOR if is_exact_band else 1))
    return choose_rounding(target, [unit] if unit else unit_ladder(target, 2 * allowed.each), allowed)


def _windowed(
    target: Target, rounded: Rounded, share: float, most_bits: int, *, only_bias: bool
) -> DiscreteModel | None:
    spent = distance(rounded.amounts, target.amounts) + doubt(target.amounts)
    allowance = Allowance(share * target.epsilon, Distance(0, 0) if only_bias else spent, only_bias)
    bits = target.portfolio.settings.factor_bits
    if target.book.factors.dimensions == 1:
        window = line_window(rounded, allowance, range(bits or _FEWEST_BITS, (bits or most_bits) + 1))
    else:
        window = turned_window(target, rounded, allowance, bits)
    return None if window is None else laid_out(target.portfolio, window, rounded.book.unit, rounded.pin)


def _serves(windowed: Discretisation, symmetric: Discretisation) -> bool:
    """A window saves far more than it costs in queries, until its error takes half of epsilon."""
    if windowed.cost <= _LOOSE_SHARE * windowed.epsilon:
        return True
    is_charged = windowed.error.each > max(symmetric.error.each, _VAR_SHARE * windowed.epsilon)
    return windowed.cost <= 1.2 * symmetric.cost and not is_charged


def _may_fit_statevector(model: DiscreteModel) -> bool:
    """By a count that leaves out the adders' carries, and so errs towards yes."""
    portfolio, settings = model.portfolio, model.portfolio.settings
    has_grids = settings.measure != "var" and settings.estimator != "sampling"
    grids = has_grids * len(portfolio.groups) * (settings.grid_bits or _SMALL_GRID_BITS)
    factors = model.factor_bits * model.normal_registers + (model.scale.bits if model.scale else 0)
    loss = int(model.group_units.sum()).bit_length()
    return portfolio.obligors + factors + loss + grids <= _STATEVECTOR_QUBITS
