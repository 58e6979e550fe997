"""Recognise diagonal operations: phase gates, perhaps between reversible logic and its inverse."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runtime.engine.branching import Logic, logic_of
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

    @property
    def lone_qubit(self) -> int | None:
        """The qubit whose value it is, if it is nothing else."""
        first, *others = self.probe.stages
        if others or first.wires.size != 1 or first.rejected.any() or self.couplings != (((), 0, 1),):
            return None
        return int(first.wires[0, 0])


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


def _has_phases(gate: Gate) -> bool:
    return not gate.standard_gates.isdisjoint({"p", "rz", *FIXED_PHASES})


def _undoes(operation: Operation, earlier: Operation) -> bool:
    self_inverse = operation.gate is None and operation.name in ("x", "swap")
    return operation.identity == earlier.identity and (self_inverse or operation.inverse != earlier.inverse)


def _common_factor(numbers: list[int]) -> int:
    """Signed like the first number, so that proportional lists reduce to the same list."""
    return math.gcd(*numbers) * (1 if numbers[0] > 0 else -1)
