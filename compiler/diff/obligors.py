"""Compare the obligors, from the JSON comment that ends each one's line in the defaults oracle."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from compiler.diff.changes import Change, changes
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


def compare_obligors(old: Bundle, new: Bundle, notes: list[str]) -> ObligorDiff:
    """What cannot be compared is added to `notes`."""
    if lacking := [bundle for bundle in (old, new) if DEFAULTS not in bundle.manifest.files]:
        notes.append(f"{lacking[0].path} has no {DEFAULTS}, so obligors were not compared.")
        return ObligorDiff({}, {}, {}, ())
    old_lines, new_lines = _lines(old), _lines(new)
    before = _read(old, ((line, number) for line, number in old_lines.items() if line not in new_lines), notes)
    after = _read(new, ((line, number) for line, number in new_lines.items() if line not in old_lines), notes)
    shared = {key: changes(before[key][1], facts) for key, (_, facts) in after.items() if key in before}
    return ObligorDiff(
        added={key: facts for key, (_, facts) in after.items() if key not in before},
        removed={key: facts for key, (_, facts) in before.items() if key not in after},
        changed={key: found for key, found in shared.items() if found},
        gates_changed=tuple(key for key, found in shared.items() if not found and before[key][0] != after[key][0]),
    )


def _lines(bundle: Bundle) -> dict[str, int]:
    return {line: number for number, line in enumerate(bundle.read(DEFAULTS).split("\n"), 1) if "// {" in line}


def _read(bundle: Bundle, lines: Iterable[tuple[str, int]], notes: list[str]) -> dict[str, tuple[str, Facts]]:
    """Each obligor's code, without its spaces, and its facts."""
    decoder = json.JSONDecoder(parse_float=_number, parse_constant=str)
    found: dict[str, tuple[str, Facts]] = {}
    for line, number in lines:
        code, _, comment = line.partition("//")
        place = f"{bundle.path / DEFAULTS}, line {number}"
        try:
            facts = decoder.decode(comment)
            key = str(facts.pop("id"))
        except (ValueError, RecursionError, KeyError):
            notes.append(f"{place}: the comment is not an obligor's JSON, so the line was not compared.")
            continue
        if key in found:
            notes.append(f"{place}: obligor {brief(key)} appears again, and this line was not compared.")
        found.setdefault(key, ("".join(code.split()), facts))
    return found


def _number(text: str) -> float | str:
    return float(text) if math.isfinite(float(text)) else text
