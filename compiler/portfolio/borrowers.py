"""Loans that default together."""

import numpy as np

from compiler.portfolio.table import Findings
from compiler.portfolio.wording import quoted
from runtime.support.arrays import Floats, Ints

_AGREEMENT = 1e-12


def shared_borrowers(
    findings: Findings, column: int | None, stated: list[str], ids: list[str], rows: dict[str, Floats | Ints]
) -> list[str] | None:
    """Each row's borrower, or None if no two rows share one. `rows` holds the pd, loading, copies and count."""
    distinct = set(stated) - {""}
    if column is None or len(distinct) == len(stated) - stated.count(""):
        return None
    seen: dict[str, int] = {}
    first = np.array([seen.setdefault(name, row) if name else row for row, name in enumerate(stated)])
    table = findings.table
    shared = np.bincount(first, minlength=len(first))[first] > 1
    cause = "is the borrower of a pool and of another row, yet the loans of a pool default apart"
    fix = "Leave a pool's borrower empty. If its loans are all that borrower's, give it a count of 1."
    findings.fault(np.flatnonzero(shared & (rows["count"] > 1)), column, cause, fix)
    for field, word in (("pd", "PD"), ("loading", "loading"), ("copies", "number of copies")):
        values = rows[field].reshape(len(first), -1)
        differs = (abs(values - values[first]) > _AGREEMENT * abs(values[first])).any(axis=1)
        fix = f"Give all loans of a borrower one {word}, or pass --column borrower= to let every loan default apart."
        for row in np.flatnonzero(differs).tolist():
            here, there = (quoted(values[at].round(12).squeeze().tolist()) for at in (row, first[row]))
            cause = f"has the {word} {here} here, and {there} in {table.row_word} {table.lines[first[row]]}"
            findings.fault([row], column, cause, fix)
    if "" not in stated:
        return stated
    suffix = ""
    while any(not name and own + suffix in distinct for name, own in zip(stated, ids, strict=True)):
        suffix += "'"
    return [name or own + suffix for name, own in zip(stated, ids, strict=True)]
