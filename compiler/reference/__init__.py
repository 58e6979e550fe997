"""The classical answers, for the discretised model that the circuits encode and for the continuous one."""

from dataclasses import replace
from typing import Any, get_args

from compiler.model import DiscreteModel, expected_loss
from compiler.model.book import continuous_book, discrete_book
from compiler.model.construction import independent_loadings
from compiler.model.work import shown
from compiler.pools import PooledModel
from compiler.portfolio import PortfolioSource, load_portfolio
from compiler.reference.figures import risk_figures
from compiler.reference.results import (
    ErrorEstimates,
    LossDistribution,
    Method,
    Reference,
    RiskFigures,
    StandardErrors,
)
from compiler.reference.sampled import Request
from compiler.routes import choose_route
from runtime.errors import InputError
from runtime.support.console import Progress, silent

__all__ = [
    "MAX_SAMPLES",
    "ErrorEstimates",
    "LossDistribution",
    "Method",
    "Reference",
    "RiskFigures",
    "StandardErrors",
    "reference",
]

MAX_SAMPLES = 10**9


def reference(
    source: PortfolioSource,
    *,
    method: Method = "exact",
    samples: int | None = None,
    seed: int = 0,
    progress: Progress = silent,
    **settings: Any,
) -> Reference:
    """Compute a portfolio's risk figures classically. Keyword settings override the portfolio's own.

    The sampling methods take v from the noise-free calculation, as the quantum algorithm does, and estimate the rest.
    """
    _check_request(method, samples, seed)
    request = Request(method, samples, seed, progress)
    portfolio = load_portfolio(source, **settings)
    with shown(progress):
        discretisation = choose_route(portfolio).discretise(portfolio)
    model = discretisation.model
    discretised = _unpooled_figures(model, request) if isinstance(model, PooledModel) else _figures(model, request)
    unrounded = continuous_book(portfolio, independent_loadings(portfolio))
    return Reference(
        **vars(discretised),
        continuous=risk_figures(unrounded, float(portfolio.pd @ portfolio.exposure), request),
        confidence=portfolio.settings.confidence,
        band=portfolio.settings.band,
        epsilon=discretisation.epsilon,
        factor_bits=model.factor_bits,
        factor_range=model.factor_range,
        loss_unit=model.loss_unit,
        seed=seed,
        warnings=discretisation.warnings,
        portfolio=portfolio.reconciliation(),
    )


def _figures(model: DiscreteModel, request: Request) -> RiskFigures:
    return risk_figures(discrete_book(model.whole), expected_loss(model.whole) * model.loss_unit, request, model.pin)


def _unpooled_figures(model: PooledModel, request: Request) -> RiskFigures:
    """Those of the loans themselves on the pooled model's factor values, under the bundle's v."""
    portfolio, unpooled = model.portfolio, model.unpooled
    mean_loss = float(portfolio.pd @ portfolio.exposure)
    found = risk_figures(discrete_book(unpooled.whole), mean_loss, request, unpooled.pin)
    notes = (*found.approximations, "These figures leave out pooling, whose error `build` states.")
    threshold = found.threshold if model.threshold is None else float(f"{model.threshold * model.loss_unit:.15g}")
    if threshold != found.threshold:
        notes += (
            f"v is the pooled programs'. The other figures are at {found.threshold:,.8g}, its value without pooling.",
        )
    return replace(found, threshold=threshold, economic_capital=threshold - mean_loss, approximations=notes)


def _check_request(method: str, samples: object, seed: object) -> None:
    if method not in get_args(Method):
        raise InputError(f"method {method!r} is unknown. Use one of: {', '.join(get_args(Method))}.")
    if samples is not None and not (isinstance(samples, int) and 2 <= samples <= MAX_SAMPLES):
        raise InputError(f"samples is {samples!r}. Give a whole number from 2 to {MAX_SAMPLES:,}.")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed is {seed!r}. Give a whole number of 0 or more.")
