"""The targets without definitions, loops or modifiers: one line per gate, counted first and then streamed."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from runtime.export import layout
from runtime.export.synthesis import Recipe, needs_work_qubit, recipe_for
from runtime.qasm import Call, Gate, Program, Repeat
from runtime.qasm.builder import STANDARD_GATES
from runtime.qasm.tree import evaluate

_LONGEST_ANGLE = len("(-1.2345678901234567e-100)")
_MOST_GATES_KEPT = 200_000  # a definition up to this size is rendered once, and its text is reused
_MOST_CHARACTERS_KEPT = 32_000_000


@dataclass(frozen=True)
class Dialect:
    preamble: str
    spellings: Mapping[str, str]  # the gate set: each standard name, and how it is written
    version: str = layout.VERSION
    declarations: Callable[[Program, int], str] = layout.declarations
    measurements: Callable[[Program], str] = layout.measurements


_BASIC = {name: name for name in ("x", "h", "t", "tdg", "ry", "rz", "cx")}
_BRAKET_BASIC = _BASIC | {"tdg": "ti", "cx": "cnot"}
_BRAKET_MORE = {"z": "z", "s": "s", "sdg": "si", "cz": "cz", "swap": "swap", "ccx": "ccnot"}
DIALECTS = {
    "flat": Dialect(layout.INCLUDE, _BASIC),
    "braket": Dialect("", _BRAKET_BASIC | _BRAKET_MORE | {"p": "phaseshift", "cp": "cphaseshift"}),
    "braket-basic": Dialect("", _BRAKET_BASIC),
    "qasm2": Dialect(
        'include "qelib1.inc";\n', _BASIC, "OPENQASM 2.0;\n", layout.old_declarations, layout.old_measurements
    ),
    # PennyLane refuses an include, and takes `measure` for one in mid-circuit, which costs it a qubit each.
    "pennylane": Dialect("", _BASIC, declarations=lambda _, qubits: f"qubit[{qubits}] q;\n", measurements=lambda _: ""),
}


def arity(name: str) -> int:
    _, controls, _, targets = STANDARD_GATES[name]
    return controls + targets


class Unrolled:
    """A program in a dialect's gate set. Its size comes from the definitions, however often they are repeated."""

    def __init__(self, program: Program, dialect: Dialect) -> None:
        self._program, self._dialect = program, dialect
        self._basis = frozenset(dialect.spellings)
        self._width = program.width
        self._counts: dict[tuple[Gate, bool], Counter[str]] = {}
        self._texts: dict[object, str] = {}
        self._characters_kept = 0
        bodies = [program.body, *(gate.body for gate in layout.reachable_gates(program))]
        self.qubits = self._width + any(needs_work_qubit(call) for body in bodies for call in layout.calls(body))
        self.counts = self._count(program.body, False)  # by standard name

    def most_bytes(self) -> int:
        """An upper bound on the text's length, comment aside."""
        operand = len(f" q[{self.qubits - 1}],")
        lines = sum(
            count * (len(self._dialect.spellings[name]) + arity(name) * operand + 1)
            + count * STANDARD_GATES[name][2] * _LONGEST_ANGLE
            for name, count in self.counts.items()
        )
        return len(self._head("")) + lines + len(self._dialect.measurements(self._program))

    def text(self, inputs: Mapping[str, float], comment: str = "") -> Iterator[str]:
        yield self._head(comment)
        qubits = layout.positions(self._program)
        for item in self._program.body:
            times, body = (item.times, item.body) if isinstance(item, Repeat) else (1, (item,))
            for _ in range(times if any(not call.gate or call.gate.size for call in body) else 0):
                yield from self._body(body, qubits, inputs, False)
        yield self._dialect.measurements(self._program)

    def _head(self, comment: str) -> str:
        dialect = self._dialect
        return dialect.version + comment + dialect.preamble + dialect.declarations(self._program, self.qubits)

    def _recipe(self, call: Call, inverse: bool) -> Recipe:
        return recipe_for(call, inverse, self._width, self._basis)

    def _count(self, body: Iterable[Call | Repeat], inverse: bool) -> Counter[str]:
        total: Counter[str] = Counter()
        for item in body:
            if isinstance(item, Repeat):
                total.update({name: count * item.times for name, count in self._count(item.body, inverse).items()})
            elif item.gate:
                total.update(self._count_gate(item.gate, inverse != item.inverse))
            else:
                total.update(step.name for step in self._recipe(item, inverse != item.inverse).steps)
        return +total

    def _count_gate(self, gate: Gate, inverse: bool) -> Counter[str]:
        if (gate, inverse) not in self._counts:
            self._counts[gate, inverse] = self._count(gate.body, inverse)
        return self._counts[gate, inverse]

    def _body(
        self, body: Sequence[Call], qubits: Sequence[int], values: Mapping[str, float], inverse: bool
    ) -> Iterator[str]:
        for call in reversed(body) if inverse else body:
            wires = tuple(qubits[qubit] for qubit in call.qubits)
            angles = tuple(evaluate(argument, values) for argument in call.arguments)
            if call.gate:
                yield from self._defined(call.gate, wires, angles, inverse != call.inverse)
            else:
                yield self._standard(call, wires, angles, inverse != call.inverse)

    def _defined(self, gate: Gate, wires: tuple[int, ...], angles: tuple[float, ...], inverse: bool) -> Iterable[str]:
        chunks = self._body(gate.body, wires, dict(zip(gate.parameters, angles, strict=True)), inverse)
        if self._count_gate(gate, inverse).total() > _MOST_GATES_KEPT:
            return chunks
        key = gate, wires, angles, inverse
        if key not in self._texts:
            text = "".join(chunks)
            self._characters_kept += len(text)
            if self._characters_kept > _MOST_CHARACTERS_KEPT:
                self._texts, self._characters_kept = {}, len(text)
            self._texts[key] = text
        return (self._texts[key],)

    def _standard(self, call: Call, wires: tuple[int, ...], angles: tuple[float, ...], inverse: bool) -> str:
        steps, borrowed = self._recipe(call, inverse)
        busy = set(wires)
        idle = islice((qubit for qubit in range(self._width) if qubit not in busy), borrowed)
        operands = [f"q[{qubit}]" for qubit in (*wires, *[self._width] * needs_work_qubit(call), *idle)]
        angle, spellings = angles[0] if angles else 0.0, self._dialect.spellings
        lines = []
        for name, places, offset, slope in steps:
            argument = "" if offset is None else f"({layout.literal(offset + slope * angle)})"
            lines.append(f"{spellings[name]}{argument} {', '.join([operands[place] for place in places])};\n")
        return "".join(lines)
