"""Counts as a table: an outcome and its count on each row, or one shot on each row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from runtime.collect.arrays import read_array
from runtime.collect.columns import Row, named_columns, names_counts, names_outcomes, names_shares, plain_name
from runtime.collect.faults import SPREADSHEET_FIX, BadCounts, quoted
from runtime.collect.tally import Tally, joined_digits

_SPREADSHEET_DIGITS = 15  # they replace a number's later digits with zeros
_TELLING_ZEROS = 16  # so many do not come by chance
_ORDER_LINE = re.compile(
    r"""(?im)^[#/"' \t,;]*bit[ _-]?order["']?[ \t]*[:=,;\t][ \t"']*([^\n\r,;\t"']*)[,;\t"' \r]*$"""
)
_SPREADSHEET_ERROR = r"N/A|(?:DIV/0|NAME|NULL|NUM|REF|VALUE)[!?]|#+[,;\t][0-9]"  # after a #, and yet no comment
_DECORATION = r"sep=|(?:Name: .*)?dtype: |[|:\- ]*---[|:\- ]*$"  # of Excel, pandas and Markdown
_COMMENT = re.compile(rf'[" ]*(?:{_DECORATION}|#(?!{_SPREADSHEET_ERROR}))')
_BIT_LIST = re.compile(r"\[?[\[(][^\[\]()\n]*[\])]\]?")
_SAVED_FLOAT = re.compile(r"[0-9]\.[0-9]{18}e\+(?:0[0-9]|1[0-4])")  # as numpy.savetxt writes a number, exactly
_DATA = re.compile(r"""[-='"\[(]*(?:[0-9]|(?:Zero|One|True|False)$)""")


class _Layout(NamedTuple):
    start: int  # the first row of data
    outcome_column: int
    count_column: int | None
    columns: int


def stated_in_lines(text: str) -> list[str]:
    """What lines such as `# bit_order: qiskit` say."""
    return [value.strip() for value in _ORDER_LINE.findall(text)]


def read_table(text: str, tally: Tally, warn: Callable[[str], None]) -> tuple[Counter[str], set[str]]:
    """The counts, and the bit orders that the columns state."""
    rows = _rows(_ORDER_LINE.sub("", text))
    if array := read_array(rows, tally.width):
        return tally.add_up(array[0]), {array[1]} if array[1] else set()
    start, outcome_column, count_column, columns = _pandas_layout(rows, tally.width) or _layout(rows)
    entries = []
    for line, cells in rows[start:]:
        if len(cells) == 1 and count_column and not outcome_column:
            raise BadCounts(f"line {line}: {quoted(cells[0])} has no count beside it. Write rows of bits,count.")
        if len(cells) > columns or len(cells) <= max(outcome_column, count_column or 0):
            raise BadCounts(
                f"line {line}: {quoted(cells)} does not fit the {columns} columns. Write rows of bits,count."
            )
        entries.append((f"line {line}", cells[outcome_column], None if count_column is None else cells[count_column]))
    counts = tally.add_up(entries)
    if columns == 1 and max(counts.values()) == 1 and (len(counts) > 1 or re.search(r"(?m)[,;\t]\s*$", text)):
        raise BadCounts(
            "it lists each outcome once, without a count, so a column may be lost. Write rows of bits,count."
        )
    _check_rounding([cell for _, cell, _ in entries], warn)
    header = list(map(plain_name, rows[start - 1][1])) if start else []
    stating = [place for place, name in enumerate(header) if name == "bitorder"]
    return counts, {cell for _, cells in rows[start:] for place in stating for cell in cells[place : place + 1] if cell}


def _check_rounding(outcomes: Sequence[str], warn: Callable[[str], None]) -> None:
    lost = "".join(cell.lstrip("0")[_SPREADSHEET_DIGITS:] for cell in outcomes if cell.isdigit())
    if lost and not lost.strip("0") and not any(cell[0] == "0" for cell in outcomes):
        cause = f"every outcome has only zeros after its {_SPREADSHEET_DIGITS}th digit, as if rounded by a spreadsheet."
        if len(lost) >= _TELLING_ZEROS:
            raise BadCounts(f"{cause} {SPREADSHEET_FIX} If the zeros are real, give the counts as JSON.")
        warn(f"{cause} Check that none saved the file.")


