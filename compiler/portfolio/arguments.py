"""The portfolio's part of a command line, shared by every command that reads one."""

import argparse

from compiler.portfolio.load import load_portfolio
from compiler.portfolio.options import DECIMAL_MARKS, EMPTY_GROUPS, TOTALS
from compiler.portfolio.settings import SETTINGS, flag
from compiler.portfolio.types import Portfolio
from compiler.portfolio.wording import quoted
from runtime.errors import InputError
from runtime.support.console import to_stderr

_GAP_FILLERS = ("rho", "lgd", "ccf")


def add_portfolio_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("portfolio", metavar="PORTFOLIO", help="a JSON, CSV, TSV, XLSX or Parquet file, or one in gzip")
    settings = parser.add_argument_group("settings", "Each wins over the key of the same name in the file.")
    settings.add_argument(
        "--settings", dest="settings_file", metavar="FILE.json", help="settings and factors from a file of their own"
    )
    settings.add_argument("--factor-correlation", metavar="FILE", help="a table of the factors and their correlations")
    tables = parser.add_argument_group("reading tables")
    for name, setting in SETTINGS.items():
        number = [] if setting.span is None else ["N" if setting.whole else "X"]
        (tables if name in _GAP_FILLERS else settings).add_argument(
            flag(name), metavar="|".join([*number, *setting.choices]), help=setting.help.replace("%", "%%")
        )
    tables.add_argument(
        "--ratings", metavar="FILE", help="a table of rating and PD: a file, or a sheet of the workbook"
    )
    tables.add_argument("--fx", metavar="CODE=RATE,...", help="rates into one currency, such as EUR=1,JPY=0.006")
    tables.add_argument("--group-by", metavar="COLUMN", help="the column whose values are the groups")
    tables.add_argument(
        "--column",
        action="append",
        metavar="FIELD=NAME",
        help="the column for a field, such as pd=PD_1Y; with no NAME, do without the field (repeatable)",
    )
    tables.add_argument(
        "--unit",
        action="append",
        metavar="FIELD=UNIT",
        help="fraction, percent, permille or bp, such as pd=percent (repeatable)",
    )
    tables.add_argument("--decimal", metavar="|".join(DECIMAL_MARKS), help="the decimal mark, which settles 1,234")
    tables.add_argument(
        "--encoding", metavar="NAME", help="the code page of a file that is not Unicode, such as cp1251"
    )
    tables.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    tables.add_argument("--totals", metavar="|".join(TOTALS), help="what to do with rows that look like totals")
    tables.add_argument(
        "--empty-groups", metavar="|".join(EMPTY_GROUPS), help="a row without a group joins that above, or stands alone"
    )
    tables.add_argument("--skip-lines", metavar="LINES", help="lines or rows to leave out, such as 2,15-17")


def portfolio_from_arguments(args: argparse.Namespace) -> Portfolio:
    """Load the portfolio, and say on stderr which columns were used, what was assumed, and what it adds up to."""
    portfolio = load_portfolio(
        args.portfolio,
        group_by=args.group_by,
        columns=_pairs("--column", args.column, "pd=PD_1Y"),
        units=_pairs("--unit", args.unit, "pd=percent"),
        decimal=args.decimal,
        encoding=args.encoding,
        sheet=args.sheet,
        totals=args.totals,
        skip_lines=args.skip_lines,
        settings_file=args.settings_file,
        ratings=args.ratings,
        fx=args.fx,
        empty_groups=args.empty_groups,
        factor_correlation=args.factor_correlation,
        **{name: getattr(args, name) for name in SETTINGS},
    )
    for note in portfolio.notes:
        to_stderr(f"note: {note}")
    to_stderr(f"read {portfolio.reconciliation()['line']}")
    return portfolio


def _pairs(option: str, words: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for word in words or ():
        field, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"{option}: {quoted(word)} has no equals sign. Write, say, {option} {example}.")
        if pairs.setdefault(field.strip().lower(), value) != value:
            raise InputError(f"{option}: {quoted(field)} is given twice. Keep one.")
    return pairs
