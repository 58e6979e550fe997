"""The list of loans that a pooled bundle keeps for review. Its QASM names none, and no export holds this file."""

import json
from collections.abc import Iterator
from json.encoder import encode_basestring_ascii as quoted

import numpy as np

from compiler.model.construction import distinct_rows
from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Floats, Ints

LOANS = "private/loans.jsonl"
_ROWS_AT_ONCE = 50_000


def loan_lines(book: Portfolio) -> Iterator[str]:
    """A JSON array of field names, and then one of values for each row. A null stands for a field's default."""
    columns = {
        "group": (list(map(quoted, book.groups)), book.group_index),
        "exposure": _numbers(book.exposure),
        "pd": _numbers(book.pd),
        "rho": _numbers(book.rho),
    }
    if book.loadings.shape[1] > 1 or (book.loadings < 0).any():
        first, place = distinct_rows(*book.loadings.T)
        columns["loadings"] = [_loadings(book, row) for row in book.loadings[first].tolist()], place
    if book.borrower_index is not None:
        columns["borrower"] = list(map(quoted, book.borrowers)), book.borrower_index
    if book.count is not None:
        columns["count"] = _numbers(np.where(book.count > 1, book.count, np.nan))
    if book.lgd is not None and book.lgd_sd is not None:
        columns["lgd"] = _numbers(np.where(book.lgd_sd > 0, book.lgd, np.nan))
        columns["lgd_sd"] = _numbers(np.where(book.lgd_sd > 0, book.lgd_sd, np.nan))
    yield json.dumps(["id", *columns], separators=(",", ":")) + "\n"
    for start in range(0, len(book.ids), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        cells = [map(texts.__getitem__, place[part].tolist()) for texts, place in columns.values()]
        yield "[" + "]\n[".join(map(",".join, zip(map(quoted, book.ids[part]), *cells, strict=True))) + "]\n"


def _numbers(values: Floats) -> tuple[list[str], Ints]:
    """Each distinct value's text, and each row's place among them. Later digits depend on how the file gave them."""
    distinct, place = np.unique(values, return_inverse=True)
    return [f"{value:.13g}".replace("nan", "null") for value in distinct.tolist()], place


def _loadings(book: Portfolio, row: list[float]) -> str:
    if len(row) == 1 and row[0] >= 0:
        return "null"
    pairs = (f"{quoted(name)}:{value:.13g}" for name, value in zip(book.factors.names, row, strict=True) if value)
    return "{" + ",".join(pairs) + "}"
