"""Columns of numbers: their decimal mark, their unit and their limits."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from compiler.portfolio.columns import header_unit
from compiler.portfolio.limits import AMOUNT, Span
from compiler.portfolio.options import UNITS, Options
from compiler.portfolio.spelling import Spelling, all_rounded, spell
from compiler.portfolio.table import Findings, is_empty
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError
from runtime.support.arrays import Bools, Floats

_NOT_PLAIN = re.compile(r"[^0-9.,%|eE+-]")
_DECIMAL_FIX = (
    "Pass --decimal point if 1,234 is above a thousand and 1.234 is near one, or --decimal comma for the reverse."
)


class NumberReader:
    """Reads the rates of a table first, since their decimal mark helps with its amounts.

    An empty cell gives NaN. So does a bad one, and its fault is recorded.
    """

    def __init__(self, findings: Findings, options: Options) -> None:
        self._findings = findings
        self._table = findings.table
        self._options = options
        self._marks: set[str] = set()

    def rates(self, field: str, column: int, span: Span, cells: Sequence[Any] | None = None) -> Floats:
        cells = self._table.cells(column) if cells is None else cells
        stated = self._options.units.get(field)
        unit = stated or header_unit(self._table.headers[column]) or "fraction"
        values, signed = self._parse(column, cells, is_amount=False, has_thousands=unit == "bp")
        bare = ~signed & ~np.isnan(values)
        if stated is None and bare.any():
            self._question_unit(field, column, unit, values, bare, signed)
        if unit != "fraction" and bare.any():
            self._findings.notes.append(f"read {quoted(self._table.headers[column])} in {unit}")
        values = all_rounded(np.where(bare, values / UNITS[unit], values))
        large = bare & (values >= 1) & ~span.holds(values) & span.holds(values / 100) & (unit == "fraction")
        fix = f"If all of {quoted(self._table.headers[column])} is in percentages, pass --unit {field}=percent."
        self._findings.fault(np.flatnonzero(large), column, f"must be {span}", fix)
        return self._within(column, values, span)

    def amounts(self, column: int, span: Span = AMOUNT) -> Floats:
        values, _ = self._parse(column, self._table.cells(column), is_amount=True, has_thousands=True)
        return self._within(column, all_rounded(values), span)

    def _within(self, column: int, values: Floats, span: Span) -> Floats:
        inside = span.holds(values)
        self._findings.fault(np.flatnonzero(~inside & ~np.isnan(values)), column, f"must be {span}")
        return np.where(inside, values, np.nan)

    def _question_unit(self, field: str, column: int, unit: str, values: Floats, bare: Bools, signed: Bools) -> None:
        fix = f"Pass --unit {field}={'percent' if unit == 'fraction' else unit} or --unit {field}=fraction."
        if unit != "fraction" and 0 < values[bare].max() <= 1:
            raise InputError(
                f"{self._table.source}: the header {quoted(self._table.headers[column])} says {unit}, yet no value "
                f"is above 1, so they may be fractions. {fix}"
            )
        if unit == "fraction" and signed.sum() > bare.sum():
            odd = bare & (values > 10 * values[signed].max())
            self._findings.fault(np.flatnonzero(odd), column, "may be a percentage like the others, but has no %", fix)

    def _parse(
        self, column: int, cells: Sequence[Any], *, is_amount: bool, has_thousands: bool
    ) -> tuple[Floats, Bools]:
        """The values, and which of them had a percent sign."""
        plain = self._plain(cells, is_amount, has_thousands)
        if plain is not None:
            return plain
        signed = np.zeros(len(cells), dtype=np.bool_)
        texts = {text: spell(text) for text in {cell for cell in cells if isinstance(cell, str)}}
        spellings = [texts[cell] if isinstance(cell, str) else spell(cell) for cell in cells]
        mark = self._column_mark([spelling for spelling in spellings if spelling], has_thousands)
        currencies = sorted({spelling.currency for spelling in texts.values() if spelling and spelling.currency})
        if is_amount and len(currencies) > 1:
            raise InputError(
                f"{self._table.source}: {quoted(self._table.headers[column])} mixes the currencies "
                f"{listed(currencies)}. Convert the amounts to one currency."
            )
        values = np.full(len(cells), np.nan)
        for row, spelling in enumerate(spellings):
            if spelling is None or (spelling.percent if is_amount else spelling.currency):
                if not is_empty(cells[row]):
                    self._findings.fault([row], column, f"is not {'an amount' if is_amount else 'a number'}")
                continue
            reading = mark
            if spelling.ambiguous:
                reading = (mark or self._suggested_mark(spelling)) if has_thousands else spelling.fractional_mark
                if reading is None:
                    cause = f"could be {spelling.point:.15g} or {spelling.comma:.15g}"
                    self._findings.fault([row], column, cause, _DECIMAL_FIX)
                    continue
            if (value := spelling.under(reading)) is None:
                fix = "Write a whole column with one decimal mark."
                self._findings.fault([row], column, f"does not fit the column's decimal {mark}", fix)
            else:
                values[row], signed[row] = value, spelling.percent
        return values, signed

    def _plain(self, cells: Sequence[Any], is_amount: bool, has_thousands: bool) -> tuple[Floats, Bools] | None:
        """The quick way, for a column with one decimal mark, no separators, and a percent sign on all cells or none."""
        kinds = set(map(type, cells)) - {type(None)}
        try:
            if kinds <= {float, int}:
                return np.array(cells, dtype=np.float64), np.zeros(len(cells), dtype=np.bool_)
            if kinds != {str} or _NOT_PLAIN.search(text := "|".join([cell or "" for cell in cells]) + "|"):
                return None
            marks = {mark for mark, sign in (("point", "."), ("comma", ",")) if sign in text}
            if len(marks) > 1 or (has_thousands and marks - {self._options.decimal or self._file_mark}):
                return None
            percent = not is_amount and text.count("%|") == len(cells)
            parts = (text.replace("%|", "|") if percent else text).replace(",", ".").split("|")[:-1]
            values = np.array([float(part if cell else "nan") for part, cell in zip(parts, cells, strict=True)])
        except (ValueError, OverflowError):
            return None
        if not has_thousands:
            self._marks |= marks
        return values / (100 if percent else 1), np.full(len(cells), percent)

    @property
    def _file_mark(self) -> str | None:
        return self._table.usual_mark if not self._marks else min(self._marks) if len(self._marks) == 1 else None

    def _column_mark(self, spellings: list[Spelling], has_thousands: bool) -> str | None:
        """The decimal mark that the column's own cells prove, unless the user has settled a doubt."""
        doubtful = [spelling for spelling in spellings if spelling.ambiguous]
        if doubtful and has_thousands and self._options.decimal:
            return self._options.decimal
        votes = Counter(mark for spelling in spellings if (mark := spelling.mark))
        if not has_thousands:
            votes.update(spelling.fractional_mark for spelling in doubtful)
        mark = max(sorted(votes, reverse=True), key=votes.__getitem__, default=None)
        if mark and not has_thousands:
            self._marks.add(mark)
        return mark

    def _suggested_mark(self, spelling: Spelling) -> str | None:
        """Other columns can vouch for a decimal mark. For a thousands separator it also takes a currency sign."""
        is_fraction = spelling.fractional_mark == self._file_mark
        return self._file_mark if is_fraction != bool(spelling.currency) else None
