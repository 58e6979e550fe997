"""`tailshare reference`."""

import argparse
from typing import get_args

from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from compiler.reference import Method, Reference, RiskFigures, reference
from runtime.support.cli import Output
from runtime.support.console import amount, printable, table, to_stderr

_TOTALS = {
    "tail_probability": "Pr(L >= v)",
    "cvar": "CVaR, E[L | L >= v]",
    "expected_shortfall": "Expected shortfall",
    "expected_loss": "Expected loss",
    "economic_capital": "Economic capital",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_portfolio_arguments(parser)
    parser.add_argument(
        "--method",
        choices=get_args(Method),
        default="exact",
        help="without drawing defaults (the default), the paper's plain Monte Carlo, or importance sampling",
    )
    parser.add_argument(
        "--samples",
        type=int,
        metavar="N",
        help="samples to draw (default: 1,000,000 plain or 100,000 by importance; fewer for a large book)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seed of the samples (default: 0)")


def execute(args: argparse.Namespace) -> Output:
    portfolio = portfolio_from_arguments(args)
    result = reference(portfolio, method=args.method, samples=args.samples, seed=args.seed, progress=to_stderr)
    for warning in result.warnings:
        to_stderr(f"warning: {warning}")
    tables = _groups(result, "Discretised model"), _groups(result.continuous, "Continuous model"), _totals(result)
    return Output("\n\n".join([*tables, _notes(result)]), result.to_json())


def _groups(figures: RiskFigures, title: str) -> str:
    resolution = figures.cvar / 1e4

    def cell(key: str, group: str) -> str:
        values, errors = getattr(figures, key), getattr(figures.standard_errors, key, None) or {}
        return "-" if values is None else _with_error(values[group], errors.get(group), resolution)

    def row(group: str) -> list[str]:
        share = f"{figures.contributions[group] / figures.cvar:.1%}" if figures.cvar else "-"
        others = (cell(key, group) for key in ("sigma", "es_contributions", "var_contributions"))
        return [group, cell("contributions", group), share, *others]

    header = ["Group", "CVaR contribution", "Share", "Sigma", "ES contribution", "VaR contribution"]
    return f"{title}\n{table(header, [row(group) for group in figures.contributions])}"


def _totals(result: Reference) -> str:
    def cell(figures: RiskFigures, key: str) -> str:
        resolution = (figures.tail_probability if key == "tail_probability" else result.cvar) / 1e4
        return _with_error(getattr(figures, key), getattr(figures.standard_errors, key, None), resolution)

    v = "Threshold v" if result.confidence is None else f"VaR v at {100 * result.confidence:.10g}%"
    labels = {"threshold": v, **_TOTALS}
    rows = [[label, cell(result, key), cell(result.continuous, key)] for key, label in labels.items()]
    return table(["Figure", "Discretised", "Continuous"], rows)


def _notes(result: Reference) -> str:
    model = f"factor_bits {result.factor_bits}, factor_range {result.factor_range:g}, loss_unit {result.loss_unit:.12g}"
    notes = result.approximations or ["Exact for this discretised model."]
    lines = [f"Discretised model ({model}):", *(f"  {note}" for note in notes)]
    lines += ["Continuous model:", *(f"  {note}" for note in result.continuous.approximations)]
    if unit := result.portfolio.get("unit"):
        lines.append(f"Amounts are in {printable(unit)}.")
    if result.band:
        lines.append(f"VaR contributions are over the losses within {result.band:,.12g} of v.")
    if result.standard_errors or result.continuous.standard_errors:
        lines.append("+/- is one standard error.")
    return "\n".join(lines)


def _with_error(value: float, error: float | None, resolution: float) -> str:
    if error is not None:
        return f"{amount(value, resolution)} +/- {amount(error, resolution)}"
    return f"{value:.5e}" if 0 < resolution < 1e-12 else amount(value, resolution)
