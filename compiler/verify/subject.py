"""What the checks share: a gate from the bundle, lined up with the registers that the model needs."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from compiler.circuit.registers import Register, present
from runtime.engine.inspection import InspectedGate
from runtime.qasm import Call, Gate
from runtime.support.arrays import Bools, Ints

ANGLE_TOLERANCE = 1e-9


class Mismatch(Exception):
    """The bundle does not do, or does not say, what the model needs."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Mismatch(complaint)


class Subject:
    """Registers are found by their qubits' names, so any number of ancillas will do. No name is taken on trust."""

    def __init__(self, definition: Gate, angles: Sequence[float] = ()) -> None:
        found = len(definition.parameters)
        require(found == len(angles), f"gate {definition.name} has {found} angles; the model needs {len(angles)}")
        self.definition, self.width = definition, len(definition.qubits)
        self.gate = InspectedGate(definition, angles)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.definition.qubits)}

    def named(self, names: Iterable[str]) -> list[int]:
        try:
            return [self._places[name] for name in names]
        except KeyError as missing:
            raise Mismatch(
                f"gate {self.definition.name} has no qubit {missing.args[0]}, which the model needs"
            ) from None

    def wires(self, *registers: Register) -> list[int]:
        return self.named(name for register in present(*registers) for name in register.formals)

    def others(self, *registers: Register) -> list[int]:
        return sorted(set(range(self.width)).difference(self.wires(*registers)))

    def blank(self, count: int) -> Bools:
        return np.zeros((count, self.width), dtype=bool)

    def part(self, calls: Sequence[Call]) -> InspectedGate:
        """Some of its calls, which take none of its angles, as a gate on the same qubits."""
        whole = self.definition
        return InspectedGate(Gate(whole.name, (), whole.qubits, tuple(calls), whole.line))


def number_in(rows: Bools, wires: Sequence[int]) -> Ints:
    numbers: Ints = rows[:, wires] @ (1 << np.arange(len(wires)))
    return numbers


def bits_of(numbers: Ints, count: int) -> Bools:
    return (numbers[:, None] >> np.arange(count) & 1).astype(bool)


def same_phase(a: object, b: object, tolerance: float = ANGLE_TOLERANCE) -> bool:
    return bool(np.all(abs(np.exp(1j * np.asarray(a)) - np.exp(1j * np.asarray(b))) <= tolerance))
