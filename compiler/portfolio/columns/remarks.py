"""Units and horizons that stand outside the header: in a cell above or below it, in a title or in a footnote."""

import re
from dataclasses import dataclass, replace

from compiler.portfolio.columns.meaning import AMOUNTS, Meaning, meaning, with_horizon
from compiler.portfolio.columns.words import Words, read_words
from compiler.portfolio.table import Table

_CLAUSES = re.compile(r"[;|]|\.\s|(?<=[%‰)])\s*,")
_AS_A_UNIT = re.compile(r"(?:^|[(\[:]|\b(?:in|en|em|as|are|is)\b(?: an?\b)?)(?=\s*(%|‰|[^\W\d]+(?: [^\W\d]+)?))", re.I)
_MARK = re.compile(r"\*+|[†‡¹²³⁴]|[(\[][0-9a-e][)\]]")
_SUBJECTS = {"pd", "lgd", "recovery", "rho", "loading", "ccf"}


@dataclass(frozen=True)
class StatedUnit:
    unit: str
    words: str  # as the file has them
    in_header: bool = False
    for_this_column: bool = True


def column_meaning(table: Table, column: int) -> Meaning:
    """What the header says, with the currency, scale and horizon of the cells above and below it."""
    said, beside = meaning(table.headers[column]), read_words(table.beside.get(column, ""))
    said = replace(said, currency=said.currency or beside.currency, scale=said.scale or beside.scale)
    return with_horizon(said, said.years or beside.years)


def stated_unit(table: Table, column: int, field: str) -> StatedUnit | None:
    if unit := meaning(table.headers[column]).unit:
        return StatedUnit(unit, table.headers[column], in_header=True)
    if unit := read_words(table.beside.get(column, "")).unit:
        return StatedUnit(unit, table.beside[column])
    general = None
    for clause, said in _clauses(table):
        units = (read_words(match[1]).unit for match in _AS_A_UNIT.finditer(clause))
        if unit := next(filter(None, units), None):
            if field in said.tags:
                return StatedUnit(unit, clause)
            if not said.tags & {*_SUBJECTS, "other"}:
                general = StatedUnit(unit, clause, for_this_column=False)
    # A cell that was merged over several columns is saved above the first of them.
    if field == "pd" and column not in table.beside and (unit := read_words(table.beside.get(column - 1, "")).unit):
        return StatedUnit(unit, table.beside[column - 1], for_this_column=False)
    return general


def remark_on_horizon(table: Table) -> str | None:
    """A title or footnote which says that the PDs are not for one year."""
    return next((clause for clause, said in _clauses(table) if "pd" in said.tags and said.years not in (None, 1)), None)


def remarked_denomination(table: Table) -> tuple[str | None, int | None]:
    """The currency and scale of the amounts, where titles and footnotes name just one."""
    currencies, scales = set(), set()
    for clause, said in _clauses(table):
        if "fx" in said.tags or re.search(r"(?<![0-9'\u2019.,])[1-9][0-9.,]*\s*[kmb]\w{0,7}\b|[<>=]", clause):
            continue  # "Loans above EUR 1m" names an amount, not a unit.
        if said.currency and (said.currency in clause or not clause.isascii() or "euro" in clause.lower()):
            currencies.add(said.currency)
        introduced = re.search(r"\b(?:in|en|em)\b", clause, re.I) or meaning(clause).field in AMOUNTS
        if said.scale and (said.currency or said.only_units or introduced):
            scales.add(said.scale)
    return currencies.pop() if len(currencies) == 1 else None, scales.pop() if len(scales) == 1 else None


def _clauses(table: Table) -> list[tuple[str, Words]]:
    """Each clause of the remarks, with its words. A footnote speaks of the column whose header has its mark."""
    found = []
    for remark in table.remarks:
        mark = _MARK.match(remark)
        noted = [name for name in table.headers if mark and mark[0] in _MARK.findall(name)]
        subjects = {field for name in noted if (field := meaning(name).field)}
        for clause in map(str.strip, _CLAUSES.split(remark[:1000])):
            said = read_words(clause)
            found.append((clause, said if said.tags & _SUBJECTS else replace(said, tags=said.tags | subjects)))
    return found
