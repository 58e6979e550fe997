"""From a table of raw cells to checked obligors."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compiler.portfolio import limits
from compiler.portfolio.borrowers import shared_borrowers
from compiler.portfolio.columns import Headers, choose_columns, describe_columns
from compiler.portfolio.loadings import LoadingReader
from compiler.portfolio.names import read_names
from compiler.portfolio.numeric import NumberReader
from compiler.portfolio.options import Options
from compiler.portfolio.order import natural_order, numbered
from compiler.portfolio.spelling import all_rounded
from compiler.portfolio.table import Findings, Table, check_size, is_empty
from compiler.portfolio.totals import find_totals
from compiler.portfolio.types import Factors, Portfolio
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError
from runtime.support.arrays import Floats, Ints

_TOTALS_FIX = "Pass --totals drop to leave out the totals, or --totals keep if they are obligors."


@dataclass(frozen=True, eq=False)
class _Numbers:
    pd: Floats
    loadings: Floats
    exposure: Floats
    stated_amount: Floats  # before LGD: what a totals row adds up
    lgd: Floats
    lgd_sd: Floats


def read_obligors(table: Table, options: Options, settings: Mapping[str, Any], factors: Factors) -> Portfolio:
    """Check every row. The result has the default settings."""
    if options.skip_lines:
        table = table.without({row for row, line in enumerate(table.lines) if options.skips(line)}, "as asked")
    if table.keyed and not table.lines:
        raise InputError(f"{table.source}: there are no obligors. List at least one.")
    columns = choose_columns(table, options, factors.names if "factors" in settings else ())
    if not table.lines:
        raise InputError(f"{table.source}: there are no obligors below the header. Export the table with its rows.")

    findings = Findings(table)
    stated_ids = read_names(findings, columns.get("id"))
    numbers = _read_numbers(findings, options, columns, settings, factors)
    totals = set() if options.totals == "keep" else _totals(table, columns, stated_ids, numbers)
    if totals and options.totals == "drop":
        table = table.without(totals, "totals")
        return read_obligors(table, replace(options, totals="keep"), settings, factors)
    findings.condemn(sorted(totals), "looks like a totals row", _TOTALS_FIX)
    findings.name_rows(stated_ids)
    ids = _complete_ids(findings, columns.get("id"), stated_ids)
    groups = _complete_groups(findings, columns.get("group"), ids)
    copies = _copies(findings, options, columns.get("copies"), limits.MAX_OBLIGORS)
    check_size(table.source, rows=int(copies.sum()))
    count = _copies(findings, options, columns.get("count"), limits.MAX_COUNT)
    facts = {"pd": numbers.pd, "loading": numbers.loadings, "copies": copies, "count": count}
    column = columns.get("borrower")
    owners = shared_borrowers(findings, column, read_names(findings, column), ids, facts)
    findings.refuse_if_faulty()
    if numbers.exposure.max() < limits.POSITIVE_AMOUNT.low:
        raise InputError(f"{table.source}: every exposure is zero, so nothing can be lost. Check the amounts and LGDs.")

    cautions = _cautions(table, ids, numbers)
    rows = np.repeat(np.arange(len(ids)), copies)
    if len(rows) > len(ids):
        owners = owners and numbered(owners, copies.tolist())
        ids, groups = _copied_ids(ids, copies, table.source), [groups[row] for row in rows.tolist()]
    order = natural_order(ids)
    sorted_ids = tuple(map(ids.__getitem__, order))
    group_names = sorted_ids if groups == ids else _sorted_groups(groups, findings)
    position = {name: index for index, name in enumerate(group_names)}
    rows = rows[order]
    distinct = list(set(owners or ()))
    borrowers = tuple(distinct[index] for index in natural_order(distinct))
    place = {name: index for index, name in enumerate(borrowers)}
    random = bool(numbers.lgd_sd.any())
    return Portfolio(
        ids=sorted_ids,
        groups=group_names,
        group_index=np.array(list(map(position.__getitem__, groups)), dtype=np.int64)[order],
        exposure=numbers.exposure[rows],
        pd=numbers.pd[rows],
        loadings=numbers.loadings[rows],
        factors=factors,
        borrower_index=np.array([place[name] for name in owners])[order] if owners else None,
        borrowers=borrowers,
        count=count[rows] if count.max() > 1 else None,
        lgd=numbers.lgd[rows] if random else None,
        lgd_sd=numbers.lgd_sd[rows] if random else None,
        ead=numbers.stated_amount[rows],
        notes=tuple(dict.fromkeys([*describe_columns(table, columns), *findings.notes, *cautions])),
    )


def _read_numbers(
    findings: Findings, options: Options, columns: Mapping[str, int], settings: Mapping[str, Any], factors: Factors
) -> _Numbers:
    reader = NumberReader(findings, options)
    nothing = np.full(len(findings.table.lines), np.nan)
    pd = reader.rates("pd", columns["pd"], limits.PROBABILITY)
    findings.fault(np.flatnonzero(np.isnan(pd)), columns["pd"], "is missing")
    lgd = reader.rates("lgd", columns["lgd"], limits.PROBABILITY) if "lgd" in columns else nothing
    if "recovery" in columns:
        lgd = np.where(
            np.isnan(lgd), (1 - reader.rates("recovery", columns["recovery"], limits.PROBABILITY)).round(15), lgd
        )
    loadings = LoadingReader(findings, reader, columns, factors).read(pd, settings.get("rho"))
    exposure, ead = (reader.amounts(columns[field]) if field in columns else nothing for field in ("exposure", "ead"))
    amount = np.where(np.isnan(ead), exposure, ead)
    findings.fault(np.flatnonzero(np.isnan(amount)), columns.get("exposure", columns.get("ead")), "is missing")
    loss = _losses(findings, columns, exposure, ead, lgd, settings.get("lgd"))
    mean = np.nan_to_num(lgd, nan=settings.get("lgd", 1.0))
    spread = np.nan_to_num(
        reader.rates("lgd_sd", columns["lgd_sd"], limits.PROBABILITY) if "lgd_sd" in columns else nothing
    )
    findings.fault(
        np.flatnonzero((spread > 0) & (spread**2 >= mean * (1 - mean))),
        columns.get("lgd_sd"),
        "is more than any beta law has",
    )
    return _Numbers(pd, loadings, loss, amount, mean, np.nan_to_num(spread))


def _losses(
    findings: Findings, columns: Mapping[str, int], exposure: Floats, ead: Floats, lgd: Floats, default: float | None
) -> Floats:
    """EAD times LGD. An exposure is that product already, unless it comes with an LGD and no EAD."""
    has_exposure, has_ead, has_lgd = ~np.isnan(exposure), ~np.isnan(ead), ~np.isnan(lgd)
    exposure_is_gross = bool((has_exposure & ~has_ead & has_lgd).any()) or (default is not None and not has_ead.any())
    gross = np.where(has_ead, ~has_exposure | (exposure == ead), has_exposure & exposure_is_gross)
    gaps = gross & ~has_lgd
    if default is None and "lgd" in columns:
        findings.fault(np.flatnonzero(gaps), columns["lgd"], "is missing", "For a missing LGD, pass, say, --lgd 45%.")
    elif gaps.any():
        assumed = "100%, as none is given; --lgd sets another" if default is None else f"{default * 100:.15g}%"
        findings.notes.append(f"for {gaps.sum():,} of {len(lgd):,} obligors, assumed an LGD of {assumed}")
    elif default is not None:
        findings.notes.append(f"lgd {default} was not used, as no obligor lacks one; --column lgd= ignores theirs")
    elif not has_lgd.any() and not findings.table.keyed:
        findings.notes.append("no LGD is given: assumed that the exposure is the loss on default (an LGD of 100%)")
    if exposure_is_gross:
        findings.notes.append("took the exposure as an EAD and multiplied it by the LGD")

    product = np.where(has_ead, ead, exposure) * np.where(has_lgd, lgd, 1.0 if default is None else default)
    twice = has_exposure & has_ead
    for row in np.flatnonzero(twice & (exposure != ead) & (abs(exposure - product) > 1e-4 * product)):
        fix = "Choose one with --column exposure=NAME or --column ead=NAME."
        findings.fault([row], columns["exposure"], f"disagrees with ead times lgd, {product[row]:.15g}", fix)
    return all_rounded(np.where(gross | twice, product, exposure))


def _totals(table: Table, columns: Mapping[str, int], ids: list[str], numbers: _Numbers) -> set[int]:
    incomplete = np.zeros(len(ids), dtype=np.bool_)
    if np.isnan(numbers.pd).any():
        incomplete |= [not re.search("[0-9]", str(cell)) for cell in table.cells(columns["pd"])]
    if any(ids) and not table.keyed:
        incomplete |= [not name for name in ids]
    numeric = {column for field, column in columns.items() if field not in ("id", "group")}
    if incomplete.any():  # The label may stand in the first column, even if that holds numbers.
        numeric.discard(0)
    first = [] if table.keyed else [0]
    others = {columns.get("group"), *first, *Headers(table.headers).named("name")} - numeric - {columns.get("id")}
    labels: list[list[Any]] = [table.cells(column) for column in others if column is not None]
    return find_totals([ids, *labels] if "id" in columns else labels, numbers.stated_amount, incomplete)


def _complete_ids(findings: Findings, column: int | None, stated: list[str]) -> list[str]:
    ids = [name or str(number) for number, name in enumerate(stated, 1)]
    if gaps := stated.count(""):
        findings.notes.append(f"{gaps:,} of {len(ids):,} obligors have no id and take their row's number")
    if len(set(ids)) < len(ids):
        table = findings.table
        fix = "Add up an obligor's loans in one row, or pass --column id=NAME (with no NAME, rows are numbered)."
        first: dict[str, int] = {}
        for row, name in enumerate(ids):
            if first.setdefault(name, row) != row:
                cause = f"is a duplicate: {table.row_word} {table.lines[first[name]]} has the id {quoted(name)} too"
                findings.fault([row], column, cause, fix)
    return ids


def _complete_groups(findings: Findings, column: int | None, ids: list[str]) -> list[str]:
    stated = read_names(findings, column)
    gaps = [row for row, name in enumerate(stated) if not name]
    if gaps:
        findings.notes.append(f"{len(gaps):,} of {len(ids):,} obligors have no group and stand alone; see --group-by")
        taken = set(stated)
        clashes = (row for row in gaps if ids[row] in taken)
        findings.fault(clashes, column, "is missing, and the obligor's id is the name of another group")
    return [name or own for name, own in zip(stated, ids, strict=True)]


def _copies(findings: Findings, options: Options, column: int | None, most: int) -> Ints:
    if column is None:
        return np.ones(len(findings.table.lines), dtype=np.int64)
    copies = np.nan_to_num(NumberReader(findings, options).amounts(column, limits.Span(1, most)), nan=1)
    findings.fault(np.flatnonzero(copies % 1), column, "must be a whole number")
    return copies.astype(np.int64)


def _copied_ids(ids: list[str], copies: Ints, source: str) -> list[str]:
    copied = numbered(ids, copies.tolist())
    if len(set(copied)) < len(copied):
        name = Counter(copied).most_common(1)[0][0]
        raise InputError(f"{source}: {quoted(name)} is the id of an obligor and of another's copy. Rename one.")
    return copied


def _sorted_groups(groups: list[str], findings: Findings) -> tuple[str, ...]:
    distinct = list(set(groups))
    names = tuple(distinct[index] for index in natural_order(distinct))
    looks = ["".join(unicodedata.normalize("NFKC", name).casefold().split()) for name in names]
    counts = Counter(looks)
    if alike := [name for name, look in zip(names, looks, strict=True) if counts[look] > 1]:
        findings.notes.append(f"kept apart groups that look alike: {listed(alike)}")
    return names


def _cautions(table: Table, ids: list[str], numbers: _Numbers) -> list[str]:
    """Signs that the file means something other than what was read."""
    cautions = []
    if named_total := [
        name for name in ids if name.casefold() in ("total", "totals", "grand total", "subtotal", "sum")
    ]:
        cautions.append(f"took {listed(named_total)} for an obligor; --skip-lines leaves out a row that is none")
    if len(numbers.pd) >= 10 and np.median(numbers.pd) > 0.4:
        cautions.append("most PDs are above 40%; if they are percentages, pass --unit pd=percent")
    headers = Headers(table.headers)
    for column in headers.like(["currency", "ccy"]):
        if len(found := sorted({str(cell) for cell in table.cells(column) if not is_empty(cell)})) > 1:
            cautions.append(f"assumed that all amounts are in one currency, though the rows name {listed(found)}")
    for column in headers.like(["default"]):
        if any(isinstance(cell, str) and cell.casefold() == "poisson" for cell in table.cells(column)):
            cautions.append("the file asks for Poisson defaults; in this model an obligor defaults at most once")
    return cautions
