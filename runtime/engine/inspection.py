"""What a gate or a program does, read from its text. This is all that `verify` sees of the engine.

Each question raises `Unstructured` where the gates lack the form that it needs.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runtime.engine.bitslice import ALL, logic_on_rows, state_of_rows
from runtime.engine.branching import ONE, branching_steps, logic_of
from runtime.engine.diagonal import Generator, generator_of
from runtime.engine.evolution import evolve, total_scale
from runtime.engine.listing import read_features
from runtime.engine.operations import Angle, Block, Unstructured, whole_gate
from runtime.engine.probe import Condition
from runtime.engine.process import Process
from runtime.engine.statevector import evolve_state
from runtime.engine.structure import Level, Structure, find_structure
from runtime.engine.zero_state import phase_on_zero, require_mark_on_zero
from runtime.qasm import Gate, Program
from runtime.support.arrays import Bools, Complexes, Floats, Ints

__all__ = [
    "Coins",
    "InspectedGate",
    "Reading",
    "Reflections",
    "Structure",
    "Unstructured",
    "inspect_program",
    "reflections",
]


class Coins(NamedTuple):
    """A random process, followed along given paths. Arrays are by path."""

    chances: Mapping[int, Floats]  # by rotated qubit: its Pr(1), given all that came before
    qubits: Bools  # qubits by paths, at the end


class Reading(NamedTuple):
    """A weight that counts where the condition holds, after the logic up to and including `stage`."""

    stage: int
    condition: Condition
    weight: int


class InspectedGate:
    """A definition with its angles bound. Qubits are numbered as it declares them."""

    def __init__(self, gate: Gate, angles: Iterable[float] = ()) -> None:
        self._line, self._width = gate.line, len(gate.qubits)
        self._call = whole_gate(gate, tuple(map(Angle, angles)))

    def state(self) -> Complexes:
        """What it makes of all zeros."""
        state = np.zeros(1 << self._width, dtype=complex)
        state[0] = 1
        evolve_state(state, [Block(1, (self._call,))])
        return state

    def matrix(self) -> Complexes:
        columns = np.eye(1 << self._width, dtype=complex)
        evolve_state(columns.reshape(-1), [Block(1, (self._call,))])
        return columns.T

    def permute(self, rows: Bools) -> Bools:
        """As reversible logic, on basis states given as rows of its qubits' values."""
        return logic_on_rows(logic_of(self._call), rows)

    def phases(self, rows: Bools, grids: Set[int]) -> Floats:
        """As a diagonal gate that `grids` steer, its phase on each basis state, not reduced modulo 2 pi."""
        return _phases(*generator_of(self._call, grids), rows)

    def phase_on_zero(self, free: Set[int]) -> float:
        """Its phase on all zeros, if no other setting of the `free` qubits gets one."""
        return phase_on_zero([self._call], free, self._line)

    def marks_zero(self, free: Set[int], qubit: int) -> None:
        """Require logic that leaves `qubit` at 1 exactly if the `free` qubits were all 0. All others start at 0."""
        require_mark_on_zero([self._call], free, qubit, self._line)

    @cached_property
    def rotated(self) -> set[int]:
        """As a random process, the qubits that it draws."""
        return {rotation.target for rotation in self._process.rotations}

    @property
    def steering(self) -> set[int]:
        """The rotated qubits that later rotations depend on."""
        return set(self._process.shared)

    @property
    def logic(self) -> Ints:
        """As a random process, its rows (t, a, b), each t ^= a & b. Wire -1 is 1, and lower wires are scratch."""
        return self._process.logic

    def is_drawn_by(self, structure: Structure) -> bool:
        """Whether a program's innermost state is this gate on its first qubits."""
        return self._process.key == structure.process.key

    @property
    def paths_at_once(self) -> int:
        """How many paths `coins` can follow in modest memory."""
        return self._process.words_at_once

    def after_draws(self, rows: Bools) -> Bools:
        """As a random process, the end of each path on which the rotated qubits come out as in `rows`."""
        return logic_on_rows(self._process.logic, rows)

    def coins(self, qubits: Sequence[int], values: Bools) -> Coins:
        """Follow the paths on which `qubits` start or come out as `values`, qubits by paths, and all others as 0."""
        state = self._process.blank(values.shape[1])
        state[list(qubits)] = np.where(values, ALL, 0)
        chances = dict(self._process.walk(state))
        return Coins(chances, state[: self._width] != 0)

    @cached_property
    def _process(self) -> Process:
        return Process(self._width, branching_steps([self._call]))


class Reflections:
    """Diagonal operations that alternate with reflections about a prepared state."""

    def __init__(self, level: Level) -> None:
        self._level = level

    @property
    def steps(self) -> int:
        return sum(move.times for move in self._level.moves) - 1

    @property
    def moves(self) -> Sequence[tuple[int, float, float]]:
        """How often, the diagonal operation's scale, and the reflection's phase. The last has no reflection."""
        return self._level.moves

    @property
    def scale(self) -> float:
        """The whole phase is this times the sum of multiple * feature over the couplings whose condition holds."""
        return total_scale(self._level.moves)

    @property
    def couplings(self) -> Sequence[tuple[Condition, int, int]]:
        """A condition on the grids, a feature, and its multiple."""
        return self._level.generator.couplings

    @property
    def logic(self) -> list[Ints]:
        """By stage, the logic between the phases."""
        return [stage.logic for stage in self._level.generator.probe.stages]

    def features(self) -> list[list[Reading]]:
        probe = self._level.generator.probe
        found: list[list[Reading]] = [[] for _ in range(probe.size)]
        for number, (_, *columns) in enumerate(probe.stages):
            for wires, rejected, feature, weight in zip(*(column.tolist() for column in columns), strict=True):
                condition = tuple((wire, not value) for wire, value in zip(wires, rejected, strict=True) if wire != ONE)
                found[feature].append(Reading(number, condition, weight))
        return found

    def acts_on_alone(self, qubit: int) -> bool:
        """Whether the diagonal operations are a phase on this qubit's 1 and nothing else."""
        return self._level.generator.lone_qubit == qubit

    def failure(self, probability: float) -> float:
        """For phases on one qubit, its Pr(0) at the end if its Pr(1) starts at `probability`."""
        amplitudes = evolve(self._level, np.array([[0.0, 1.0]]), np.array([1 - probability, probability]))
        return float((1 - probability) * abs(amplitudes[0, 0]) ** 2)


def inspect_program(program: Program, inputs: Mapping[str, float]) -> Structure:
    return find_structure(program, inputs)


def reflections(structure: Structure) -> list[Reflections]:
    """Innermost first."""
    return [Reflections(level) for level in structure.levels]


def _phases(generator: Generator, scale: float, rows: Bools) -> Floats:
    features = read_features(state_of_rows(rows, int(generator.probe.wires[0])), [generator.probe])[: len(rows)]
    found = np.zeros(len(rows))
    for condition, feature, multiple in generator.couplings:
        holds = np.all([rows[:, qubit] == value for qubit, value in condition], axis=0)
        found += holds * scale * multiple * features[:, feature]
    return found
