"""Counts as CSV or TSV: an outcome and its count on each row, or one shot on each row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable

from runtime.collect.tally import SPREADSHEET_FIX, BadCounts, BitOrder, quoted, tally

_OUTCOME = re.compile(r"bit|bits|bitstrings?|outcomes?|states?|results?|measurements?|keys?|hex|values?")
_COUNT = re.compile(r"counts?|shots|frequency|occurrences|n")
_SHARE = re.compile(r"probab|percent|%|share|fraction|quasi")
_SPREADSHEET_DIGITS = 15  # they replace a number's later digits with zeros
_TELLING_ZEROS = 16  # so many do not come by chance

Row = tuple[int, list[str]]  # the line, and its cells


def read_table(text: str, width: int, order: BitOrder | None, warn: Callable[[str], None]) -> Counter[str]:
    rows = _rows(text)
    start, outcome_column, count_column, columns = _layout(rows)
    entries = []
    for line, cells in rows[start:]:
        if len(cells) > columns or len(cells) <= max(outcome_column, count_column or 0):
            raise BadCounts(
                f"line {line}: {quoted(cells)} does not fit the {columns} columns. Write rows of bits,count."
            )
        entries.append((f"line {line}", cells[outcome_column], None if count_column is None else cells[count_column]))
    counts = tally(entries, width, order)
    if count_column is None and max(counts.values()) == 1:
        raise BadCounts(
            "it lists each outcome once, without a count, so a column may be lost. Write rows of bits,count."
        )
    lost = "".join(cell.lstrip("0")[_SPREADSHEET_DIGITS:] for _, cell, _ in entries if cell.isdigit())
    if lost and "1" not in lost and not any(cell[0] == "0" for _, cell, _ in entries):
        cause = f"every outcome has only zeros after its {_SPREADSHEET_DIGITS}th digit, as if rounded by a spreadsheet."
        if len(lost) >= _TELLING_ZEROS:
            raise BadCounts(f"{cause} {SPREADSHEET_FIX} If the zeros are real, give the counts as JSON.")
        warn(f"{cause} Check that none saved the file.")
    return counts


def _rows(text: str) -> list[Row]:
    """The rows that hold anything, without comments, and without the empty columns at the edges."""
    lines = ["\n" if line.lstrip('" ').startswith(("#", "sep=")) else line for line in io.StringIO(text, newline=None)]
    last = next((line for line in reversed(lines) if line.strip(' \n\t;|,"')), "").strip(" \n")
    delimiter = next((mark for mark in "\t;|," if mark in re.sub(r'"[^"]*"', "", last)), " " if " " in last else ",")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows = []
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error as error:
        raise BadCounts(f"line {reader.line_num}: this is not CSV ({error}). Write rows of bits,count.") from None
    margin = min((next(column for column, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    return [(line, cells[margin:]) for line, cells in rows]


def _layout(rows: list[Row]) -> tuple[int, int, int | None, int]:
    """The first row of data, the outcome's column, the count's column if there is one, and the number of columns."""
    for index, (line, cells) in enumerate(rows):
        if any(re.match(r"""[-='"\[(]*[0-9]""", cell) for cell in cells) and not _is_title(rows[index:]):
            return _bare_layout(rows, index)
        names = [re.sub(r"[\s_-]", "", cell.lower()) for cell in cells]
        outcomes = [column for column, name in enumerate(names) if _OUTCOME.fullmatch(name)]
        counts = [column for column, name in enumerate(names) if _COUNT.fullmatch(name)]
        if len(outcomes) == len(counts) == 1:
            return index + 1, outcomes[0], counts[0], len(cells)
        if len(cells) > 1 and outcomes and any(map(_SHARE.search, names)):
            raise BadCounts(f"line {line}: the table has shares of the shots. Ask for a column of whole counts.")
    return len(rows), 0, None, 1


def _is_title(rows: list[Row]) -> bool:
    """A title may hold numbers, such as a date. It comes before a header that names the columns."""
    return not re.fullmatch(r"\W*(?:[01, ]+|0[xb]\w+)\W*", rows[0][1][0]) and any(
        _COUNT.fullmatch(cell.lower()) for _, cells in rows[1:10] for cell in cells
    )


def _bare_layout(rows: list[Row], start: int) -> tuple[int, int, int | None, int]:
    line, cells = rows[start]
    header = rows[start - 1][1] if start else []
    if len(cells) > 2 or (header and _COUNT.fullmatch(header[0].lower())) or _SHARE.search(" ".join(header).lower()):
        raise BadCounts(f"line {line}: it is not clear which column holds what. Name two of them bits and count.")
    return start, 0, 1 if len(cells) == 2 else None, len(cells)
