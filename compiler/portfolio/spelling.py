"""Numbers as people write them: `1.5%`, `$1,200.50`, `1 200,50 EUR`."""

import math
import numbers
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from runtime.support.arrays import Floats

CURRENCY_CODES = frozenset(
    re.findall(
        r"\w+",
        "AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW MXN MYR NGN "
        "NOK NZD PEN PHP PKR PLN RMB RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR",
    )
)
_CURRENCY_WORDS = re.compile(r"(?:US|CA|AU|NZ|HK|MX|NT|[ACRS])\$|KR\.?|ZŁ|KČ|FT|円|元")
_CODES_OF_SIGNS = {
    "€": "EUR",
    "EURO": "EUR",
    "£": "GBP",
    "₹": "INR",
    "US$": "USD",
    "円": "JPY",
    "ZŁ": "PLN",
    "RMB": "CNY",
}
_ASCII_FORMS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # full-width characters
    **{zero + digit: str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)},
    **dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), " "),
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF)),
    0x2019: "'",
    0x2212: "-",
}
_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_PARTS = re.compile(r"([^0-9.,]*)([.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)([eE][+-]?[0-9]{1,3})?([^0-9]*)")


def _digits(mark: str, separator: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?:[{separator}' ][0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:[{separator}][0-9]{{2}})+[{separator}][0-9]{{3}}"
    return re.compile(rf"(?:[0-9]*|{thousands}|{lakhs})(?:[{mark}][0-9]*)?")


_WITH_POINT, _WITH_COMMA = _digits(".", ","), _digits(",", ".")
_FROM_POINT, _FROM_COMMA = str.maketrans("", "", ",' "), str.maketrans(",", ".", ".' ")


def currency_code(sign: str) -> str:
    """One spelling for each currency. A sign that several currencies share, such as $, stays as it is."""
    name = sign.strip().upper()
    return _CODES_OF_SIGNS.get(name, name)


class Money(float):
    """A workbook's number, with the currency that its format shows."""

    currency = ""


class Spelling(NamedTuple):
    """What a cell means under a decimal point and under a decimal comma. None where it cannot be read so."""

    point: float | None
    comma: float | None
    percent: bool = False  # the readings are already divided by 100
    currency: str = ""

    @property
    def ambiguous(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma

    @property
    def mark(self) -> str | None:
        """The decimal mark that the cell needs, if it needs one."""
        return "point" if self.comma is None else "comma" if self.point is None else None

    @property
    def fractional_mark(self) -> str:
        """The mark under which the separator of an ambiguous cell starts a fraction."""
        return "point" if abs(self.point or 0) < abs(self.comma or 0) else "comma"

    def under(self, mark: str | None) -> float | None:
        return self.comma if mark == "comma" else self.point


def spell(cell: object) -> Spelling | None:
    """Read one cell, or give None if it is not a number."""
    if isinstance(cell, str):
        return _spell_text(cell) if len(cell) < 200 else None
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real | Decimal):
        return None
    try:
        value = float(cell)
    except (OverflowError, ValueError):
        return None
    return (
        None if math.isnan(value) else Spelling(value, value, currency=cell.currency if isinstance(cell, Money) else "")
    )


def _spell_text(text: str) -> Spelling | None:
    parts = _PARTS.fullmatch((text if text.isascii() else text.translate(_ASCII_FORMS)).strip())
    if parts is None:
        return None
    before, digits, exponent, after = parts.groups("")
    affixes = _affixes(before, after)
    if affixes is None:
        return None
    sign, percent, currency = affixes
    scale = sign * 100 if percent else sign
    point = float(digits.translate(_FROM_POINT) + exponent) / scale if _WITH_POINT.fullmatch(digits) else None
    comma = float(digits.translate(_FROM_COMMA) + exponent) / scale if _WITH_COMMA.fullmatch(digits) else None
    if exponent and point is not None and comma is not None and point != comma:  # Nobody groups a mantissa.
        point, comma = (point, None) if "." in digits else (None, comma)
    return None if point is None and comma is None else Spelling(point, comma, percent, currency)


@lru_cache(maxsize=256)
def _affixes(before: str, after: str) -> tuple[int, bool, str] | None:
    """The sign, the percent sign and the currency around the digits."""
    text = (before.removeprefix("'") + after).replace(" ", "").upper()  # A spreadsheet marks text with a leading '.
    negative = "-" in text or ("(" in before and ")" in after)
    rest = re.sub(r"[-+]|\((.*)\)", r"\1", text, count=1)
    is_symbol = len(rest) == 1 and unicodedata.category(rest) == "Sc"
    if rest in ("", "%") or is_symbol or rest in CURRENCY_CODES or _CURRENCY_WORDS.fullmatch(rest):
        return -1 if negative else 1, rest == "%", rest.strip("%")
    return None


def rounded(value: float) -> float:
    """Keep the 15 digits that a spreadsheet keeps, so that every spelling of a number gives one float."""
    return float(f"{value:.15g}") + 0.0


def all_rounded(values: Floats) -> Floats:
    """`rounded`, for an array: scale to 15 whole digits by an exact power of ten, wherever that is safe."""
    with np.errstate(all="ignore"):
        exponent = np.nan_to_num(14 - np.floor(np.log10(abs(values))))
        scale = _EXACT_POWERS[np.clip(exponent, 0, len(_EXACT_POWERS) - 1).astype(np.int64)]
        scaled = values * scale
        result: Floats = np.rint(scaled) / scale + 0.0
        safe = (abs(scaled) >= 1e14) & (abs(scaled) < 1e15) & (abs(scaled - np.rint(scaled)) != 0.5)
    doubtful = ~safe & ~np.isnan(values) & (values != 0)
    result[doubtful] = [rounded(value) for value in values[doubtful].tolist()]
    return result
