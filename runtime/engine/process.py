"""A branching gate as a random process, run on bit-sliced states.

A rotation is *shared* if later rotations depend on its outcome, as on a factor qubit, and a *leaf* otherwise. One
setting of the shared qubits is a *cell*; within a cell the leaves are independent coins.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runtime.engine.bitslice import ALL, blank_state, control_values, mark_needed, run_logic
from runtime.engine.branching import NO_LOGIC, ONE, Logic, Rotation, Step, Turn
from runtime.engine.probe import Probe
from runtime.support.arrays import Bools, Floats, Ints, Words, chunks


@dataclass(frozen=True, eq=False)
class Process:
    width: int
    steps: Sequence[Step]

    @cached_property
    def rotations(self) -> list[Rotation]:
        return [step for step in self.steps if isinstance(step, Rotation)]

    @cached_property
    def logic(self) -> Logic:
        return np.concatenate([NO_LOGIC, *(step for step in self.steps if isinstance(step, np.ndarray))])

    @cached_property
    def key(self) -> str:
        digest = hashlib.sha256()
        for step in self.steps:
            if isinstance(step, Rotation):
                digest.update(repr((step.target, step.controls, step.turn.flip)).encode())
                digest.update(step.turn.masks.tobytes() + step.turn.angles.tobytes())
            else:
                digest.update(step.tobytes())
        return digest.hexdigest()

    @cached_property
    def shared(self) -> list[int]:
        """The targets of the shared rotations. Bit i of a cell's number is the i-th of them."""
        needed = self._no_wires()
        targets = []
        for step in reversed(self.steps):
            if isinstance(step, Rotation):
                targets += [step.target] if needed[step.target] else []
                needed[list(step.controls)] = True
            else:
                mark_needed(step, needed, np.zeros(len(step), dtype=bool))
        return targets[::-1]

    @cached_property
    def leaves(self) -> list[int]:
        shared = set(self.shared)
        return [rotation.target for rotation in self.rotations if rotation.target not in shared]

    def logic_for(self, probes: Sequence[Probe]) -> tuple[Logic, Bools]:
        """The logic that the probes depend on, and the wires that it depends on."""
        needed, kept = self._no_wires(), np.zeros(len(self.logic), dtype=bool)
        for probe in probes:
            needed[probe.wires[probe.wires >= 0]] = True
        needed[self.width :] = True  # Scratch must be cleared again, whatever reads it.
        mark_needed(self.logic, needed, kept)
        return self.logic[kept], needed

    def blank(self, words: int, probes: Sequence[Probe] = ()) -> Words:
        return blank_state(self.width, min([self._lowest_wire, *(int(p.wires[0]) for p in probes)]), words)

    def set_cells(self, state: Words, cells: Ints) -> None:
        """Put one cell on all lanes of each word."""
        for place, qubit in enumerate(self.shared):
            state[qubit] = np.where(cells >> place & 1, ALL, 0)

    def walk(self, state: Words) -> Iterator[tuple[int, Floats]]:
        """Run the logic, and at each rotation give its target and each word's Pr(1). The caller sets the target."""
        values = np.zeros(state.shape[1], dtype=np.int64)
        controls: tuple[int, ...] | None = None
        known: dict[Turn, Floats] = {}
        for step in self.steps:
            if not isinstance(step, Rotation):
                run_logic(state, step)
                controls = None
                continue
            if step.controls != controls:
                controls, known = step.controls, {}
                control_values(state, np.array(controls, dtype=np.int64), values)
            if step.turn not in known:
                known[step.turn] = probabilities_of(step.turn, values)
            yield step.target, known[step.turn]

    def cell_laws(self, cells: Ints) -> Iterator[tuple[int, Floats]]:
        """Each rotation's target, and its Pr(1) in each of these cells."""
        state = self.blank(len(cells))
        self.set_cells(state, cells)
        return self.walk(state)

    def cell_weights(self) -> Floats:
        """The probability of every cell."""
        weights = np.ones(1 << len(self.shared))
        places = {qubit: place for place, qubit in enumerate(self.shared)}
        for cells in chunks(len(weights), self.words_at_once):
            remaining = len(places)
            for target, probabilities in self.cell_laws(cells) if remaining else ():
                if target in places:
                    weights[cells] *= np.where(cells >> places[target] & 1, probabilities, 1 - probabilities)
                    remaining -= 1
                    if not remaining:
                        break
        return weights

    @property
    def words_at_once(self) -> int:
        """As many as keep the state to about 32 MB."""
        return min(max(2**22 // self.width, 64), 2048)

    @cached_property
    def _lowest_wire(self) -> int:
        return int(self.logic.min(initial=ONE))

    def _no_wires(self) -> Bools:
        return np.zeros(self.width - self._lowest_wire, dtype=bool)


def probabilities_of(turn: Turn, values: Ints) -> Floats:
    """Pr(0 -> 1) at these values of the controls."""
    if turn.table is not None:
        return turn.table[values]
    distinct, places = np.unique(2 * values + 1, return_inverse=True)
    halves = np.where(np.bitwise_count(distinct[:, None] & turn.masks) & 1, -0.5, 0.5) @ turn.angles
    probabilities: Floats = np.where(np.bitwise_count(distinct & turn.flip) & 1, np.cos(halves), np.sin(halves)) ** 2
    return probabilities[places]
