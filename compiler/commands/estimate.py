"""`tailshare estimate`."""

import argparse
from pathlib import Path

from compiler.estimate import PAGE, REFERENCE, default_output, estimate
from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from runtime.commands.run import add_run_arguments, interrupt_at_once, result_output, run_options
from runtime.support.cli import Output
from runtime.support.console import printable, to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, metavar="DIR", help="the folder to write (default: runs/<stem>-estimate)")
    add("--compare", action="store_true", help="after the run, compute the classical figures and show them too")
    add("--title", metavar="TEXT", help="a line for the top of the report (default: the portfolio's file name)")
    add_run_arguments(parser)
    add_portfolio_arguments(parser)


def execute(args: argparse.Namespace) -> Output:
    portfolio = portfolio_from_arguments(args)
    folder = args.output or default_output(args.portfolio)
    with interrupt_at_once():
        result = estimate(
            portfolio,
            folder,
            compare=args.compare,
            reference=args.reference,
            title=Path(args.portfolio).name if args.title is None else args.title,
            progress=to_stderr,
            **run_options(args),
        )
    shown = result_output(result, folder / REFERENCE if args.compare else args.reference)
    page = str(folder / PAGE)
    return Output(f"{shown.text}\n\nReport: {printable(page)}", {**shown.data, "report": page})
