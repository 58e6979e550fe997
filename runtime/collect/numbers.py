"""Numbers of shots, as programs and spreadsheets write them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from runtime.collect.faults import BadCounts, quoted

_WHOLE = re.compile(r"\+?([0-9]{1,15})(?:[.,](?:00?|0{4,}))?")  # not 1.000, which is a thousand in some countries
_GROUPED = re.compile(r"([0-9]{1,3}([\s'\u2019_.,])[0-9]{3}(?:\2[0-9]{3}){0,3})((?!\2)[.,]0+)?")
_SCIENTIFIC = re.compile(r"([1-9](?:[.,][0-9]{1,30})?|0(?:[.,]0{1,30})?)[eE]\+?(0?[0-9]|1[0-4])")


def digits_shown(counts: Iterable[object]) -> int:
    """How many digits a file's scientific notation keeps. A shorter number there has dropped only zeros."""
    found = (_SCIENTIFIC.fullmatch(count.strip()) for count in counts if isinstance(count, str))
    return max((sum(map(str.isdigit, number[1])) for number in found if number), default=0)


def shots_in(count: object, digits: int) -> int:
    text = str(count).strip() if isinstance(count, str | int | float) else ""
    if whole := _WHOLE.fullmatch(text):
        return int(whole[1])
    if grouped := _GROUPED.fullmatch(text):
        if grouped[2] not in ".," or grouped[3] or grouped[1].count(grouped[2]) > 1:
            return int(grouped[1].replace(grouped[2], ""))
        if isinstance(count, str) and text[0] != "0":
            raise BadCounts(
                f"{quoted(count)} may be {text.replace(grouped[2], '')} shots, or a fraction from mitigation. "
                "Give whole counts without separators."
            )
    if (number := _SCIENTIFIC.fullmatch(text)) and not (value := Decimal(text.replace(",", "."))) % 1:
        if int(number[2]) >= digits:
            raise BadCounts(
                f"{quoted(count)} may be rounded, as it shows fewer digits than {value:f} has. "
                "Save the counts with all their digits."
            )
        return int(value)
    raise BadCounts(
        f"{quoted(count)} is not a number of shots. Give whole counts, not probabilities or mitigated values."
    )
