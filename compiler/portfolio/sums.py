"""Totals and subtotals that no label gives away.

A loan can equal the sum of two others by chance, as in a book of 10, 20 and 30. So a sum needs one more sign: it adds
three rows or more, it has many digits, its PD is their average, or its id is unlike theirs.
"""

import re
from collections.abc import Sequence

import numpy as np

from runtime.support.arrays import Bools, Floats, Ints

ROUNDED = 0.01  # by which a total may miss the sum of rounded figures, where something else shows that it is one
_LEVELS = 3  # subtotals, totals of those, and a grand total
_TRIAL = 100  # blocks after which a pattern without signs is given up
_FEWEST_IN_A_DOCUMENT = 10


def matches(amount: float, total: float, slack: float = 0) -> bool:
    return bool(total > 0 and abs(amount - total) <= max(slack, 1e-4) * total)


def sum_of_the_others(amounts: Floats) -> int | None:
    """The row that holds as much as all the others together, if they are two or more."""
    return int(amounts.argmax()) if len(amounts) > 2 and matches(2 * amounts.max(), amounts.sum()) else None


def _is_exact(amount: Floats | float, total: Floats | float, rows: Ints | int) -> Bools:
    """Equal but for rounding each row to a whole number."""
    return np.asarray((total > 0) & (abs(amount - total) <= np.minimum(1e-4 * total, rows)))


class Sums:
    def __init__(
        self,
        amounts: Floats,
        pd: Floats,
        marked: Bools,
        ids: list[str] | None,
        groups: Sequence[list[str]],
        keyed: bool,
        *,
        expected: bool,
    ) -> None:
        self._amounts = amounts
        self._pd = pd
        self._marked = marked
        self._ids = ids
        self._groups = [_codes(names) for names in groups]
        self._expected = expected
        self._keyed = keyed  # JSON is seldom a report with totals, and often a small made-up book: it takes two signs.

    def find(self, rows: Ints) -> set[int]:
        if len(rows) < 3:
            return set()
        found = next(filter(None, (self._level(rows, level) for level in range(_LEVELS, 0, -1))), set())
        return found or self._halves(rows, None)

    def _level(self, rows: Ints, level: int) -> set[int]:
        """The totals of this level with all those below it. The rows under one add up to `level` times its amount."""
        for order in (rows, rows[::-1]):
            if not (totals := self._blocks(order, level)):
                continue
            if level == 1:
                return totals
            lower = self._level(rows[~np.isin(rows, list(totals))], level - 1)
            if len(lower) > len(totals):
                return totals | lower
        by_group = (self._halves(rows, groups) for groups in self._groups) if level == 1 else ()
        return next(filter(None, by_group), set())

    def _blocks(self, rows: Ints, level: int) -> set[int]:
        """The last rows of blocks that each end in their own sum, if the table is made of nothing else."""
        above = np.concatenate([[0], np.cumsum(self._amounts[rows])])
        totals: set[int] = set()
        end, signed, unsigned = len(rows) - 1, 0, 0
        while end > 0:
            row = int(rows[end])
            wanted = level * self._amounts[row]
            start = min(int(np.searchsorted(above, above[end] - wanted)), end - 1)
            if start and above[end] - wanted - above[start - 1] < above[start] - above[end] + wanted:
                start = int(np.searchsorted(above, above[start - 1]))
            held, members = above[end] - above[start], rows[start:end]
            if not matches(wanted, held, ROUNDED):
                return set()
            signs = self._signs(row, members, level)
            if not _is_exact(wanted, held, len(members)) and not (self._marked[row] or signs > 2):
                return set()
            enough = signs > self._keyed or self._is_bare_sum(len(members), len(rows))
            signed, unsigned = signed + enough, unsigned + (not enough)
            if unsigned > signed + _TRIAL:
                return set()
            totals.add(row)
            end = start - 1
        return totals if end < 0 and (signed > unsigned or level > 1) else set()

    def _is_bare_sum(self, members: int, rows: int) -> bool:
        return self._ids is None and members == rows - 1 >= _FEWEST_IN_A_DOCUMENT

    def _halves(self, rows: Ints, groups: Ints | None) -> set[int]:
        """Rows that hold half of their group, wherever they stand, if that is the rule among the groups."""
        codes = np.zeros(len(rows), dtype=np.int64) if groups is None else groups[rows]
        amounts = self._amounts[rows]
        sums, sizes = np.bincount(codes, amounts)[codes], np.bincount(codes)
        halves = _is_exact(amounts, sums - amounts, sizes[codes])
        found, candidates = np.flatnonzero(halves & (sizes[codes] > 2)), int((sizes > 2).sum())
        if not len(found) or 2 * len(found) < candidates:
            return set()
        tried = found[:_TRIAL].tolist()
        signs = [self._signs(int(rows[at]), rows[(codes == codes[at]) & (rows != rows[at])], 1) for at in tried]
        needed = 1 + (self._keyed or (len(found) == 1 and groups is not None))
        if 2 * sum(count >= needed for count in signs) <= len(signs):
            return set()
        pairs = {int(codes[at]): int(rows[at]) for at in np.flatnonzero(halves & (sizes[codes] == 2))}
        return set(rows[found].tolist()) | set(pairs.values() if len(found) > 1 else ())

    def _signs(self, row: int, members: Ints, level: int) -> int:
        if self._expected:
            return 3
        if len(members) <= level:
            return 2 * int(self._marked[row] and not self._marked[members].any())
        amounts, pd = self._amounts[members], self._pd[members]
        digits = len(f"{self._amounts[row]:.12e}".partition("e")[0].replace(".", "").rstrip("0"))
        many = len(members) >= 3 * level
        means = [amounts @ pd / amounts.sum(), *([pd.mean()] if many else [])]
        average = pd.max() > 1.1 * pd.min() and any(matches(self._pd[row], mean, 0.02) for mean in means)
        marked = self._marked[row] and not self._marked[members].all()
        unlike = self._is_unlike(row, members)
        if self._keyed:
            return 2 * int(marked) + int(average and many) + int(unlike and average) + int(digits > 3 and many)
        return 2 * int(marked) + int(many) + int(digits > 3) + int(average) + int(unlike)

    def _is_unlike(self, row: int, members: Ints) -> bool:
        if self._ids is None:
            return False
        shapes = {_shape(self._ids[member]) for member in members[:50].tolist()}
        return len(shapes) == 1 and _shape(self._ids[row]) not in shapes


def _codes(names: list[str]) -> Ints:
    seen: dict[str, int] = {}
    return np.array([seen.setdefault(name, len(seen)) for name in names], dtype=np.int64)


def _shape(name: str) -> str:
    """The pattern of an id: "L9" for L017, "a" for a single letter, and "words" for any name."""
    pattern = re.sub(r"[0-9]+", "9", name)
    return pattern if "9" in pattern else "a" if len(name) == 1 else "words"