def _rows(text: str) -> list[Row]:
    """The rows that hold anything, without comments, and without the empty columns at the edges."""
    text = _BIT_LIST.sub(lambda listed: joined_digits(listed[0]) or listed[0], text)
    lines = ["\n" if _COMMENT.match(line) else line for line in io.StringIO(text, newline=None)]
    last = next((line for line in reversed(lines) if line.strip(' \n\t;|,"')), "").strip(" \n")
    delimiter = next((mark for mark in "\t;|,:" if mark in re.sub(r'"[^"]*"', "", last)), " " if " " in last else ",")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        for cells in reader:
            cells = [_plain_cell(cell.strip()) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise BadCounts(f"line {reader.line_num}: this is not CSV ({error}). Write rows of bits,count.") from None
    margin = min((next(column for column, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _plain_cell(cell: str) -> str:
    return str(int(float(cell))) if _SAVED_FLOAT.fullmatch(cell) and float(cell).is_integer() else cell


def _is_indexed(rows: list[Row]) -> bool:
    return all(cells[0] == str(number) for number, (_, cells) in enumerate(rows))


def _pandas_layout(rows: list[Row], width: int) -> _Layout | None:
    """pandas leaves its index without a name, and numbers the columns that have none."""
    header, body = (rows[0][1], rows[1:]) if len(rows) > 1 else ([], [])

    def holds_bits(column: int) -> bool:
        return all(re.fullmatch(f"[01]{{{width}}}", "".join(cells[column : column + 1])) for _, cells in body)

    if header == ["", "0", "1"] and _is_indexed(body):
        return _Layout(1, 1, 2, 3)
    if header == ["0", "count"] or (header == ["0", "1"] and width > 1 and holds_bits(0)):
        return _Layout(1, 0, 1, 2)
    if header == ["0"] and width > 1 and holds_bits(0):
        return _Layout(1, 0, None, 1)
    if len(header) != 2 or header[0] or not (header[1] == "0" or header[1][0].isalpha()) or names_shares(header):
        return None
    if names_counts(header[1]) or not (_is_indexed(body) and holds_bits(1)):
        return _Layout(1, 0, 1, 2)
    if width == 1 and len(body) <= 2 and not names_outcomes(header[1]):
        raise BadCounts("its rows may be numbered shots, or outcomes with their counts. Name the second column.")
    return _Layout(1, 1, None, 2)


def _layout(rows: list[Row]) -> _Layout:
    for index, (line, cells) in enumerate(rows):
        if any(map(_DATA.match, cells)) and not _is_title(rows[index:]):
            return _bare_layout(rows, index)
        try:
            if found := named_columns(cells):
                return _Layout(index + 1, *found, len(cells))
        except BadCounts as fault:
            raise BadCounts(f"line {line}: {fault}") from None
        if len(cells) == 2 and cells[0].lower() in ("shot", "index") and names_outcomes(cells[1]):
            return _Layout(index + 1, 1, None, 2)
    return _Layout(len(rows), 0, None, 1)


def _is_title(rows: list[Row]) -> bool:
    """A title may hold numbers, such as a date. It comes before a header that names the columns."""
    return not re.fullmatch(r"\W*(?:[01, ]+|0[xb]\w+)\W*", rows[0][1][0]) and any(
        names_counts(cell) for _, cells in rows[1:10] for cell in cells
    )


def _bare_layout(rows: list[Row], start: int) -> _Layout:
    line, cells = rows[start]
    header = rows[start - 1][1] if start else []
    if len(cells) > 2 or (header and names_counts(header[0])) or names_shares(header):
        raise BadCounts(f"line {line}: it is not clear which column holds what. Name two of them bits and count.")
    return _Layout(start, 0, 1 if len(cells) == 2 else None, len(cells))
