"""Which rows of a table are loans."""

import re

import numpy as np

from compiler.portfolio.columns.choice import Choice
from compiler.portfolio.columns.values import number_in
from compiler.portfolio.table import Findings, Table, is_nil
from compiler.portfolio.totals import find_totals
from runtime.support.arrays import Bools, Floats

_LEADING_COLUMNS = 4  # among which a label or a pivot table's groups are looked for


def totals_rows(choice: Choice, ids: list[str], amounts: Floats, pd: Floats) -> set[int]:
    table, columns, values = choice.table, choice.chosen, choice.values
    incomplete = np.zeros(len(ids), dtype=np.bool_)
    if np.isnan(pd).any():
        stated = values.texts(columns["pd"]) if "pd" in columns else [""] * len(ids)
        incomplete |= np.isnan(pd) & np.array([not re.search("[0-9]", text) for text in stated])
    if any(ids) and not table.keyed and "" in ids:
        incomplete |= [not name for name in ids]
    leading = [] if table.keyed else choice.spare()[:_LEADING_COLUMNS]
    texts = [column for column in leading if values.sample(column) and not values.numbers(column)]
    if incomplete.any() and not table.keyed:  # The label may stand in the first column, even if that holds numbers.
        texts.append(0)
    named = [columns[field] for field in ("id", "group", "borrower") if field in columns]
    labels = {column: values.texts(column) for column in dict.fromkeys([*named, *texts, *choice.headers.named("name")])}
    groups = [
        names for column, names in labels.items() if column != columns.get("id") or column == columns.get("borrower")
    ]
    return find_totals(
        list(labels.values()), groups, amounts, pd, incomplete, table.keyed, choice.options.totals == "drop"
    )


def empty_bands(choice: Choice, amounts: Floats, pd: Floats) -> set[int]:
    """A supervisor's form keeps the row of a band that holds nothing, with zeros or dashes and no PD."""
    if choice.table.keyed or not np.isnan(pd).any():
        return set()
    columns = [choice.chosen[field] for field in ("ead", "exposure", "undrawn", "limit") if field in choice.chosen]
    sizes = [choice.values.texts(column) for column in columns]
    risks = choice.values.texts(choice.chosen["pd"]) if "pd" in choice.chosen else [""] * len(pd)
    return {
        row
        for row in np.flatnonzero(np.isnan(pd) & ~(amounts > 0)).tolist()
        if is_nil(risks[row])
        and any(texts[row] for texts in sizes)
        and all(is_nil(texts[row]) or number_in(texts[row]) == 0 for texts in sizes)
    }


def condemn_rows_without_figures(findings: Findings, blank: Bools) -> None:
    """A heading or a stray remark would otherwise be reported once for each figure that it lacks."""
    if not blank.all():
        findings.condemn(np.flatnonzero(blank).tolist(), "has neither an amount nor a PD that can be read", "")


def in_outline_form(choice: Choice) -> bool:
    """A pivot table writes each group's name once, in its first row."""
    if choice.table.keyed or "group" not in choice.chosen:
        return False
    names = choice.values.texts(choice.chosen["group"])
    gaps = names.count("")
    return bool(names[0]) and gaps > 1 and len(set(names)) - 1 == len(names) - gaps > 1


def with_groups_from_above(choice: Choice) -> Table:
    column, last, names = choice.chosen["group"], "", []
    for name in choice.values.texts(column):
        last = name or last
        names.append(last)
    table = choice.table.with_column(column, names)
    return table.noting("gave rows without a group that of the row above")
