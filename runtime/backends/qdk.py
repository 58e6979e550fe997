"""The sparse simulator of Microsoft's QDK."""

import gc
import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from runtime.backends.limits import simulation_seconds, too_slow
from runtime.backends.protocol import Size, by_program
from runtime.export.layout import check_inputs
from runtime.qasm import Call, Gate, Program, Repeat, read_program
from runtime.tasks import Outcome, Task, task_seed

_MAX_SUPERPOSED = 26

# The QDK defers a qubit's last ry, and its state doubles for each one that waits. Two cz gates, which cancel,
# end the wait.
_AND_GATE = "gate logical_and a, b, target {"
_AND_GATE_FLUSHED = _AND_GATE + " cz a, target; cz a, target;"


@dataclass
class Qdk:
    name: str = "qdk"

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        if obstacle := too_slow(_seconds(size, 0)):
            return f"even with no qubit in superposition {obstacle}"
        if (qubits := _most_superposed(tasks)) > _MAX_SUPERPOSED:
            return f"{qubits:,} qubits are in superposition, and the limit is {_MAX_SUPERPOSED}"
        return too_slow(_seconds(size, qubits))

    def seconds(self, tasks: Sequence[Task], size: Size) -> float:
        return _seconds(size, _most_superposed(tasks))

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        for task in tasks:
            counts = _run(task)
            gc.collect()  # The QDK's objects complain if they are freed on another thread, as under Dask.
            yield task, Outcome(counts)


def _run(task: Task) -> dict[str, int]:
    os.environ.setdefault("QDK_PYTHON_TELEMETRY", "none")  # It is read on import.
    from qdk import Context, Result
    from qdk.openqasm import ProgramType

    program = read_program(task.qasm, task.source)
    check_inputs(program, task.inputs)
    context = Context()
    context.import_openqasm(task.qasm.replace(_AND_GATE, _AND_GATE_FLUSHED), name="job", program_type=ProgramType.File)
    inputs = [float(task.inputs[name]) for name in program.inputs]  # in the order of declaration
    shots = context.run(context.code.qasm_import.job, task.shots, *inputs, seed=task_seed(task))
    registers = (shot if isinstance(shot, list) else [shot] for shot in shots)
    return dict(Counter("".join("1" if bit == Result.One else "0" for bit in reversed(bits)) for bits in registers))


def _seconds(size: Size, superposed: int) -> float:
    """The QDK evolves every shot on its own."""
    return simulation_seconds(size.shot_gates, superposed, per_gate=8e-6, per_amplitude=7e-8)


def _most_superposed(tasks: Sequence[Task]) -> int:
    return max(_superposed(read_program(task.qasm, task.source)) for task, *_ in by_program(tasks))


def _superposed(program: Program) -> int:
    """Estimate the qubits that branch the state: those measured, and those turned by more than a Toffoli's angles."""
    known: dict[Gate, set[int]] = {}

    def turned(body: Iterable[Call | Repeat]) -> set[int]:
        qubits: set[int] = set()
        for call in body:
            if isinstance(call, Repeat):
                qubits |= turned(call.body)
            elif call.gate:
                if call.gate not in known:
                    known[call.gate] = turned(call.gate.body)
                qubits.update(call.qubits[index] for index in known[call.gate])
            elif call.name == "ry" and not _is_eighth_turn(call.arguments[0]):
                qubits.add(call.qubits[-1])
        return qubits

    return len(turned(program.body) | set(program.measured))


def _is_eighth_turn(angle: object) -> bool:
    return isinstance(angle, float) and abs(math.remainder(angle, math.pi / 4)) < 1e-9
