"""One program on its way to one target: its size first, then its text for each job."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from runtime.errors import InputError
from runtime.export import qir
from runtime.export.bound import bound_text
from runtime.export.layout import check_inputs
from runtime.export.unrolled import DIALECTS, Unrolled
from runtime.qasm import Program

TARGETS = {
    "bound": "OpenQASM 3 with gate definitions and modifiers, and no loops or inputs",
    "flat": "OpenQASM 3 with only x, h, t, tdg, ry, rz and cx, at literal angles",
    "braket": "OpenQASM 3 with Amazon Braket's gate names, and no definitions, loops, modifiers or includes",
    "braket-basic": "OpenQASM 3 with only Amazon Braket's x, h, t, ti, ry, rz and cnot",
    "qir": "QIR in the base profile, as LLVM text",
    "qasm2": "OpenQASM 2 with only x, h, t, tdg, ry, rz and cx",
    "pennylane": "OpenQASM 3 for PennyLane's from_qasm3: only x, h, t, tdg, ry, rz and cx, and no measurements",
}


@dataclass(frozen=True)
class Rendering:
    chunks: Iterable[str]
    qubits: int
    gates: Mapping[str, int]  # per shot, by name


def check_target(target: str) -> None:
    if target not in TARGETS:
        raise InputError(f"there is no export target {target!r}. Choose from {', '.join(TARGETS)}.")
    if target == "qir":
        qir.load_qdk()


class Exporter:
    def __init__(self, program: Program, target: str) -> None:
        self.program, self._target = program, target
        self._dialect = DIALECTS.get(target, DIALECTS["flat"])  # for the other targets, only to count with
        self._unrolled = Unrolled(program, self._dialect)
        self.gates = self._unrolled.counts.total()

    def estimated_bytes(self, inputs: Mapping[str, float]) -> int:
        check_inputs(self.program, inputs)
        if self._target == "bound":
            return sum(map(len, bound_text(self.program, inputs)))
        return self.gates * qir.BYTES_PER_GATE if self._target == "qir" else self._unrolled.most_bytes()

    def render(self, inputs: Mapping[str, float], remark: str = "") -> Rendering:
        """`remark` becomes a comment at the top."""
        if self._target == "qir":
            text = qir.compile_qir("".join(bound_text(self.program, inputs)), self.program.source)
            return Rendering((f"; {remark}\n" if remark else "", text), *qir.qubits_and_gates(text))
        comment = f"// {remark}\n" if remark else ""
        gates = {self._dialect.spellings[name]: count for name, count in self._unrolled.counts.items()}
        if self._target == "bound":
            return Rendering(bound_text(self.program, inputs, comment), self.program.width, gates)
        return Rendering(self._unrolled.text(inputs, comment), self._unrolled.qubits, gates)
