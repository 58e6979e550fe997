"""From rows of cells, with titles above and gaps between, to a table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from compiler.portfolio.columns import Headers
from compiler.portfolio.limits import MAX_COLUMNS, MAX_OBLIGORS, MAX_TITLE_ROWS
from compiler.portfolio.options import Options
from compiler.portfolio.table import Table, check_size, is_empty
from compiler.portfolio.wording import ranges

Rows = Iterator[tuple[int, Sequence[Any]]]  # each with its line number
_SPLIT = re.compile(r"(?<![^,])[0-9]{1,3},[0-9]{3}(?![0-9])")


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    complete: bool  # it names a PD and an amount
    score: tuple[int, int]
    titles: tuple[int, ...]  # the lines above it that are not empty


def _is_blank(row: Sequence[Any]) -> bool:
    return all(map(is_empty, row))


def _names(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row]


def find_header(rows: Rows, options: Options) -> Header | None:
    """The first row that names a PD and an amount, or failing that the likeliest, so that a refusal can list it."""
    best = None
    titles: list[int] = []
    filled = ((line, row) for line, row in rows if not _is_blank(row) and not options.skips(line))
    for line, row in islice(filled, MAX_TITLE_ROWS + 1):
        names = _names(row)
        complete, fields = Headers(names[:MAX_COLUMNS]).claims(options)
        header = Header(line, names, complete, (fields, min(2, sum(map(bool, names)))), tuple(titles))
        if complete:
            return header
        if best is None or header.score > best.score:
            best = header
        titles.append(line)
    return best


def table_below(header: Header, rows: Rows, source: str, row_word: str) -> Table:
    names = list(header.names)
    while not names[-1]:
        names.pop()
    check_size(source, columns=len(names))
    body: list[Sequence[Any]] = []
    lines: list[int] = []
    repeats: list[int] = []
    first = next(column for column, name in enumerate(names) if name)
    for line, row in rows:
        lead = row[first] if first < len(row) else None
        if line <= header.line or (is_empty(lead) and _is_blank(row)):
            continue
        if isinstance(lead, str) and names[first] in lead and _names(row)[first + 1 : len(names)] == names[first + 1 :]:
            repeats.append(line)
            continue
        body.append(tuple(row))  # The garbage collector skips tuples of text, and would walk every list.
        lines.append(line)
        if len(body) > MAX_OBLIGORS:
            check_size(source, rows=len(body))

    def cells(column: int) -> list[Any]:
        found = [row[column] if column < len(row) else None for row in body]
        return [cell.strip() if type(cell) is str else cell for cell in found]

    notes = [
        f"left out {row_word} {ranges(numbers)}: {reason}"
        for numbers, reason in ((header.titles, "above the header"), (repeats, "the header again"))
        if numbers and header.complete
    ]
    damaged = _overlong(lines, body, len(names)) if row_word == "line" else {}
    return Table(source, names, cells, lines, row_word, damaged=damaged, notes=tuple(notes))


def _overlong(lines: list[int], body: list[Sequence[Any]], width: int) -> dict[int, str]:
    """In text, a cell past the header means that a separator inside a value has shifted the others.

    An empty cell there is harmless, unless the row is longer than others and holds what looks like a split number.
    """
    usual = max(width, min(map(len, body), default=0))
    return {
        line: f"has {len(row)} cells, and the header has {width}"
        for line, row in zip(lines, body, strict=True)
        if len(row) > width and (not _is_blank(row[width:]) or (len(row) > usual and _SPLIT.search(",".join(row))))
    }
