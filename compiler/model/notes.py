"""What is said of a model. Notes and result warnings hold no risk figure and no obligor's name."""

import math

import numpy as np

from compiler.model.discrete import DiscreteModel
from compiler.model.figures import Figures
from compiler.model.rounding import ladder_up
from compiler.model.summary import Amounts
from compiler.model.target import Distance, Target
from runtime.bundle.manifest import ModelError
from runtime.support.console import amount

_JUMP_ADVICE = (
    "a VaR near a jump between two losses does this, and so does an epsilon finer than the classical calculation. "
    "Try --measure es, a threshold, a band for VaR contributions, or a larger epsilon."
)


def model_note(model: DiscreteModel) -> str:
    if np.allclose(model.row_units * model.loss_unit, model.portfolio.exposure, rtol=1e-12, atol=0):
        return factor_note(model)
    return f"{factor_note(model)} Exposures are rounded to the nearest multiple of {model.loss_unit:,.12g}."


def factor_note(model: DiscreteModel) -> str:
    window, several, count = model.window, model.normal_registers > 1, 2**model.factor_bits
    if window is None:
        weighted = "" if model.normal.binned else ", weighted by the normal density"
        points = f"{count:,} points from {-model.factor_range:g} to {model.factor_range:g}{weighted}"
        said = [f"{'Each independent factor' if several else 'The factor'} takes {points}."]
    else:
        subject = "The main axis of the factors" if several else "The factor"
        slide = f", plus {window.slope:g} times the t copula's scale" if window.slope else ""
        others = f"; each other axis takes {2**window.cross_bits:,} points" if several else ""
        points = f"{count:,} points from {window.factor.low:g} to {window.factor.high:g}{slide}"
        said = [f"{subject} takes a window of an even lattice: {points}{others}."]
    if any(sum(map(abs, driver.weights)) > 1 for driver in model.drivers):
        said.append("Correlated factors are sums of these with whole-number weights, cut to their top bits.")
    if model.scale is not None:
        ends = f" from {window.scale.low:g} to {window.scale.high:g}" if window and window.scale else ""
        said.append(f"The t copula's scale takes {2**model.scale.bits:,} evenly spaced values{ends}.")
    return " ".join(said)


def error_note(figure: str, error: ModelError, cost: float, bias: Distance | None, *, is_estimate: bool) -> str:
    """`bias` is None without a window. With `is_estimate`, a classical calculation behind these was approximate."""
    moves = f"moves {figure} by at most {cost:,.12g}" if cost else f"does not move {figure}"
    doubt = ", counting the classical calculation's estimated error" if is_estimate else ""
    said = f"Discretising {moves} from the continuous model's{doubt}."
    if error.continuous:
        included = f", the window's bias (at most {bias.each:,.12g}) included" if bias and bias.each else ""
        allowed = f", and allow for that{included}" if cost else ""
        return f"{said} The intervals refer to the continuous model{allowed}."
    allowed = f", and allow for the window's bias of at most {bias.each:,.12g}" if bias else ""
    return f"{said} The intervals refer to the discretised model{allowed}."


def threshold_notes(target: Target, model: DiscreteModel, found: Amounts) -> list[str]:
    if target.portfolio.settings.threshold is not None or not target.measure.needs_prepass:
        return []
    apart = abs(found.threshold - target.amounts.threshold) + target.amounts.threshold_error
    if apart <= 1e-12 * found.threshold:
        return ["v is the continuous model's VaR."]
    units = ladder_up(math.ceil(apart / model.loss_unit * (1 - 1e-9)))
    within = "one loss unit" if units == 1 else f"{units:,.0f} loss units"
    return [f"v lies within {within} ({units * model.loss_unit:,.12g}) of the continuous model's VaR."]


def cost_warnings(error: ModelError, epsilon: float) -> tuple[str, ...]:
    if error.each <= epsilon / 2:
        return ()
    return (
        f"Discretising costs up to {error.each:,.12g}, more than half of epsilon {epsilon:,.12g}, and the "
        f"intervals are widened by it. No model tried does better; {_JUMP_ADVICE}",
    )


def measure_warnings(target: Target, own: Figures | None, unit: float, epsilon: float) -> tuple[str, ...]:
    """`own` holds the figures, in this unit, of a model that the intervals refer to and whose VaR is v."""
    warnings = []
    if not target.is_defined:
        warnings.append(
            "No unrounded loss falls in the band, so the intervals refer to the rounded exposures. Give a wider band."
        )
    figures, unit = (own, unit) if own else (target.figures, target.book.unit)
    if target.portfolio.settings.measure == "cvar" and figures.tail and figures.shortfall:
        gaps = (figures.shortfall.means - figures.tail.means) * unit
        if max(np.abs(gaps).max(), abs(gaps.sum())) > epsilon:
            warnings.append(
                "These are contributions to E[L | L >= v], which counts every loss equal to v. On this book, expected "
                "shortfall or a contribution to it differs from that by more than epsilon. For those, use --measure es."
            )
    return tuple(warnings)


def build_warnings(model: DiscreteModel, epsilon: float, uncharged_cost: float) -> list[str]:
    """For stderr alone. `uncharged_cost` is a distance from the continuous model that the intervals leave out."""
    portfolio, warnings = model.portfolio, []
    lost = np.flatnonzero((model.units == 0) & (portfolio.exposure > 0))
    if len(lost):
        names = ", ".join(repr(portfolio.ids[k]) for k in lost[:5]) + (", ..." if len(lost) > 5 else "")
        total = float(portfolio.exposure[lost].sum())
        subject = "1 exposure rounds" if len(lost) == 1 else f"{len(lost):,} exposures round"
        warnings.append(
            f"{subject} to zero at loss_unit {model.loss_unit:,.12g} ({names}): {amount(total)}, or "
            f"{100 * total / portfolio.exposure.sum():.2g}% of the book. A smaller loss_unit keeps more."
        )
    if uncharged_cost > epsilon / 2:
        settings = portfolio.settings
        given = [key for key in ("factor_bits", "factor_range", "loss_unit") if getattr(settings, key) is not None]
        fix = (
            f"Refine {', '.join(given)}, or leave {'it' if len(given) == 1 else 'them'} out to have the model chosen."
            if given
            else f"No model tried does better; {_JUMP_ADVICE}"
        )
        warnings.append(
            f"Discretising costs up to {uncharged_cost:,.12g}, more than half of epsilon {epsilon:,.12g}. {fix}"
        )
    return warnings
