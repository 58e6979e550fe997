"""Each row's id and group."""

from collections import Counter

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.names import read_names
from compiler.portfolio.order import numbered_apart
from compiler.portfolio.table import Findings
from compiler.portfolio.wording import quoted
from runtime.support.arrays import Floats


def ids_and_groups(findings: Findings, choice: Choice, stated: list[str], sizes: Floats) -> tuple[list[str], list[str]]:
    """Where the ids are the borrowers', a borrower's loans are numbered, and stay one group unless they have others."""
    column = choice.chosen.get("id")
    names = [name or str(number) for number, name in enumerate(stated, 1)] if "" in stated else stated
    if gaps := stated.count(""):
        findings.notes.append(f"{gaps:,} of {len(names):,} obligors have no id and take their row's number")
    groups = _groups(findings, choice, names)
    if len(set(names)) == len(names):
        return names, groups
    if column is not None and column == choice.chosen.get("borrower"):
        return _numbered(names, groups, sizes), groups
    table = findings.table
    fix = (
        "Remove a row that is listed twice. If these are loans of one borrower, pass "
        f"{choice.flag('borrower', column or 0)}. If they are different borrowers, name the ids with --column id=NAME, "
        f"or number the rows with {column_flag('id')}."
    )
    first: dict[str, int] = {}
    for row, name in enumerate(names):
        if first.setdefault(name, row) != row:
            cause = f"is a duplicate: {table.row_word} {table.lines[first[name]]} has the id {quoted(name)} too"
            findings.fault([row], column, cause, fix)
    return names, groups


def _numbered(names: list[str], groups: list[str], sizes: Floats) -> list[str]:
    """By group and size, so that the order of the rows does not show."""
    keys = list(zip(names, groups, sizes.tolist(), strict=True))
    rows = sorted(range(len(names)), key=keys.__getitem__)
    counts = Counter(names[row] for row in rows)
    ids = dict(zip(rows, numbered_apart(list(counts), list(counts.values())), strict=True))
    return [ids[row] for row in range(len(names))]


def _groups(findings: Findings, choice: Choice, ids: list[str]) -> list[str]:
    column = choice.chosen.get("group")
    stated = read_names(findings, column)
    gaps = [row for row, name in enumerate(stated) if not name]
    if not gaps:
        return stated
    offers = [at for at in choice.spare() if column is None and choice.meanings[at].tags & {"group", "rating"}]
    offer = f" ({', '.join(sorted(map(choice.name, offers))[:5])})" if offers else ""
    findings.notes.append(
        f"{len(gaps):,} of {len(ids):,} obligors have no group and stand alone; see --group-by{offer}"
    )
    taken = set(stated)
    clashes = (row for row in gaps if ids[row] in taken)
    findings.fault(clashes, column, "is missing, and the obligor's id is the name of another group")
    return [name or own for name, own in zip(stated, ids, strict=True)]
