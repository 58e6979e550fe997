"""Resolve names and enforce the dialect, for both readers."""

import math
from collections.abc import Sequence
from typing import NoReturn

from runtime.qasm.tree import Call, Expression, Gate, Program, QasmError, Repeat

MAX_QUBITS = 20_000_000
MAX_NESTING = 64

# name: (the gate without its controls, controls, angles, targets)
STANDARD_GATES = {
    **{name: (name, 0, 0, 1) for name in ("x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx")},
    **{name: (name, 0, 1, 1) for name in ("p", "rx", "ry", "rz")},
    **{"c" + name: (name, 1, 0, 1) for name in ("x", "y", "z", "h")},
    **{"c" + name: (name, 1, 1, 1) for name in ("p", "rx", "ry", "rz")},
    "ccx": ("x", 2, 0, 1),
    "swap": ("swap", 0, 0, 2),
    "cswap": ("swap", 1, 0, 2),
}
CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}

Operand = str | tuple[str, int]


class ProgramBuilder:
    """Takes a program's statements in order. The reader keeps `line` current."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.line = 1
        self._inputs: list[str] = []
        self._registers: dict[str, range] = {}
        self._width = 0
        self._gates: dict[str, Gate] = {}
        self._nesting: dict[str, int] = {}
        self._body: list[Call | Repeat] = []
        self._bits: tuple[str, int] | None = None
        self._measured: dict[int, int] = {}
        self._declared: set[str] = set()
        self._block: list[Call] | None = None
        self._block_line = 0
        self._times = 0
        self._gate_name: str | None = None
        self._parameters: dict[str, None] = {}
        self._formals: dict[Operand, int] = {}

    def fail(self, cause: str) -> NoReturn:
        raise QasmError(self.source, self.line, cause)

    def declare_input(self, name: str) -> None:
        self._declare(name)
        self._inputs.append(name)

    def declare_qubits(self, name: str, size: int) -> None:
        self._declare(name)
        if not 0 < size <= MAX_QUBITS - self._width:
            self.fail(f"a program has from 1 to {MAX_QUBITS:,} qubits. Rebuild the bundle.")
        self._registers[name] = range(self._width, self._width + size)
        self._width += size

    def declare_bits(self, name: str, size: int) -> None:
        self._declare(name)
        if self._bits:
            self.fail("a second bit register. Measure into one register.")
        self._bits = name, size

    def open_gate(self, name: str, parameters: Sequence[str], qubits: Sequence[str]) -> None:
        self._declare(name)
        if list(parameters) != sorted(parameters):
            self.fail(f"Qiskit would bind the parameters of {name} in the wrong order. Declare them sorted.")
        if len({*parameters, *qubits}) != len(parameters) + len(qubits):
            self.fail(f"gate {name} uses one name twice. Rename a parameter or qubit.")
        if hidden := CONSTANTS.keys() & {*parameters, *qubits}:
            self.fail(f"gate {name} hides the constant {min(hidden)}. Rename that parameter or qubit.")
        self._open_block()
        self._gate_name, self._parameters = name, dict.fromkeys(parameters)
        self._formals = {qubit: index for index, qubit in enumerate(qubits)}

    def open_repeat(self, counter: str, first: int, last: int) -> None:
        if counter in self._declared or counter in CONSTANTS:
            self.fail(f"the loop's counter hides the name {counter}. Choose another.")
        self._open_block()
        self._times = max(0, last - first + 1)

    def close_block(self) -> None:
        if self._block is None:
            self.fail("this } closes nothing. Remove it.")
        body, name = tuple(self._block), self._gate_name
        if name is None:
            self._body.append(Repeat(self._times, body, self._block_line))
        else:
            self._nesting[name] = 1 + max((self._nesting[call.name] for call in body if call.gate), default=0)
            if self._nesting[name] > MAX_NESTING:
                self.fail(f"gate definitions nest more than {MAX_NESTING} deep. Flatten some.")
            formals = tuple(map(str, self._formals))
            self._gates[name] = Gate(name, tuple(self._parameters), formals, body, self._block_line)
        self._block = self._gate_name = None

    def name(self, name: str) -> Expression:
        """Resolve a name inside an angle."""
        if name in (self._parameters if self._gate_name else self._inputs):
            return name
        if name not in CONSTANTS:
            self.fail(f"{name} is not {'a parameter of this gate' if self._gate_name else 'an input'}. Declare it.")
        return CONSTANTS[name]

    def call(
        self,
        name: str,
        arguments: tuple[Expression, ...],
        operands: Sequence[Operand],
        controls: tuple[bool, ...] = (),
        inverse: bool = False,
    ) -> None:
        if self._measured:
            self.fail("a gate follows a measurement. Measure at the end.")
        gate = self._gates.get(name)
        if gate:
            if controls:
                self.fail(f"{name} is a defined gate, and only standard gates take controls. Move them inside it.")
            base, angles, width = name, len(gate.parameters), len(gate.qubits)
        elif name in STANDARD_GATES:
            base, built_in, angles, targets = STANDARD_GATES[name]
            controls += (True,) * built_in
            width = len(controls) + targets
        else:
            self.fail(f"gate {name} is not defined. Define it before its first use.")
        if (len(arguments), len(operands)) != (angles, width):
            given = f"{len(arguments)} and {len(operands)}"
            self.fail(f"{name} takes {angles} angles and {width} qubits, not {given}. Correct the call.")
        for qubits in self._resolve(operands):
            if len(set(qubits)) != width:
                self.fail(f"{name} is given one qubit twice. Correct the call.")
            call = Call(base, arguments, qubits, controls, inverse, gate, self.line)
            (self._body if self._block is None else self._block).append(call)

    def measure(self, bit: Operand, qubit: Operand) -> None:
        if self._block is not None or self._bits is None:
            self.fail("measure at the top level, into a declared bit register.")
        name, size = self._bits
        bits, qubits = self._select(bit, {name: range(size)}), self._select(qubit, self._registers)
        if len(bits) != len(qubits):
            self.fail("the bits and qubits of this measurement differ in number. Measure bit by bit.")
        self._measured.update(zip(bits, qubits, strict=True))

    def finish(self) -> Program:
        if self._block is not None:
            self.fail("the file ends inside a block. It is cut short: rebuild the bundle.")
        if self._bits and len(self._measured) != self._bits[1]:
            self.fail(f"some bits of {self._bits[0]} are never measured. Measure each one.")
        measured = tuple(qubit for _, qubit in sorted(self._measured.items()))
        return Program(self.source, tuple(self._inputs), self._registers, self._gates, tuple(self._body), measured)

    def _declare(self, name: str) -> None:
        if self._block is not None:
            self.fail(f"{name} is declared inside a block. Move it to the top level.")
        if name in self._declared or name in STANDARD_GATES or name in CONSTANTS:
            self.fail(f"the name {name} is taken. Choose another.")
        self._declared.add(name)

    def _open_block(self) -> None:
        if self._block is not None:
            self.fail("a loop stands inside a gate or another loop. Move it to the top level.")
        self._block, self._block_line = [], self.line

    def _resolve(self, operands: Sequence[Operand]) -> list[tuple[int, ...]]:
        if self._gate_name:
            try:
                return [tuple(map(self._formals.__getitem__, operands))]
            except KeyError as missing:
                self.fail(f"{missing.args[0]} is not a qubit of gate {self._gate_name}. Add it to the gate's qubits.")
        spans = [self._select(operand, self._registers) for operand in operands]
        sizes = set(map(len, spans)) - {1}
        if len(sizes) > 1:
            self.fail("the registers of this call differ in size. Index them.")
        return [tuple(span[i % len(span)] for span in spans) for i in range(max(sizes, default=1))]

    def _select(self, operand: Operand, registers: dict[str, range]) -> range:
        name, index = (operand, None) if isinstance(operand, str) else operand
        if name not in registers:
            self.fail(f"register {name} is not declared. Declare it before its first use.")
        span = registers[name]
        if index is not None and index >= len(span):
            self.fail(f"{name}[{index}] lies outside a register of {len(span)}. Correct the index.")
        return span if index is None else span[index : index + 1]
