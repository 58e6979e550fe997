"""Make the bundle's model again from the portfolio, and judge whether a build would have accepted it."""

import re
from dataclasses import replace

from compiler.estimators import Problem
from compiler.model import Discretisation, Prepass
from compiler.model.measures import MEASURES
from compiler.model.work import shown
from compiler.oracles.arithmetic_defaults import ArithmeticDefaults
from compiler.portfolio import Portfolio
from compiler.portfolio.settings import flag
from compiler.routes import Encoding, Route, choose_route
from compiler.routes.precision import stated_precision
from compiler.verify.case import Case
from compiler.verify.contents import Contents
from compiler.verify.first_format import admits_approximate_threshold
from compiler.verify.settings import MODEL_SETTINGS
from compiler.verify.subject import Mismatch, require
from runtime.errors import InputError
from runtime.support.console import Progress

_WORD_LENGTHS = re.compile(r"with (\d{1,3}) bits for a probability and (\d{1,3}) for an angle")
_MOST_DOUBT = 1.0  # allowances
_NEARLY_AS_GOOD = 1.25  # Where no model meets the allowance, a build takes one about this near the best.


def remake(contents: Contents, portfolio: Portfolio, progress: Progress) -> tuple[Case, list[str]]:
    """With notes for the reviewer. Nothing is searched for."""
    route, settings = choose_route(portfolio), contents.bundle.manifest.settings
    require(portfolio.settings.optimize and portfolio.settings.oracles, "its settings do not name the circuits' style")
    notes = []
    try:
        progress(f"Measuring the bundle's model of {portfolio.obligors:,} obligors against the continuous one")
        with shown(progress):
            discretisation = route.rediscretise(portfolio, settings)
        prepass = None
        if MEASURES[portfolio.settings.measure].needs_prepass:
            progress("Running the classical pre-pass")
            prepass = route.prepass(discretisation.model)
            if moved := _at_stated_threshold(contents, route, discretisation, prepass):
                amount = prepass.threshold * discretisation.model.loss_unit
                notes.append(
                    f"v came from an approximate pre-pass. Today's puts VaR one loss unit away, at {amount:,.12g}."
                )
                prepass = moved
        problem = Problem(route, discretisation, prepass)
        return Case(contents, problem, _encoding(problem, contents)), notes
    except InputError as error:
        raise Mismatch(str(error)) from None


def check_discretisation(problem: Problem, contents: Contents, progress: Progress) -> str:
    found = problem.discretisation
    model, given = found.model, found.model.portfolio.settings
    is_papers = model.window is None and model.normal.binned
    require(is_papers or given.factor_range is None, "the portfolio gives factor_range, which allows no other grid")
    is_stated = is_papers and not found.error.continuous
    require(is_stated or not contents.is_first_format, "its settings describe a model that format 1 cannot hold")
    open_settings = [key for key in MODEL_SETTINGS if getattr(given, key) is None]
    cost = f"moves a figure by at most {found.cost:,.12g}, against an epsilon of {found.epsilon:,.12g}"
    if not open_settings:
        return f"it is the portfolio's own, and {cost}"
    # The classical calculation has an error of its own, which must not count against the bundle.
    doubt = sum(amounts.error for amounts in (found.target, found.loaded) if amounts) / (found.epsilon / 2)
    if found.strain <= 1 + min(doubt, _MOST_DOUBT):
        return f"it {cost}, which a build allows"
    progress("Looking for a closer model")
    try:
        best = problem.route.discretise(model.portfolio)
    except InputError as error:
        raise Mismatch(str(error)) from None
    chosen = ", ".join(f"{flag(key)} {contents.bundle.manifest.settings[key]}" for key in open_settings)
    require(
        found.strain <= _NEARLY_AS_GOOD * max(best.strain, 1),
        f"the portfolio did not ask for it, and it is {found.strain:.3g} times as far from the continuous model as a "
        f"build allows. It {cost}. If the build had any of {chosen}, give them again",
    )
    return f"it {cost}; a build finds no model that is clearly closer"


def _at_stated_threshold(
    contents: Contents, route: Route, discretisation: Discretisation, prepass: Prepass
) -> Prepass | None:
    """The pre-pass at the bundle's v, where that is one unit off and the bundle says that it is approximate."""
    manifest, model = contents.bundle.manifest, discretisation.model
    settings = model.portfolio.settings
    if not (contents.is_first_format and settings.confidence and admits_approximate_threshold(manifest.approximations)):
        return None
    if manifest.threshold is None or abs(round(manifest.threshold / model.loss_unit) - prepass.threshold) != 1:
        return None
    fixed = replace(settings, confidence=None, threshold=manifest.threshold)
    return route.prepass(replace(model, portfolio=replace(model.portfolio, settings=fixed)))


def _encoding(problem: Problem, contents: Contents) -> Encoding:
    """Fixed-point oracles keep the word lengths that the bundle states, if those are long enough."""
    encoding = problem.encode()
    stated = next(filter(None, map(_WORD_LENGTHS.search, contents.bundle.manifest.approximations)), None)
    if not (stated and isinstance(encoding.defaults, ArithmeticDefaults)):
        return encoding
    model, style = problem.discretisation.model, encoding.defaults.style
    precision = stated_precision(model, problem.prepass, encoding.rounding, int(stated[2]), int(stated[1]))
    if precision is None:
        return encoding
    return Encoding(ArithmeticDefaults(model, style, precision.lengths), encoding.rounding, precision.notes)
