"""The classical answers, for the discretised model that the circuits encode and for the continuous one."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from compiler.model import Event, discretise, expected_loss
from compiler.model.book import Book, continuous_book, discrete_book
from compiler.model.construction import independent_loadings
from compiler.model.evaluation import empty_band_error, evaluate, require_tail
from compiler.model.figures import Figures
from compiler.model.measures.var_contributions import band_event
from compiler.model.monte_carlo import Estimate, simulate
from compiler.portfolio import PortfolioSource, load_portfolio
from runtime.errors import InputError
from runtime.support.arrays import Floats

Method = Literal["exact", "monte-carlo", "importance"]

MAX_SAMPLES = 10**9
_USUAL_SAMPLES = {"monte-carlo": 1_000_000, "importance": 100_000}
_USUAL_WORK = 4 * 10**8  # Large books get fewer samples by default: about this many defaults are drawn.
_FEW_HITS = 100


@dataclass(frozen=True)
class StandardErrors:
    """Of the sampled figures, with the threshold held fixed."""

    tail_probability: float
    cvar: float
    expected_shortfall: float
    contributions: Mapping[str, float]
    var_contributions: Mapping[str, float] | None
    es_contributions: Mapping[str, float] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True)
class RiskFigures:
    """One model's figures. Amounts are in the portfolio's currency."""

    threshold: float  # v: the VaR, unless the portfolio gives a threshold
    tail_probability: float  # Pr(L >= v)
    expected_loss: float
    cvar: float  # E[L | L >= v]
    expected_shortfall: float  # the mean of the worst 1 - confidence of outcomes; with a threshold, the CVaR
    economic_capital: float  # v less the expected loss
    contributions: Mapping[str, float]
    sigma: Mapping[str, float]  # each group's standard deviation given L >= v
    var_contributions: Mapping[str, float] | None  # E[L_K | L within the band of v]; None if no such loss is found
    method: Method  # the one used: `exact` gives way to `importance` where several factors make it too costly
    approximations: tuple[str, ...]
    samples: int | None
    standard_errors: StandardErrors | None
    es_contributions: Mapping[str, float] = field(default_factory=dict, kw_only=True)  # they add up to the shortfall


@dataclass(frozen=True)
class Reference(RiskFigures):
    """The discretised model's figures, with the continuous model's beside them."""

    continuous: RiskFigures
    confidence: float | None
    band: float
    epsilon: float
    factor_bits: int
    factor_range: float
    loss_unit: float
    seed: int
    warnings: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        """What `python -m compiler reference --json` prints."""
        return asdict(self, dict_factory=lambda items: {k: list(v) if isinstance(v, tuple) else v for k, v in items})


def reference(
    source: PortfolioSource, *, method: Method = "exact", samples: int | None = None, seed: int = 0, **settings: Any
) -> Reference:
    """Compute a portfolio's risk figures classically. Keyword settings override the portfolio's own.

    The sampling methods take v from the noise-free calculation, as the quantum algorithm does, and estimate the rest.
    """
    _check_request(method, samples, seed)
    portfolio = load_portfolio(source, **settings)
    discretisation = discretise(portfolio)
    model = discretisation.model
    mean_loss = expected_loss(model) * model.loss_unit
    discretised = _risk_figures(discrete_book(model), mean_loss, method, samples, seed)
    unrounded = continuous_book(portfolio, independent_loadings(portfolio))
    return Reference(
        **vars(discretised),
        continuous=_risk_figures(unrounded, float(portfolio.pd @ portfolio.exposure), method, samples, seed),
        confidence=portfolio.settings.confidence,
        band=portfolio.settings.band,
        epsilon=discretisation.epsilon,
        factor_bits=model.factor_bits,
        factor_range=model.factor_range,
        loss_unit=model.loss_unit,
        seed=seed,
        warnings=discretisation.warnings,
    )


def _check_request(method: str, samples: object, seed: object) -> None:
    if method not in get_args(Method):
        raise InputError(f"method {method!r} is unknown. Use one of: {', '.join(get_args(Method))}.")
    if samples is not None and not (isinstance(samples, int) and 2 <= samples <= MAX_SAMPLES):
        raise InputError(f"samples is {samples!r}. Give a whole number from 2 to {MAX_SAMPLES:,}.")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed is {seed!r}. Give a whole number of 0 or more.")


def _risk_figures(book: Book, mean_loss: float, method: Method, samples: int | None, seed: int) -> RiskFigures:
    settings = book.portfolio.settings
    figures = evaluate(book, spread=method == "exact")
    tail, band = require_tail(book, figures), figures.band
    shortfall = figures.shortfall or tail
    if band is None and settings.measure == "var-contributions" and not book.is_continuous:
        raise empty_band_error(book, figures.threshold)
    if method == "exact" and figures.states.sampled:
        method = "importance"

    errors = None
    if method == "exact":
        samples, approximations = None, _approximations(book, figures)
    else:
        samples = samples or _default_samples(book, method)
        in_tail, in_shortfall, in_band = _simulate(book, figures, method, samples, seed)
        shortfall = in_shortfall.given
        tail, band = in_tail.given, None if in_band is None else in_band.given
        errors = _standard_errors(book, in_tail, in_shortfall, in_band)
        approximations = _sampling_notes(book, figures, method, samples, in_tail, in_band)

    threshold = float(f"{figures.threshold * book.unit:.15g}")
    if settings.threshold is not None and book.is_continuous:
        threshold = settings.threshold
    cvar = float(tail.means.sum()) * book.unit
    return RiskFigures(
        threshold=threshold,
        tail_probability=tail.probability,
        expected_loss=mean_loss,
        cvar=cvar,
        expected_shortfall=float(shortfall.means.sum()) * book.unit,
        es_contributions=_by_group(book, shortfall.means),
        economic_capital=threshold - mean_loss,
        contributions=_by_group(book, tail.means),
        sigma=_by_group(book, tail.sigmas),
        var_contributions=None if band is None else _by_group(book, band.means),
        method=method,
        approximations=approximations,
        samples=samples,
        standard_errors=errors,
    )


def _default_samples(book: Book, method: Method) -> int:
    # Under continuous factors every draw has its own conditional PDs.
    work = len(book.units) + 5 * len(book.profiles.pd)
    return int(np.clip(_USUAL_WORK // work // 1000 * 1000, 2000, _USUAL_SAMPLES[method]))


def _simulate(
    book: Book, figures: Figures, method: Method, samples: int, seed: int
) -> tuple[Estimate, Estimate, Estimate | None]:
    tail, band = Event(figures.threshold), band_event(book, figures.threshold)
    events = [tail, Event(figures.threshold, tie=figures.tie), band]
    in_tail, in_shortfall, in_band = simulate(book, events, tail if method == "importance" else None, samples, seed)
    if method == "importance" and book.portfolio.settings.measure == "var-contributions":
        [in_band] = simulate(book, [band], band, samples, seed)
    if in_tail is None or in_shortfall is None:
        other = " or --method importance" if method == "monte-carlo" else ""
        raise InputError(
            f"{book.portfolio.source}: too few of {samples:,} samples reach the threshold to estimate anything. "
            f"Use more --samples{other}."
        )
    return in_tail, in_shortfall, in_band


def _standard_errors(book: Book, in_tail: Estimate, in_shortfall: Estimate, in_band: Estimate | None) -> StandardErrors:
    return StandardErrors(
        tail_probability=in_tail.probability_error,
        cvar=in_tail.total_error * book.unit,
        expected_shortfall=in_shortfall.total_error * book.unit,
        es_contributions=_by_group(book, in_shortfall.mean_errors),
        contributions=_by_group(book, in_tail.mean_errors),
        var_contributions=None if in_band is None else _by_group(book, in_band.mean_errors),
    )


def _approximations(book: Book, figures: Figures) -> tuple[str, ...]:
    phrases = list(figures.approximations)
    if book.is_continuous and not figures.states.sampled:
        phrases.insert(0, f"the factors are integrated by the trapezoid rule on {len(figures.states):,} points")
    return tuple(f"{phrase[0].upper()}{phrase[1:]}." for phrase in phrases)


def _sampling_notes(
    book: Book, figures: Figures, method: Method, samples: int, in_tail: Estimate, in_band: Estimate | None
) -> tuple[str, ...]:
    kind = "importance samples" if method == "importance" else "plain Monte Carlo samples"
    notes = [f"Figures given v come from {samples:,} {kind}, worth {in_tail.effective_hits:,.0f} in the tail."]
    if book.portfolio.settings.threshold is None:
        detail = f", in which {', and '.join(figures.approximations)}" if figures.approximations else ""
        notes.append(f"The VaR comes from {figures.method}{detail}. Standard errors hold it fixed.")
    for name, estimate in (("CVaR", in_tail), ("VaR", in_band)):
        if estimate is None:
            notes.append(f"Too few samples fall on v for {name} contributions: give a band or more samples.")
        elif estimate.effective_hits < _FEW_HITS:
            notes.append(f"The {name} contributions rest on under {_FEW_HITS} samples, so their errors are rough.")
    return tuple(notes)


def _by_group(book: Book, units: Floats) -> dict[str, float]:
    return dict(zip(book.portfolio.groups, (units * book.unit).tolist(), strict=True))
