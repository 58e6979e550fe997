"""Columns of numbers: their decimal mark, their unit and their limits."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from compiler.portfolio.columns.remarks import stated_unit
from compiler.portfolio.limits import AMOUNT, Span
from compiler.portfolio.options import UNITS, Options
from compiler.portfolio.spelling import Spelling, all_rounded, spell
from compiler.portfolio.table import Findings, is_empty
from compiler.portfolio.units import UnitJudge
from compiler.portfolio.wording import quoted
from runtime.support.arrays import Bools, Floats

_NOT_PLAIN = re.compile(r"[^0-9.,%|eE+-]")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[.,]([0-9]{3})")
_ALL_GROUPED = {
    mark: re.compile(rf"(?:(?:(?:[1-9][0-9]{{0,2}}(?:[{group} ][0-9]{{3}})++|[0-9]++)(?:[{sign}][0-9]++)?)?\|)*+")
    for mark, sign, group in (("point", ".", ","), ("comma", ",", "."))
}
_DECIMAL_FIX = (
    "Pass --decimal point if 1,234 is above a thousand and 1.234 is near one, or --decimal comma for the reverse."
)


def _floats(text: str, cells: int) -> Floats:
    parts = text.split("|")[:-1]
    if len(parts) != cells:
        raise ValueError("a cell holds a bar")
    return np.array(list(map(float, [part or "nan" for part in parts] if "" in parts else parts)))


class NumberReader:
    """Reads the rates of a table first, since their decimal mark helps with its amounts.

    An empty cell gives NaN. So does a bad one, and its fault is recorded.
    """

    def __init__(self, findings: Findings, options: Options) -> None:
        self._findings = findings
        self._table = findings.table
        self._options = options
        self._marks: set[str] = set()
        self._grouping_mark: str | None = None  # the decimal mark of an earlier amount such as 5,000.25
        self._judge = UnitJudge(findings)
        self.currency_signs: dict[int, list[str]] = {}  # by column and row, where any amount has one

    def rates(self, field: str, column: int, span: Span, cells: Sequence[Any] | None = None) -> Floats:
        cells = self._table.cells(column) if cells is None else cells
        stated = self._options.units.get(field)
        name = self._table.headers[column]
        said = stated_unit(self._table, column, "pd" if field == "ratings" else field)
        in_bp = (stated or (said and said.unit)) == "bp"
        values, signed = self._parse(column, cells, is_amount=False, has_thousands=in_bp)
        bare = ~signed & ~np.isnan(values)
        unit = stated or self._judge.unit(field, column, values, bare, signed, span)
        if unit != "fraction" and bare.any():
            self._findings.notes.append(f"read {quoted(name)} in {unit}")
            self._judge.percentages += [column] * (unit == "percent")
        return self._within(column, all_rounded(np.where(bare, values / UNITS[unit], values)), span)

    def amounts(self, column: int, span: Span = AMOUNT, cells: Sequence[Any] | None = None) -> Floats:
        cells = self._table.cells(column) if cells is None else cells
        values, _ = self._parse(column, cells, is_amount=True, has_thousands=True)
        for cell in cells[:100]:
            if isinstance(cell, str) and "." in cell and "," in cell and (spelling := spell(cell)):
                self._grouping_mark = self._grouping_mark or spelling.mark
        return self._within(column, all_rounded(values), span)

    def whole_numbers(self, column: int, span: Span, cells: Sequence[Any]) -> Floats:
        """In a count, 1,234 and 1.234 can only be above a thousand. 1.000 may be one, so that is left to the file."""
        grouped = [_GROUPED.fullmatch(cell) if isinstance(cell, str) else None for cell in cells]
        if any(match and match[1] != "000" for match in grouped):
            cells = [
                re.sub("[.,]", "", match[0]) if match else cell for match, cell in zip(grouped, cells, strict=True)
            ]
        return self.amounts(column, span, cells)

    def _within(self, column: int, values: Floats, span: Span) -> Floats:
        inside = span.holds(values)
        self._findings.fault(np.flatnonzero(~inside & ~np.isnan(values)), column, f"must be {span}")
        return np.where(inside, values, np.nan)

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
        if is_amount and any(spelling and spelling.currency for spelling in spellings):
            self.currency_signs[column] = [spelling.currency if spelling else "" for spelling in spellings]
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
            if kinds != {str}:
                return None
            text = "|".join([cell or "" for cell in cells] if None in cells else cells) + "|"
            if is_amount and (ungrouped := self._ungrouped(text, cells)):
                return _floats(ungrouped, len(cells)), np.zeros(len(cells), dtype=np.bool_)
            if _NOT_PLAIN.search(text):
                return None
            marks = {mark for mark, sign in (("point", "."), ("comma", ",")) if sign in text}
            if len(marks) > 1 or (has_thousands and marks - {self._options.decimal or self._file_mark}):
                return None
            percent = not is_amount and text.count("%|") == len(cells)
            if percent and "|%|" in f"|{text}":
                return None
            values = _floats((text.replace("%|", "|") if percent else text).replace(",", "."), len(cells))
        except (ValueError, OverflowError):
            return None
        if not has_thousands:
            self._marks |= marks
        return values / (100 if percent else 1), np.full(len(cells), percent)

    def _ungrouped(self, text: str, cells: Sequence[Any]) -> str | None:
        """The joined cells with a point and no separators, if an early one proves a mark that fits them all."""
        mark = next((spelling.mark for spelling in map(spell, cells[:100]) if spelling and spelling.mark), None)
        if mark is None or self._options.decimal not in (None, mark) or not _ALL_GROUPED[mark].fullmatch(text):
            return None
        plain = text.replace(" ", "")
        return plain.replace(",", "") if mark == "point" else plain.replace(".", "").replace(",", ".")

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
        """Other columns can vouch for a decimal mark. A thousands separator takes a currency sign, or a like amount."""
        if self._grouping_mark:
            return self._grouping_mark
        is_fraction = spelling.fractional_mark == self._file_mark
        return self._file_mark if is_fraction != bool(spelling.currency) else None
