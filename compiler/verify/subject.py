"""What the checks share: a definition from the bundle, lined up with the registers that the model needs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register
from runtime.engine.inspection import InspectedGate
from runtime.qasm import Gate
from runtime.support.arrays import Bools, Ints

ANGLE_TOLERANCE = 1e-9


class Mismatch(Exception):
    """The text does not do what the model says."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Mismatch(complaint)


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each of an oracle's registers lies among its qubits."""

    oracle: Oracle

    @cached_property
    def _starts(self) -> dict[str, int]:
        ends = np.cumsum([register.size for register in self.oracle.registers]).tolist()
        return {register.name: end - register.size for register, end in zip(self.oracle.registers, ends, strict=True)}

    def wires(self, *registers: Register) -> list[int]:
        return [self._starts[register.name] + bit for register in registers for bit in range(register.size)]

    def inspect(self, gate: Gate, angles: Iterable[float] = ()) -> InspectedGate:
        shape, needed = (len(gate.qubits), len(gate.parameters)), (self.oracle.width, len(self.oracle.parameters))
        require(
            shape == needed,
            f"it has {shape[0]:,} qubits and {shape[1]} angles; the model needs {needed[0]:,} and {needed[1]}",
        )
        return InspectedGate(gate, angles)

    def blank(self, count: int) -> Bools:
        return np.zeros((count, self.oracle.width), dtype=bool)


def number_in(rows: Bools, wires: Sequence[int]) -> Ints:
    numbers: Ints = rows[:, wires] @ (1 << np.arange(len(wires)))
    return numbers


def bits_of(numbers: Ints, count: int) -> Bools:
    return (numbers[:, None] >> np.arange(count) & 1).astype(bool)


def same_phase(a: object, b: object, tolerance: float = ANGLE_TOLERANCE) -> bool:
    return bool(np.all(abs(np.exp(1j * np.asarray(a)) - np.exp(1j * np.asarray(b))) <= tolerance))
