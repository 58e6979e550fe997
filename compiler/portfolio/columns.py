"""Which column holds which field."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher

from compiler.portfolio.options import FIELDS, Options
from compiler.portfolio.spelling import CURRENCY_CODES
from compiler.portfolio.table import Table
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError

# For a name the first match wins. For a number, two matches are a question for the user.
SYNONYMS = {
    "id": "obligor id, loan id, counterparty id, borrower id, facility id, exposure id, contract id, account id, "
    "customer id, client id, loan number, loan no, number, no, nr, identifier, obligor, counterparty, borrower, loan, "
    "obligor name, counterparty name, borrower name, customer, client, company, name",
    "group": "group id, group name, sector, segment, industry, business unit, business line, business, subportfolio",
    "exposure": "loss on default, net exposure",
    "ead": "exposure at default, exposure amount, gross exposure",
    "pd": "probability of default, default probability, prob default, default prob, pd 1y, 1y pd, pd 12m, one year pd",
    "lgd": "loss given default, severity, lgd mean",
    "recovery": "recovery rate",
    "count": "number of loans",
    "borrower": "borrower id, obligor id, counterparty id",
    "rho": "asset correlation, asset corr, correlation, r squared, rsq, r2",
    "loading": "factor loading",
    "loadings": "factor loadings",
    "sector": "factor",
}
_AMOUNTS_OF_LAST_RESORT = "amount, balance, outstanding, outstanding balance, loan amount, credit amount, notional"
_NAMES = ("id", "group", "sector", "borrower")
_RIVALS = {"exposure": ("ead",), "ead": ("exposure",), "rho": ("loading", "loadings"), "loading": ("rho", "loadings")}
_UNIT_WORDS = {"%": "percent", "pct": "percent", "percent": "percent", "percentage": "percent", "bp": "bp", "bps": "bp"}
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")


def _words(header: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", header[:300]).casefold())


def header_key(header: str) -> str:
    """A header without its letter case, spacing and punctuation."""
    return "".join(_words(header))


def header_unit(header: str) -> str | None:
    return next((_UNIT_WORDS[word] for word in _words(header) if word in _UNIT_WORDS), None)


def _stem(header: str) -> str:
    """A header's key without its unit: "EAD (EUR)" and "pd_pct" give "ead" and "pd"."""
    words = _words(_BRACKETED.sub(" ", header[:300]))
    while len(words) > 1 and (words[-1] in (*_UNIT_WORDS, "in") or words[-1].upper() in CURRENCY_CODES):
        words.pop()
    return "".join(words)


def _keys(phrases: str) -> list[str]:
    return [phrase.replace(" ", "") for phrase in phrases.split(", ") if phrase]


