"""How to read a table, where the file leaves it open."""

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from compiler.portfolio.spelling import currency_code, spell
from compiler.portfolio.wording import quoted, suggestion
from runtime.errors import InputError

RATE_FIELDS = ("pd", "lgd", "recovery", "lgd_sd", "rho", "loading", "loadings")
NAME_FIELDS = ("id", "group", "sector", "borrower", "rating", "currency")
FIELDS = (
    "id",
    "group",
    "exposure",
    "ead",
    *RATE_FIELDS,
    "sector",
    "copies",
    "count",
    "borrower",
    "rating",
    "currency",
    "defaulted",
)
# Tables may also have these. They adjust or check a field.
COLUMNS = (*FIELDS, "undrawn", "limit", "ccf", "scale", "horizon", "snapshot", "participation", "scope")
UNITS = {"fraction": 1, "percent": 100, "permille": 1_000, "bp": 10_000}
DECIMAL_MARKS = ("point", "comma")
TOTALS = ("drop", "keep")
EMPTY_GROUPS = ("above", "alone")


@dataclass(frozen=True)
class Options:
    columns: Mapping[str, str] = field(default_factory=dict)  # by field; an empty name switches the field off
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    totals: str | None = None
    skip_lines: tuple[range, ...] = ()
    fx: Mapping[str, float] = field(default_factory=dict)  # by currency
    empty_groups: str | None = None

    def __post_init__(self) -> None:
        for name in self.columns:
            _choose("--column", name, COLUMNS)
        for name, unit in self.units.items():
            _choose("--unit", name, (*RATE_FIELDS, "ccf", "ratings"))
            _choose("--unit", unit, UNITS)
        if self.decimal is not None:
            _choose("--decimal", self.decimal, DECIMAL_MARKS)
        if self.totals is not None:
            _choose("--totals", self.totals, TOTALS)
        if self.empty_groups is not None:
            _choose("--empty-groups", self.empty_groups, EMPTY_GROUPS)
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, ValueError, TypeError):
                raise InputError(
                    f"--encoding: {quoted(self.encoding)} is not a text encoding. Try utf-8, cp1252, cp1251 or cp932."
                ) from None

    def skips(self, line: int) -> bool:
        return any(line in lines for lines in self.skip_lines)


def _choose(flag: str, word: str, known: Iterable[str]) -> None:
    if word not in tuple(known):
        raise InputError(f"{flag}: {quoted(word)} is not known. {suggestion(word, known)}")


def column_choices(columns: Mapping[str, str] | None, group_by: str | None) -> dict[str, str]:
    chosen = {name: str(header) for name, header in (columns or {}).items()}
    if group_by is not None and chosen.setdefault("group", str(group_by)) != str(group_by):
        raise InputError("--group-by and --column group=... name different columns. Keep one.")
    return chosen


def line_ranges(given: str | Iterable[int] | None) -> tuple[range, ...]:
    """Read "2,5-9", or the numbers themselves."""
    parts = given.split(",") if isinstance(given, str) else [str(line) for line in given or ()]
    spans = []
    for part in parts:
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:-\s*([0-9]{1,9})\s*)?", part)
        if match is None or int(match[1]) > int(match[2] or match[1]):
            raise InputError(f"--skip-lines: {quoted(part)} is not a line or a rising range. Write, say, 2,15-17.")
        spans.append(range(int(match[1]), int(match[2] or match[1]) + 1))
    return tuple(spans)


def exchange_rates(given: str | Mapping[str, object] | None) -> dict[str, float]:
    """Read "EUR=1,JPY=0.006", or the rates themselves."""
    if isinstance(given, str):
        pairs: Iterable[tuple[str, object]] = (part.partition("=")[::2] for part in re.split("[,;]", given))
    else:
        pairs = (given or {}).items()
    rates: dict[str, float] = {}
    for name, written in pairs:
        spelling, code = spell(written), currency_code(str(name))
        rate = spelling.point if spelling and not spelling.percent else None
        if not code or rate is None or not 1e-12 <= rate <= 1e12:
            raise InputError(
                f"--fx: {quoted(name)} needs a positive rate, with a decimal point. Write what one unit of each "
                "currency is worth, such as EUR=1,JPY=0.006."
            )
        if rates.setdefault(code, rate) != rate:
            raise InputError(f"--fx: {quoted(code)} is given twice. Keep one.")
    return rates
