"""Qiskit Aer, ideal or with depolarising and readout noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

from runtime.backends.circuits import Piece, decompose, join, load_pieces
from runtime.backends.limits import simulation_seconds, too_slow
from runtime.backends.protocol import BackendError, Size, by_program
from runtime.errors import InputError
from runtime.tasks import Outcome, Task, task_seed

_CX_AND_U_PER_GATE = 6  # roughly, once Toffolis and reflections are decomposed
_MAX_GATES = 3_000_000  # in one circuit: Aer holds a few kilobytes for each
_MAX_SHARED_QUBITS = 24  # Sharing an evolution copies its state.


@dataclass
class Aer:
    noise: float = 0.0  # the probability that a cx or one-qubit gate leaves its qubits fully mixed
    readout_noise: float = 0.0  # the probability that a measured bit is flipped
    name: str = "aer"

    def __post_init__(self) -> None:
        options = {"noise": self.noise, "readout-noise": self.readout_noise}
        for option, value in options.items():
            if not 0 <= value <= 1:
                raise InputError(f"--{option} is {value}. Give a probability from 0 to 1, such as 0.001.")
        if given := [f"{option} {float(value)}" for option, value in options.items() if value]:
            self.name = f"aer ({', '.join(given)})"

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        gates = size.gates * (_CX_AND_U_PER_GATE if self.noise else 1)
        return too_large(size.qubits, gates) or too_slow(self.seconds(tasks, size))

    def seconds(self, tasks: Sequence[Task], size: Size) -> float:
        if self.noise:
            return _CX_AND_U_PER_GATE * aer_seconds(size, size.qubits, noisy=True)
        evolutions = len(by_program(tasks) if size.qubits <= _MAX_SHARED_QUBITS else tasks)
        return aer_seconds(size, size.qubits, noisy=False) * evolutions / size.jobs

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        for group in by_program(tasks):
            pieces = load_pieces(group[0])
            if self.noise:
                pieces = tuple(Piece(decompose(piece.circuit), piece.times) for piece in pieces)
            start, shared = self._shared_start(pieces, group)
            options = {"method": "automatic" if self.noise else "statevector", "noise_model": self.noise_model()}
            for task in group:
                circuit = join((piece.bind(task.inputs) for piece in pieces[shared:]), start.copy())
                result = simulate(circuit, task.shots, seed_simulator=task_seed(task), **options)
                yield task, Outcome(dict(result.get_counts()), approximations=self._notes())

    def _shared_start(self, pieces: Sequence[Piece], tasks: Sequence[Task]) -> tuple[Any, int]:
        """A circuit that prepares the state up to which the tasks agree, and the number of pieces that it replaces."""
        start = pieces[0].circuit.copy_empty_like()
        if self.noise or len(tasks) == 1 or start.num_qubits > _MAX_SHARED_QUBITS:
            return start, 0

        def is_common(piece: Piece) -> bool:
            values = {tuple(task.inputs[parameter.name] for parameter in piece.circuit.parameters) for task in tasks}
            return len(values) == 1 and "measure" not in piece.circuit.count_ops()

        common = [piece.bind(tasks[0].inputs) for piece in takewhile(is_common, pieces)]
        evolution = join(common, start.copy())
        evolution.save_statevector()
        state = simulate(evolution, 1, method="statevector").get_statevector()
        start.set_statevector(state / state.trace() ** 0.5)  # Aer refuses the drift that a long circuit leaves.
        return start, len(common)

    def noise_model(self) -> Any:
        model = NoiseModel(basis_gates=["cx", "u"])
        if self.noise:
            model.add_all_qubit_quantum_error(depolarizing_error(self.noise, 1), "u")
            model.add_all_qubit_quantum_error(depolarizing_error(self.noise, 2), "cx")
        if flip := self.readout_noise:
            model.add_all_qubit_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
        return None if model.is_ideal() else model

    def _notes(self) -> tuple[str, ...]:
        kinds = [
            *([f"each cx and one-qubit gate depolarises with probability {self.noise:g}"] if self.noise else []),
            *([f"each measured bit flips with probability {self.readout_noise:g}"] if self.readout_noise else []),
        ]
        return tuple(f"Simulated noise: {kind}." for kind in kinds)


def too_large(qubits: int, gates: int) -> str | None:
    if qubits > (most := _most_qubits()):
        return f"a state of more than {most} qubits does not fit in this machine's memory"
    if gates > _MAX_GATES:
        return f"Aer would have to hold a circuit of about {gates:,} gates, and the limit is {_MAX_GATES:,}"
    return None


def aer_seconds(size: Size, qubits: int, *, noisy: bool) -> float:
    if not noisy:
        return simulation_seconds(size.job_gates, qubits, per_gate=2e-5, per_amplitude=4e-9)
    if 2 * qubits <= _most_qubits() and size.shots > size.jobs * 2**qubits:  # Aer then evolves a density matrix.
        return simulation_seconds(size.job_gates, 2 * qubits, per_gate=1e-4, per_amplitude=5e-9)
    return simulation_seconds(size.shot_gates, qubits, per_gate=2e-6, per_amplitude=4e-9)


def _most_qubits() -> int:
    return int(AerSimulator(method="statevector").num_qubits)


def simulate(circuit: Any, shots: int, **options: Any) -> Any:
    result = AerSimulator(**options).run(circuit, shots=shots).result()
    if not result.success:
        raise BackendError(f"Aer failed: {result.status}. Try --backend auto.")
    return result
