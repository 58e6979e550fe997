"""Turn one file's outcomes, however they are spelled, into counts by bit string. The digits keep their order."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from runtime.collect.faults import SPREADSHEET_FIX, BadCounts, FailedCounts, UnclearBase, quoted, wrong_width
from runtime.collect.numbers import digits_shown, shots_in
from runtime.export.instructions import EXAMPLE_OUTCOME

MAX_SHOTS = 10**12

Entry = tuple[str, object, object]  # the place, the outcome, and its count or None for a single shot

_DIGITS = {"0": "0", "zero": "0", "false": "0", "1": "1", "one": "1", "true": "1"}
_FLOAT_BIT = re.compile(r"([01])(?:\.0*)?(?:e[+-]0+)?")
_BITS = re.compile(r"[01]+")
_INTEGER = re.compile(r"0|[1-9][0-9]{0,3999}")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0b[01]+")
_SPREADSHEET_NUMBER = re.compile(r"[0-9][0-9.,]*(?:e\+?[0-9]+|[.,][0-9]+)")


@dataclass
class Tally:
    width: int
    decimal: bool = False  # whether outcomes are integers in base ten; `add_up` sets it where they show that

    def add_up(self, rows: Iterable[Entry]) -> Counter[str]:
        entries = list(rows)
        texts = [_text(outcome) for _, outcome, _ in entries]
        if EXAMPLE_OUTCOME in texts:
            raise FailedCounts("it is the sheet's example, and no result. Ask for the job's counts.")
        decimal = self._is_decimal(entries, set(texts))
        digits = digits_shown(count for _, _, count in entries)
        counts: Counter[str] = Counter()
        for (place, outcome, count), text in zip(entries, texts, strict=True):
            try:
                bits = format(int(text), f"0{self.width}b") if decimal else self._bits(outcome, text)
                if count is not None and bits in counts:
                    raise BadCounts(f"outcome {quoted(outcome)} is listed twice. List it once, with its total.")
                counts[bits] += 1 if count is None else shots_in(count, digits)
            except BadCounts as fault:
                raise BadCounts(f"{place}: {fault}" if place else fault) from None
        if not 0 < counts.total() <= MAX_SHOTS:
            raise BadCounts(
                f"it holds {counts.total():,} shots, not from 1 to {MAX_SHOTS:,}. Ask for the job's counts."
            )
        return +counts

    def _is_decimal(self, entries: Sequence[Entry], texts: set[str]) -> bool:
        """No text is both: read in base ten, a bit string of the right width is too large, or opens with 0."""
        if self.width == 1 or not texts or not all(map(_INTEGER.fullmatch, texts)):
            return False
        if any(isinstance(outcome, list) for _, outcome, _ in entries):
            return False
        (place, outcome, count), largest = entries[0], max(map(int, texts))
        is_telling = not all(map(_BITS.fullmatch, texts))
        if largest >> self.width:
            if is_telling and largest < 10 ** (self.width - 1):
                what = f"as a decimal integer, outcome {quoted(largest)}"
                raise BadCounts(wrong_width(what, largest.bit_length(), self.width))
            return False
        if not is_telling and not self.decimal:
            raise UnclearBase(
                f"{place + ': ' if place else ''}outcome {quoted(outcome)} is not {self.width} bits long. It may be a "
                "decimal integer, a bit string that lost its leading zeros, or another job's. "
                "Ask for whole bit strings, or 0x hex."
            )
        if count is None and len(entries) <= 1 << self.width:
            raise BadCounts(
                "its bare numbers may be the shots' outcomes, or the counts of outcomes 0, 1, 2 and so on. "
                "Give each outcome with its count."
            )
        self.decimal = True
        return True

    def _bits(self, outcome: object, text: str) -> str:
        if _PREFIXED.fullmatch(text):
            text = format(int(text, 0), f"0{self.width}b")
        if _SPREADSHEET_NUMBER.fullmatch(text):
            raise BadCounts(
                f"outcome {quoted(outcome)} was turned into a number, as spreadsheets do. {SPREADSHEET_FIX}"
            )
        if not _BITS.fullmatch(text):
            if "loss" in text:
                raise BadCounts(f"outcome {quoted(outcome)} reports a lost qubit. Have shots run until none is lost.")
            raise BadCounts(
                f"outcome {quoted(outcome)} is not a bit string. Write it as {self.width} digits 0 and 1, or as 0x hex."
            )
        if len(text) != self.width:
            cause = wrong_width(f"outcome {quoted(outcome)}", len(text), self.width)
            if len(text) < self.width and (text == "0" or text[0] == "1") and not isinstance(outcome, list):
                cause += f" If it is, a spreadsheet or pandas may have dropped the leading zeros. {SPREADSHEET_FIX}"
            raise BadCounts(cause)
        return text


def digit_of(value: object) -> str | None:
    """One measured bit, such as 1, 1.0, True or the QDK's One."""
    word = str(value).strip("'\" ").lower().removeprefix("result.")
    return _DIGITS.get(word) or (number[1] if (number := _FLOAT_BIT.fullmatch(word)) else None)


def joined_digits(text: str) -> str | None:
    """The bit string of a printed list, such as [Zero, One] or [0 1]."""
    digits = [digit_of(word) for word in re.findall(r"[^\s,\[\]()]+", text)]
    return "".join(filter(None, digits)) if digits and all(digits) else None


def _text(outcome: object) -> str:
    text = str(outcome)
    if _BITS.fullmatch(text) or text == EXAMPLE_OUTCOME:
        return text
    if text.lstrip()[:1].isalpha() or text.lstrip()[:1] in ("[", "("):
        text = joined_digits(text) or text
    return (
        "".join(text.lower().split()).replace("'", "").removeprefix("=").strip('"').removeprefix("|").rstrip(">\u27e9")
    )
