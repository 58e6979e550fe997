"""A diff as text for people. Long lists are cut short; the JSON has them whole."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from compiler.diff.changes import Change
from compiler.diff.circuits import FileDiff
from compiler.diff.compare import BundleDiff
from compiler.diff.obligors import ObligorDiff
from runtime.support.console import printable

Item = TypeVar("Item")

_MOST_LINES = 25
_MOST_NAMES = 5
_COST_NAMES = {"gates": "gates over all shots", "u_p": "calls to U_P", "u_tail": "calls to the tail oracle"}
_STATUS = {"text": "only comments, layout or names differ", "unreadable": "differs, and cannot be read as QASM"}


def to_text(found: BundleDiff) -> str:
    sections = {
        "Warnings": _listed(found.warnings, str),
        "Obligors": list(_obligors(found.obligors)),
        "Totals": _listed(found.portfolio, _change),
        "Groups": _listed(found.groups, _group),
        "Settings": _listed(found.settings, _change),
        "Plan": _listed(found.plan, _change),
        "Jobs": _listed(found.jobs, _job, _MOST_NAMES),
        "Approximations": [
            *_listed(found.model_error, lambda change: f"model_error.{_change(change)}"),
            *_listed(found.approximations, _sentence),
            *_listed(found.result_warnings, lambda change: _sentence(change, "warning: ")),
        ],
        "Oracles": _listed(found.oracles, _file),
        "Programs": _listed(found.programs, _file),
        "Costs": _listed(found.costs, _cost),
    }
    blocks = ["\n  ".join([title, *map(printable, lines)]) for title, lines in sections.items() if lines]
    unchanged = [title.lower() for title, lines in sections.items() if not lines and title != "Warnings"]
    if found.identical:
        blocks.append("The bundles are identical.")
    elif len(unchanged) == len(sections) - 1:
        blocks.append("The bundles differ only in manifest.json: its layout, order, hashes or program sizes.")
    elif unchanged:
        blocks.append(f"Unchanged: {', '.join(unchanged)}.")
    return "\n\n".join(blocks)


def _listed(items: Sequence[Item], line: Callable[[Item], str], most: int = _MOST_LINES) -> list[str]:
    more = len(items) - most
    return [*map(line, items[:most]), *([f"... and {more:,} more; --json lists all"] if more > 0 else [])]


def _names(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + _fields(value) + "}"
    if type(value) in (int, float):
        return f"{value:,}".removesuffix(".0")
    return "none" if value is None else json.dumps(value, ensure_ascii=False)


def _fields(fields: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} {_value(value)}" for key, value in fields.items())


def _change(change: Change) -> str:
    return f"{change.name} {_value(change.old)} -> {_value(change.new)}"


def _sentence(change: Change, label: str = "") -> str:
    return f"{'+' if change.new else '-'} {label}{change.name}"


def _obligors(found: ObligorDiff) -> Iterator[str]:
    if found.added or found.removed or found.changed:
        yield f"{len(found.added):,} added, {len(found.removed):,} removed, {len(found.changed):,} changed"
    yield from _listed(list(found.added), lambda key: f"+ {key}: {_fields(found.added[key])}")
    yield from _listed(list(found.removed), lambda key: f"- {key}: {_fields(found.removed[key])}")
    yield from _listed(list(found.changed), lambda key: f"~ {key}: {', '.join(map(_change, found.changed[key]))}")
    if found.gates_changed:
        yield f"The same facts, but other gates or angles: {_names(found.gates_changed)}"


def _group(change: Change) -> str:
    if change.old is None:
        return f"+ {change.name}: exposure {_value(change.new)}"
    if change.new is None:
        return f"- {change.name}: exposure {_value(change.old)}"
    return f"~ {change.name}: exposure {_value(change.old)} -> {_value(change.new)}"


def _job(change: Change) -> str:
    if isinstance(change.old or change.new, Mapping) and None in (change.old, change.new):
        return f"{'-' if change.old else '+'} {change.name}"
    return f"~ {_change(change)}"


def _file(file: FileDiff) -> str:
    if file.status in ("added", "removed"):
        return f"{'+' if file.status == 'added' else '-'} {file.path}"
    parts = {
        "changed": [*(f"{gate.name} (line {gate.line})" for gate in file.changed_gates), *file.other_changes],
        "added": list(file.added_gates),
        "removed": list(file.removed_gates),
    }
    details = "; ".join(f"{verb} {_names(names)}" for verb, names in parts.items() if names)
    return f"~ {file.path}: {details or _STATUS[file.status]}"


def _cost(change: Change) -> str:
    growth = f" ({change.new / change.old - 1:+.1%})" if change.old and change.new is not None else ""
    return _change(Change(_COST_NAMES.get(change.name, change.name), change.old, change.new)) + growth
