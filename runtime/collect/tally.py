"""Turn one file's outcomes, however they are written, into counts with bit 0 rightmost."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal, get_args

BitOrder = Literal["qiskit", "braket"]  # bit 0 is rightmost, leftmost
BIT_ORDERS: tuple[BitOrder, ...] = get_args(BitOrder)
MAX_SHOTS = 10**12
SPREADSHEET_FIX = "Ask for the original file, or format the column as text before the values go in."

_BITS = re.compile(r"[01]+")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+")
_LIST = re.compile(r"[\[(]((?:[01],)*[01]),?[\])]")
_SPREADSHEET_NUMBER = re.compile(r"[0-9][0-9.,]*(?:e\+?[0-9]+|[.,][0-9]+)")
_WHOLE = re.compile(r"([0-9]{1,15})(?:[.,]00?)?")  # not 1.000, which is a thousand in some countries


class BadCounts(Exception):
    """Says what is wrong with a counts file and how to mend it. The caller adds the file's name."""


def quoted(value: object) -> str:
    text = ascii(value)
    return text if len(text) <= 50 else text[:47] + "..."


def tally(rows: Iterable[tuple[str, object, object]], width: int, order: BitOrder | None) -> Counter[str]:
    """Add up rows of (place, outcome, count). A count of None marks a single shot, whose outcome may come again."""
    counts: Counter[str] = Counter()
    for place, outcome, count in rows:
        try:
            bits = _bits(outcome, width)
            if count is not None and bits in counts:
                raise BadCounts(f"outcome {quoted(outcome)} is listed twice. List it once, with its total.")
            counts[bits] += 1 if count is None else _shots(count)
        except BadCounts as fault:
            raise BadCounts(f"{place}: {fault}" if place else fault) from None
    if not 0 < counts.total() <= MAX_SHOTS:
        raise BadCounts(f"it holds {counts.total():,} shots, not from 1 to {MAX_SHOTS:,}. Ask for the job's counts.")
    if order is None and width > 1:
        raise BadCounts(
            "it does not say which digit is bit 0. Give --bit-order qiskit (rightmost) or braket (leftmost)."
        )
    return Counter({bits[::-1] if order == "braket" else bits: count for bits, count in counts.items() if count})


def wrong_width(what: str, found: object, width: int) -> str:
    return f"{what} has {found} bits, and this job measures {width}. Check that it is this job's, of this bundle."


def _bits(outcome: object, width: int) -> str:
    if not isinstance(outcome, str | list):
        raise BadCounts(f"outcome {quoted(outcome)} is not text. Put its digits in quotes.")
    text = "".join(str(outcome).lower().split()).replace("'", "").removeprefix("=").strip('"')
    if listed := _LIST.fullmatch(text.replace("zero", "0").replace("one", "1")):
        text = listed[1].replace(",", "")
    if _PREFIXED.fullmatch(text):
        text = format(int(text, 0), f"0{width}b")
    if _SPREADSHEET_NUMBER.fullmatch(text):
        raise BadCounts(f"outcome {quoted(outcome)} was turned into a number, as spreadsheets do. {SPREADSHEET_FIX}")
    if not _BITS.fullmatch(text):
        raise BadCounts(
            f"outcome {quoted(outcome)} is not a bit string. Write it as {width} digits 0 and 1, or as 0x hex."
        )
    if len(text) != width:
        cause = wrong_width(f"outcome {quoted(outcome)}", len(text), width)
        if len(text) < width and (text == "0" or text[0] == "1"):
            cause += f" If it is, a spreadsheet may have dropped the leading zeros. {SPREADSHEET_FIX}"
        raise BadCounts(cause)
    return text


def _shots(count: object) -> int:
    if isinstance(count, str | int | float) and (whole := _WHOLE.fullmatch(str(count).strip())):
        return int(whole[1])
    raise BadCounts(
        f"{quoted(count)} is not a number of shots. Give whole counts without separators, not probabilities or "
        "mitigated values."
    )
