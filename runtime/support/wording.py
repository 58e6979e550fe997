"""Numbers and names as a page prints them."""

import re
from decimal import Decimal

from runtime.support.console import amount

_UNITS = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))
# Controls, direction overrides, zero-width spaces and lone surrogates: they would hide or reorder text.
_INVISIBLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u200b\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff]")


def unit(value: float) -> tuple[float, str]:
    """The largest power of a thousand that `value` reaches, and its suffix."""
    return next(((size, suffix) for size, suffix in _UNITS if value >= size), (1.0, ""))


def rounded(value: float, resolution: float, plus: str = "", suffixes: bool = True) -> str:
    """An amount to two digits of `resolution`. One resolution gives one unit, so columns can be compared by eye."""
    size, suffix = unit(100 * resolution) if suffixes and resolution >= 1000 else (1.0, "")
    digits = amount(abs(value) / size, resolution / size)
    sign = "" if not digits.strip("0.") else "\N{MINUS SIGN}" if value < 0 else plus
    return sign + digits + suffix


def share(value: float, decimals: int) -> str:
    least = 10.0 ** -(decimals + 2)
    return f"<{least:.{decimals}%}" if 0 < value < least / 2 else f"{value:.{decimals}%}"


def percent(value: float | Decimal) -> str:
    """Every digit of a probability, so that 0.99999 does not read as certainty."""
    return f"{(100 * Decimal(str(value))).normalize():f}%"


def certainty(delta: float) -> str:
    return percent(1 - Decimal(str(delta)))


def visible(text: str) -> str:
    return _INVISIBLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
