"""From a table of raw cells to checked obligors."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from compiler.portfolio import limits, rows
from compiler.portfolio.borrowers import check_borrowers, complete_borrowers, look_alike, read_borrowers
from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.selection import choose_columns, describe_columns
from compiler.portfolio.labels import ids_and_groups
from compiler.portfolio.loadings import LoadingReader
from compiler.portfolio.losses import Losses, LossReader
from compiler.portfolio.names import read_names
from compiler.portfolio.numeric import NumberReader
from compiler.portfolio.options import Options
from compiler.portfolio.order import indexed, natural_order, numbered
from compiler.portfolio.pds import read_pds
from compiler.portfolio.scope import rows_out_of_scope
from compiler.portfolio.sums import sum_of_the_others
from compiler.portfolio.table import Findings, Table, check_size, is_nil
from compiler.portfolio.types import Factors, Portfolio
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError
from runtime.support.arrays import Floats, Ints

_TOTALS_FIX = "Pass --totals drop to leave out the totals, or --totals keep if they are obligors."
_WAYS_OUT = {
    "borrower": "let every row default apart",
    "count": "let each row default as one",
    "lgd_sd": "fix each LGD at its mean",
    "recovery": "do without it",
    "undrawn": "leave it out",
    "limit": "leave it out",
    "defaulted": "keep the PDs",
}


@dataclass(frozen=True, eq=False)
class _Numbers:
    pd: Floats
    loadings: Floats
    losses: Losses
    copies: Ints
    count: Ints


def read_obligors(table: Table, options: Options, settings: Mapping[str, Any], factors: Factors) -> Portfolio:
    """Check every row. The result has the default settings. The setting `ratings` is a `Table`."""
    if options.skip_lines:
        table = table.without({row for row, line in enumerate(table.lines) if options.skips(line)}, "as asked")
        options = replace(options, skip_lines=())
    if table.keyed and not table.lines:
        raise InputError(f"{table.source}: there are no obligors. List at least one.")
    choice = choose_columns(table, options, settings, factors.names if "factors" in settings else ())
    if not table.lines:
        raise InputError(f"{table.source}: there are no obligors below the header. Export the table with its rows.")

    findings = Findings(table)
    stated_ids = read_names(findings, choice.chosen.get("id"))
    numbers = _read_numbers(findings, choice, settings, factors)
    if (tidied := _tidied(choice, stated_ids, numbers)) is not None:
        del choice, findings, stated_ids, numbers
        return read_obligors(*tidied, settings, factors)
    findings.name_rows(stated_ids)
    rows.condemn_rows_without_figures(findings, np.isnan(numbers.pd) & np.isnan(numbers.losses.stated_amount))
    ids, groups = ids_and_groups(findings, choice, stated_ids, numbers.losses.exposure)
    if owners := read_borrowers(findings, choice):
        facts = {"PD": numbers.pd, "loading": numbers.loadings, "number of copies": numbers.copies.astype(np.float64)}
        check_borrowers(findings, choice.chosen["borrower"], owners, numbers.count, facts)
        owners = complete_borrowers(owners, ids)
    for field, effect in _WAYS_OUT.items():
        if (column := choice.chosen.get(field)) is not None:
            flag = column_flag(field.replace("limit", "undrawn"))
            findings.ways_out[column] = f"If {choice.name(column)} means something else, pass {flag} to {effect}."
    findings.refuse_if_faulty()
    if numbers.losses.exposure.max() < limits.POSITIVE_AMOUNT.low:
        raise InputError(f"{table.source}: every exposure is zero, so nothing can be lost. Check the amounts and LGDs.")

    portfolio = _assemble(table.source, ids, groups, owners, numbers)
    assumed = list(dict.fromkeys([*choice.notes, *findings.notes, *_cautions(choice, ids, portfolio)]))
    described, renamed = describe_columns(choice)
    notes, assumptions = (*described, *table.notes, *assumed), (*renamed, *table.assumptions, *assumed)
    return replace(portfolio, factors=factors, notes=notes, assumptions=assumptions)


def _read_numbers(findings: Findings, choice: Choice, settings: Mapping[str, Any], factors: Factors) -> _Numbers:
    reader, columns = NumberReader(findings, choice.options), choice.chosen
    losses = LossReader(findings, reader, choice, settings)
    pd = read_pds(findings, reader, choice, settings.get("ratings"))
    loadings = LoadingReader(findings, reader, columns, factors).read(pd, settings.get("rho"))
    amounts = losses.read()
    copies = _whole_numbers(findings, reader, columns.get("copies"), limits.MAX_OBLIGORS, None)
    check_size(findings.table.source, rows=int(copies.sum()))
    count = _whole_numbers(findings, reader, columns.get("count"), limits.MAX_COUNT, amounts.ead)
    return _Numbers(pd, loadings, amounts, copies, count)


def _whole_numbers(findings: Findings, reader: NumberReader, column: int | None, most: int, ead: Floats | None) -> Ints:
    """1 where none is given. Where `ead` is, a row that holds nothing may count no loans."""
    if column is None:
        return np.ones(len(findings.table.lines), dtype=np.int64)
    cells = findings.table.cells(column)
    for row in np.flatnonzero(ead == 0).tolist() if ead is not None else ():
        cells[row] = None if is_nil(cells[row]) or str(cells[row]) in ("0", "0.0") else cells[row]
    values = np.nan_to_num(reader.whole_numbers(column, limits.Span(1, most), cells), nan=1)
    findings.fault(np.flatnonzero(values % 1), column, "must be a whole number")
    return values.astype(np.int64)


def _tidied(choice: Choice, ids: list[str], numbers: _Numbers) -> tuple[Table, Options] | None:
    """The table to read in this one's place, if some rows are no loans or leave out their group."""
    table, options, amounts = choice.table, choice.options, numbers.losses.stated_amount
    totals = set() if options.totals == "keep" else rows.totals_rows(choice, ids, amounts, numbers.pd)
    findings = Findings(replace(table, damaged={}))
    if totals and options.totals is None:
        findings.name_rows(ids)
        findings.condemn(sorted(totals), "looks like a totals row", _TOTALS_FIX)
    elif options.empty_groups is None and not totals and rows.in_outline_form(choice):
        findings.lack(
            f"{choice.name(choice.chosen['group'])} names each group once, as a pivot table does. Pass --empty-groups "
            "above if the rows below a name belong to it, or --empty-groups alone if each is a group of its own."
        )
    outside = set() if totals else rows_out_of_scope(findings, choice, amounts)
    findings.refuse_if_faulty()
    fill = options.empty_groups == "above" or (options.empty_groups is None and rows.in_outline_form(choice))
    if fill and "group" in choice.chosen:
        table = rows.with_groups_from_above(choice)
    if totals:
        table = table.without(totals, "totals")
    elif outside:
        table = table.without(outside, "marked as no part of the book")
    elif bands := rows.empty_bands(choice, amounts, numbers.pd):
        table = table.without(bands, "no amount and no PD")
    settled = replace(options, totals="keep", empty_groups="alone" if fill else options.empty_groups)
    return None if table is choice.table else (table, settled)


