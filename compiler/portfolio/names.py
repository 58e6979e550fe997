"""Ids and group names: reading them, and their order."""

import datetime
import numbers
import re
import unicodedata
from collections.abc import Collection, Sequence
from decimal import Decimal

from compiler.portfolio.factors import is_unicode
from compiler.portfolio.limits import MAX_NAME_LENGTH
from compiler.portfolio.table import Findings, UncalculatedFormula, is_empty

_DIGITS = re.compile(r"[0-9]+")
_SPREADSHEET_ERRORS = frozenset({"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"})


def read_names(findings: Findings, column: int | None) -> list[str]:
    """A column as text, with the empty string for an empty or a bad cell."""
    if column is None:
        return [""] * len(findings.table.lines)
    cells = findings.table.cells(column)
    names = [cell if type(cell) is str and _is_simple(cell) else _name(cell, findings.table.keyed) for cell in cells]
    bad = [row for row, name in enumerate(names) if name is None]
    findings.fault(bad, column, f"is not a name: give text of at most {MAX_NAME_LENGTH:,} characters, or a number")
    return [name or "" for name in names]


def _is_simple(text: str) -> bool:
    return text.isascii() and len(text) <= MAX_NAME_LENGTH and not text.isspace() and text not in _SPREADSHEET_ERRORS


def _name(cell: object, verbatim: bool) -> str | None:
    if is_empty(cell):
        return ""
    if isinstance(cell, str):
        if len(cell) > MAX_NAME_LENGTH or cell in _SPREADSHEET_ERRORS or not is_unicode(cell):
            return None
        return str(cell) if verbatim else unicodedata.normalize("NFC", cell)
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, numbers.Integral):
        return str(cell) if int(cell).bit_length() < 1000 else None
    if isinstance(cell, numbers.Real | Decimal):
        return str(cell).removesuffix(".0")
    return None if isinstance(cell, Collection | UncalculatedFormula) else str(cell)


def _sortable_number(digits: re.Match[str]) -> str:
    number = digits[0].lstrip("0")
    return "0" + chr(len(number)) + number


def natural_order(names: Sequence[str]) -> list[int]:
    """The positions of the names in order: "loan2" before "Loan10", with ties settled by the exact text."""
    keys = [_DIGITS.sub(_sortable_number, name.casefold()) for name in names]
    return sorted(sorted(range(len(names)), key=names.__getitem__), key=keys.__getitem__)
