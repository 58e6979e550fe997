"""Text for people: tables, amounts, and progress on stderr."""

import math
import sys
import unicodedata
from collections.abc import Callable, Sequence

Progress = Callable[[str], None]


def silent(_message: str) -> None:
    """The progress callback of the Python functions, unless the caller gives one."""


def to_stderr(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Escape line breaks and terminal controls, so that a user's name cannot redraw a table."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def amount(value: float, resolution: float | None = None) -> str:
    """Format an amount with two digits of `resolution`, or six significant digits without one."""
    scale = resolution / 10 if resolution else abs(value) / 1e5
    decimals = max(0, -math.floor(math.log10(scale))) if scale > 0 else 0
    return f"{value:,.{min(decimals, 15)}f}"


def table(header: Sequence[str], rows: Sequence[Sequence[str]], *, left: int = 1) -> str:
    """Align the first `left` columns to the left and the others to the right."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(_width(row[column]) for row in cells) for column in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])

    def pad(cell: str, column: int) -> str:
        spaces = " " * (widths[column] - _width(cell))
        return cell + spaces if column < left else spaces + cell

    return "\n".join("  ".join(pad(cell, column) for column, cell in enumerate(row)).rstrip() for row in cells)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
