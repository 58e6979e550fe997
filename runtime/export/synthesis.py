"""Rewrite one standard gate, with any number of controls, in a small gate set. Qiskit does the synthesis."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from runtime.qasm import Call
from runtime.qasm.builder import STANDARD_GATES

# Without a clean qubit to work in, a controlled rotation's cost grows with the square of its controls.
MOST_CONTROLS_IN_PLACE = 5

STANDARD_NAMES = {(base, controls): name for name, (base, controls, _, _) in STANDARD_GATES.items()}
_ROTATIONS = ("p", "rx", "ry", "rz")
_INVERSES = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t", "sx": "sxdg"}


class Step(NamedTuple):
    """A gate on some of a recipe's wires. Its angle is `offset + slope * (the angle of the gate rewritten)`."""

    name: str
    wires: tuple[int, ...]
    offset: float | None = None
    slope: float = 0.0


class Recipe(NamedTuple):
    """The wires are the gate's own, then the clean work qubit if it needs one, then idle qubits in any state.

    The steps equal the gate up to a global phase, and leave the work qubit and the borrowed ones as they were.
    """

    steps: tuple[Step, ...]
    borrowed: int


def needs_work_qubit(call: Call) -> bool:
    return call.name not in ("x", "z") and len(call.controls) > MOST_CONTROLS_IN_PLACE


def recipe_for(call: Call, inverse: bool, width: int, basis: frozenset[str]) -> Recipe:
    """The recipe for a standard gate, or its inverse, in a program of `width` qubits besides the work qubit."""
    idle = min(width - len(call.qubits), len(call.controls))
    return _recipe(call.name, call.controls, inverse, len(call.qubits), needs_work_qubit(call), idle, basis)


@lru_cache(maxsize=1024)
def _recipe(
    name: str, controls: tuple[bool, ...], inverse: bool, size: int, work: bool, idle: int, basis: frozenset[str]
) -> Recipe:
    name, count = _INVERSES.get(name, name) if inverse else name, len(controls)
    if work:
        conjunction = _placed(_steps("x", count, size - count + idle, basis), count, size, idle)
        gate = [
            step._replace(wires=tuple(size if wire == 0 else count + wire - 1 for wire in step.wires))
            for step in _steps(name, 1, 0, basis)
        ]
        steps = [*conjunction, *gate, *conjunction]
    else:
        steps = list(_steps(name, count, idle if count > 2 else 0, basis))
    if inverse:
        steps = [step._replace(slope=-step.slope) for step in steps]
    flips = [Step("x", (wire,)) for wire, value in enumerate(controls) if not value]
    highest = max(wire for step in steps for wire in step.wires)
    return Recipe((*flips, *steps, *flips), max(0, highest + 1 - size - work))


def _placed(steps: tuple[Step, ...], controls: int, size: int, idle: int) -> list[Step]:
    """Aim a many-controlled X at the work qubit. It may borrow the gate's targets as well as the idle qubits."""
    wires = [*range(controls), size, *range(controls, size), *range(size + 1, size + 1 + idle)]
    return [step._replace(wires=tuple(wires[wire] for wire in step.wires)) for step in steps]


@lru_cache(maxsize=1024)
def _steps(name: str, controls: int, idle: int, basis: frozenset[str]) -> tuple[Step, ...]:
    if (standard := STANDARD_NAMES.get((name, controls))) in basis:
        wires = tuple(range(controls + (2 if name == "swap" else 1)))
        return (Step(standard, wires, 0.0, 1.0) if name in _ROTATIONS else Step(standard, wires),)
    if name == "z" and controls:
        hadamard = Step("h", (controls,))
        return (hadamard, *_steps("x", controls, idle, basis), hadamard)
    return tuple(_synthesise(name, controls, idle, basis))


def _synthesise(name: str, controls: int, idle: int, basis: frozenset[str]) -> Iterator[Step]:
    from qiskit import QuantumCircuit, transpile
    from qiskit.circuit.library import get_standard_gate_name_mapping

    gate = get_standard_gate_name_mapping()[name]
    if controls:
        gate = gate.control(controls, annotated=name not in ("x", "p"))
    circuit = QuantumCircuit(gate.num_qubits + idle)
    circuit.append(gate, range(gate.num_qubits))
    circuit = transpile(circuit, basis_gates=sorted(basis), optimization_level=0, qubits_initially_zero=False)
    for item in circuit.data:
        wires = tuple(circuit.find_bit(qubit).index for qubit in item.qubits)
        if item.params:
            offset = _angle_at(item.params[0], 0.0)
            yield Step(item.name, wires, offset, _angle_at(item.params[0], 1.0) - offset)
        else:
            yield Step(item.name, wires)


def _angle_at(angle: Any, value: float) -> float:
    parameters = getattr(angle, "parameters", ())
    return float(angle.bind(dict.fromkeys(parameters, value)) if parameters else angle)