class Headers:
    """Finds columns by name."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.keys = [header_key(name) for name in names]
        self._stems = [_stem(name) for name in names]

    def named(self, name: str) -> list[int]:
        exact = [column for column, header in enumerate(self.names) if header == name]
        key = header_key(name)
        return exact or [column for column, other in enumerate(self.keys) if key and other == key]

    def like(self, keys: Sequence[str]) -> list[int]:
        return [column for column, stem in enumerate(self._stems) if stem in keys]

    def candidates(self, field: str, options: Options) -> list[int]:
        """The columns with the best claim to a field."""
        if field in options.columns:
            return self.named(options.columns[field]) if options.columns[field] else []
        synonyms = _keys(SYNONYMS.get(field, ""))
        ranks = [[key] for key in synonyms] if field in _NAMES else [synonyms]
        found = self.named(field) or next(filter(None, map(self.like, [[field], *ranks])), [])
        if field == "ead" and not found and not self.candidates("exposure", options):
            found = self.like(_keys(_AMOUNTS_OF_LAST_RESORT))
        if field in ("exposure", "ead"):  # "Exposure (%)" is a share of the book.
            found = [column for column in found if not header_unit(self.names[column])]
        return found

    def claims(self, options: Options) -> tuple[bool, int]:
        """How much a row looks like the header: whether it names a PD and an amount, and how many fields in all."""
        found = {field for field in FIELDS if self.candidates(field, options)}
        return "pd" in found and bool(found & {"exposure", "ead"}), len(found)


def choose_columns(table: Table, options: Options, factors: Sequence[str]) -> dict[str, int]:
    """Map each field to its column. The column of loadings on factor F is the field "loadings.F"."""
    headers = Headers(table.headers)
    chosen: dict[str, int] = {}
    asked = {field: headers.candidates(field, options) for field in options.columns}
    for field in FIELDS:
        name = options.columns.get(field)
        if name is None and (
            any(asked.get(rival) for rival in _RIVALS.get(field, ())) or (field == "sector" and not factors)
        ):
            continue
        found = headers.candidates(field, options)
        if name is None and field not in _NAMES:  # A column that the user gave to one number is not also another.
            taken = {column for other, columns in asked.items() if other not in _NAMES for column in columns}
            found = [column for column in found if column not in taken]
        if name and not found:
            raise InputError(f"{table.source}: there is no column {quoted(name)} for {field}. {_columns(table)}")
        if found:
            chosen[field] = _only(table, field, found)
    eads = headers.like(["ead", *_keys(SYNONYMS["ead"])])
    if eads and asked.get("exposure") and not {"ead", "lgd"} & set(asked) and chosen["exposure"] not in eads:
        chosen.pop("lgd", None)  # It belongs to the EAD column, which the user has passed over.
    for factor in factors:
        if found := headers.named(f"loading_{factor}"):
            chosen[f"loadings.{factor}"] = _only(table, f"the loading on {quoted(factor)}", found)
    _refuse_stray_loadings(table, headers, chosen, factors)
    _refuse_misspelt_keys(table, headers, chosen, options)
    for wanted in (("pd",), ("exposure", "ead")):
        if not any(field in chosen for field in wanted):
            raise InputError(
                f"{table.source}: no column gives {' or '.join(wanted)}. {_columns(table)} "
                f"Name the right one with --column {wanted[-1]}=NAME."
            )
    return chosen


def _columns(table: Table) -> str:
    return f"The {'keys' if table.keyed else 'columns'} are {listed([name for name in table.headers if name], 40)}."


def _only(table: Table, field: str, found: list[int]) -> int:
    if len(found) == 1:
        return found[0]
    names = [table.headers[column] for column in found]
    fix = f"Choose with --column {field}=NAME." if len(set(names)) > 1 and field in FIELDS else "Rename all but one."
    raise InputError(f"{table.source}: the columns {listed(names)} could each give {field}. {fix}")


def _refuse_stray_loadings(table: Table, headers: Headers, chosen: dict[str, int], factors: Sequence[str]) -> None:
    """A loading on a misspelt factor would otherwise count as zero."""
    if not any(field.startswith("loadings.") for field in chosen):
        return
    for column, name in enumerate(table.headers):
        if headers.keys[column].startswith("loading") and column not in chosen.values():
            raise InputError(
                f"{table.source}: the column {quoted(name)} names no factor. The factors are {listed(factors)}. "
                "Rename the column, or add its factor."
            )


def _refuse_misspelt_keys(table: Table, headers: Headers, chosen: dict[str, int], options: Options) -> None:
    """In an object, a slip such as "gruop" would otherwise pass as an extra key and leave the default in force."""
    unused = [column for column in range(len(table.headers)) if table.keyed and column not in chosen.values()]
    for column in unused:
        key = headers.keys[column]
        for field in ("group", "lgd", "rho", "copies"):
            near = sorted(key) == sorted(field) or (len(field) > 3 and SequenceMatcher(None, key, field).ratio() > 0.85)
            if not near or key == field or field in options.columns:
                continue
            proper = table.cells(chosen[field]) if field in chosen else [None] * len(table.lines)
            for line, cell, value in zip(table.lines, table.cells(column), proper, strict=True):
                if cell is not None and value is None:
                    raise InputError(
                        f"{table.source}: {table.row_word} {line} has the key {quoted(table.headers[column])} and no "
                        f"{field!r}. Correct it, or pass --column {field}= to do without {field}."
                    )


def describe_columns(table: Table, chosen: dict[str, int]) -> list[str]:
    """Say which columns were used, unless they are the documented keys of a document."""
    unused = [name for column, name in enumerate(table.headers) if name and column not in chosen.values()]
    used = [(field, table.headers[column]) for field, column in chosen.items()]
    notes = []
    if table.row_word != "obligor" or any(field != name for field, name in used):
        notes.append("columns used: " + ", ".join(f"{field} = {quoted(name)}" for field, name in used))
    if unused:
        notes.append(f"columns not used: {listed(unused)}")
    return notes
