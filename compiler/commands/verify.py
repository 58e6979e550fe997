import argparse
from pathlib import Path

from compiler.portfolio.arguments import add_portfolio_arguments, portfolio_from_arguments
from compiler.verify import verify
from runtime.support.cli import Output
from runtime.support.console import printable, table, to_stderr


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bundle", type=Path, metavar="BUNDLE", help="the folder that build wrote")
    add_portfolio_arguments(parser)


def execute(args: argparse.Namespace) -> Output:
    result = verify(args.bundle, portfolio_from_arguments(args), progress=to_stderr)
    # After a failure, name only what failed: a reviewer should not have to search for it.
    shown = [check for check in result.checks if check.passed == result.passed]
    rows = [[check.subject, "ok" if check.passed else "FAILED", check.detail] for check in shown]
    verdict = "The bundle matches the portfolio." if result.passed else "The bundle does not match the portfolio."
    lines = [table(["subject", "result", "detail"], rows, left=3), "", *map(printable, result.notes), verdict]
    return Output("\n".join(lines), result.to_json(), status=0 if result.passed else 1)
