"""Give each field its column. A column that could change the answer is used, or else it stops the reading."""

from collections.abc import Collection, Sequence
from difflib import SequenceMatcher

from compiler.portfolio.columns import context, counts, figures, parties
from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.headers import header_key
from compiler.portfolio.options import COLUMNS, Options
from compiler.portfolio.table import Table
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError


def choose_columns(table: Table, options: Options, settings: Collection[str], factors: Sequence[str]) -> Choice:
    """`settings` names those that are given. The column of loadings on factor F is the field "loadings.F"."""
    choice = Choice(table, options, settings)
    stated_rho = {"rho", "loading"} & choice.chosen.keys()
    for field in ("group", "copies", *(["sector"] if factors else []), *([] if stated_rho else ["loadings"])):
        if choice.is_open(field) and (ranks := choice.headers.ranked(field)):
            choice.only(field, ranks[0])
    _choose_loadings(choice, factors)
    figures.choose_pd(choice)
    figures.choose_amount(choice)
    _require(choice)
    figures.choose_correlation(choice)
    figures.choose_undrawn(choice)
    figures.choose_lgd(choice)
    parties.choose_borrower(choice)
    counts.choose_count(choice)
    parties.choose_id(choice)
    context.choose_scale(choice)
    context.choose_currency(choice)
    context.check_horizon(choice)
    context.check_snapshots(choice)
    context.check_participation(choice)
    _refuse_misspelt_keys(choice)
    if choice.questions:
        raise InputError("\n".join(dict.fromkeys(choice.questions)))
    return choice


def _require(choice: Choice) -> None:
    if choice.questions:
        return
    if not {"pd", "rating"} & choice.chosen.keys() or not {"pd", "ratings"} & {*choice.chosen, *choice.settings}:
        fix = "Name the right one with --column pd=NAME."
        if rated := figures.rating_columns(choice):
            fix = (
                f"To look PDs up by {choice.name(rated[0])}, pass --ratings with a table of rating and PD: a file, or "
            )
            fix += "a sheet of the same workbook. Or name a column with --column pd=NAME."
        choice.ask(f"no column gives pd. {choice.listing} {fix}")
    if not {"exposure", "ead", "undrawn"} & choice.chosen.keys():
        choice.ask(f"no column gives exposure or ead. {choice.listing} Name the right one with --column ead=NAME.")
    if choice.questions:
        raise InputError("\n".join(choice.questions))


def _choose_loadings(choice: Choice, factors: Sequence[str]) -> None:
    """A loading on a misspelt factor, or on factors that nobody has named, would otherwise count as zero."""
    for factor in factors:
        choice.only(f"loadings.{factor}", choice.headers.named(f"loading_{factor}"))
    strays = [column for column in choice.spare() if choice.headers.keys[column].startswith("loading")]
    if any(field.startswith("loadings.") for field in choice.chosen):
        for column in strays:
            raise InputError(
                f"{choice.table.source}: the column {choice.name(column)} names no factor. The factors are "
                f"{listed(factors)}. Rename the column, or add its factor."
            )
    elif len(strays := choice.plausible(strays)) > 1 and choice.is_open("loading", "rho"):
        raise InputError(
            f"{choice.table.source}: the columns {listed([choice.table.headers[at] for at in strays])} hold loadings "
            "on factors that are not named. Name them with --factor-correlation FILE or --settings FILE.json, or pass "
            f"{column_flag('loading')} to ignore these columns."
        )


def _refuse_misspelt_keys(choice: Choice) -> None:
    """In an object, a slip such as "gruop" would otherwise pass as an extra key and leave the default in force."""
    table, headers, chosen, options = choice.table, choice.headers, choice.chosen, choice.options
    unused = [column for column in range(len(table.headers)) if table.keyed and column not in chosen.values()]
    for column in unused:
        key = headers.keys[column]
        for field in ("group", "lgd", "rho", "copies", "borrower", "recovery", "lgd_sd", "count"):
            near = sorted(key) == sorted(field) or (len(field) > 3 and SequenceMatcher(None, key, field).ratio() > 0.85)
            known = field not in ("group", "copies") and "unknown" not in choice.meanings[column].tags
            if not near or known or key in (field, "county") or field in options.columns:
                continue
            proper = table.cells(chosen[field]) if field in chosen else [None] * len(table.lines)
            for line, cell, value in zip(table.lines, table.cells(column), proper, strict=True):
                if cell is not None and value is None:
                    raise InputError(
                        f"{table.source}: {table.row_word} {line} has the key {quoted(table.headers[column])} and no "
                        f"{field!r}. Correct it, or pass --column {field}= to do without {field}."
                    )


def describe_columns(choice: Choice) -> tuple[list[str], list[str]]:
    """Which columns were used: in full for stderr, and as assumptions, which no order or spelling of a name changes."""
    table = choice.table
    unused = [name for column, name in enumerate(table.headers) if name and column not in choice.chosen.values()]
    in_order = sorted(choice.chosen.items(), key=lambda item: (COLUMNS.index(item[0].partition(".")[0]), item[0]))
    used = [(field, table.headers[column]) for field, column in in_order]
    renamed = [
        (field, name) for field, name in used if header_key(field.replace("loadings.", "loading")) != header_key(name)
    ]
    spelt_out = table.row_word != "obligor" or any(field != name for field, name in used)
    return _sentences(used if spelt_out else [], unused), _sentences(renamed, sorted(unused))


def _sentences(used: list[tuple[str, str]], unused: list[str]) -> list[str]:
    pairs = ", ".join(f"{field} = {quoted(name)}" for field, name in used)
    return [f"columns used: {pairs}"] * bool(used) + [f"columns not used: {listed(unused, 100)}"] * bool(unused)
