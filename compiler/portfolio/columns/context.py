"""The columns that say how to take the figures: their currency, scale, horizon, date and owner's share."""

import re

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.values import is_a_date
from compiler.portfolio.columns.words import read_words
from compiler.portfolio.spelling import CURRENCY_CODES, currency_code
from compiler.portfolio.wording import listed

_OF_THE_TERM = re.compile(r"(?i)matur|start|expir|due|open|issue")
_OF_THE_ROW = {"filler", "variant", "id", "name", "loan", "past", "converted", "ead", "exposure", "balance", "amount"}


def choose_currency(choice: Choice) -> None:
    amount = choice.chosen.get("ead", choice.chosen.get("exposure", choice.chosen.get("undrawn")))
    if amount is None or not choice.is_open("currency"):
        return
    found = {at: _currencies(choice, at) for at in choice.spare() if _holds_currencies(choice, at)}
    mixed = [column for column, names in found.items() if len(names) > 1]
    said = choice.meanings[amount]
    if said.currency or "converted" in said.tags:
        for column in found:
            if found[column] - {said.currency} and (said.currency or column in mixed):
                choice.notes.append(
                    f"took all of {choice.name(amount)} to be in {said.currency or 'one currency'}, as its header "
                    f"says, though {choice.name(column)} names {listed(sorted(found[column]))}"
                )
    elif len({tuple(choice.values.texts(column)) for column in mixed}) > 1:
        choice.ask_which("currency", mixed)
    elif found:
        choice.chosen["currency"] = min(
            mixed or found, key=lambda at: ("converted" not in choice.meanings[at].tags, at)
        )
    else:
        _question_rates(choice, amount)


def _currencies(choice: Choice, column: int) -> set[str]:
    return set(map(currency_code, choice.values.distinct(column)))


def _holds_currencies(choice: Choice, column: int) -> bool:
    tags, sample = choice.meanings[column].tags, choice.values.sample(column)
    if not sample or tags & {"other", "flag"}:  # the currency of the collateral, say
        return False
    if "currency" in tags and tags <= {"currency", *_OF_THE_ROW}:
        numbers = choice.values.numbers(column)  # ISO 4217 also has codes of three digits.
        return not numbers or (tags <= {"currency", "id"} and choice.values.whole(column))
    codes = [currency_code(str(cell)) for cell in sample]
    known = sum(code in CURRENCY_CODES or code in ("$", "¥") for code in codes)
    needed = 0.5 if all(len(code) == 3 and code.isalpha() for code in codes) else 0.8  # Only the common ones are known.
    return known >= needed * len(codes) and tags != {"id"} and "party" not in tags


def _question_rates(choice: Choice, amount: int) -> None:
    for column in choice.spare():
        tags = choice.meanings[column].tags
        if "fx" in tags and tags <= {"fx", "filler"} and len(set(choice.values.numbers(column))) > 1:
            choice.ask(
                f"{choice.name(column)} holds several exchange rates, so {choice.name(amount)} may mix currencies. Add "
                f"a column of currencies and pass --fx, or pass {column_flag('currency')} if all amounts are in one."
            )


def choose_scale(choice: Choice) -> None:
    """A column of "thousands" and "millions"."""
    for column in choice.spare() if choice.is_open("scale") else ():
        tags = choice.meanings[column].tags
        if tags & {"scale", "label"} and ("scale" in tags or "scale" in choice.headers.keys[column]):
            sample = [str(cell) for cell in choice.values.sample(column)]
            words = [read_words(text) for text in sample]
            scaled = any(said.scale and len(text) > 1 for said, text in zip(words, sample, strict=True))
            if scaled and all(said.tags <= {"filler", "scale"} for said in words):
                choice.chosen["scale"] = column


def check_horizon(choice: Choice) -> None:
    pd = choice.chosen.get("pd")
    if pd is None or choice.meanings[pd].years == 1 or choice.options.columns.get("horizon") == "":
        return
    for column in [choice.chosen["horizon"]] if "horizon" in choice.chosen else choice.spare():
        tags, header = choice.meanings[column].tags, choice.table.headers[column].lower()
        named = ("horizon" in tags and not tags & {"other", "unknown"}) or column == choice.chosen.get("horizon")
        if not named and not ("pd" in tags and tags & {"label", "snapshot"}):
            continue
        timed = named or any(word in header for word in ("term", "tenor", "year", "month", "period"))
        one_year = ("12",) if "month" in header else ("1",) if "year" in header else ("1", "12", "360", "365")
        others = [
            text
            for text in sorted(choice.values.distinct(column))[:1000]
            if read_words(text).years not in (None, 1) or (timed and _is_another_span(text, one_year))
        ]
        if others:
            choice.ask(
                f"{choice.name(column)} gives PDs the horizon {listed(others, 5)}, and the horizon is one year. Give "
                f"one-year PDs, or pass {column_flag('horizon')} to take the PDs as they stand."
            )


def _is_another_span(text: str, one_year: tuple[str, ...]) -> bool:
    digits = text.replace(",", ".").removesuffix(".00").removesuffix(".0")
    return digits.replace(".", "", 1).isdigit() and float(digits) <= 1000 and digits not in one_year


def check_snapshots(choice: Choice) -> None:
    """Rows of several dates or scenarios would count each loan several times, unless the ids show that they do not."""
    if not choice.is_open("snapshot") and "snapshot" not in choice.chosen:
        return
    owner = choice.chosen.get("id", choice.chosen.get("borrower"))
    key = choice.chosen.get("group") if owner is None else owner
    for column in [choice.chosen["snapshot"]] if "snapshot" in choice.chosen else choice.spare():
        named = column == choice.chosen.get("snapshot")
        named |= choice.meanings[column].tags - {"id", "name", "filler"} == {"snapshot"}
        if not named and (owner is None or not _holds_dates(choice, column)):
            continue
        dates = choice.values.distinct(column)
        if len(dates) < 2:
            continue
        names = choice.values.texts(key) if key is not None else [""] * len(choice.table.lines)
        keys, pairs = len(set(names)), len(set(zip(names, choice.values.texts(column), strict=True)))
        if pairs > keys and (named or (keys > 1 and pairs > 0.75 * keys * len(dates))):  # Most come under every date.
            choice.ask(
                f"{choice.name(column)} holds {listed(sorted(dates), 5)}, so a loan may be listed once for each. Keep "
                f"the rows of one, or pass {column_flag('snapshot')} if all rows together are the book."
            )


def check_participation(choice: Choice) -> None:
    """A syndicated loan's amount may be the whole syndicate's, or already the bank's own share."""
    amount = choice.chosen.get("ead", choice.chosen.get("exposure"))
    for column in choice.spare() if amount is not None and choice.is_open("participation") else ():
        shares = set(choice.values.numbers(column))
        is_share = shares and 0 <= min(shares) <= max(shares) <= 100 and shares not in ({1}, {100})
        if "participation" in choice.meanings[column].tags and is_share:
            choice.ask(
                f"{choice.name(column)} may be your share of each amount. Give the amounts after that share, and pass "
                f"{column_flag('participation')} if they are so already."
            )


def _holds_dates(choice: Choice, column: int) -> bool:
    """Dates other than those on which a loan starts or ends."""
    sample = choice.values.sample(column)
    of_the_loan = "past" in choice.meanings[column].tags or _OF_THE_TERM.search(choice.table.headers[column])
    return bool(sample) and not of_the_loan and all(map(is_a_date, sample))
