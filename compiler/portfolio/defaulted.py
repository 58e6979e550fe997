"""Loans that are in default already, whatever their PD says."""

import numpy as np

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.headers import header_key
from compiler.portfolio.columns.values import NO, YES, is_a_date, main_state
from compiler.portfolio.columns.words import read_words
from compiler.portfolio.table import Findings
from compiler.portfolio.wording import ranges
from runtime.support.arrays import Floats

_THIRD_STAGE = {"3", "30", "stage3", "s3", "stufe3", "iii", "poci"}
_AGENCY_GRADES = {f"{letters}{notch}" for letters in ("AAA", "AA", "BBB", "BB", "CCC") for notch in ("", "+", "-")}
_SUPERVISORS_GRADES = {"pass", "standard", "normal", "specialmention", "substandard"}  # then "doubtful" and "loss"


def with_defaults(findings: Findings, choice: Choice, pd: Floats) -> Floats:
    """The PDs, with 1 for each loan in default. A flag may record a later outcome, so a conflict is a question."""
    named = choice.chosen.get("defaulted")
    spare = choice.spare() if choice.is_open("defaulted") else []
    columns = [named] if named is not None else [column for column in spare if _may_mark_defaults(choice, column)]
    for column in columns:
        tags, texts = choice.meanings[column].tags, choice.values.texts(column)
        is_flag = column == named or bool(tags & {"default", "performing"})
        states = {text: _in_default(text, tags, is_flag) for text in set(texts)}
        if "rating" in tags and not _AGENCY_GRADES.isdisjoint(states):  # On other scales, D is just the fourth grade.
            states |= dict.fromkeys(states.keys() & {"D", "SD", "RD"}, True)
        if not any(states.values()) and column != named:
            continue
        flagged = np.array([states[text] is True for text in texts])
        changed = flagged & (pd != 1)
        if (flagged & (pd < 1)).any() and column != named and choice.headers.keys[column] != "defaulted":
            lines = ranges((findings.table.lines[row] for row in np.flatnonzero(changed).tolist()), most=10)
            findings.lack(
                f"{choice.name(column)} marks {findings.table.row_word} {lines} as in default, with a PD below 1. Pass "
                f"{choice.flag('defaulted', column)} to give such rows a PD of 1, or {column_flag('defaulted')} to "
                "keep their PDs."
            )
            continue
        if (
            is_flag
            and not tags & {"status", "stage", "rating"}
            and any(header_key(text) in YES | NO for text in states)
        ):
            findings.fault((row for row, text in enumerate(texts) if states[text] is None), column, "is not yes or no")
        if changed.any():
            choice.chosen.setdefault("defaulted", column)
            findings.notes.append(
                f"gave a PD of 1 to the {changed.sum():,} that {choice.name(column)} marks as in default"
            )
            pd = np.where(flagged, 1.0, pd)
    return pd


def _may_mark_defaults(choice: Choice, column: int) -> bool:
    said, values = choice.meanings[column], choice.values
    if said.field or said.years or said.tags & {"past", "other", "count", "number", "pd", "lgd", "loans"}:
        return False
    if said.tags & {"default", "performing", "status", "stage"} and "label" not in said.tags:
        return values.has_few_states(column)
    if "default" in said.tags and _dates_some_rows(choice, column):
        return True
    states = set(map(str, values.sample(column)))
    if "rating" in said.tags and states & _AGENCY_GRADES:
        return True
    if not values.has_few_states(column) or values.numbers(column):
        return False
    # Under another header, a plain "default" may only mean "the usual one".
    states = {state for state in states if header_key(state) != "default" or "rating" in said.tags}
    keys = set(map(header_key, states))
    is_graded = "loss" in keys and not keys.isdisjoint(_SUPERVISORS_GRADES)
    return is_graded or any(read_words(state).tags - {"filler"} in ({"default"}, {"performing"}) for state in states)


def _dates_some_rows(choice: Choice, column: int) -> bool:
    """A date of default is filled in only for the loans that have defaulted."""
    sample = choice.values.sample(column)
    return any(map(is_a_date, sample)) and not all(map(is_a_date, choice.values.texts(column)))


def _in_default(text: str, header: frozenset[str], is_flag: bool) -> bool | None:
    """None where the cell says neither."""
    state = main_state(text)
    key, tags = header_key(state), read_words(state).tags - {"filler", "loans", "loan"}
    if "stage" in header or "stage" in tags:
        return key in _THIRD_STAGE or tags == {"default"}
    if key == "loss" or (is_flag and is_a_date(text)):
        return True
    if not key or tags in ({"default"}, {"performing"}):
        return tags == {"default"}
    if is_flag and key in YES | NO and not (key == "10" and text.isdigit()):
        return (key in YES) != ("performing" in header)
    return None
