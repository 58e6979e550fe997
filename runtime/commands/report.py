import argparse
from pathlib import Path

from runtime.errors import InputError
from runtime.report import report
from runtime.support.cli import Output
from runtime.support.console import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("run", type=Path, metavar="RUN", help="the folder that `run` or `collect` wrote")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="a .html or .csv file to write (default: RUN/report.html)"
    )
    parser.add_argument("--csv", type=Path, metavar="FILE.csv", help="also write the estimates to this file")
    parser.add_argument("--reference", type=Path, metavar="FILE.json", help="the output of `reference --json`")
    parser.add_argument("--title", metavar="TEXT", help="a line for the top of the page, such as the portfolio's name")


def execute(args: argparse.Namespace) -> Output:
    if args.csv and args.csv.suffix.lower() != ".csv":
        raise InputError(f"{args.csv}: --csv takes a name that ends in .csv.")
    folder = args.run.parent if args.run.is_file() else args.run
    files = [args.output or folder / "report.html", *([args.csv] if args.csv else [])]
    report(args.run, *files, reference=args.reference, title=args.title)
    return Output("\n".join(f"Wrote {printable(str(file))}" for file in files), {"files": list(map(str, files))})
