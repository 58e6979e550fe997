"""PDs from a table of rating and PD."""

import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

import numpy as np

from compiler.portfolio import limits
from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.meaning import AMOUNTS, Claim, meaning
from compiler.portfolio.columns.remarks import column_meaning, remark_on_horizon
from compiler.portfolio.columns.values import Values
from compiler.portfolio.document import parse_json, split_document
from compiler.portfolio.grid import Header, table_below
from compiler.portfolio.margins import texts
from compiler.portfolio.numeric import NumberReader
from compiler.portfolio.options import Options
from compiler.portfolio.side_tables import Grid, read_grid
from compiler.portfolio.spelling import spell
from compiler.portfolio.table import Findings, Table, is_nil
from compiler.portfolio.text import decode, read_bytes
from compiler.portfolio.wording import listed
from runtime.errors import InputError
from runtime.support.arrays import Floats

RatingsSource: TypeAlias = str | os.PathLike[str] | Mapping[str, object]
_DASHES = dict.fromkeys((0x2010, 0x2011, 0x2013, 0x2014, 0x2212), "-")
_FORM = "It needs a column of ratings and one of one-year PDs, under a header such as rating,pd."


def ratings_table(source: RatingsSource, options: Options, sheet: str | None = None) -> Table:
    if isinstance(source, Mapping):
        return _pairs(source, "ratings")
    path = Path(source)
    data = read_bytes(path)
    if re.match(rb"(?:\xef\xbb\xbf)?\s*[{[]", data) or ".json" in path.suffixes:
        document = parse_json(decode(data, str(path), None)[0], str(path))
        return _pairs(document, str(path)) if isinstance(document, dict) else split_document(document, str(path))[0]
    rows, name, row_word = read_grid(data, path, options.encoding, sheet, _is_a_scale)
    header = _header(rows)
    if header is None:
        raise InputError(f"{name}: no table of ratings found. {_FORM}")
    return table_below(header, iter(rows), name, row_word, Options())


def _pairs(pds: Mapping[str, object], source: str) -> Table:
    columns: list[list[object]] = [list(pds), list(pds.values())]
    return Table(source, ["rating", "pd"], columns.__getitem__, range(1, len(pds) + 1), "entry")


def _is_a_scale(rows: Grid) -> bool:
    said = [meaning(name) for name in header.names] if (header := _header(rows)) and header.line else []
    return any(column.field == "pd" for column in said) and not any(column.field in AMOUNTS for column in said)


def _header(rows: Grid) -> Header | None:
    """The row above the figures that best names a rating and a PD. Two columns can do without one."""
    wide = [(line, texts(row)) for line, row in rows[: limits.MAX_TITLE_ROWS] if sum(map(bool, texts(row))) > 1]
    figures = [line for line, row in wide if any(map(spell, row))]
    scored = [
        (
            any("rating" in meaning(name).tags for name in row) + any(meaning(name).field == "pd" for name in row),
            line,
            row,
        )
        for line, row in wide
        if figures and line < figures[-1] and line not in figures
    ]
    if scored and (max(scored)[0] or scored[0][1] < figures[0]):
        _, line, names = max(scored) if max(scored)[0] else max(entry for entry in scored if entry[1] < figures[0])
        return Header(line, names, titles=tuple((above, texts(row)) for above, row in rows if above < line))
    return Header(0, ["rating", "pd"]) if figures and all(len(row) == 2 for _, row in wide) else None


def _key(rating: str) -> str:
    return "".join(unicodedata.normalize("NFKC", rating).translate(_DASHES).split())


def _pd_column(table: Table, values: Values) -> int:
    said = [column_meaning(table, column) for column in range(len(table.headers))]
    numeric = [at for at in range(len(said)) if values.numbers(at) and said[at].years in (None, 1)]
    named = [at for at in numeric if said[at].field == "pd"]
    unnamed = [at for at in numeric if said[at].tags <= {"filler", "unknown", "default"}]
    found = (
        [at for at in named if said[at].claim <= Claim.DOUBTFUL]
        or [at for at in named if not said[at].tags & {"past", "other"}]
        or [at for at in unnamed if said[at].years == 1]
        or [at for at in unnamed if len(said) == 2 and at == 1]
    )
    if len(found) != 1 or (said[found[0]].years is None and remark_on_horizon(table)):
        cause = "several columns could give" if len(found) > 1 else "no column gives"
        raise InputError(f"{table.source}: {cause} the one-year PD. The columns are {listed(table.headers)}. {_FORM}")
    return found[0]


def _scale(table: Table, choice: Choice, wanted: set[str], notes: list[str]) -> dict[str, float]:
    """The PD of each rating. Of several agencies' columns, the one that knows most of the book's ratings is taken."""
    values, findings, options = Values(table), Findings(table), choice.options
    column = _pd_column(table, values)
    field = "ratings" if "pd" in choice.chosen or "ratings" in options.units else "pd"
    cells = [None if is_nil(cell) else cell for cell in table.cells(column)]
    pds = NumberReader(findings, options).rates(field, column, limits.PROBABILITY, cells).tolist()
    folded = {rating.casefold() for rating in wanted}

    def fit(at: int) -> tuple[int, bool, bool]:
        known = folded & {_key(text).casefold() for text in values.distinct(at)}
        same = table.headers[at].casefold() == choice.table.headers[choice.chosen["rating"]].casefold()
        return len(known), same, "rating" in meaning(table.headers[at]).tags

    others = [at for at in range(len(table.headers)) if at != column]
    if not others:
        raise InputError(f"{table.source}: it has one column. {_FORM}")
    names = max(others, key=fit)
    scale: dict[str, float] = {}
    for row, (text, pd) in enumerate(zip(values.texts(names), pds, strict=True)):
        if text and not np.isnan(pd) and scale.setdefault(_key(text), pd) != pd:
            findings.fault([row], names, "comes twice, with different PDs", "Keep one PD for each rating.")
    findings.may_skip = False
    findings.refuse_if_faulty()
    notes += [f"in the ratings table, {note}" for note in findings.notes]
    return scale


def with_ratings(findings: Findings, choice: Choice, table: Table, pd: Floats) -> tuple[Floats, list[str]]:
    """The PDs, with the gaps filled from the table, and the ratings that it knows."""
    column = choice.chosen["rating"]
    ratings = choice.values.texts(column)
    keys = {text: _key(text) for text in set(ratings)}
    scale = _scale(table, choice, set(keys.values()), findings.notes)
    by_any_case = {rating.casefold(): value for rating, value in scale.items()}
    if len(by_any_case) < len(scale):  # Some scales tell "a" from "A".
        by_any_case = {}
    found = {text: scale.get(key, by_any_case.get(key.casefold(), np.nan)) for text, key in keys.items()}
    rated, gaps = np.array([found[text] for text in ratings]), np.isnan(pd)
    if gaps.any():
        findings.notes.append(
            f"took the PD of {(gaps & ~np.isnan(rated)).sum():,} of {len(pd):,} rows from the ratings table"
        )
    elif (abs(rated - pd) > 1e-3 * pd).any():
        findings.lack(
            f"{choice.name(choice.chosen['pd'])} gives every row a PD, and the ratings table gives others. Pass "
            f"{column_flag('pd')} to use the table, or drop --ratings to use the column."
        )
    return np.where(gaps, rated, pd), list(scale)
