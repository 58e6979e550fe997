"""From rows of cells, with titles above, gaps between and footnotes below, to a table."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any, cast

from compiler.portfolio.columns.headers import Headers, names_a_book
from compiler.portfolio.columns.meaning import Claim
from compiler.portfolio.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from compiler.portfolio.margins import Margins, texts
from compiler.portfolio.options import Options
from compiler.portfolio.spelling import spell
from compiler.portfolio.table import Table, check_size, is_empty
from compiler.portfolio.wording import ranges

Rows = Iterator[tuple[int, Sequence[Any]]]  # each with its line number
_SPLIT = re.compile(r"(?<![^,])[0-9]{1,3},[0-9]{3}(?![0-9])")
_BATCH = 500  # rows


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    complete: bool = True  # it clearly names an amount, and a PD or a rating
    fields: frozenset[str] = frozenset()  # all that it may name
    titles: tuple[tuple[int, list[str]], ...] = ()  # the lines above it that are not empty

    @property
    def score(self) -> tuple[bool, int, int]:
        return self.complete, len(self.fields), min(2, sum(map(bool, self.names)))


def is_blank(row: Sequence[Any]) -> bool:
    return all(map(is_empty, row))


def find_header(rows: Rows, options: Options) -> Header | None:
    """The first row that names a PD and an amount, or failing that the likeliest, so that a refusal can list it."""
    best = None
    titles: list[tuple[int, list[str]]] = []
    filled = ((line, row) for line, row in rows if not is_blank(row) and not options.skips(line))
    for line, row in islice(filled, MAX_TITLE_ROWS + 1):
        names = texts(row)
        has_figures = any(map(spell, row[:MAX_COLUMNS]))
        if best and best.complete and has_figures:
            break
        headers = Headers(names[:MAX_COLUMNS])
        fields = frozenset(headers.fields(options, Claim.OTHER))
        header = Header(line, names, names_a_book(headers.fields(options, Claim.YIELDING)), fields, tuple(titles))
        if best is None or header.score > best.score:  # A title can name a PD and an amount too.
            best = header
        titles.append((line, names))
    return best


def table_below(header: Header, rows: Rows, source: str, row_word: str, options: Options) -> Table:
    names = list(header.names)
    margins = Margins(names, [row for _, row in header.titles])
    repeats: list[int] = []
    below = _below(header.line, header.names, rows, repeats)
    batch = list(islice(below, _BATCH))
    units = []
    while batch and not options.skips(batch[0][0]) and margins.continues_header(batch[0][1]):
        units.append(batch.pop(0)[0])
    while not names[-1]:
        names.pop()
    check_size(source, columns=len(names))
    body = _Body(len(names), is_text=row_word == "line")
    while following := list(islice(below, _BATCH)):  # The last rows are held back, as they may be footnotes.
        body.extend(batch[:-MAX_TITLE_ROWS])
        batch = batch[-MAX_TITLE_ROWS:] + following
        check_size(source, rows=len(body.lines))
    end = margins.start_of_footnotes(batch)
    footnotes = [line for line, _ in batch[end:]]
    body.extend(batch[:end])
    check_size(source, rows=len(body.lines))
    left_out = (
        ([line for line, _ in header.titles], "above the header"),
        (units, "part of the header"),
        (repeats, "the header again"),
        (footnotes, "footnotes below the table"),
    )
    return Table(
        source,
        names,
        body.cells,
        body.lines,
        row_word,
        damaged=body.overlong(),
        notes=tuple(f"left out {row_word} {ranges(lines)}: {reason}" for lines, reason in left_out if lines),
        assumptions=("left out the footnotes below the table",) * bool(footnotes),
        beside=margins.beside,
        remarks=tuple(margins.remarks),
    )


def _below(start: int, names: list[str], rows: Rows, repeats: list[int]) -> Rows:
    first = next(column for column, name in enumerate(names) if name)
    names = names[: max(column for column, name in enumerate(names) if name) + 1]
    for line, row in rows:
        lead = row[first] if first < len(row) else None
        if line <= start or (not (type(lead) is str and lead.strip()) and is_blank(row)):
            continue
        if isinstance(lead, str) and names[first] in lead and texts(row)[first + 1 : len(names)] == names[first + 1 :]:
            repeats.append(line)
        else:
            yield line, row


class _Body:
    """The cells by column. Text is kept joined, since an object for each cell takes ten times the file's size."""

    def __init__(self, width: int, *, is_text: bool) -> None:
        self.lines = array("q")  # The garbage collector would walk a list again and again.
        self._width = width
        self._is_text = is_text
        self._columns: list[list[Any]] = [[] for _ in range(width)]
        self._shortest = MAX_COLUMNS
        self._long: list[tuple[int, int, bool]] = []  # line, cells, and whether one past the header is filled

    def extend(self, batch: list[tuple[int, Sequence[Any]]]) -> None:
        if not batch:
            return
        lines, rows = zip(*batch, strict=True)
        self.lines.extend(lines)
        gap = "" if self._is_text else None
        found = chain(zip_longest(*rows, fillvalue=gap), [[gap] * len(rows)] * self._width)
        for column, cells in zip(self._columns, found, strict=False):
            if self._is_text:
                column.append(
                    "\0".join(map(str.strip, cast(Sequence[str], cells)))
                )  # No text that is read holds a NUL.
            else:
                column += [cell.strip() if type(cell) is str else cell for cell in cells]
        self._shortest = min(self._shortest, *map(len, rows))
        if self._is_text and max(map(len, rows)) > self._width:
            self._long += [
                (line, len(row), spills)
                for line, row in batch
                if len(row) > self._width
                and ((spills := not is_blank(row[self._width :])) or _SPLIT.search(",".join(row)))
            ]

    def cells(self, column: int) -> list[Any]:
        stored = self._columns[column]
        return "\0".join(stored).split("\0") if self._is_text and stored else list(stored)

    def overlong(self) -> dict[int, str]:
        """In text, a cell past the header means that a separator inside a value has shifted the others.

        An empty cell there is harmless, unless the row is longer than others and holds what looks like a split number.
        """
        return {
            line: f"has {length} cells, and the header has {self._width}"
            for line, length, spills in self._long
            if spills or length > self._shortest
        }
