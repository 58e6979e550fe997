"""Rows that add up other rows, and would count their exposure twice."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from compiler.portfolio.sums import ROUNDED, Sums, matches, sum_of_the_others
from runtime.support.arrays import Bools, Floats

_LABEL = re.compile(
    r"\b(?:(?:sub)?tota(?:l|ls|le|ux|al|is|lt)|sum|summa|suma|somme|(?:gesamt|zwischen)?summe|gesamt|insgesamt|razem"
    r"|(?:gesamt|teil)?ergebnis|итого|всего)\b|合計|合计|小計|小计|総計|总计"
)
_STEMS = ("tota", "sum", "somme", "gesamt", "razem", "ergebnis", "итого", "всего", "計", "计")  # quicker to look for
_NO_COMPANY = re.compile(
    r"(?:grand|sub|portfolio)[ -]?totals?|(?:weighted |simple )?average|gesamtergebnis|gesamtsumme"
)
_WHOLE_BOOK = frozenset({"all", "overall", "portfolio", "book", "aggregate", "combined", "mean", "alle", "ensemble"})


def find_totals(
    labels: Sequence[list[str]],
    groups: Sequence[list[str]],
    amounts: Floats,
    pd: Floats,
    incomplete: Bools,
    keyed: bool,
    announced: bool,
) -> set[int]:
    """`labels` are the columns that may say "Total", with the ids first, and `groups` those that may have subtotals.

    A row is a total on two signs out of three: a label that says so, a missing id or PD, and a sum that matches. One
    is not enough, as a company can be called Total. `Sums` finds the rows that have neither of the first two.
    Where the user has `announced` totals and no sign shows one, a row that is the sum of all the others is taken.
    """
    labelled, certain = _labelled(labels, len(amounts))
    amounts = np.nan_to_num(amounts)
    totals = _running_totals(amounts, labelled, incomplete, certain | (labelled & incomplete))
    totals |= _group_totals(amounts, labelled, labels, groups)
    rest = np.setdiff1d(np.arange(len(amounts)), list(totals), assume_unique=True)
    whole = amounts[rest].sum()
    totals |= {row for row in np.flatnonzero(labelled).tolist() if len(rest) > 2 and matches(2 * amounts[row], whole)}
    if any(matches(amounts[row], whole) for row in totals):  # The file vouches for all other rows as loans.
        return totals
    # A grand total of half the rest shows that the rest holds subtotals.
    doubled = len(totals) == 1 and any(matches(times * amounts[min(totals)], whole, ROUNDED) for times in (2, 3))
    sums = Sums(amounts, pd, labelled | incomplete, labels[0] if labels else None, groups, keyed, expected=doubled)
    totals |= sums.find(rest[~np.isin(rest, list(totals))])
    if announced and not totals and (bare := sum_of_the_others(amounts)) is not None:
        return {bare}
    return totals


def _labelled(labels: Sequence[list[str]], rows: int) -> tuple[Bools, Bools]:
    labelled, certain = np.zeros(rows, dtype=np.bool_), np.zeros(rows, dtype=np.bool_)
    for column in labels:
        whole = "\n".join(["", *column, ""]).lower()
        if not any(stem in whole for stem in (*_STEMS, "average\n", *(f"\n{word}\n" for word in _WHOLE_BOOK))):
            continue
        counts = Counter(column)
        sure = {
            text
            for text in counts
            if _NO_COMPANY.fullmatch(text.lower()) and (counts[text] == 1 or "tot" in text.lower())
        }
        found = {
            text
            for text, count in counts.items()
            if _LABEL.search(text.lower()) or (count == 1 and text.lower() in _WHOLE_BOOK)
        }
        if found or sure:
            certain |= [text in sure for text in column]
            labelled |= [text in found for text in column]
    return labelled | certain, certain


def _running_totals(amounts: Floats, labelled: Bools, incomplete: Bools, certain: Bools) -> set[int]:
    totals = set(np.flatnonzero(certain).tolist())
    above = np.concatenate([[0], np.cumsum(amounts)])
    start, counted_twice, several = 0, 0.0, labelled.sum() > 1
    outer_start, outer_counted = 0, 0.0  # where the last total of subtotals ended
    for row in np.flatnonzero(labelled | incomplete).tolist():
        amount, slack = amounts[row], ROUNDED if labelled[row] else 0
        block = row - start > 1 and matches(amount, above[row] - above[start], slack)
        outer = (
            start == row
            and row > 1
            and matches(amount, above[row] - above[outer_start] - counted_twice + outer_counted, slack)
        )
        everything_above = row > 1 and matches(amount, above[row] - counted_twice, slack)
        everything_below = row == 0 and len(amounts) > 2 and matches(amount, above[-1] - amount, slack)
        lone = (
            labelled[row] and row - start == 1 and matches(amount, amounts[start]) and several and not labelled[start]
        )
        if row in totals or block or outer or everything_above or everything_below or lone:
            totals.add(row)
            start, counted_twice = row + 1, counted_twice + amount
            if outer:
                outer_start, outer_counted = start, counted_twice
    return totals


def _group_totals(
    amounts: Floats, labelled: Bools, labels: Sequence[list[str]], groups: Sequence[list[str]]
) -> set[int]:
    """Labelled rows, wherever they stand, that name a group and hold its sum."""
    totals = set()
    for names in groups if labelled.any() else ():
        sums: dict[str, float] = defaultdict(float)
        for name, amount, skipped in zip(names, amounts.tolist(), labelled.tolist(), strict=True):
            sums[name.lower()] += 0 if skipped else amount
        for row in np.flatnonzero(labelled).tolist():
            named = {_LABEL.sub("", column[row].lower()).strip(" :-()") for column in (names, *labels)} - {""}
            if any(matches(amounts[row], sums.get(name, 0), ROUNDED) for name in named):
                totals.add(row)
    return totals
