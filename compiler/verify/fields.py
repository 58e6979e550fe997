"""Hold every field of the manifest against what the model, the bundle's own plan and its text give."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from compiler.design import Design
from compiler.verify.comparison import nearly_equal
from compiler.verify.contents import Contents
from compiler.verify.first_format import as_first_format
from compiler.verify.subject import require
from runtime.support.strict_json import brief

_CHECKED_ELSEWHERE = ("format", "version", "files", "approximations")
_MOST_NAMED = 5
_ABSENT = object()


def check_fields(contents: Contents, expected: Design) -> str:
    manifest, wanted = contents.bundle.manifest, expected.manifest({})
    # Another version may need other ancillas and gates, so those two figures come from the text.
    sized = {path: contents.programs[path] for path in wanted.programs if path in contents.programs}
    counted = {path: replace(wanted.programs[path], qubits=p.width, gates=p.size) for path, p in sized.items()}
    wanted = replace(wanted, programs={**wanted.programs, **counted})
    if contents.is_first_format:
        wanted = as_first_format(wanted)
    stated, right = (json.loads(json.dumps(found.to_json())) for found in (manifest, wanted))
    wrong = [
        text for key in right if key not in _CHECKED_ELSEWHERE for text in _differences(key, stated[key], right[key])
    ]
    more = f"; and {len(wrong) - _MOST_NAMED:,} more" if len(wrong) > _MOST_NAMED else ""
    is_moved = not nearly_equal(manifest.threshold, wanted.threshold)
    hint = ". If the build had --threshold or --confidence, give it again" if is_moved else ""
    if any(text.startswith("portfolio") for text in wrong):
        hint += ". Give the file that the build read, with the same flags for reading it"
    require(not wrong, "; ".join(wrong[:_MOST_NAMED]) + more + hint)
    return "the measure, epsilon, delta, v, groups, settings, model error, warnings, decoding, jobs, counts and totals"


def _differences(place: str, stated: Any, right: Any) -> Iterator[str]:
    if isinstance(stated, dict) and isinstance(right, dict):
        for key in {**right, **stated}:
            yield from _differences(f"{place}.{key}", stated.get(key, _ABSENT), right.get(key, _ABSENT))
    elif isinstance(stated, list) and isinstance(right, list) and len(stated) == len(right):
        for index, pair in enumerate(zip(stated, right, strict=True)):
            yield from _differences(f"{place}[{index}]", *pair) if pair[0] != pair[1] else ()
    elif isinstance(stated, list) and isinstance(right, list):
        yield f"{place} has {len(stated):,} entries, and should have {len(right):,}"
    elif not _same(stated, right):
        yield f"{place} is {_shown(stated)}, and should be {_shown(right)}"


def _same(stated: Any, right: Any) -> bool:
    """Amounts can be of any size, so no difference is small in itself."""
    if type(stated) in (int, float) and type(right) is float:
        return bool(abs(stated - right) <= 1e-11 * abs(right))
    return bool(stated == right)


def _shown(value: Any) -> str:
    return "absent" if value is _ABSENT else brief(value)
