"""The columns that name a row and its borrower."""

import re
from collections import Counter

from compiler.portfolio.columns.choice import Choice, column_flag

# What stands in a column of borrowers where there is none to name.
NOBODY = frozenset(
    {
        "",
        "-",
        "--",
        "\u2013",
        "\u2014",
        "?",
        "n/a",
        "n.a.",
        "na",
        "none",
        "null",
        "nan",
        "unknown",
        "various",
        "multiple",
    }
)
_NAMING = {"id", "name", "number", "filler", "variant"}
_COUNTED = {"loan", "loans", "party", "parties"}
_KINDS_OF_PARTY = re.compile(r"(?i)corporates?|retail|banks?|sme|sovereigns?|institutions?|individuals?|private|y|n")
_CODE = re.compile(r"[^\W\d_]+[-_ ]?[0-9]+|[0-9]{5,}")


def names_a_party(choice: Choice, column: int) -> bool:
    tags = choice.meanings[column].tags
    return "party" in tags and tags <= {"party", *_NAMING}


def names_a_loan(choice: Choice, column: int) -> bool:
    tags = choice.meanings[column].tags
    return (
        bool(tags & {"loan", "exposure"})
        and tags <= {"loan", "exposure", *_NAMING}
        and not choice.meanings[column].field
    )


def is_a_key(choice: Choice, column: int) -> bool:
    return len(choice.values.distinct(column)) == len(choice.table.lines)


def _sharing(choice: Choice, column: int) -> list[int]:
    """For each row, the first row with the same name. Empty if no name comes twice."""
    texts = choice.values.texts(column)
    if len(set(texts)) == len(texts):
        return []
    seen: dict[str, int] = {}
    first = [row if text.lower() in NOBODY else seen.setdefault(text, row) for row, text in enumerate(texts)]
    return first if any(row != other for row, other in enumerate(first)) else []


def choose_id(choice: Choice) -> None:
    """Runs after the borrower is chosen. A borrower that comes twice cannot be the id."""
    ranks = choice.headers.ranked("id") if choice.is_open("id") else []
    ranks = [columns for columns in ranks if not {choice.chosen.get("count"), choice.chosen.get("copies")} & {*columns}]
    borrower = choice.chosen.get("borrower")
    if ranks and borrower is not None:
        first = ranks[0][0]
        if (first == borrower or names_a_party(choice, first) or "name" in choice.meanings[first].tags) and _sharing(
            choice, first
        ):
            known = [columns for columns in ranks if columns[0] != borrower and names_a_loan(choice, columns[0])]
            unique = [[at] for at in choice.spare() if names_a_loan(choice, at) and is_a_key(choice, at)]
            ranks = known or sorted(unique, key=lambda columns: choice.name(columns[0])) or [[borrower]]
    if ranks:
        choice.only("id", ranks[0])


def choose_borrower(choice: Choice) -> None:
    if not choice.is_open("borrower"):
        return
    found = [at for at in choice.spare() if names_a_party(choice, at) and choice.values.sample(at)]
    found = [at for at in found if not counts_loans(choice, at)]
    # Two borrowers can have one name, so an id is believed before it.
    coded = [at for at in found if choice.meanings[at].tags & {"id", "number"} or choice.headers.keys[at] == "borrower"]
    sharing = {column: _sharing(choice, column) for column in coded or found}
    if not sharing:
        _question_likely_borrowers(choice)
        return
    first, *others = sorted(sharing, key=choice.name)
    if any(sharing[column] != sharing[first] for column in others):
        choice.ask_which("borrower", sorted(sharing))
    elif sharing[first] and not coded and _holds_kinds(choice, first):
        _ask_about_borrower(choice, first)
    else:
        choice.chosen["borrower"] = first


def _holds_kinds(choice: Choice, column: int) -> bool:
    """A column called "Counterparty" may hold "Bank" and "Corporate"."""
    names = choice.values.distinct(column)
    return 20 * len(names) <= len(choice.table.lines) or any(map(_KINDS_OF_PARTY.fullmatch, names))


def _question_likely_borrowers(choice: Choice) -> None:
    """Under any header, names that come a few times each, and always with the same PD."""
    risk = choice.chosen.get("pd", choice.chosen.get("rating"))
    for column in choice.spare() if risk is not None else ():
        tags, sample = choice.meanings[column].tags, choice.values.sample(column)
        named = ("party" in tags and bool(tags & {"id", "name", "number"})) or tags == {"name"} or "kin" in tags
        if not sample or not tags <= {"unknown", "party", "kin", *_NAMING} or not (named or "unknown" in tags):
            continue
        keyed = named or bool(tags & {"id", "number"})
        is_coded = keyed or all(_CODE.fullmatch(str(cell)) for cell in sample)
        if column == choice.chosen.get("group") or (not is_coded and choice.values.numbers(column)):
            continue
        first, pds = _sharing(choice, column), choice.values.texts(risk or 0)
        names, kinds = len(set(first)), len(set(pds))
        if not first or any(pds[row] != pds[other] for row, other in enumerate(first)) or 5 * names < len(first):
            continue
        repeats = len(first) - names
        by_codes = is_coded and kinds > 1 and (keyed or repeats > 1)
        by_names = names > kinds and _is_no_chance(pds, repeats)  # A scale of grades has one name for each PD.
        if named or by_codes or by_names:
            _ask_about_borrower(choice, column)


def _is_no_chance(pds: list[str], repeats: int) -> bool:
    """Whether so many pairs of rows would hardly all agree on their PD."""
    agreeing = sum(count**2 for count in Counter(pds).values()) / len(pds) ** 2
    return agreeing**repeats < 0.01


def _ask_about_borrower(choice: Choice, column: int) -> None:
    choice.ask(
        f"several rows share a value of {choice.name(column)}, which may name their borrower. Pass "
        f"{choice.flag('borrower', column)} if such rows default together, or {column_flag('borrower')} if they do not."
    )


def counts_loans(choice: Choice, column: int) -> bool:
    """Whether the header says "how many loans": "Count", "No. of obligors", "Accounts". "Loan number" does not."""
    tags, header = choice.meanings[column].tags, choice.table.headers[column]
    if not tags <= {*_COUNTED, "count", "number", "filler", "id", "group", "included"} or choice.meanings[column].unit:
        return False
    number_of = "number" in tags and bool(re.search(r"(?i)(?<![a-z])of(?![a-z])", header))
    return "count" in tags or ("id" not in tags and (number_of or bool(tags & {"loans", "parties"})))
