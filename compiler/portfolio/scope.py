"""Rows that the file itself marks as no part of the book: closed loans, excluded ones and short positions."""

import re

from compiler.portfolio.columns.choice import Choice, column_flag
from compiler.portfolio.columns.headers import header_key
from compiler.portfolio.columns.values import NO, YES, main_state
from compiler.portfolio.columns.words import read_words
from compiler.portfolio.table import Findings
from compiler.portfolio.wording import listed, ranges
from runtime.support.arrays import Floats

_BESIDE = {"filler", "flag", "loan", "variant"}
_AN_ORDER = re.compile(r"(?i)(?:included?[ _]in|excluded?[ _]from)[ _]")


def rows_out_of_scope(findings: Findings, choice: Choice, amounts: Floats) -> set[int]:
    """Those of the column that the user has named. Any other that marks a row with an amount is a question."""
    if (named := choice.chosen.get("scope")) is not None:
        marked = _marked(choice, named)
        if not marked:  # The user should see which words were taken for loans.
            kept = listed(sorted(choice.values.distinct(named)))
            choice.notes.append(f"kept the rows in which {choice.name(named)} says {kept or 'nothing'}")
        return marked
    for column in choice.spare() if choice.is_open("scope") else ():
        if not _may_mark(choice, column):
            continue
        marked = _marked(choice, column)
        held = sorted(row for row in marked if amounts[row] > 0)
        if held and len(marked) < len(amounts):  # Where all are "closed", the deals were closed, and not the loans.
            texts, table = choice.values.texts(column), choice.table
            lines = ranges((table.lines[row] for row in held), most=10)
            findings.lack(
                f"{choice.name(column)} says {listed(sorted({texts[row] for row in held}))} in {table.row_word} "
                f"{lines}, and each row counts as a loan that can be lost. Pass {choice.flag('scope', column)} to "
                f"leave such rows out, or {column_flag('scope')} to keep them."
            )
    return set()


def _may_mark(choice: Choice, column: int) -> bool:
    tags = choice.meanings[column].tags - _BESIDE
    named = bool(tags) and tags <= {"status", "included", "excluded", "ended", "side"}
    named |= bool(_AN_ORDER.match(choice.table.headers[column]))
    return named and choice.values.has_few_states(column)


def _marked(choice: Choice, column: int) -> set[int]:
    header, texts = choice.meanings[column].tags, choice.values.texts(column)
    states = set(texts) - {""}
    if all(header_key(text) in YES | NO for text in states) and "side" not in header:
        leaving = YES if header & {"excluded", "ended"} else set() if "status" in header else NO
        out = {text for text in states if header_key(text) in leaving}
    else:
        out = {text for text in states if _is_out(text, header)}
    return {row for row, text in enumerate(texts) if text in out}


def _is_out(text: str, header: frozenset[str]) -> bool:
    if "side" in header:
        return header_key(text) in ("short", "s")
    return read_words(main_state(text)).tags - _BESIDE in ({"ended"}, {"excluded"})
