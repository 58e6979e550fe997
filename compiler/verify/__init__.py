"""Check a bundle's QASM and manifest against a portfolio's model, at any width. `docs/verify.md` lists the checks."""

from collections.abc import Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from compiler.design import Design
from compiler.portfolio import Portfolio, PortfolioSource, load_portfolio
from compiler.verify.comparison import check_against_templates, check_files, check_sameness
from compiler.verify.contents import Contents, check_hashes, check_headers, read_contents
from compiler.verify.estimators import judge_of
from compiler.verify.fields import check_fields
from compiler.verify.model import check_discretisation, remake
from compiler.verify.oracles import check_gates
from compiler.verify.settings import check_settings, under_bundle_settings
from compiler.verify.subject import Mismatch
from compiler.verify.verification import Check, Verification, attempt
from compiler.verify.wording import check_approximations, promise_notes
from runtime.bundle import Bundle, open_bundle
from runtime.support.console import Progress, silent
from runtime.version import __version__

__all__ = ["Check", "Verification", "verify"]


def verify(
    bundle: str | PathLike[str] | Bundle, source: PortfolioSource, *, progress: Progress = silent, **settings: Any
) -> Verification:
    """`settings` are those of `load_portfolio`. A failed check is returned, not raised."""
    opened = open_bundle(bundle.path if isinstance(bundle, Bundle) else Path(bundle), check_hashes=False)
    portfolio = load_portfolio(source, **settings)
    progress("Reading the bundle")
    contents = read_contents(opened, progress)
    notes: list[str] = []
    checks = (
        *contents.faults,
        *_against_model(contents, portfolio, notes, progress),
        *check_sameness(contents.programs),
        attempt("headers", partial(check_headers, contents)),
        attempt("hashes", partial(check_hashes, opened)),
    )
    return Verification(checks, tuple(notes), portfolio.reconciliation())


def _against_model(contents: Contents, given: Portfolio, notes: list[str], progress: Progress) -> Iterator[Check]:
    """Adds to `notes`. It stops early only where the manifest describes no model or no plan."""
    subject = "settings"
    try:
        portfolio, adopted = under_bundle_settings(given, contents.bundle)
        notes += adopted
        yield attempt(subject, partial(check_settings, portfolio, contents.bundle))
        subject = "model"
        case, remarks = remake(contents, portfolio, progress)
        notes += remarks
        yield attempt(subject, partial(check_discretisation, case.problem, contents, progress))
        subject = "plan"
        judge = judge_of(case)
    except Mismatch as error:
        yield Check(subject, False, str(error))
        return
    expected = Design(case.problem.route, case.problem.discretisation, case.problem.prepass, judge.estimator)
    progress("Judging the plan")
    checks = [
        attempt("plan", judge.check_plan),
        attempt("manifest", partial(check_fields, contents, expected)),
        attempt("approximations", partial(check_approximations, contents, expected)),
        attempt("files", partial(check_files, contents, expected)),
    ]
    progress("Checking the oracles against the model")
    checks += check_gates(judge, expected, progress)
    yield from checks
    if not all(check.passed for check in checks):
        return
    notes += promise_notes(contents, expected)
    if (version := contents.bundle.manifest.version) == __version__:
        progress("Comparing with a fresh build")
        yield from check_against_templates(contents, expected)
    else:
        notes.append(
            f"Version {version} built this bundle, so its gates were held to the model alone, not to a fresh build."
        )
