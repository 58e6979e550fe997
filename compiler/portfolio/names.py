"""Ids and the names of groups, borrowers and sectors."""

import datetime
import numbers
import unicodedata
from collections.abc import Collection
from decimal import Decimal

from compiler.portfolio.factors import is_unicode
from compiler.portfolio.limits import MAX_NAME_LENGTH
from compiler.portfolio.table import Findings, UncalculatedFormula, is_empty

_SPREADSHEET_ERRORS = frozenset({"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"})


def read_names(findings: Findings, column: int | None) -> list[str]:
    """A column as text, with the empty string for an empty or a bad cell."""
    if column is None:
        return [""] * len(findings.table.lines)
    cells = findings.table.cells(column)
    if set(map(type, cells)) == {str} and _are_simple(cells):
        return cells
    names = list(map(_name, cells))
    bad = [row for row, name in enumerate(names) if name is None]
    findings.fault(bad, column, f"is not a name: give text of at most {MAX_NAME_LENGTH:,} characters, or a number")
    return composed([name or "" for name in names])


def composed(names: list[str]) -> list[str]:
    """Join letters and their accents, which macOS saves apart, unless that would make two names one."""
    if all(map(str.isascii, names)):
        return names
    joined = [unicodedata.normalize("NFC", name) for name in names]
    return joined if len(set(joined)) == len(set(names)) else names


def _are_simple(texts: list[str]) -> bool:
    short = max(map(len, texts)) <= MAX_NAME_LENGTH
    return (
        short
        and "".join(texts).isascii()
        and not any(map(str.isspace, texts))
        and _SPREADSHEET_ERRORS.isdisjoint(texts)
    )


def _name(cell: object) -> str | None:
    if is_empty(cell):
        return ""
    if isinstance(cell, str):
        if len(cell) > MAX_NAME_LENGTH or cell in _SPREADSHEET_ERRORS or not is_unicode(cell):
            return None
        return str(cell)
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, numbers.Integral):
        return str(cell) if int(cell).bit_length() < 1000 else None
    if isinstance(cell, numbers.Real | Decimal):
        return str(cell).removesuffix(".0")
    return None if isinstance(cell, Collection | UncalculatedFormula) else str(cell)
