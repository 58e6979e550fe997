"""Finding columns by name, and telling a header from other rows."""

import re
import unicodedata
from collections.abc import Sequence

from compiler.portfolio.columns.meaning import Claim, meaning
from compiler.portfolio.options import Options
from compiler.portfolio.spelling import CURRENCY_CODES

# These fields go by their whole header, and the first match wins.
_NAMES = {
    "id": "obligor id, loan id, counterparty id, borrower id, facility id, exposure id, contract id, account id, "
    "customer id, client id, loan number, loan no, number, no, nr, identifier, obligor, counterparty, borrower, loan, "
    "obligor name, counterparty name, borrower name, customer, client, company, name",
    "group": "group id, group name, sector, segment, industry, business unit, business line, business, subportfolio",
    "sector": "factor",
    "loadings": "factor loadings",
    "copies": "",
}
_UNIT_WORDS = ("%", "pct", "percent", "percentage", "bp", "bps", "in")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", header[:300]).casefold())


def header_key(header: str) -> str:
    """A header without its letter case, spacing and punctuation."""
    return "".join(_words(header))


def _stem(header: str) -> str:
    words = _words(_BRACKETED.sub(" ", header[:300]))
    while len(words) > 1 and (words[-1] in _UNIT_WORDS or words[-1].upper() in CURRENCY_CODES):
        words.pop()
    return "".join(words)


class Headers:
    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.keys = [header_key(name) for name in names]
        self._stems = [_stem(name) for name in names]

    def named(self, name: str) -> list[int]:
        exact = [column for column, header in enumerate(self.names) if header == name]
        key = header_key(name)
        return exact or [column for column, other in enumerate(self.keys) if key and other == key]

    def ranked(self, field: str) -> list[list[int]]:
        """The columns that may hold a field of `_NAMES`, in order of preference, with ties together."""
        stems = [field, *_NAMES[field].replace(" ", "").split(",")]
        alike = ([column for column, other in enumerate(self._stems) if stem and other == stem] for stem in stems)
        return [columns for columns in (self.named(field), *alike) if columns]

    def fields(self, options: Options, weakest: Claim) -> set[str]:
        """The fields that the row would name, if it were the header."""
        meanings = [meaning(name) for name in self.names]
        found = {said.field for said in meanings if said.field and said.claim <= weakest}
        found |= {"rating" for said in meanings if "rating" in said.tags and not said.field}
        found |= {field for field in _NAMES if self.ranked(field)}
        return found | {field for field, name in options.columns.items() if name and self.named(name)}


def names_a_book(fields: set[str]) -> bool:
    return bool(fields & {"pd", "rating"}) and bool(fields & {"exposure", "ead"})
