"""The column that says how many loans a row holds."""

import re
from itertools import pairwise
from statistics import median

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.parties import NOBODY, counts_loans, is_a_key, names_a_loan, names_a_party
from compiler.portfolio.columns.values import number_in
from compiler.portfolio.columns.words import read_words

_MOST_SEGMENTS = 100
_MOST_SIGNERS = 10
_SEGMENTING = {"group", "rating", "band"}


def choose_count(choice: Choice) -> None:
    if not choice.is_open("count"):
        return
    given = {choice.chosen.get(field) for field in ("id", "group", "borrower") if not choice.is_open(field)}
    spare = [column for column in choice.spare() if column not in given]
    found = [column for column in spare if counts_loans(choice, column) and choice.values.numbers(column)]
    found = [column for column in found if not _counts_joint_borrowers(choice, column)]
    if not found:
        for column in spare:
            if _may_count(choice, column):
                _ask_about_count(choice, column, "may be the number of loans in each row")
        return
    if len({tuple(choice.values.texts(column)) for column in found}) > 1:
        choice.ask_which("count", found)
        return
    column = found[0]
    amount = choice.chosen.get("ead", choice.chosen.get("exposure"))
    pools = [row for row, text in enumerate(choice.values.texts(column)) if text not in ("", "1")]
    if scale := choice.meanings[column].scale:
        choice.ask(
            f"{choice.name(column)} counts loans in units of {scale:,}. Write the counts in full, or pass "
            f"{column_flag('count')} if each row defaults as one."
        )
    elif pools and amount is not None and _is_per_loan(choice, amount):
        choice.ask(
            f"{choice.name(amount)} may be the amount of one loan, and {choice.name(column)} counts loans. If so, pass "
            f"{choice.flag('copies', column)}. If it is the row's total, pass {choice.flag('count', column)}."
        )
    elif pools and choice.headers.keys[column] != "count" and (owner := _single_owner(choice, pools)) is not None:
        _ask_about_count(choice, column, f"counts loans, yet {choice.name(owner)} names one loan or borrower")
    else:
        choice.chosen["count"] = column


def _counts_joint_borrowers(choice: Choice, column: int) -> bool:
    """A mortgage tape says how many people signed each loan."""
    few = "parties" in choice.meanings[column].tags and choice.values.numbers(column)[-1] <= _MOST_SIGNERS
    return few and any(names_a_loan(choice, at) and is_a_key(choice, at) for at in choice.spare())


def _is_per_loan(choice: Choice, amount: int) -> bool:
    header = choice.table.headers[amount]
    return "average" in choice.meanings[amount].tags or bool(re.search(r"(?i)(?<![a-z])(per|each)(?![a-z])", header))


def _single_owner(choice: Choice, pools: list[int]) -> int | None:
    """A column that names a loan or a borrower in a row that would be a pool."""
    for column in choice.spare():
        if (names_a_loan(choice, column) or names_a_party(choice, column)) and not counts_loans(choice, column):
            names = choice.values.texts(column)
            owned = (names[row] for row in pools if names[row].lower() not in NOBODY)
            if any("group" not in read_words(name).tags for name in owned):  # "Pool 7" is nobody's name.
                return column
    return None


def _may_count(choice: Choice, column: int) -> bool:
    """A bare "Number" may be an id or a count, and "Number of cars" may count the loans of a segment."""
    tags = choice.meanings[column].tags - {"included"}
    is_vague = tags <= {"unknown", "scale"} or tags == {"unknown", "number"} or choice.headers.keys[column] == "size"
    if is_vague and _is_beside_segments(choice, column):
        return True
    if not tags & {"number", "count"} or not tags <= {"number", "count", "filler", "unknown", "loans", "variant"}:
        return False
    numbers = choice.values.numbers(column)
    if not choice.values.whole(column) or numbers[-1] <= 1 or numbers[0] < 0:
        return False
    others = [at for at in choice.spare() if at != column and choice.values.sample(at)]
    if any(names_a_loan(choice, at) or names_a_party(choice, at) for at in others):
        return False
    if "unknown" in tags and (choice.headers.named("id") or not {"count", "filler"} & tags):
        return False
    texts = [text for text in choice.values.texts(column) if text.isdigit()]
    return bool(others) and ("count" in tags or not _look_like_ids(texts))


def _is_beside_segments(choice: Choice, column: int) -> bool:
    """Whole numbers under an unknown header, in a short table that has a row for each segment and no ids."""
    if choice.table.keyed or not 1 < len(choice.table.lines) <= _MOST_SEGMENTS or choice.headers.ranked("id"):
        return False
    spare = choice.spare()
    kinds = [at for at in spare if choice.meanings[at].tags & _SEGMENTING or at == choice.chosen.get("group")]
    cells = list(zip(*(choice.values.texts(at) for at in kinds), strict=True))
    is_named = any(names_a_loan(choice, at) or names_a_party(choice, at) for at in spare)
    if not cells or len(set(cells)) < len(cells) or (is_named and not any(is_a_key(choice, at) for at in kinds)):
        return False
    numbers = choice.values.numbers(column)
    if not choice.values.whole(column) or numbers[0] < 1 or numbers[-1] < 20:
        return False
    in_order = [f"{number:.0f}" for cell in choice.values.sample(column) if (number := number_in(cell))]
    return not _look_like_ids(in_order) and bool(choice.table.headers[column])


def _look_like_ids(texts: list[str]) -> bool:
    if len(set(texts)) < len(texts):
        return False
    if len(texts) > 100 or any(text.startswith("0") or len(text) > 7 for text in texts):
        return True
    numbers = [int(text) for text in texts if text.isascii()]
    steps = [after - before for before, after in pairwise(sorted(numbers))]
    listed_in_order = len(numbers) > 3 and numbers == sorted(numbers) and len(set(map(len, texts))) == 1
    return bool(steps) and (median(steps) <= 3 or listed_in_order)


def _ask_about_count(choice: Choice, column: int, doubt: str) -> None:
    choice.ask(
        f"{choice.name(column)} {doubt}. Pass {choice.flag('count', column)} if a row is a pool of that many loans "
        f"that default apart, or {column_flag('count')} if each row defaults as one."
    )
