"""What surrounds a table's rows: titles, a row of units, and footnotes."""

import re
from collections.abc import Sequence
from typing import Any

from compiler.portfolio.columns.meaning import AMOUNTS, meaning
from compiler.portfolio.columns.words import read_words
from compiler.portfolio.spelling import spell

_OPENS_A_NOTE = re.compile(
    r"[*†‡#¹²³※注]|\(?[0-9a-z]\)|\[[0-9]+\]|[0-9]\.? +[^\W\d]+ |[^:]{2,40}:(?:\s|$)|\(?[0-9,]+ (?:rows?|records?)\b"
    r"|(?:sources?|notes?|n\.?b|generated|printed|prepared|exported|extracted|created|confidential|end of|page|as of"
    r"|report|row count|record count|quelle|hinweis|anmerkung|stand|erstellt|fuente|fonte|notas?|bron)\b",
    re.IGNORECASE,
)
_COLUMN_CODE = re.compile(r"[cC]?0[0-9]{2,3}|\(?[a-z]\)?")  # as supervisors' forms have them
_WORDS_OF_A_SENTENCE = 6


def texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row]


class Margins:
    """Collects the units that stand in line with a column, and the remarks that may bear on any."""

    def __init__(self, names: list[str], titles: list[list[str]]) -> None:
        self._names = names  # completed in place by a second row of the header
        self.beside: dict[int, str] = {}
        self.remarks: list[str] = []
        for row in titles:
            placed = self._place(row, above=True)
            self.remarks.append(", ".join(text for column, text in enumerate(row) if text and column not in placed))

    def _place(self, row: list[str], *, above: bool) -> set[int]:
        """Keep the cells that give the unit or horizon of their own column."""
        placed = set()
        for column, (text, name) in enumerate(zip(row, self._names, strict=False)):
            said, own = read_words(text), meaning(name)
            pure = said.only_units or (own.field is not None and meaning(text).field == own.field)
            of_money = bool(said.currency or said.scale) and not said.unit
            fits = own.field not in AMOUNTS if said.unit else own.field in AMOUNTS if of_money else bool(own.field)
            aligned = column > 0 or sum(map(bool, row)) > 1
            if text and pure and fits and (not above or (aligned and (own.field or "unknown" in own.tags))):
                self.beside[column] = f"{self.beside.get(column, '')} {text}".strip()
                placed.add(column)
        return placed

    def continues_header(self, row: Sequence[Any]) -> bool:
        """Whether a row just below the header is more of the header."""
        cells = texts(row)
        filled = [text for text in cells if text]
        if len(filled) > 2 and all(map(_COLUMN_CODE.fullmatch, filled)) and len(set(filled)) == len(filled):
            return True
        figures = [text for text in filled if spell(text) and not read_words(text).scale]
        if figures:
            return False
        parts = self._parts(cells)
        for column, name in parts.items():
            self._names[column], cells[column] = name, ""
        return bool(self._place(cells, above=False) or parts)

    def _parts(self, cells: list[str]) -> dict[int, str]:
        """New names, where one such as "PD" spans columns that the row below calls "1 year" and "Lifetime"."""
        self._names += [""] * (len(cells) - len(self._names))
        names, parts, start = self._names, {}, None
        for column, text in enumerate(cells):
            start = column if names[column] else start if text else None
            if text and not names[column]:
                parts[column] = text if start is None else f"{names[start]} {text}"
                if start is not None and cells[start]:
                    parts[start] = f"{names[start]} {cells[start]}"
        return (
            parts if any(meaning(name).field and "unknown" not in meaning(name).tags for name in parts.values()) else {}
        )

    def start_of_footnotes(self, rows: list[tuple[int, Sequence[Any]]]) -> int:
        """Where the rows end that are text about the table. A loan that has lost its figures must not pass as one."""
        start = len(rows)
        for position in range(len(rows) - 1, 0, -1):
            line, row = rows[position]
            filled = [text for text in texts(row) if text]
            figures = sum(spell(text) is not None for text in filled)
            short = len(filled) < sum(map(bool, texts(rows[0][1])))
            opens = bool(_OPENS_A_NOTE.match(filled[0])) and not spell(filled[0])
            if figures > (opens and short and (":" in filled[0] or bool(_OPENS_A_NOTE.fullmatch(filled[0])))):
                break
            words = len(" ".join(filled).split())
            apart = line > rows[position - 1][0] + 1 or len(row) == 1
            prose = words >= _WORDS_OF_A_SENTENCE * min(len(filled), 2) or (apart and words > 2 * len(filled))
            prose |= len(filled) == 1 and sum(map(str.islower, filled[0].split())) > 1  # A name has capitals.
            if (opens and (short or words > len(filled))) or prose or (apart and len(filled) == 1 < words):
                start = position
        self.remarks += [", ".join(filter(None, texts(row))) for _, row in rows[start:]]
        return start
