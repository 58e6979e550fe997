"""Find where two bodies of gates first differ, under the caller's rule for when two calls are the same."""

from collections.abc import Callable, Sequence

from runtime.qasm.tree import Call, Gate, Repeat

SameCall = Callable[[Call, Call], bool]
Body = Sequence[Call | Repeat]


def gate_difference(found: Gate, expected: Gate, same: SameCall) -> int | None:
    """The line in `found` of the first difference."""
    if line := body_difference(found.body, expected.body, same, found.line):
        return line
    return None if (found.parameters, len(found.qubits)) == (expected.parameters, len(expected.qubits)) else found.line


def body_difference(found: Body, expected: Body, same: SameCall, start: int = 1) -> int | None:
    """The line in `found` of the first difference; `start`, where it opens, if it only ends too early."""
    for item, other in zip(found, expected, strict=False):
        if isinstance(item, Repeat) and isinstance(other, Repeat) and item.times == other.times:
            if line := body_difference(item.body, other.body, same, item.line):
                return line
        elif not (
            isinstance(item, Call) and isinstance(other, Call) and _same_wiring(item, other) and same(item, other)
        ):
            return item.line
    if len(found) > len(expected):
        return found[len(expected)].line
    return start if len(found) < len(expected) else None


def _same_wiring(a: Call, b: Call) -> bool:
    return (a.qubits, a.controls, a.inverse) == (b.qubits, b.controls, b.inverse)
