"""Rows that add up other rows, and would count their exposure twice."""

import re
from collections.abc import Sequence

import numpy as np

from runtime.support.arrays import Bools, Floats

_LABEL = re.compile(
    r"\b(?:(?:sub)?tota(?:l|ls|le|ux|al)|sum|suma|(?:gesamt|zwischen)?summe|gesamt|итого)\b|合計|合计|小計"
)
_FEWEST_FOR_A_BARE_SUM = 10  # In a shorter list, one loan can well equal the sum of the others.


def find_totals(labels: Sequence[Sequence[object]], amounts: Floats, incomplete: Bools) -> set[int]:
    """A row is a total on two signs out of three: a label that says so, a missing id or PD, and a sum that matches.

    One sign is not enough, as a company can be called Total.
    """
    labelled = np.zeros(len(amounts), dtype=np.bool_)
    for column in labels:
        words = {cell for cell in column if isinstance(cell, str)}
        if _LABEL.search("\n".join(words).lower()):
            matches = {word for word in words if _LABEL.search(word.lower())}
            labelled |= [isinstance(cell, str) and cell in matches for cell in column]
    suspect = labelled | incomplete
    amounts = np.nan_to_num(amounts)
    totals = set(np.flatnonzero(labelled & incomplete).tolist())
    above = np.concatenate([[0], np.cumsum(amounts)])
    start, counted_twice = 0, 0.0
    for row in np.flatnonzero(suspect).tolist():
        block = row - start > 1 and _matches(amounts[row], above[row] - above[start])
        everything_above = row > 1 and _matches(amounts[row], above[row] - counted_twice)
        everything_below = row == 0 and len(amounts) > 2 and _matches(amounts[0], above[-1] - amounts[0])
        if row in totals or block or everything_above or everything_below:
            totals.add(row)
            start, counted_twice = row + 1, counted_twice + amounts[row]
    last = len(amounts) - 1
    if not labels and last >= _FEWEST_FOR_A_BARE_SUM and _matches(amounts[last], above[last]):
        totals.add(last)
    return totals


def _matches(amount: float, total: float) -> bool:
    return total > 0 and abs(amount - total) <= 1e-4 * total  # Displayed figures are rounded.
