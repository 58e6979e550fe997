"""Compare parsed files gate by gate, ignoring comments and layout."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from runtime.qasm import Call, Program, body_difference, gate_difference

_TOLERANCE = 1e-11  # the printed angles' last digit may differ between maths libraries


def gate_differences(found: Program, expected: Mapping[str, Program]) -> Iterator[tuple[str, str]]:
    """Each gate of `found` whose own body is not that of its namesake, with the place. `expected` is by gate name."""
    for name, gate in found.gates.items():
        other = expected[name].gates[name] if name in expected else None
        if other is None:
            yield name, f"{found.source}, line {gate.line}"
        elif gate.fingerprint != other.fingerprint and (line := gate_difference(gate, other, _same_call)):
            yield name, f"{found.source}, line {line}"


def top_level_difference(found: Program, expected: Program) -> str | None:
    if (found.inputs, found.registers, found.measured) != (expected.inputs, expected.registers, expected.measured):
        return f"{found.source}, in its declarations or measurements"
    line = body_difference(found.body, expected.body, _same_call)
    return f"{found.source}, line {line}" if line else None


def nearly_equal(a: Any, b: Any) -> bool:
    """For numbers, text, and any nesting of sequences and mappings."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(nearly_equal(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple) and isinstance(b, list | tuple):
        return len(a) == len(b) and all(map(nearly_equal, a, b))
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE / 5)
    return bool(a == b)


def _same_call(a: Call, b: Call) -> bool:
    return a.name == b.name and (a.arguments == b.arguments or nearly_equal(a.arguments, b.arguments))
