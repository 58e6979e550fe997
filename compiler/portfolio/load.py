"""From a file, a document or a DataFrame to a checked `Portfolio`."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

from compiler.portfolio.delimited import read_delimited
from compiler.portfolio.document import frame_table, parse_json, split_document
from compiler.portfolio.factors import degrees_of_freedom, read_factors
from compiler.portfolio.obligors import read_obligors
from compiler.portfolio.options import Options, column_choices, line_ranges
from compiler.portfolio.settings import PLAN_SETTINGS, override, plan_settings, read_settings
from compiler.portfolio.table import Table
from compiler.portfolio.text import decode, read_bytes
from compiler.portfolio.types import Portfolio
from compiler.portfolio.workbook import read_workbook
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
    **settings: object,
) -> Portfolio:
    """Read and check a portfolio, or raise an `InputError` that lists what is wrong with it.

    `source` is the path of a JSON, CSV, TSV or XLSX file, a JSON document as a dict, a list of rows, a DataFrame, or a
    `Portfolio`. `settings` are a document's keys, written as there (`epsilon="1%"`); None means not given. They win
    over `settings_file`, which wins over the source. The other arguments are the flags of `docs/portfolios.md`.
    """
    options = Options(
        column_choices(columns, group_by), units or {}, decimal, encoding, sheet, totals, line_ranges(skip_lines)
    )
    given = read_settings({**settings, "rho": rho, "lgd": lgd}, "settings")
    layers = [given] if settings_file is None else [_read_settings_file(Path(settings_file)), given]
    if isinstance(source, Portfolio):
        return _with_settings(source, options, layers)

    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "portfolio"
    table, stated = _read_source(source, name, options)
    values = reduce(override, layers, read_settings(stated, name))
    plan, factors = plan_settings(values, name), read_factors(values, name)
    portfolio = read_obligors(table, options, values, factors)
    notes = portfolio.notes
    if len(factors.names) > 1 and "factor_correlation" not in values:
        notes += ("assumed independent factors, as no factor_correlation is given",)
    return replace(portfolio, settings=plan, source=name, notes=notes)


def _read_source(source: PortfolioSource, name: str, options: Options) -> tuple[Table, Mapping[Any, object]]:
    if isinstance(source, DataFrame):
        return frame_table(source, name), {}
    if not isinstance(source, str | os.PathLike):
        return split_document(source, name)
    path = Path(source)
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, name, options), {}
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old XLS workbook, or one with a password. Save it as plain XLSX or as CSV.")
    if options.sheet is not None:
        raise InputError(f"{name}: --sheet needs an XLSX workbook, and this is not one. Remove the flag.")
    text, notes = decode(data, name, options.encoding)
    del data
    if path.suffix.lower() == ".json" or _STARTS_AS_JSON.match(text):
        table, stated = split_document(parse_json(text, name), name)
    else:
        table, stated = read_delimited(text, name, options), {}
    return replace(table, notes=notes + table.notes), stated


def _read_settings_file(path: Path) -> dict[str, Any]:
    document = parse_json(decode(read_bytes(path), str(path), None)[0], str(path))
    if not isinstance(document, dict) or "obligors" in document:
        raise InputError(f'{path}: a settings file is one JSON object without obligors, such as {{"epsilon": "1%"}}.')
    return read_settings(document, str(path))


def _with_settings(portfolio: Portfolio, options: Options, layers: list[dict[str, Any]]) -> Portfolio:
    current = {name: getattr(portfolio.settings, name) for name in PLAN_SETTINGS}
    current["degrees_of_freedom"] = portfolio.factors.degrees_of_freedom
    values = reduce(override, layers, {name: value for name, value in current.items() if value is not None})
    if options != Options() or set(values) - {*current, "copula"}:
        raise InputError(f"{portfolio.source}: columns, rho, lgd and factors are fixed once read. Load the file again.")
    factors = replace(portfolio.factors, degrees_of_freedom=degrees_of_freedom(values, portfolio.source))
    return replace(portfolio, settings=plan_settings(values, portfolio.source), factors=factors)
