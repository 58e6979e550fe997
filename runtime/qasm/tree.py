"""A parsed program: gate definitions, calls, repeats and the final measurements."""

import hashlib
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from runtime.errors import InputError

# A number, a parameter's name, or (operator, left, right). Negation is a product with -1.
Expression: TypeAlias = "int | float | str | tuple[str, Expression, Expression]"

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class QasmError(InputError):
    def __init__(self, source: str, line: int, cause: str) -> None:
        super().__init__(source, line, cause)
        self.source, self.line, self.cause = source, line, cause

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}: {self.cause}"


class Call(NamedTuple):
    """One gate application.

    A standard gate has no `gate`, and is named without its controls: `ccx` is "x" with two `controls`.
    `qubits` lists the controls first. They index the enclosing gate's qubits, or at the top level the program's.
    """

    name: str
    arguments: tuple[Expression, ...]
    qubits: tuple[int, ...]
    controls: tuple[bool, ...]  # the value that each control must have
    inverse: bool
    gate: "Gate | None"
    line: int


@dataclass(frozen=True, eq=False)
class Gate:
    name: str
    parameters: tuple[str, ...]
    qubits: tuple[str, ...]
    body: tuple[Call, ...]
    line: int

    @cached_property
    def fingerprint(self) -> str:
        """Equal for definitions that apply the same gates, whatever they and their qubits are called."""
        digest = hashlib.sha256(repr((self.parameters, len(self.qubits))).encode())
        for call in self.body:
            callee = call.gate.fingerprint if call.gate else call.name
            digest.update(repr((callee, call.arguments, call.qubits, call.controls, call.inverse)).encode())
        return digest.hexdigest()

    @cached_property
    def size(self) -> int:
        """The number of standard gates once unrolled."""
        return unrolled_size(self.body)

    @cached_property
    def standard_gates(self) -> frozenset[str]:
        """The names of the standard gates that it applies, at any depth."""
        callees = {call.gate for call in self.body if call.gate}
        own = frozenset(call.name for call in self.body if not call.gate)
        return own.union(*(callee.standard_gates for callee in callees))

    @cached_property
    def uses(self) -> frozenset[str]:
        """The fingerprints of every definition that this one calls, at any depth."""
        callees = {call.gate for call in self.body if call.gate}
        return frozenset().union(*({callee.fingerprint} | callee.uses for callee in callees))


class Repeat(NamedTuple):
    times: int
    body: tuple[Call, ...]
    line: int


@dataclass(frozen=True, eq=False)
class Program:
    source: str
    inputs: tuple[str, ...]  # in the order of declaration
    registers: Mapping[str, range]  # each register's qubits, in the order of declaration
    gates: Mapping[str, Gate]
    body: tuple[Call | Repeat, ...]
    measured: tuple[int, ...]  # the qubit that each classical bit reads

    @property
    def width(self) -> int:
        return sum(map(len, self.registers.values()))

    @property
    def size(self) -> int:
        return unrolled_size(self.body)


def unrolled_size(body: Iterable[Call | Repeat]) -> int:
    return sum(
        item.times * unrolled_size(item.body) if isinstance(item, Repeat) else item.gate.size if item.gate else 1
        for item in body
    )


def evaluate(expression: Expression, values: Mapping[str, float]) -> float:
    if isinstance(expression, str):
        return values[expression]
    if isinstance(expression, tuple):
        symbol, left, right = expression
        return float(OPERATORS[symbol](evaluate(left, values), evaluate(right, values)))
    return float(expression)


def negate(expression: Expression) -> Expression:
    return -expression if isinstance(expression, int | float) else ("*", -1, expression)
