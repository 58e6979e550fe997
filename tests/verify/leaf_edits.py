"""Edit one leaf of a manifest, and see whether `verify` or the run's result notices."""

import copy
import json
import re
import tempfile
from functools import reduce
from operator import getitem

from compiler.verify import verify
from runtime.errors import InputError
from runtime.run import run

REMOVED = object()
_WORDS = {
    "cvar": ("var-contributions", "es"),
    "var-contributions": ("cvar",),
    "es": ("cvar",),
    "multivariate": ("sampling",),
    "sampling": ("multivariate",),
    "aimed": ("fixed-point",),
    "fixed-point": ("aimed",),
    "qubits": ("gates",),
    "gates": ("qubits",),
    "table": ("arithmetic", "pooled"),
}


def leaf_edits(node, place=()):
    """Every leaf's place with each of its changes: small and large, up and down, and its removal."""
    if isinstance(node, dict | list) and node:
        for key in node if isinstance(node, dict) else range(len(node)):
            yield from leaf_edits(node[key], (*place, key))
    else:
        yield from ((place, value) for value in (*_changes(node), REMOVED) if value != node)


def _changes(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    if isinstance(value, float):
        return [value * 1.0001, value * 0.9, value + 1]
    if isinstance(value, str):
        lowered = re.sub(r"[1-9]", "0", value, count=1)
        return [*_WORDS.get(value, ()), value + "0", lowered]
    return [1.0] if value is None else [["Nothing is approximated."]] if isinstance(value, list) else [{"loans": 1}]


def result_of(folder):
    with tempfile.TemporaryDirectory() as scratch:
        return run(folder, seed=1, output=scratch).to_json()


def outcome(folder, book, settings, edit, before):
    """Try one edit in place: "refused", "unchanged" or "CHANGED". `before` gives the result without it."""
    path, ((*parents, key), value) = folder / "manifest.json", edit
    text = path.read_text()
    manifest = json.loads(text)
    holder = reduce(getitem, parents, manifest)
    if value is REMOVED:
        del holder[key]
    else:
        holder[key] = copy.copy(value)
    path.write_text(json.dumps(manifest))
    try:
        try:
            if not verify(folder, book, **settings).passed:
                return "refused"
        except InputError:
            return "refused"
        after = result_of(folder)
    finally:
        path.write_text(text)
    return "unchanged" if after == before() else "CHANGED"
