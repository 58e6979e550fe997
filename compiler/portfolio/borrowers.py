"""Loans that default together."""

import re
import unicodedata
from collections import Counter

import numpy as np

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.parties import NOBODY
from compiler.portfolio.names import read_names
from compiler.portfolio.table import Findings
from compiler.portfolio.wording import listed, quoted
from runtime.support.arrays import Floats, Ints

_AGREEMENT = 1e-12


def read_borrowers(findings: Findings, choice: Choice) -> list[str] | None:
    """Each row's borrower, empty where it has none. None if no two rows share one."""
    if "borrower" not in choice.chosen:
        return None
    stated = read_names(findings, choice.chosen["borrower"])
    distinct = set(stated)
    if placeholders := {name for name in distinct if name.lower() in NOBODY} - {""}:
        stated = ["" if name in placeholders else name for name in stated]
        findings.notes.append(f"took {listed(sorted(placeholders))} as no borrower's name")
    names = distinct - placeholders - {""}
    if alike := sorted(look_alike(list(names))):
        findings.notes.append(f"kept apart borrowers that look alike: {listed(alike)}")
        if choice.is_open("borrower"):
            findings.lack(
                f"the borrowers {listed(alike)} look alike. Spell each borrower one way, or pass "
                f"{choice.flag('borrower', choice.chosen['borrower'])} if they are different ones."
            )
    return stated if len(names) < len(stated) - stated.count("") else None


def look_alike(names: list[str]) -> list[str]:
    """Those that differ from another only in letter case, spaces, a last point or the form of a character."""
    joined = "".join(unicodedata.normalize("NFKC", "\0".join(names)).casefold().split())
    looks = re.sub(r"\.(?=\0|$)", "", joined).split("\0")
    if len(looks) != len(names) or len(set(looks)) == len(looks):
        return []
    counts = Counter(looks)
    return [name for name, look in zip(names, looks, strict=True) if counts[look] > 1]


def check_borrowers(findings: Findings, column: int, names: list[str], count: Ints, facts: dict[str, Floats]) -> None:
    """One default is one event, so a borrower's rows must agree on each of `facts`."""
    seen: dict[str, int] = {}
    first = np.array([seen.setdefault(name, row) if name else row for row, name in enumerate(names)])
    table = findings.table
    shared = np.bincount(first, minlength=len(first))[first] > 1
    cause = "is the borrower of a pool and of another row, yet the loans of a pool default apart"
    fix = f"Leave a pool's borrower empty. If its loans are all that borrower's, pass {column_flag('count')}."
    findings.fault(np.flatnonzero(shared & (count > 1)), column, cause, fix)
    for word, fact in facts.items():
        values = fact.reshape(len(first), -1)
        differs = (abs(values - values[first]) > _AGREEMENT * abs(values[first])).any(axis=1)
        for row in np.flatnonzero(differs).tolist():
            here, there = (quoted(values[at].round(12).squeeze().tolist()) for at in (row, first[row]))
            cause = f"has the {word} {here} here, and {there} in {table.row_word} {table.lines[first[row]]}"
            findings.fault([row], column, cause, f"Give all loans of a borrower one {word}.")


def complete_borrowers(names: list[str], ids: list[str]) -> list[str]:
    """A row without a borrower is its own, under a name that no other has."""
    if "" not in names:
        return names
    taken, suffix = set(names), ""
    while any(not name and own + suffix in taken for name, own in zip(names, ids, strict=True)):
        suffix += "'"
    return [name or own + suffix for name, own in zip(names, ids, strict=True)]
