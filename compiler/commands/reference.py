"""`python -m compiler reference`."""

import argparse
from typing import get_args

from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from compiler.reference import Method, Reference, RiskFigures, reference
from runtime.support.cli import Output
from runtime.support.console import amount, table, to_stderr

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
        help="recursion (the default), the paper's plain Monte Carlo, or importance sampling",
    )
    parser.add_argument(
        "--samples",
        type=int,
        metavar="N",
        help="samples to draw (default: 1,000,000 plain or 100,000 by importance; fewer for a large book)",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="seed of the samples (default: 0)")


def execute(args: argparse.Namespace) -> Output:
    result = reference(portfolio_from_arguments(args), method=args.method, samples=args.samples, seed=args.seed)
    for warning in result.warnings:
        to_stderr(f"warning: {warning}")
    return Output("\n\n".join([_groups(result), _totals(result), _notes(result)]), result.to_json())


def _groups(result: Reference) -> str:
    errors = result.standard_errors
    var_errors = (errors.var_contributions if errors else None) or {}
    resolution = result.cvar / 1e4

    def row(group: str) -> list[str]:
        contribution, at_var = result.contributions[group], result.var_contributions
        return [
            group,
            _with_error(contribution, errors.contributions[group] if errors else None, resolution),
            f"{contribution / result.cvar:.1%}" if result.cvar else "-",
            amount(result.sigma[group], resolution),
            "-" if at_var is None else _with_error(at_var[group], var_errors.get(group), resolution),
            _continuous_contribution(result.continuous, group, resolution),
        ]

    header = ["Group", "CVaR contribution", "Share", "Sigma", "VaR contribution", "CVaR contribution, continuous"]
    return table(header, [row(group) for group in result.contributions])


def _continuous_contribution(figures: RiskFigures, group: str, resolution: float) -> str:
    errors = figures.standard_errors
    return _with_error(figures.contributions[group], errors.contributions[group] if errors else None, resolution)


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
    lines = [f"Discretised model ({model}):", *(f"  {note}" for note in result.approximations or ["Exact."])]
    lines += ["Continuous model:", *(f"  {note}" for note in result.continuous.approximations)]
    if result.band:
        lines.append(f"VaR contributions are over the losses within {result.band:,.12g} of v.")
    if result.standard_errors or result.continuous.standard_errors:
        lines.append("+/- is one standard error.")
    return "\n".join(lines)


def _with_error(value: float, error: float | None, resolution: float) -> str:
    if error is not None:
        return f"{amount(value, resolution)} +/- {amount(error, resolution)}"
    return f"{value:.5e}" if 0 < resolution < 1e-12 else amount(value, resolution)
