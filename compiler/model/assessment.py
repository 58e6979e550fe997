"""Measuring a model against the continuous one. A build and a check of its bundle share this, and so agree."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from compiler.model import notes
from compiler.model.book import discrete_book
from compiler.model.discrete import DiscreteModel
from compiler.model.evaluation import QUICK
from compiler.model.factors import RegisterFactors
from compiler.model.marking import Marked, marked
from compiler.model.recipe import model_settings
from compiler.model.rounding import two_digits
from compiler.model.summary import Amounts, Discretisation
from compiler.model.symmetric_search import CVAR_TOLERANCE, PROBABILITY_TOLERANCE
from compiler.model.target import Distance, Target, distance, doubt
from runtime.bundle.manifest import ModelError
from runtime.errors import InputError

_RUNGS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5)  # shares of epsilon; beyond them, half octaves
_SLACK_SHARES = Distance(0.03, 0.1)  # of epsilon, past which the bias is computed a second way
_DUST = 1e-12  # of a figure: floating point


def assess(target: Target, model: DiscreteModel, *, continuous: bool) -> Discretisation:
    """With `continuous` the intervals are to hold the continuous model's figures, and else the whole lattice's."""
    loaded = marked(discrete_book(model), model.pin, spread=False)
    found, wanted = target.marked_amounts(loaded), target.amounts
    epsilon = target.epsilon if continuous or model.pin else target.epsilon_of(loaded.book, loaded.figures)
    whole, bias = found, Distance(0.0, 0.0)
    if model.window:
        whole, bias = _whole_lattice(target, loaded, model)
        bias = on_ladder(bias, epsilon)

    if continuous:
        # The intervals then hold the whole lattice's figures too, which `reference` prints.
        error = on_ladder(distance_bound(found, wanted), epsilon).at_least(bias)
        cost, compared = error.each, found
    else:
        error, cost, compared = bias, two_digits(distance_bound(whole, wanted).each, up=True), whole
    total = error.total if target.measure.needs_prepass else 0.0
    stated = ModelError(error.each, total, continuous)
    own = None if continuous or model.pin else loaded.figures
    cautions = notes.cost_warnings(stated, epsilon) + notes.measure_warnings(target, own, model.loss_unit, epsilon)
    is_estimate = bool(target.figures.approximations or loaded.figures.approximations)
    said = notes.error_note(
        target.measure.figure, stated, cost, bias if model.window else None, is_estimate=is_estimate
    )
    return Discretisation(
        model=model,
        epsilon=epsilon,
        cost=cost,
        notes=(notes.model_note(model), said, *notes.threshold_notes(target, model, found)),
        warnings=(*notes.build_warnings(model, epsilon, 0.0 if continuous else cost), *cautions),
        error=stated,
        settings=model_settings(model, continuous=continuous),
        result_warnings=cautions,
        target=wanted,
        loaded=found,
        least_cost=max(distance(compared, wanted).each - doubt(compared, wanted).each, 0.0),
        strain=max(_strain(target, compared, whole.probability, epsilon), 2 * bias.each / epsilon),
    )


def _whole_lattice(target: Target, loaded: Marked, model: DiscreteModel) -> tuple[Amounts, Distance]:
    """Its figures, and a bound on the window's bias.

    What the window leaves out is computed apart. It weighs little, and so does the error of that calculation.
    """
    assert model.window
    inside, book, parts = target.marked_amounts(loaded), loaded.book, []
    for weight, grid in model.window.outside(model.grid, model.portfolio.factors.degrees_of_freedom):
        with suppress(InputError):  # The event cannot happen there.
            part = marked(replace(book, factors=RegisterFactors(grid)), model.pin, budget=QUICK, spread=False)
            parts.append((weight * part.given.probability, weight * part.given.probability_error, part))
    mass = inside.probability + sum(probability for probability, _, _ in parts)
    estimated, total, slack = inside.estimated, inside.total, Distance(0.0, 0.0)
    for probability, probability_error, part in parts:
        beyond, share = target.marked_amounts(part), probability / mass
        estimated = estimated + share * (beyond.estimated - inside.estimated)
        total += share * (beyond.total - inside.total)
        slip = probability_error / mass + share * loaded.given.probability_error / inside.probability
        slack += doubt(beyond, inside) * share + distance(beyond, inside) * slip
    errors = doubt(inside) + slack
    whole = Amounts(inside.threshold, mass * model.window_share, estimated, total, errors.each, errors.total)
    bias = distance(whole, inside) + slack
    if slack.share_of(_SLACK_SHARES * target.epsilon) > 1:  # as where the event is all but impossible outside
        direct = target.marked_amounts(marked(discrete_book(model.whole), model.pin, spread=False))
        if doubt(direct, inside).each < slack.each:
            return direct, distance_bound(direct, inside)
    return whole, _without_dust(bias, inside)


def distance_bound(found: Amounts, wanted: Amounts) -> Distance:
    return _without_dust(distance(found, wanted) + doubt(found, wanted), wanted)


def _without_dust(apart: Distance, figures: Amounts) -> Distance:
    dust = _DUST * float(np.abs(figures.estimated).max())
    return Distance(*(value if value > dust else 0.0 for value in (apart.each, apart.total)))


def on_ladder(error: Distance, epsilon: float) -> Distance:
    """Rounded up coarsely, so that a small edit leaves the plan alone and no risk figure can be read from it."""

    def rung(share: float) -> float:
        beyond = two_digits(2 ** (math.ceil(2 * math.log2(share)) / 2), up=True)
        return next((rung for rung in _RUNGS if share <= rung), beyond)

    amounts = (error.each, error.total)
    return Distance(*(float(f"{rung(value / epsilon) * epsilon:.12g}") if value else 0.0 for value in amounts))


def _strain(target: Target, found: Amounts, probability: float, epsilon: float) -> float:
    """The share that is used of the most that a build allows before it warns."""
    wanted = target.amounts
    strain = distance(found, wanted).share_of(Distance(epsilon / 2, max(epsilon, CVAR_TOLERANCE * wanted.total)))
    if target.portfolio.settings.threshold is None or target.measure.name != "cvar":
        return strain
    return max(strain, abs(probability / wanted.probability - 1) / PROBABILITY_TOLERANCE)
