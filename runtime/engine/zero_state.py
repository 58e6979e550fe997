"""Prove that a phase or a measured bit singles out the all-zero state."""

from collections.abc import Iterable, Set
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from runtime.engine.branching import ONE, logic_of
from runtime.engine.diagonal import Term, diagonal_script
from runtime.engine.operations import Operation, Unstructured
from runtime.engine.probe import Condition


def phase_on_zero(operations: Iterable[Operation], free: Set[int], line: int) -> float:
    """The phase put on the all-zero state, if every other setting of the `free` qubits gets none.

    All other qubits are 0. Each wire is followed as a conjunction of the free qubits' literals.
    """
    script = diagonal_script(operations)
    while script and not isinstance(script[-1], Term):
        script.pop()
    wiring = tuple(step.condition if isinstance(step, Term) else step.tobytes() for step in script)
    hits = _singles_out_zero(wiring, frozenset(free))
    if hits is None:
        raise Unstructured(line, "the phase between a preparation's inverse and itself does not single out all zeros")
    terms = (step for step in script if isinstance(step, Term))
    return sum(term.angle.value for term, hit in zip(terms, hits, strict=True) if hit)


def require_mark_on_zero(operations: Iterable[Operation], free: Set[int], qubit: int, line: int) -> None:
    """Require logic that leaves `qubit` at 1 if the `free` qubits were all 0, and at 0 otherwise."""
    wiring = (*(logic_of(operation).tobytes() for operation in operations), ((qubit, True),))
    if _singles_out_zero(wiring, frozenset(free)) != (True,):
        raise Unstructured(line, "the bit measured after this inverse does not single out all zeros")


@lru_cache(maxsize=8)
def _singles_out_zero(wiring: tuple[Condition | bytes, ...], free: frozenset[int]) -> tuple[bool, ...] | None:
    """For each condition, whether it holds on zero alone (True) or is constant (False). None if one is neither."""
    cubes: dict[int, _Cube | None] = {qubit: _Cube(1 << place, 0) for place, qubit in enumerate(sorted(free))}
    cubes[ONE] = _TRUE
    all_zero = _Cube(0, (1 << len(free)) - 1)
    hits = []
    try:
        for step in wiring:
            if isinstance(step, bytes):
                for target, a, b in np.frombuffer(step, dtype=np.int64).reshape(-1, 3).tolist():
                    cubes[target] = _either(cubes.get(target), _both(cubes.get(a), cubes.get(b)))
                continue
            holds: _Cube | None = _TRUE
            for qubit, value in step:
                holds = _both(holds, _either(cubes.get(qubit), None if value else _TRUE))
            if holds not in (all_zero, None, _TRUE):
                return None
            hits.append(holds == all_zero)
    except _NotACube:
        return None
    return tuple(hits)


class _NotACube(Exception):
    pass


class _Cube(NamedTuple):
    """Bit masks of the qubits that must be 1 and of those that must be 0. None stands for false."""

    ones: int
    zeros: int


_TRUE = _Cube(0, 0)


def _both(a: _Cube | None, b: _Cube | None) -> _Cube | None:
    if a is None or b is None or a.ones & b.zeros or a.zeros & b.ones:
        return None
    return _Cube(a.ones | b.ones, a.zeros | b.zeros)


def _either(a: _Cube | None, b: _Cube | None) -> _Cube | None:
    """Exclusive or, where that is again a conjunction."""
    if a is None or b is None or a == b:
        return None if a == b else a or b
    other = b if a == _TRUE else a
    if _TRUE in (a, b) and (other.ones | other.zeros).bit_count() == 1:
        return _Cube(other.zeros, other.ones)
    raise _NotACube
