"""What the cells of a column show about it, before any is read as a field."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from compiler.portfolio.columns.meaning import Meaning
from compiler.portfolio.options import UNITS
from compiler.portfolio.spelling import spell
from compiler.portfolio.table import Table, is_empty
from runtime.errors import InputError

YES = {
    "1",
    "10",
    "y",
    "yes",
    "true",
    "t",
    "x",
    "d",
    "j",
    "ja",
    "wahr",
    "o",
    "oui",
    "vrai",
    "s",
    "si",
    "sí",
    "sim",
    "tak",
}
NO = {"0", "00", "n", "no", "false", "f", "nein", "falsch", "non", "faux", "não", "nee", "nej", "nie"}
_DATE = re.compile(
    r"(?i)20[0-9]{2}[-/ ]?(?:[01][0-9]|q[1-4])|(?:[0-9]{1,2}[-/. ])?(?:[0-9]{1,2}|[a-z]{3}|q[1-4])[-/. ]20[0-9]{2}"
)
_SAMPLE = 300
_MOST_STATES = 30
_ROUNDING = 1e-3  # by which a copy of a column may differ


def number_in(cell: object) -> float | None:
    """A cell's number, with an ambiguous separator taken as the decimal mark."""
    spelling = spell(cell)
    return spelling.under(spelling.mark or spelling.fractional_mark) if spelling else None


def is_a_date(cell: object) -> bool:
    return bool(_DATE.match(str(cell)))


def main_state(text: str) -> str:
    """A status without the detail that may follow it, as in "Closed - paid" and "Stage 3 (impaired)"."""
    return re.split(r"(?<=\w)\s*[(:,]|\s+[-\u2013/]\s+", text[:300])[0]


class Values:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._samples: dict[int, list[Any]] = {}

    def cells(self, column: int) -> list[Any]:
        with suppress(InputError):  # a key in two spellings, which is a fault only if the key is used
            return self._table.cells(column)
        return [None] * len(self._table.lines)

    def texts(self, column: int) -> list[str]:
        cells = self.cells(column)
        return cells if set(map(type, cells)) == {str} else [_text(cell) for cell in cells]

    def distinct(self, column: int) -> set[str]:
        return set(self.texts(column)) - {""}

    def sample(self, column: int) -> list[Any]:
        """Filled cells from all over the column."""
        if column not in self._samples:
            cells = self.cells(column)
            found = _filled(cells[:: len(cells) // _SAMPLE + 1])
            if len(found) < _SAMPLE // 10 and len(cells) >= _SAMPLE:
                found = _filled(cells)
            self._samples[column] = found[:: len(found) // _SAMPLE + 1]
        return self._samples[column]

    def has_few_states(self, column: int) -> bool:
        """Few enough distinct cells for a status or a flag."""
        return len(set(map(str, self.sample(column)))) <= _MOST_STATES

    def numbers(self, column: int) -> list[float]:
        """The numbers of the sample in rising order, or none if it is mostly text."""
        cells = [cell for cell in self.sample(column) if not isinstance(cell, str) or cell.strip("-\u2013\u2014")]
        found = [number for cell in cells if (number := number_in(cell)) is not None and math.isfinite(number)]
        return sorted(found) if 2 * len(found) >= len(cells) else []

    def whole(self, column: int) -> bool:
        return bool(numbers := self.numbers(column)) and not any(number % 1 for number in numbers)

    def ratios(self, column: int, *divisors: int) -> list[float]:
        """The column over the product of others, in rising order, for rows from all over the table."""
        stride = len(self._table.lines) // _SAMPLE + 1
        rows = zip(*(map(number_in, self.cells(at)[::stride]) for at in (column, *divisors)), strict=True)
        products = ((top, math.prod(number or 0 for number in rest)) for top, *rest in rows)
        return sorted(top / bottom for top, bottom in products if top is not None and 0 < bottom < math.inf)

    def repeats(self, column: int, other: int, meanings: tuple[Meaning, Meaning]) -> bool:
        """Whether `other` says nothing that `column` does not, perhaps in another unit."""
        for cell, copy in zip(self.cells(column), self.cells(other), strict=True):
            if is_empty(copy) or (meanings[0].unit == meanings[1].unit and str(cell) == str(copy)):
                continue
            pairs = ((a, b) for a in _readings(cell, meanings[0]) for b in _readings(copy, meanings[1]))
            if not any(math.isclose(a, b, rel_tol=_ROUNDING) for a, b in pairs):
                return False
        return True


def _text(cell: object) -> str:
    if isinstance(cell, int) and cell.bit_length() > 1000:
        return "huge"
    return "" if is_empty(cell) else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def _filled(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if not is_empty(cell)]


def _readings(cell: object, said: Meaning) -> Iterator[float]:
    if spelling := spell(cell):
        factor = 1 if spelling.percent else (said.scale or 1) / UNITS[said.unit or "fraction"]
        yield from (value * factor for value in (spelling.point, spelling.comma) if value is not None)
