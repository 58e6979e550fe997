"""The factors' correlation matrix from a table."""

import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from compiler.portfolio.factors import read_factors
from compiler.portfolio.limits import MAX_TITLE_ROWS
from compiler.portfolio.margins import texts
from compiler.portfolio.side_tables import Grid, read_grid
from compiler.portfolio.spelling import spell
from compiler.portfolio.table import is_nil
from compiler.portfolio.text import read_bytes
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError

_FORM = "Write the factors' names in the first row, and below it one row for each factor."
Matrix = tuple[list[str], list[list[str]]]  # the names, if there are any, and the cells


def read_correlation(file: str | os.PathLike[str], known: Mapping[str, Any], encoding: str | None) -> dict[str, Any]:
    """The settings `factors` and `factor_correlation`. Factors that are `known` by name keep their order."""
    path = Path(file)
    rows, source, _ = read_grid(read_bytes(path), path, encoding, None, lambda rows: _find(rows) is not None)
    if (found := _find(rows)) is None:
        raise InputError(f"{source}: no square table found whose rows and columns have the same names. {_FORM}")
    wanted = list(read_factors({"factors": known["factors"]}, source).names) if "factors" in known else []
    names, cells = found[0] or wanted, found[1]
    if len(names) != len(cells):
        raise InputError(f"{source}: the matrix has {len(cells)} rows, and does not name as many factors. {_FORM}")
    size = range(len(cells))
    matrix = [[cells[j][i] if is_nil(cells[i][j]) else cells[i][j] for j in size] for i in size]
    factors = read_factors({"factors": names, "factor_correlation": matrix}, source)
    for name in wanted:
        if name not in names:
            raise InputError(f"{source}: the factor {quoted(name)} has no row and column. It has {listed(names)}.")
    order = [names.index(name) for name in wanted or names]
    return {"factors": wanted or names, "factor_correlation": factors.correlation[order][:, order].tolist()}


def _find(rows: Grid) -> Matrix | None:
    grid = [[unicodedata.normalize("NFC", text) for text in texts(row)] for _, row in rows]
    width = max(map(len, grid), default=0)
    grid = [row + [""] * (width - len(row)) for row in grid]
    return _by_names(grid) or _by_position(grid)


def _by_names(grid: list[list[str]]) -> Matrix | None:
    """Rows and columns that both have names, in any order. A row of figures with no column is a fault."""
    for top, header in enumerate(grid[:MAX_TITLE_ROWS]):
        if any(map(_is_fraction, header)):
            break
        places = {name.casefold(): column for column, name in enumerate(header) if name}
        for left in range(len(header)):
            body = [row for row in grid[top + 1 :] if row[left] and any(map(spell, row[:left] + row[left + 1 :]))]
            columns = [places.get(row[left].casefold(), left) for row in body]
            if len(set(columns)) > 1 and left not in columns and len(places) == sum(map(bool, header)):
                return [row[left] for row in body], [[row[column] for column in columns] for row in body]
    return None


def _by_position(grid: list[list[str]]) -> Matrix | None:
    """A square of numbers, with names above it, beside it, or nowhere."""
    rows = [number for number, row in enumerate(grid) if any(map(spell, row))]
    body = [grid[number] for number in rows]
    columns = [column for column, cells in enumerate(zip(*body, strict=True)) if any(map(spell, cells))]
    if not body or len(columns) != len(body):
        return None
    above = [grid[rows[0] - 1][column] for column in columns] if rows[0] else [""]
    beside = [row[columns[0] - 1] for row in body] if columns[0] else [""]
    if all(above) and all(beside) and above != beside:
        return None
    return above if all(above) else beside if all(beside) else [], [[row[at] for at in columns] for row in body]


def _is_fraction(text: str) -> bool:
    spelling = spell(text)
    return spelling is not None and any(0 < abs(value or 0) < 1 for value in (spelling.point, spelling.comma))
