"""The form that every reader produces, and the list of what is wrong with its rows."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, SupportsInt

from compiler.portfolio.limits import MAX_COLUMNS, MAX_OBLIGORS
from compiler.portfolio.wording import quoted, ranges
from runtime.errors import InputError

_ROWS_IN_FULL = 100


@dataclass(frozen=True)
class Table:
    """Named columns of raw cells. An empty cell is None or the empty string."""

    source: str
    headers: Sequence[str]
    cells: Callable[[int], list[Any]]  # a column, taken on demand since most files have many that go unused
    lines: Sequence[int]  # each row's number, as its author sees it
    row_word: str = "line"
    keyed: bool = False  # the rows are objects, each with keys of its own
    usual_mark: str | None = "point"  # the decimal mark that the format suggests
    damaged: dict[int, str] = field(default_factory=dict)  # by line: why it does not fit the table
    notes: tuple[str, ...] = ()  # for stderr
    assumptions: tuple[str, ...] = ()  # what was left out, in words that do not depend on the file's layout
    beside: Mapping[int, str] = field(default_factory=dict)  # by column: units just above or below the header
    remarks: tuple[str, ...] = ()  # titles and footnotes

    def without(self, rows: Collection[int], reason: str) -> "Table":
        if not rows:
            return self
        kept = [row for row in range(len(self.lines)) if row not in rows]

        def cells(column: int) -> list[Any]:
            return list(map(self.cells(column).__getitem__, kept))

        note = f"left out {self.row_word} {ranges(self.lines[row] for row in sorted(rows))}: {reason}"
        counted = [f"left out {len(rows):,} row{'s' * (len(rows) > 1)}: {reason}"] * (reason != "empty")
        return replace(
            self,
            cells=cells,
            lines=[self.lines[row] for row in kept],
            notes=(*self.notes, note),
            assumptions=(*self.assumptions, *counted),
        )

    def noting(self, assumption: str) -> "Table":
        return replace(self, notes=(*self.notes, assumption), assumptions=(*self.assumptions, assumption))

    def with_column(self, column: int, cells: list[Any]) -> "Table":
        return replace(self, cells=lambda wanted: list(cells) if wanted == column else self.cells(wanted))


class UncalculatedFormula:
    """A cell whose formula has no saved result, as in a workbook that a script wrote."""

    def __repr__(self) -> str:
        return "a formula with no saved result (open the workbook and save it)"


def check_size(source: str, *, rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_OBLIGORS:
        raise InputError(f"{source}: more than the limit of {MAX_OBLIGORS:,} obligors. Split the book.")
    if columns > MAX_COLUMNS:
        raise InputError(f"{source}: more than the limit of {MAX_COLUMNS:,} columns. Remove those that are not needed.")


class Findings:
    """Collects notes and faults, so that one refusal lists every bad row."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.notes: list[str] = []  # what was assumed; they reach the bundle, so they name no file or line
        self.ways_out: dict[int, str] = {}  # by column: how to do without it, should it have faults
        self._faults: dict[tuple[int, int | None], tuple[str, str]] = {}  # by row and column: the cause and the fix
        self.may_skip = True  # whether --skip-lines reaches this table
        self._lacks: list[str] = []
        self._names: Sequence[str] = ()
        for row, line in enumerate(table.lines if table.damaged else ()):
            if line in table.damaged:
                self.fault([row], None, table.damaged[line], "Put quotes around a cell that holds the separator.")

    def name_rows(self, ids: Sequence[str]) -> None:
        self._names = ids

    def fault(self, rows: Iterable[SupportsInt], column: int | None, cause: str, fix: str = "") -> None:
        """Record a cell's first fault. A fault of a whole row (no column) hides those of its cells."""
        for row in rows:
            self._faults.setdefault((int(row), column), (cause, fix))

    def condemn(self, rows: Iterable[int], cause: str, fix: str) -> None:
        """Record that rows are no obligors at all, whatever else was found."""
        self._faults.update({(row, None): (cause, fix) for row in rows})

    def lack(self, message: str) -> None:
        """Record a fault of the whole table."""
        self._lacks.append(f"{self.table.source}: {message}")

    def refuse_if_faulty(self) -> None:
        if self._faults or self._lacks:
            raise InputError("\n".join([*dict.fromkeys(self._lacks), *(self._list_rows() if self._faults else [])]))

    def _list_rows(self) -> list[str]:
        table, word = self.table, self.table.row_word
        places = [(row, column) for row, column in self._faults if column is None or (row, None) not in self._faults]
        places.sort(key=lambda place: (place[0], place[1] or 0))
        rows = sorted({row for row, _ in places})
        last_in_full = rows[:_ROWS_IN_FULL][-1]
        cells = {column: table.cells(column) for column in {column for _, column in places} if column is not None}
        lines = [f"{table.source}: {len(rows):,} {word}{'s' * (len(rows) > 1)} cannot be used:"]
        rest: dict[int | None, list[int]] = {}
        for row, column in places:
            if row > last_in_full:
                rest.setdefault(column, []).append(table.lines[row])
                continue
            name = f" ({quoted(self._names[row])})" if self._names and self._names[row] else ""
            cell = None if column is None else cells[column][row]
            subject = "" if column is None else "the value " if is_empty(cell) else f"{quoted(cell)} "
            cause = self._faults[row, column][0]
            lines.append(f"  {word} {table.lines[row]}{name}{self._column(column)}: {subject}{cause}")
        lines += [f"  also {word} {ranges(numbers)}{self._column(column)}" for column, numbers in rest.items()]
        fixes = [fix for fix in dict.fromkeys(self._faults[place][1] for place in places) if fix]
        skip = ranges((table.lines[row] for row in rows), most=10)
        # Where a flag would mend the rows, or most are bad, leaving them out would only lose loans.
        if self.may_skip and not fixes and 2 * len(rows) <= len(table.lines) and not skip.endswith("..."):
            fixes.append(
                f"Correct the input. Only if this is no part of the book, leave it out with --skip-lines {skip}."
            )
        fixes += [self.ways_out[column] for column in sorted(cells) if column in self.ways_out]
        lines += fixes or ["Correct the input."]
        return lines

    def _column(self, column: int | None) -> str:
        kind = "key" if self.table.keyed else "column"
        return "" if column is None else f", {kind} {quoted(self.table.headers[column])}"


def is_empty(cell: object) -> bool:
    """True for None, blank text, and the NaN with which a DataFrame marks a gap."""
    return cell is None or (isinstance(cell, str) and not cell.strip()) or (isinstance(cell, float) and cell != cell)


def is_nil(cell: object) -> bool:
    """True also for the dash with which accounts mark nothing."""
    return is_empty(cell) or (isinstance(cell, str) and not cell.strip(" -\u2013\u2014"))
