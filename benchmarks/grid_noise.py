"""A round's shots when only the grid qubits are noisy. The leak bit cannot see most of these errors.

No general simulator reaches these sizes, so this follows one trajectory a shot: the amplitude of each direction and
class of paths, as the engine reads them from the program's text, with Pauli errors between the steps.
"""

from collections import Counter
from functools import reduce

import numpy as np

from runtime.engine.evolution import columns, settled_weights
from runtime.engine.grids import direction_multiples
from runtime.engine.listing import list_paths
from runtime.engine.structure import find_structure
from runtime.qasm import read_program
from runtime.tasks import Task

_PAULIS = {"X": (True, False), "Y": (True, True), "Z": (False, True)}  # whether it flips, and whether it dephases


class NoisyGrids:
    def __init__(self, task: Task) -> None:
        structure = find_structure(read_program(task.qasm), task.inputs)
        classes = list_paths(structure.process, structure.probes)
        generator, moves = structure.levels[-1]
        self._grids, self._weights = structure.grids, settled_weights(structure, classes)
        self._shape = [grid.size for grid in self._grids]
        directions = np.unravel_index(np.arange(np.prod(self._shape)), self._shape)
        values = direction_multiples(generator, self._grids, directions) @ columns(structure, classes)[-2].T
        self._steps = [
            step
            for times, scale, turn in moves
            for step in [(np.exp(1j * scale * values), np.exp(1j * turn) - 1)] * times
        ]
        self._start = reduce(np.multiply.outer, (grid.amplitudes for grid in self._grids)).ravel()
        self._clean = self._law({})

    def counts(self, shots: int, noise: float, paulis: str, random: np.random.Generator) -> Counter[str]:
        """Each grid qubit suffers one of `paulis` with probability `noise` before each step."""
        qubits, bits = len(self._start).bit_length() - 1, self._shape[0].bit_length() - 1
        found: Counter[str] = Counter()
        for _ in range(shots):
            errors: dict[int, list[tuple[int, str]]] = {}
            for step, qubit in np.argwhere(random.random((len(self._steps), qubits)) < noise).tolist():
                errors.setdefault(step, []).append((1 << qubit, random.choice(list(paulis))))
            law = self._law(errors) if errors else self._clean
            returned, *values = np.unravel_index(random.choice(law.size, p=law.ravel()), law.shape)
            found[str(returned) + "".join(f"{value:0{bits}b}" for value in reversed(values))] += 1
        return found

    def _law(self, errors: dict[int, list[tuple[int, str]]]) -> np.ndarray:
        """By the leak bit and each grid's outcome."""
        index = np.arange(len(self._start))
        state = np.outer(self._start, np.ones(len(self._weights), dtype=complex))
        for step, (phases, kick) in enumerate(self._steps):
            for mask, pauli in errors.get(step, ()):
                flips, dephases = _PAULIS[pauli]
                state = state[index ^ mask * flips] * np.where(index & mask * dephases, -1, 1)[:, None]
            state *= phases
            state += kick * (state @ self._weights)[:, None]
        state = state.reshape(*self._shape, -1)
        for axis, grid in enumerate(self._grids):
            state = np.moveaxis(np.tensordot(grid.readout, state, (1, axis)), 0, axis)
        returned = abs(state @ self._weights) ** 2
        law = np.stack([np.maximum(abs(state) ** 2 @ self._weights - returned, 0), returned])
        return law / law.sum()
