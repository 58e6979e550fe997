"""Users' own words, quoted safely in messages."""

import difflib
import reprlib
from collections.abc import Iterable, Sequence

_QUOTER = reprlib.Repr()
_QUOTER.maxstring = _QUOTER.maxother = 80
_QUOTER.maxlevel = 2


def quoted(value: object) -> str:
    """A short, printable form of any value."""
    if isinstance(value, int) and value.bit_length() > 1000:  # Python refuses to print the longest integers.
        return "a huge integer"
    return _QUOTER.repr(value)


def listed(values: Sequence[object], most: int = 20) -> str:
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(quoted, values[:most])) + rest


def suggestion(word: object, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or lists them all."""
    options = list(known)
    nearest = difflib.get_close_matches(word[:100], options, n=1) if isinstance(word, str) else []
    return f"Did you mean {quoted(nearest[0])}?" if nearest else f"Choose from {listed(options, 40)}."


def ranges(numbers: Iterable[int], most: int = 500) -> str:
    """Rising numbers as "2,5-9", the form that --skip-lines takes."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number <= runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    text = ",".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:most])
    return text + (",..." if len(runs) > most else "")
