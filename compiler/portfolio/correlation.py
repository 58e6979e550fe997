"""The factors' correlation matrix from a table."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from compiler.portfolio.factors import read_factors
from compiler.portfolio.margins import texts
from compiler.portfolio.names import composed
from compiler.portfolio.side_tables import Grid, read_grid
from compiler.portfolio.spelling import spell
from compiler.portfolio.table import is_nil
from compiler.portfolio.text import read_bytes
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError

_FORM = "Write the factors' names in the first row, and below it one row for each factor, in the same order."


def read_correlation(file: str | os.PathLike[str], known: Mapping[str, Any], encoding: str | None) -> dict[str, Any]:
    """The settings `factors` and `factor_correlation`. Factors that are `known` by name keep their order."""
    path = Path(file)
    rows, source, _ = read_grid(read_bytes(path), path, encoding, None, lambda rows: _split(rows) is not None)
    if (parts := _split(rows)) is None:
        raise InputError(f"{source}: no square table of correlations, with ones on its diagonal, found. {_FORM}")
    across, down, cells = parts
    wanted = list(read_factors({"factors": known["factors"]}, source).names) if "factors" in known else None
    names = across or down or wanted
    if names is None or len(names) != len(cells):
        raise InputError(f"{source}: the matrix has {len(cells)} rows, and does not name as many factors. {_FORM}")
    if across and down and across != down:
        raise InputError(f"{source}: the columns are {listed(across)}, and the rows {listed(down)}. {_FORM}")
    size = range(len(cells))
    matrix = [
        [cells[column][row] if is_nil(cells[row][column]) else cells[row][column] for column in size] for row in size
    ]
    factors = read_factors({"factors": names, "factor_correlation": matrix}, source)
    for name in wanted or ():
        if name not in names:
            raise InputError(f"{source}: the factor {quoted(name)} has no row. The rows are {listed(names)}.")
    order = [names.index(name) for name in wanted or names]
    return {"factors": wanted or names, "factor_correlation": factors.correlation[order][:, order].tolist()}


def _split(rows: Grid) -> tuple[list[str], list[str], list[list[Any]]] | None:
    """The names above and beside the matrix, if any, and its cells. One triangle may be empty."""
    grid = [texts(row) for _, row in rows]
    found = []
    for top, first in enumerate(grid[:100]):
        for left in range(min(len(first), 10)):
            size = 0
            while top + size < len(grid) and _is_one(grid[top + size][left + size : left + size + 1]):
                size += 1
            found.append((size, -top, -left))
    size, top, left = map(abs, max(found, default=(0, 0, 0)))
    block = [(row[left:] + [""] * size)[:size] for row in grid[top : top + size]]
    beyond = [text for row in grid[top : top + size] for text in row[left + size :] if text]
    before = [row for row in grid[max(top - 1, 0) : top] + grid[top + size :] if sum(map(_is_fraction, row)) > 1]
    if not size or beyond or before or (left and any(_is_fraction(row[left - 1]) for row in grid[top : top + size])):
        return None
    down = [row[left - 1] for row in grid[top : top + size]] if left else []
    above = [text for text in grid[top - 1] if text] if top else []
    across = above[-size:] if len(above) in (size, size + 1) else []
    if len(above) > size + 1 or (not down and len(above) > size):
        return None
    return composed(across), composed(down) if all(down) else [], block


def _is_one(cells: list[str]) -> bool:
    spelling = spell(cells[0]) if cells else None
    return spelling is not None and any(abs((value or 0) - 1) < 1e-9 for value in (spelling.point, spelling.comma))


def _is_fraction(text: str) -> bool:
    spelling = spell(text)
    return spelling is not None and any(0 < abs(value or 0) < 1 for value in (spelling.point, spelling.comma))
