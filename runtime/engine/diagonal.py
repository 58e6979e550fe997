"""Recognise diagonal operations: phase gates, perhaps between reversible logic and its inverse."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from runtime.engine.branching import ONE, Logic, logic_of
from runtime.engine.operations import FIXED_PHASES, Angle, Operation, Unstructured
from runtime.engine.probe import Condition, Probe, probe_of
from runtime.qasm.tree import Gate


class Term(NamedTuple):
    """A phase where the condition holds."""

    condition: Condition
    angle: Angle
    line: int


@dataclass(frozen=True, eq=False)
class Generator:
    """An integer on each basis state: the sum, over grid conditions that hold, of a multiple of one probed feature."""

    probe: Probe
    couplings: tuple[tuple[Condition, int, int], ...]  # a condition on grid qubits, a feature, its multiple

    @property
    def key(self) -> object:
        return self.probe.key, self.couplings


def diagonal_script(operations: Iterable[Operation]) -> list[Logic | Term]:
    """Logic and phase terms in order. The logic is undone by its own inverse, so even its signs cancel."""
    script: list[Logic | Term] = []
    open_logic: list[Operation] = []

    def add(operation: Operation) -> None:
        if phase := operation.phase:
            condition = tuple(zip(operation.qubits, (*operation.controls, True), strict=True))
            script.append(Term(condition, phase, operation.line))
        elif operation.gate and _has_phases(operation.gate):
            for inner in operation.expand():
                add(inner)
        else:
            script.append(logic_of(operation))
            if open_logic and _undoes(operation, open_logic[-1]):
                open_logic.pop()
            else:
                open_logic.append(operation)

    for operation in operations:
        add(operation)
    if open_logic:
        raise Unstructured(open_logic[-1].line, "this gate stands among phases, and its inverse does not follow")
    return script


def generator_of(operation: Operation, grid: Set[int]) -> tuple[Generator, float]:
    """Write a diagonal operation as exp(i scale generator)."""
    script = diagonal_script([operation])
    terms = [step for step in script if isinstance(step, Term)]
    for term in terms:
        if term.angle.base != terms[0].angle.base:
            raise Unstructured(term.line, "this phase is not a whole multiple of the same angle as its neighbours")
    if any(np.isin(step, list(grid)).any() for step in script if isinstance(step, np.ndarray)):
        raise Unstructured(operation.line, "logic acts on a grid qubit")

    # For each condition on the grids, a weighted sum of conditions on the work qubits, each read at some stage.
    sums: defaultdict[Condition, Counter[tuple[int, Condition]]] = defaultdict(Counter)
    logic: list[Logic] = []
    for step in script:
        if isinstance(step, Term):
            on_grid = tuple(literal for literal in step.condition if literal[0] in grid)
            on_work = tuple(literal for literal in step.condition if literal[0] not in grid)
            sums[on_grid][len(logic), on_work] += step.angle.factor
        else:
            logic.append(step)
    if sum(abs(weight) for weights in sums.values() for weight in weights.values()) >= 2**52:
        raise Unstructured(operation.line, "the multiples of its angle are too large to add exactly")

    features: dict[tuple[tuple[tuple[int, Condition], int], ...], int] = {}
    couplings = []
    for on_grid, weights in sorted(sums.items()):
        if entries := sorted(entry for entry in weights.items() if entry[1]):
            multiple = _common_factor([weight for _, weight in entries])
            feature = tuple((reading, weight // multiple) for reading, weight in entries)
            couplings.append((on_grid, features.setdefault(feature, len(features)), multiple))
    unit = _common_factor([multiple for *_, multiple in couplings]) if couplings else 0
    generator = Generator(probe_of(logic, list(features)), tuple((c, f, m // unit) for c, f, m in couplings))
    return generator, unit * terms[0].angle.base if terms else 0.0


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


def _has_phases(gate: Gate) -> bool:
    return not gate.standard_gates.isdisjoint({"p", "rz", *FIXED_PHASES})


def _undoes(operation: Operation, earlier: Operation) -> bool:
    self_inverse = operation.gate is None and operation.name in ("x", "swap")
    return operation.identity == earlier.identity and (self_inverse or operation.inverse != earlier.inverse)


def _common_factor(numbers: list[int]) -> int:
    """Signed like the first number, so that proportional lists reduce to the same list."""
    return math.gcd(*numbers) * (1 if numbers[0] > 0 else -1)
