"""State a pooled model's error and its approximations. They hold no risk figure and no obligor's name."""

from dataclasses import replace

from compiler.model import notes
from compiler.model.assessment import distance_bound, on_ladder
from compiler.model.measures import MEASURES
from compiler.model.recipe import model_settings
from compiler.model.rounding import ladder_up, two_digits
from compiler.model.summary import Amounts, Discretisation
from compiler.model.target import Distance, distance, doubt
from compiler.pools.model import PooledModel
from runtime.bundle.manifest import ModelError

MOST_LISTED_OBLIGORS = 2000  # past this many, the pooled route is the default


def assess(base: Discretisation, model: PooledModel, found: Amounts, split_borrowers: int) -> Discretisation:
    """`base` is the model without pooling. Where the user fixed it, the intervals refer to it."""
    assert base.target
    assert base.loaded
    epsilon, continuous, settings = base.epsilon, base.error.continuous, model.portfolio.settings
    if continuous:
        apart, bound = distance(found, base.target), distance_bound(found, base.target)
    else:
        apart = distance(found, base.loaded)
        bound = distance_bound(found, base.loaded) + Distance(base.error.each, base.error.total)
    # The intervals then hold the unpooled figures too, which `reference` prints.
    bound = on_ladder(bound, epsilon).at_least(Distance(base.error.each, base.error.total))
    error = ModelError(bound.each, 0.0 if settings.measure == "var" else bound.total, continuous)
    cost = error.each if continuous else two_digits(base.cost + error.each, up=True)
    replaced = notes.cost_warnings(base.error, epsilon)
    cautions = tuple(warning for warning in base.result_warnings if warning not in replaced)
    if error.each > epsilon / 2:
        cautions += (
            f"Discretising and pooling cost up to {error.each:,.12g}, more than half of epsilon {epsilon:,.12g}, and "
            "the intervals are widened by it. No pooled model tried does better. Try a larger epsilon, --measure es "
            "in place of a VaR near a jump, a band for VaR contributions, or --oracles table.",
        )
    return replace(
        base,
        model=model,
        cost=cost,
        notes=(
            notes.factor_note(model),
            *_pool_notes(model, split_borrowers),
            *_error_notes(base, model, error, found),
        ),
        warnings=(*(warning for warning in base.warnings if _still_holds(warning, base)), *cautions),
        error=error,
        settings={**model_settings(model, continuous=continuous), "pool_step": model.resolution.step},
        result_warnings=cautions,
        loaded=found,
        least_cost=max(apart.each - doubt(found, base.target).each, 0.0) if continuous else base.least_cost,
        strain=max(base.strain, 2 * apart.each / epsilon),
    )


def _still_holds(warning: str, base: Discretisation) -> bool:
    """Those on a grid or a unit that the user gave."""
    return warning not in base.result_warnings and not base.error.continuous


def _pool_notes(model: PooledModel, split_borrowers: int) -> list[str]:
    book, found = model.portfolio, []
    if book.lgd_sd is not None:
        found.append("--oracles pooled is in use, as it is by default for random LGDs. No other route takes them.")
    elif book.obligors > MOST_LISTED_OBLIGORS:
        found.append(
            f"--oracles pooled is in use, as it is by default past {MOST_LISTED_OBLIGORS:,} obligors. "
            "--oracles table gives each obligor a qubit."
        )
    if book.settings.loss_unit is not None and notes.model_note(model.unpooled) != notes.factor_note(model):
        found.append(f"Fixed exposures are rounded to the nearest multiple of {model.loss_unit:,.12g}.")
    if model.pools:
        bits = sorted({pool.table.bits for pool in model.pools})
        width = _counted(bits[0], "bit") if len(bits) == 1 else f"{bits[0]} to {bits[-1]} bits"
        found.append(
            "Loans are pooled, which departs from the paper: a classical convolution finds their losses given the "
            f"factors, for {_counted(len(model.pools), 'register')} of {width}. Each loss is shared between "
            "its two neighbouring values, and the rarest are moved to the register's ends."
        )
    if model.singles:
        is_random = any(table.bits for single in model.singles for table in single.losses)
        found.append(
            f"A qubit is kept for {_counted(len(model.singles), 'obligor')}, large or in several groups. Their losses "
            f"are held in multiples of {model.resolution.finest:,.12g}"
            f"{', and a random LGD is shared between the even values of its own register' * is_random}."
        )
    if split_borrowers:
        found.append(
            f"For {_counted(split_borrowers, 'small borrower')} with loans in several groups, the loans of one group "
            "default together, but apart from those of another."
        )
    return found


def _error_notes(base: Discretisation, model: PooledModel, error: ModelError, found: Amounts) -> list[str]:
    assert base.target
    settings = model.portfolio.settings
    figure, is_estimate = MEASURES[settings.measure].figure, bool(doubt(found, base.target).each)
    said = notes.error_note(figure, error, error.each if error.continuous else base.cost, None, is_estimate=is_estimate)
    included = "pooling's error and the window's bias" if model.window else "pooling's error"
    if not error.continuous:
        said += f" They allow for {included}: at most {error.each:,.12g}."
    elif error.each:
        said += f" That includes {included}."
    if settings.threshold is not None or settings.measure == "var":
        return [said]
    apart = abs(found.threshold - base.target.threshold) + base.target.threshold_error
    within = f"lies within {ladder_up(apart):,.12g} of" if apart > 1e-12 * found.threshold else "is"
    return [said, f"v {within} the continuous model's VaR."]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
