"""The order of ids and names, and the ids of a row's copies."""

import re
from collections.abc import Sequence

import numpy as np

from runtime.support.arrays import Ints

_DIGITS = re.compile(r"[0-9]+")


def _sortable_number(digits: re.Match[str]) -> str:
    number = digits[0].lstrip("0")
    return "0" + chr(len(number)) + number


def _serial_numbers(names: Sequence[str]) -> Ints | None:
    """The numbers of names that differ in nothing else, as a large book's do. They sort several times faster."""
    prefix = min(names, default="").rstrip("0123456789")
    if not max(names, default="").startswith(prefix):  # Otherwise all names between the two start so.
        return None
    start = len(prefix)
    tails = [name[start:] for name in names]
    digits = "".join(tails)
    if not (digits.isascii() and digits.isdigit() and all(tails)) or max(map(len, tails)) > 18:
        return None
    return np.array(list(map(int, tails)), dtype=np.int64)


def natural_order(names: Sequence[str]) -> list[int]:
    """The positions of the names in order: "loan2" before "Loan10", with ties settled by the exact text."""
    if (numbers := _serial_numbers(names)) is not None:
        order = np.argsort(numbers)
        if np.diff(numbers[order]).all():
            return [*order.tolist()]
    keys = [_DIGITS.sub(_sortable_number, name.casefold()) for name in names]
    if len(set(keys)) < len(keys):
        return sorted(range(len(names)), key=lambda position: (keys[position], names[position]))
    return sorted(range(len(names)), key=keys.__getitem__)


def indexed(names: Sequence[str]) -> tuple[tuple[str, ...], Ints]:
    """The distinct names in natural order, and the place of each of `names` among them."""
    distinct = list(dict.fromkeys(names))
    ordered = tuple(map(distinct.__getitem__, natural_order(distinct)))
    place = {name: index for index, name in enumerate(ordered)}
    return ordered, np.array(list(map(place.__getitem__, names)), dtype=np.int64)


def numbered(names: Sequence[str], counts: Sequence[int], separator: str = ".") -> list[str]:
    """Each name as often as its count: "a.1", "a.2", or plain "a" for a count of 1."""
    pairs = zip(names, counts, strict=True)
    return [f"{name}{separator}{copy + 1}" if count > 1 else name for name, count in pairs for copy in range(count)]


def numbered_apart(names: Sequence[str], counts: Sequence[int]) -> list[str]:
    """`numbered` for distinct names, with as many points as it takes to keep the results distinct."""
    separator = "."
    while len(set(result := numbered(names, counts, separator))) < len(result):
        separator += "."
    return result