def _assemble(source: str, ids: list[str], groups: list[str], owners: list[str] | None, numbers: _Numbers) -> Portfolio:
    at, losses = np.repeat(np.arange(len(ids)), numbers.copies), numbers.losses
    stand_alone = len(at) == len(ids) and groups == ids
    if len(at) > len(ids):
        ids, owners = numbered(ids, numbers.copies.tolist()), owners and numbered(owners, numbers.copies.tolist())
        if len(set(ids)) < len(ids):
            name = Counter(ids).most_common(1)[0][0]
            raise InputError(f"{source}: {quoted(name)} is the id of an obligor and of another's copy. Rename one.")
    order = natural_order(ids)
    sorted_ids, at = tuple(map(ids.__getitem__, order)), at[order]
    group_names, group_index = (sorted_ids, None) if stand_alone else indexed(groups)
    borrowers, borrower_index = indexed(owners) if owners else ((), None)
    random = bool(losses.lgd_sd.any())
    return Portfolio(
        ids=sorted_ids,
        groups=group_names,
        group_index=np.arange(len(ids)) if group_index is None else group_index[at],
        exposure=losses.exposure[at],
        pd=numbers.pd[at],
        loadings=numbers.loadings[at],
        borrower_index=None if borrower_index is None else borrower_index[order],
        borrowers=borrowers,
        count=numbers.count[at] if numbers.count.max() > 1 else None,
        lgd=losses.lgd[at] if random else None,
        lgd_sd=losses.lgd_sd[at] if random else None,
        ead=losses.ead[at],
        denomination=losses.denomination,
    )


def _cautions(choice: Choice, ids: list[str], portfolio: Portfolio) -> list[str]:
    """Signs that the file means something other than what was read."""
    cautions = []
    if portfolio.groups is not portfolio.ids and (alike := look_alike(list(portfolio.groups))):
        cautions.append(f"kept apart groups that look alike: {listed(alike)}")
    if portfolio.count is not None:
        pools = portfolio.count[portfolio.count > 1]
        cautions.append(f"took {len(pools):,} of {len(portfolio.ids):,} rows as the totals of pools of equal loans")
    if named_total := [name for name in ids if len(name) < 7 and name.casefold() in ("total", "totals", "sum")]:
        cautions.append(
            f"took {listed(sorted(named_total))} for an obligor; --skip-lines leaves out a row that is none"
        )
    is_plain_table = not choice.table.keyed and len(ids) == len(portfolio.ids)
    if is_plain_table and portfolio.ead is not None and (bare := sum_of_the_others(portfolio.ead)) is not None:
        cautions.append(
            f"took {quoted(portfolio.ids[bare])} for a loan, though its amount is the sum of all the others"
        )
    if len(portfolio.pd) >= 10 and np.median(portfolio.pd) > 0.4:
        cautions.append("most PDs are above 40%; if they are percentages, pass --unit pd=percent")
    for column in choice.headers.named("default"):
        if any(text.casefold() == "poisson" for text in choice.values.distinct(column)):
            cautions.append("the file asks for Poisson defaults; in this model an obligor defaults at most once")
    return cautions
