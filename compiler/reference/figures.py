"""One model's figures, in the portfolio's currency and with their approximations in words."""

from dataclasses import replace
from functools import partial

from compiler.model.book import Book, continuous_book
from compiler.model.construction import independent_loadings
from compiler.model.discrete import Event, Pin
from compiler.model.distribution import exceedance
from compiler.model.evaluation import QUICK, empty_band_error, evaluate, require_tail
from compiler.model.figures import Figures, Question
from compiler.model.rounding import two_digits
from compiler.reference.results import ErrorEstimates, LossDistribution, RiskFigures, StandardErrors
from compiler.reference.sampled import Request, resampled
from runtime.support.arrays import Floats


def risk_figures(book: Book, mean_loss: float, request: Request, pin: Pin | None = None) -> RiskFigures:
    """At the book's own v, or at the one that is pinned."""
    settings = book.portfolio.settings
    figures, shortfall_event = _evaluated(book, request, pin)
    if figures.band is None and settings.measure == "var-contributions" and not book.is_continuous:
        raise empty_band_error(book, figures.threshold)
    losses, chances, is_complete = exceedance(book, figures, request.progress)
    distribution = LossDistribution(
        tuple(_amount(book, loss) for loss in losses), tuple(float(f"{p:.5g}") for p in chances), is_complete
    )

    method, samples, estimates = request.method, None, _error_estimates(book, figures)
    notes = _approximations(book, figures, estimates)
    if method != "exact":
        figures, samples, notes = resampled(book, figures, shortfall_event, request)
    elif figures.scatter:
        method, samples = "importance", len(figures.states)
    if settings.threshold is None and pin:
        notes.append("v is the VaR under continuous factors, at which the programs mark the tail.")
    elif settings.threshold is None and request.method != "exact":
        detail = f", in which {', and '.join(figures.approximations)}" if figures.approximations else ""
        notes.append(f"The VaR comes from the {figures.method}{detail}. Standard errors hold it fixed.")
    if estimates and estimates.threshold:
        notes.append(f"The VaR can be up to {estimates.threshold:,.12g} from v.")

    tail, threshold = require_tail(book, figures), _amount(book, figures.threshold)
    shortfall = figures.shortfall or tail
    if settings.threshold is not None and book.is_continuous:
        threshold = settings.threshold
    return RiskFigures(
        threshold=threshold,
        tail_probability=tail.probability,
        expected_loss=mean_loss,
        cvar=float(tail.means.sum()) * book.unit,
        expected_shortfall=float(shortfall.means.sum()) * book.unit,
        economic_capital=threshold - mean_loss,
        contributions=_by_group(book, tail.means),
        sigma=_by_group(book, tail.sigmas),
        var_contributions=_by_group(book, figures.band.means) if figures.band else None,
        method=method,
        approximations=tuple(notes),
        samples=samples,
        standard_errors=_standard_errors(book, figures),
        es_contributions=_by_group(book, shortfall.means),
        error_estimates=estimates if request.method == "exact" else None,
        loss_distribution=distribution,
    )


def _evaluated(book: Book, request: Request, pin: Pin | None) -> tuple[Figures, Event]:
    """The figures, and the event that those of the expected shortfall are given."""
    question = Question.of(book)
    answer = partial(evaluate, book, spread=request.method == "exact", progress=request.progress)
    if pin is None or question.alpha is None:
        figures = answer(question=replace(question, threshold=pin.threshold) if pin else question)
        require_tail(book, figures)
        return figures, Event(figures.threshold, tie=figures.tie)
    event = pin.event if book.portfolio.settings.measure == "es" else _shortfall_event(book, request)
    figures = answer(question=Question(None, pin.threshold, question.band, event.tie))
    require_tail(book, figures)
    if event.low != pin.threshold:
        figures = replace(figures, shortfall=answer(question=Question(None, event.low, 0, event.tie)).shortfall)
    return figures, event


def _shortfall_event(book: Book, request: Request) -> Event:
    """As continuous factors give it. A lattice of a few points is not made to have the right VaR of its own."""
    rounded = continuous_book(book.portfolio, independent_loadings(book.portfolio)).rounded(book.unit)
    found = evaluate(rounded, budget=QUICK, spread=False, progress=request.progress)
    return Event(found.threshold, tie=found.tie)


def _error_estimates(book: Book, figures: Figures) -> ErrorEstimates | None:
    tail = require_tail(book, figures)
    shortfall, band = figures.shortfall or tail, figures.band
    if not (figures.approximations or tail.probability_error):
        return None

    def rounded(units: float) -> float:
        return two_digits(units * book.unit, up=True)

    return ErrorEstimates(
        threshold=rounded(figures.threshold_error),
        tail_probability=two_digits(tail.probability_error, up=True),
        cvar=rounded(tail.total_error),
        expected_shortfall=rounded(shortfall.total_error),
        contributions=rounded(tail.error),
        es_contributions=rounded(shortfall.error),
        var_contributions=rounded(band.error) if band else None,
    )


def _standard_errors(book: Book, figures: Figures) -> StandardErrors | None:
    if figures.scatter is None:
        return None
    probability, tail, shortfall, band = figures.scatter
    return StandardErrors(
        tail_probability=probability,
        cvar=float(tail[-1]) * book.unit,
        expected_shortfall=float(shortfall[-1]) * book.unit,
        contributions=_by_group(book, tail[:-1]),
        var_contributions=_by_group(book, band[:-1]) if figures.band else None,
        es_contributions=_by_group(book, shortfall[:-1]),
    )


def _approximations(book: Book, figures: Figures, estimates: ErrorEstimates | None) -> list[str]:
    phrases = list(figures.approximations)
    if book.is_continuous and not figures.states.sampled:
        phrases.insert(0, f"the factors are integrated by the trapezoid rule on {len(figures.states):,} points")
    if estimates:
        each, at_var = max(estimates.contributions, estimates.es_contributions), estimates.var_contributions
        of_var = "" if at_var is None else f", and one to VaR by {at_var:,.12g}"
        phrases.append(f"a contribution to CVaR or expected shortfall can be off by an estimated {each:,.12g}{of_var}")
    return [f"{phrase[0].upper()}{phrase[1:]}." for phrase in phrases]


def _amount(book: Book, units: int) -> float:
    return float(f"{units * book.unit:.15g}")


def _by_group(book: Book, units: Floats) -> dict[str, float]:
    return dict(zip(book.portfolio.groups, (units * book.unit).tolist(), strict=True))
