"""Compare the loans: from the JSON comments in the defaults oracle, or from a pooled bundle's private list."""

import json
import math
from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from compiler.diff.changes import Change, changes
from compiler.pools.listing import LOANS
from runtime.bundle import Bundle
from runtime.support.strict_json import brief

DEFAULTS = "oracles/defaults.qasm"

Facts = dict[str, Any]


@dataclass(frozen=True)
class ObligorDiff:
    """Keyed by id."""

    added: Mapping[str, Facts]
    removed: Mapping[str, Facts]
    changed: Mapping[str, tuple[Change, ...]]
    gates_changed: tuple[str, ...]  # the same facts, on a line whose code differs


class _Loan(NamedTuple):
    code: str | None  # on its line of QASM, without spaces; None in a private list
    facts: Facts


class _Source:
    """A bundle's lines that each describe one loan."""

    def __init__(self, bundle: Bundle) -> None:
        self.is_private = LOANS in bundle.manifest.files
        name = LOANS if self.is_private else DEFAULTS
        self._path, self._all = bundle.path / name, bundle.read(name).split("\n")
        self.heading = self._all[0] if self.is_private else None
        self._decoder = json.JSONDecoder(parse_float=_number, parse_constant=str)

    @property
    def lines(self) -> set[str]:
        return set(self._all)

    def loans(self, skipped: Container[str], notes: list[str]) -> dict[str, _Loan]:
        found: dict[str, _Loan] = {}
        for number, line in enumerate(self._all, 1):
            if line in skipped or not (line and number > 1 if self.is_private else "// {" in line):
                continue
            place = f"{self._path}, line {number}"
            try:
                loan = self._loan(line)
                key = str(loan.facts.pop("id"))
            except (ValueError, RecursionError, KeyError, TypeError):
                what = "this does not fit the first line" if self.is_private else "the comment is not an obligor's JSON"
                notes.append(f"{place}: {what}, so the line was not compared.")
                continue
            if key in found:
                notes.append(f"{place}: obligor {brief(key)} appears again, and this line was not compared.")
            found.setdefault(key, loan)
        return found

    def _loan(self, line: str) -> _Loan:
        if self.heading is None:
            code, _, comment = line.partition("//")
            return _Loan("".join(code.split()), self._decoder.decode(comment))
        pairs = zip(self._decoder.decode(self.heading), self._decoder.decode(line), strict=True)
        return _Loan(None, {str(name): value for name, value in pairs if value is not None})


def compare_obligors(old: Bundle, new: Bundle, notes: list[str]) -> ObligorDiff:
    """What cannot be compared is added to `notes`."""
    for bundle in (old, new):
        needed = LOANS if bundle.manifest.settings.get("oracles") == "pooled" else DEFAULTS
        if needed not in bundle.manifest.files:
            notes.append(f"{bundle.path} has no {needed}, so obligors were not compared.")
            return ObligorDiff({}, {}, {}, ())
    first, second = _Source(old), _Source(new)
    same = first.lines & second.lines if first.heading == second.heading else set()
    before, after = first.loans(same, notes), second.loans(same, notes)
    shared = {key: changes(before[key].facts, loan.facts) for key, loan in after.items() if key in before}
    has_code = not (first.is_private or second.is_private)
    return ObligorDiff(
        added={key: loan.facts for key, loan in after.items() if key not in before},
        removed={key: loan.facts for key, loan in before.items() if key not in after},
        changed={key: found for key, found in shared.items() if found},
        gates_changed=tuple(
            key for key, found in shared.items() if has_code and not found and before[key].code != after[key].code
        ),
    )


def _number(text: str) -> float | str:
    return float(text) if math.isfinite(float(text)) else text
