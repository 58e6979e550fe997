"""Gate calls with their angles bound and their qubits resolved, expanded one level at a time."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from runtime.qasm.tree import OPERATORS, Call, Expression, Gate, Program, QasmError, Repeat

# The standard gates that are p(angle), up to a global phase.
FIXED_PHASES = {"z": math.pi, "s": math.pi / 2, "sdg": -math.pi / 2, "t": math.pi / 4, "tdg": -math.pi / 4}


class Unstructured(Exception):
    """The text lacks a structure that a shortcut needs. The program may be perfectly valid."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(line, cause)
        self.line, self.cause = line, cause


class Angle(NamedTuple):
    """A whole multiple of a base. Keeping the two apart lets equal phases be recognised exactly."""

    base: float
    factor: int = 1

    @property
    def value(self) -> float:
        return self.base * self.factor


class Operation(NamedTuple):
    name: str
    angles: tuple[Angle, ...]
    qubits: tuple[int, ...]
    controls: tuple[bool, ...]
    inverse: bool
    gate: Gate | None
    line: int

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for operations that are the same unitary by their text, or each other's inverse."""
        return self.gate.fingerprint if self.gate else self.name, self.angles, self.qubits, self.controls

    @property
    def phase(self) -> Angle | None:
        """The phase that a standard gate puts on its target's 1, if that is all it does."""
        if self.gate is None and (self.name == "p" or (self.name == "rz" and not self.controls)):
            base, factor = self.angles[0]
        elif self.gate is None and self.name in FIXED_PHASES:
            base, factor = FIXED_PHASES[self.name], 1
        else:
            return None
        return Angle(base, -factor if self.inverse else factor)

    def expand(self) -> Iterator["Operation"]:
        """The body of a defined gate."""
        assert self.gate
        values = dict(zip(self.gate.parameters, self.angles, strict=True))
        for call in reversed(self.gate.body) if self.inverse else self.gate.body:
            yield _bind(call, values, tuple(map(self.qubits.__getitem__, call.qubits)), self.inverse)


class Block(NamedTuple):
    times: int
    operations: tuple[Operation, ...]


def bind_program(program: Program, inputs: Mapping[str, float]) -> list[Block]:
    if set(inputs) != set(program.inputs) or not all(map(math.isfinite, inputs.values())):
        raise QasmError(program.source, 1, f"it needs finite inputs {list(program.inputs)}, not {dict(inputs)}.")
    values = {name: Angle(float(value)) for name, value in inputs.items()}
    blocks = [(item.times, item.body) if isinstance(item, Repeat) else (1, (item,)) for item in program.body]
    return [
        Block(times, tuple(_bind(call, values, call.qubits, False) for call in body))
        for times, body in blocks
        if times and body
    ]


def whole_gate(gate: Gate, angles: tuple[Angle, ...] = ()) -> Operation:
    """A definition applied to its own qubits, in order."""
    return Operation(gate.name, angles, tuple(range(len(gate.qubits))), (), False, gate, gate.line)


def _bind(call: Call, values: Mapping[str, Angle], qubits: tuple[int, ...], inverse: bool) -> Operation:
    angles = tuple(_angle(argument, values) for argument in call.arguments)
    return Operation(call.name, angles, qubits, call.controls, call.inverse != inverse, call.gate, call.line)


def _angle(expression: Expression, values: Mapping[str, Angle]) -> Angle:
    if isinstance(expression, str):
        return values[expression]
    if not isinstance(expression, tuple):
        return Angle(float(expression))
    symbol, first, second = expression
    left, right = _angle(first, values), _angle(second, values)
    if symbol == "*" and isinstance(first, int):
        return Angle(right.base, first * right.factor)
    if symbol == "*" and isinstance(second, int):
        return Angle(left.base, left.factor * second)
    if symbol in "+-" and left.base == right.base:
        return Angle(left.base, OPERATORS[symbol](left.factor, right.factor))
    return Angle(OPERATORS[symbol](left.value, right.value))
