"""From a file, a document or a DataFrame to a checked `Portfolio`."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

from compiler.portfolio.correlation import read_correlation
from compiler.portfolio.delimited import read_delimited
from compiler.portfolio.document import frame_table, parse_json, split_document
from compiler.portfolio.factors import degrees_of_freedom, read_factors
from compiler.portfolio.obligors import read_obligors
from compiler.portfolio.options import Options, column_choices, exchange_rates, line_ranges
from compiler.portfolio.parquet import read_parquet
from compiler.portfolio.ratings import RatingsSource, ratings_table
from compiler.portfolio.settings import PLAN_SETTINGS, override, plan_settings, read_settings, setting_name
from compiler.portfolio.table import Table
from compiler.portfolio.text import decode, read_bytes
from compiler.portfolio.types import Portfolio
from compiler.portfolio.wording import listed, quoted
from compiler.portfolio.workbook import read_workbook, sheet_titles
from runtime.errors import InputError


@runtime_checkable
class DataFrame(Protocol):
    """A pandas DataFrame, recognised without importing pandas."""

    @property
    def columns(self) -> Any: ...

    @property
    def iloc(self) -> Any: ...


PortfolioSource: TypeAlias = (
    str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | DataFrame | Portfolio
)

_ZIP = b"PK\x03\x04"
_STARTS_AS_JSON = re.compile(r"\s*(?:\{|\[\s*[][{])")


def load_portfolio(
    source: PortfolioSource,
    *,
    rho: float | str | None = None,
    lgd: float | str | None = None,
    group_by: str | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    totals: str | None = None,
    skip_lines: str | Iterable[int] | None = None,
    settings_file: str | os.PathLike[str] | None = None,
    ratings: RatingsSource | None = None,
    fx: str | Mapping[str, object] | None = None,
    empty_groups: str | None = None,
    **settings: object,
) -> Portfolio:
    """Read and check a portfolio, or raise an `InputError` that lists what is wrong with it.

    `source` is the path of a JSON, CSV, TSV, XLSX or Parquet file, a JSON document as a dict, a list of rows, a
    DataFrame, or a `Portfolio`. `settings` are a document's keys, written as there (`epsilon="1%"`); None means not
    given, and `factor_correlation` may be a path. They win over `settings_file`, which wins over the source. The other
    arguments are the flags of `docs/portfolios.md`.
    """
    chosen, skipped, rates = column_choices(columns, group_by), line_ranges(skip_lines), exchange_rates(fx)
    options = Options(chosen, units or {}, decimal, encoding, sheet, totals, skipped, rates, empty_groups)
    matrix_file = settings.get("factor_correlation")
    given = read_settings({**settings, "rho": rho, "lgd": lgd}, "settings")
    documents = [] if settings_file is None else [(_read_settings_file(Path(settings_file)), os.fspath(settings_file))]
    if isinstance(source, Portfolio):
        return _with_settings(source, options, [*_layers(documents, given), {"ratings": ratings} if ratings else {}])

    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "portfolio"
    ratings_sheet = _ratings_sheet(source, ratings)
    table, stated = _read_source(source, name, options, ratings_sheet)
    values = reduce(override, _layers([(stated, name), *documents], given))
    if isinstance(matrix_file, str | os.PathLike):
        values |= read_correlation(matrix_file, values, encoding)
    plan, factors = plan_settings(values, name), read_factors(values, name)
    if ratings is not None:
        values["ratings"] = ratings_table(name if ratings_sheet else ratings, options, ratings_sheet)
    portfolio = read_obligors(table, options, values, factors)
    independent = len(factors.names) > 1 and "factor_correlation" not in values
    assumed = ("assumed independent factors, as no factor_correlation is given",) * independent
    notes, assumptions = portfolio.notes + assumed, portfolio.assumptions + assumed
    return replace(portfolio, settings=plan, source=name, notes=notes, assumptions=assumptions)


def _layers(documents: Sequence[tuple[Mapping[Any, object], str]], given: dict[str, Any]) -> list[dict[str, Any]]:
    """Each source's settings, the weakest first. A null confidence is a value that went missing, not a wish for 99%."""
    layers = [*(read_settings(document, name) for document, name in documents), given]
    for document, name in documents:
        is_null = any(value is None and setting_name(key) == "confidence" for key, value in document.items())
        if is_null and not any({"confidence", "threshold"} & layer.keys() for layer in layers):
            raise InputError(f"{name}: confidence is null. Give it a level such as 0.99, or pass --confidence.")
    return layers


def _ratings_sheet(source: PortfolioSource, ratings: RatingsSource | None) -> str | None:
    """The sheet of the portfolio's own workbook that `ratings` names, if it names one."""
    if not isinstance(ratings, str) or not isinstance(source, str | os.PathLike) or os.path.isfile(ratings):
        return None
    if not os.path.isfile(source) or not (data := read_bytes(Path(source))).startswith(_ZIP):
        return None
    titles = sheet_titles(data, os.fspath(source))
    for title in titles:
        if title.strip().casefold() == ratings.strip().casefold():
            return title
    raise InputError(f"--ratings: {quoted(ratings)} is no file, and none of the workbook's sheets {listed(titles)}.")


def _read_source(
    source: PortfolioSource, name: str, options: Options, ratings_sheet: str | None
) -> tuple[Table, Mapping[Any, object]]:
    if isinstance(source, DataFrame):
        return frame_table(source, name), {}
    if not isinstance(source, str | os.PathLike):
        return split_document(source, name)
    path = Path(source)
    data = read_bytes(path)
    if data.startswith(_ZIP):
        return read_workbook(data, name, options, ratings_sheet), {}
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old XLS workbook, or one with a password. Save it as plain XLSX or as CSV.")
    if options.sheet is not None:
        raise InputError(f"{name}: --sheet needs an XLSX workbook, and this is not one. Remove the flag.")
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000]):
        return read_parquet(data, name), {}
    text, notes = decode(data, name, options.encoding)
    del data
    if path.name.lower().endswith((".json", ".json.gz")) or _STARTS_AS_JSON.match(text):
        table, stated = split_document(parse_json(text, name), name)
    else:
        table, stated = read_delimited(text, name, options), {}
    return replace(table, notes=notes + table.notes), stated


def _read_settings_file(path: Path) -> dict[str, Any]:
    document = parse_json(decode(read_bytes(path), str(path), None)[0], str(path))
    if not isinstance(document, dict) or "obligors" in document:
        raise InputError(f'{path}: a settings file is one JSON object without obligors, such as {{"epsilon": "1%"}}.')
    return document


def _with_settings(portfolio: Portfolio, options: Options, layers: list[dict[str, Any]]) -> Portfolio:
    current = {name: getattr(portfolio.settings, name) for name in PLAN_SETTINGS}
    current["degrees_of_freedom"] = portfolio.factors.degrees_of_freedom
    values = reduce(override, layers, {name: value for name, value in current.items() if value is not None})
    if options != Options() or set(values) - {*current, "copula"}:
        raise InputError(f"{portfolio.source}: columns, rho, lgd and factors are fixed once read. Load the file again.")
    factors = replace(portfolio.factors, degrees_of_freedom=degrees_of_freedom(values, portfolio.source))
    return replace(portfolio, settings=plan_settings(values, portfolio.source), factors=factors)
