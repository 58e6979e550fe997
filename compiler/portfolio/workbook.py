"""XLSX workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import islice, repeat
from typing import Any

from compiler.portfolio.grid import Header, Rows, find_header, table_below
from compiler.portfolio.limits import MAX_COLUMNS, MAX_FILE_BYTES, MAX_TITLE_ROWS
from compiler.portfolio.options import Options
from compiler.portfolio.spelling import Money, spell
from compiler.portfolio.table import Table, UncalculatedFormula
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError
from runtime.support import hints

_LAST_ROW = 2**20  # the format's own limit
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].')
# openpyxl's streaming mode shows neither of these, so they are looked up in the sheet's XML.
_FORMULA_WITHOUT_RESULT = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>|</c>)")
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')


def read_workbook(data: bytes, source: str, options: Options, ratings_sheet: str | None = None) -> Table:
    with _quietly():
        book = _Workbook(data, source)
        titles = [title for title in book.titles(options.sheet) if title != ratings_sheet]
        headers = {title: header for title in titles if (header := find_header(book.rows(title), options))}
        if not headers:
            raise InputError(f"{source}: no cell is filled in the sheets {listed(titles)}. Export the table again.")
        books = [title for title, header in headers.items() if _holds_loans(header, book.rows(title))]
        if len(books) > 1:
            flags = " or ".join(f"--sheet {hints.quoted(title)}" for title in books if title.isprintable())
            raise InputError(f"{source}: the sheets {listed(books)} all look like loans. Choose with {flags}.")
        title = max(books or headers, key=lambda title: headers[title].score)
        table = table_below(headers[title], book.rows(title), f"{source}, sheet {quoted(title)}", "row", options)
    others = [other for other in book.all_titles if other not in (title, ratings_sheet)]
    note = f"read the sheet {quoted(title)}" + (f", and not {listed(others)}" if others else "")
    return replace(table, notes=(note, *table.notes), assumptions=(note,) * bool(others) + table.assumptions)


def _holds_loans(header: Header, rows: Rows) -> bool:
    """Also where a header is not understood: the other sheet must not be passed over for that."""
    fields = header.fields
    if fields & {"exposure", "ead", "undrawn", "limit"}:
        alike = bool(fields & {"pd", "lgd", "recovery", "rho"}) or (
            "id" in fields and bool(fields & {"group", "rating"})
        )
    else:
        alike = {"pd", "id"} <= fields and bool(fields & {"lgd", "recovery", "rho", "group"})
    below = (row for line, row in islice(rows, header.line + MAX_TITLE_ROWS) if line > header.line)
    is_list_of_figures = not header.complete and any(map(spell, header.names))
    return (alike or header.complete) and not is_list_of_figures and any(any(map(spell, row)) for row in below)


def sheet_titles(data: bytes, source: str) -> list[str]:
    with _quietly():
        return _Workbook(data, source).all_titles


def read_sheets(data: bytes, source: str, wanted: str | None, most: int) -> dict[str, list[tuple[int, list[Any]]]]:
    """The cells of one sheet or of all visible ones, as far as row `most`."""
    with _quietly():
        book = _Workbook(data, source)
        return {title: [(n, list(row)) for n, row in islice(book.rows(title), most)] for title in book.titles(wanted)}


def _quietly() -> AbstractContextManager[None]:
    return warnings.catch_warnings(action="ignore")  # openpyxl warns about styles and extensions that it drops.


class _Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        self._data = data
        self._source = source
        with self._refusing_damage():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(entry.file_size for entry in self._archive.infolist()) > MAX_FILE_BYTES:
            raise InputError(f"{source}: unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MiB. Save it as CSV.")
        self._results = self._open(data_only=True)
        self.all_titles: list[str] = [sheet.title for sheet in self._results.worksheets]

    @cached_property
    def _formulas(self) -> Any:
        return self._open(data_only=False)

    def _open(self, *, data_only: bool) -> Any:
        import openpyxl

        with self._refusing_damage():
            book = openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some writers record a wrong size, which would cut rows off.
        return book

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # A damaged workbook raises almost anything, from the ZIP, XML and style layers.
            raise InputError(
                f"{self._source}: not a readable XLSX workbook ({quoted(str(error))}). Save it again as XLSX or CSV."
            ) from None

    def titles(self, wanted: str | None) -> list[str]:
        """The sheet that was asked for, or else the visible ones."""
        sheets, titles = self._results.worksheets, self.all_titles
        if wanted is None:
            return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"] or titles
        named = [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]
        if not named:
            raise InputError(f"{self._source}: there is no sheet {quoted(wanted)}. The sheets are {listed(titles)}.")
        return named

    def rows(self, title: str) -> Rows:
        with self._refusing_damage():
            sheet = self._results[title]
            xml = self._archive.read(sheet._worksheet_path)
            formulas = self._formulas[title].iter_rows() if _FORMULA_WITHOUT_RESULT.search(xml) else repeat(())
            merged = _MergedText(xml)
            for number, (cells, written) in enumerate(zip(sheet.iter_rows(), formulas, strict=False), 1):
                if number > _LAST_ROW:
                    raise ValueError(f"more than {_LAST_ROW:,} rows")
                row = [_value(cell) for cell in cells[: MAX_COLUMNS + 1]]
                for column, cell in enumerate(written[: len(row)]):
                    if cell.data_type == "f" and row[column] is None and cells[column].data_type == "n":
                        row[column] = UncalculatedFormula()
                if row:
                    yield number, merged.fill(number, row)


class _MergedText:
    """Text merged down several rows, such as a sector's name, belongs to each. A merged amount does not."""

    def __init__(self, xml: bytes) -> None:
        from openpyxl.utils import column_index_from_string

        self._starts: dict[int, list[tuple[int, int]]] = {}
        for letters, first, last in _MERGED.findall(xml):
            self._starts.setdefault(int(first), []).append((column_index_from_string(letters.decode()) - 1, int(last)))
        self._open: dict[int, tuple[str, int]] = {}

    def fill(self, number: int, row: list[Any]) -> list[Any]:
        self._open = {column: (text, last) for column, (text, last) in self._open.items() if last >= number}
        if self._open and any(cell is not None for cell in row):
            row += [None] * (max(self._open) + 1 - len(row))
            for column, (text, _) in self._open.items():
                row[column] = text if row[column] is None else row[column]
        for column, last in self._starts.get(number, ()):
            if column < len(row) and isinstance(row[column], str):
                self._open[column] = row[column], last
        return row


def _value(cell: Any) -> object:
    value = cell.value
    if isinstance(value, str):
        return value.replace("_x000D_", "")  # how the format writes the first half of a Windows line end
    if type(value) in (int, float) and "%" in (style := cell.number_format):
        # As displayed, so that a header that also says "%" does not scale the value twice.
        return f"{value * (100 if '%' in _FORMAT_LITERALS.sub('', style) else 1):.15g}%"
    if type(value) in (int, float) and abs(value) < 2**53 and (currency := _currency(cell.number_format)):
        money = Money(value)
        money.currency = currency
        return money
    return value


@lru_cache(maxsize=256)
def _currency(style: str) -> str:
    shown = re.search(r'\[\$([^]-]+)|"([^"]+)"|(?<!\[)([$€£¥₹])', style)
    spelling = spell(f"1 {shown[shown.lastindex or 0]}") if shown else None
    return spelling.currency if spelling else ""
