"""Small tables that come with a portfolio: their rows, from a text file or a workbook."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from compiler.portfolio.delimited import read_cells
from compiler.portfolio.grid import is_blank
from compiler.portfolio.text import decode
from compiler.portfolio.wording import listed, quoted
from compiler.portfolio.workbook import read_sheets
from runtime.errors import InputError

Grid = list[tuple[int, list[Any]]]  # rows that are not empty, each with its line number
_MOST_ROWS = 10_000


def read_grid(
    data: bytes, path: Path, encoding: str | None, sheet: str | None, fits: Callable[[Grid], bool]
) -> tuple[Grid, str, str]:
    """The rows, the name of their source, and its word for a row. `fits` picks among a workbook's sheets."""
    if not data.startswith(b"PK\x03\x04"):
        rows = read_cells(decode(data, str(path), None if _is_utf8(data) else encoding)[0], str(path))
        return _filled(rows), str(path), "line"
    sheets = {title: _filled(rows) for title, rows in read_sheets(data, str(path), sheet, _MOST_ROWS).items()}
    titles = list(sheets) if len(sheets) == 1 else [title for title, rows in sheets.items() if fits(rows)]
    if len(titles) != 1:
        raise InputError(
            f"{path}: the table could be in any of the sheets {listed(titles or list(sheets))}. Save the right one as "
            "a file of its own."
        )
    return sheets[titles[0]], f"{path}, sheet {quoted(titles[0])}", "row"


def _is_utf8(data: bytes) -> bool:
    """--encoding is for the portfolio, and serves a table beside it only if that needs it too."""
    return data.decode("utf-8", errors="ignore").encode() == data


def _filled(rows: Grid) -> Grid:
    return [(line, row) for line, row in rows if not is_blank(row)]
