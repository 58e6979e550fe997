"""The `bound` target: the program's definitions, with no loops, its inputs filled in and every name replaced."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby

from runtime.export import layout
from runtime.export.synthesis import STANDARD_NAMES
from runtime.qasm import Call, Gate, Program, Repeat
from runtime.qasm.tree import Expression, evaluate

_Angle = Callable[[Expression], str]
_SHORT_NAMES = frozenset({"cx", "cz", "cp", "ccx"})  # consumers get `ctrl @` right more often than `cry` and the like


def bound_text(program: Program, inputs: Mapping[str, float], comment: str = "") -> Iterator[str]:
    names = {gate: f"g{number}" for number, gate in enumerate(layout.reachable_gates(program))}

    def angle(expression: Expression) -> str:
        return layout.literal(evaluate(expression, inputs))

    yield layout.VERSION + comment + layout.INCLUDE
    for gate in names:
        yield from _definition(gate, names)
    for number, item in enumerate(program.body):
        if isinstance(item, Repeat) and item.body:
            yield from _repeats(f"r{number}", item, names, angle)
    yield layout.declarations(program, program.width)
    qubits = {qubit: f"q[{position}]" for qubit, position in enumerate(layout.positions(program))}
    for number, item in enumerate(program.body):
        if not isinstance(item, Repeat):
            yield _statement(item, names, qubits, angle)
        elif item.body:
            operands = ", ".join(qubits[qubit] for qubit in _touched(item))
            yield from (f"r{number}_{times} {operands};\n" for times in _doublings(item) if item.times & times)
    yield layout.measurements(program)


def _doublings(loop: Repeat) -> list[int]:
    return [1 << power for power in range(loop.times.bit_length())]


def _touched(loop: Repeat) -> list[int]:
    return sorted({qubit for call in loop.body for qubit in call.qubits})


def _repeats(name: str, loop: Repeat, names: Mapping[Gate, str], angle: _Angle) -> Iterator[str]:
    """Gates that apply a loop's body 1, 2, 4... times. IBM's devices refuse `for`, and this is nearly as short."""
    wires = {qubit: f"w{number}" for number, qubit in enumerate(_touched(loop))}
    operands = ", ".join(wires.values())
    body = "".join("  " + _statement(call, names, wires, angle) for call in loop.body)
    for times in _doublings(loop):
        yield f"gate {name}_{times} {operands} {{\n{body}}}\n"
        body = 2 * f"  {name}_{times} {operands};\n"


def _definition(gate: Gate, names: Mapping[Gate, str]) -> Iterator[str]:
    digits = len(str(len(gate.parameters)))  # Qiskit binds parameters in alphabetical order.
    parameters = {name: f"a{number:0{digits}}" for number, name in enumerate(gate.parameters)}
    qubits = {number: f"w{number}" for number in range(len(gate.qubits))}
    # The QDK defers a qubit's last ry, and its state doubles for each one that waits. An rz ends the wait, and costs
    # a device nothing. It stands at both ends, for the inverse's sake.
    flush = f"  rz(0.0) {qubits[gate.body[0].qubits[0]]};\n" if _is_logical_and(gate) else ""
    yield f"gate {names[gate]}{_bracketed(list(parameters.values()))} {', '.join(qubits.values())} {{\n{flush}"
    for call in gate.body:
        yield "  " + _statement(call, names, qubits, lambda angle: _expression(angle, parameters))
    yield flush + "}\n"


def _is_logical_and(gate: Gate) -> bool:
    """Whether it opens and closes with an eighth of a turn about y, as the three-CX Toffoli does."""
    ends = gate.body[:1] + gate.body[-1:]
    return bool(ends) and all(
        (call.name, call.controls) == ("ry", ()) and call.arguments[0] in (math.pi / 4, -math.pi / 4) for call in ends
    )


def _statement(call: Call, names: Mapping[Gate, str], qubits: Mapping[int, str], angle: _Angle) -> str:
    name = names[call.gate] if call.gate else call.name
    short = STANDARD_NAMES.get((name, len(call.controls)))
    if all(call.controls) and short in _SHORT_NAMES:
        name = short
    else:
        runs = [f"{'ctrl' if value else 'negctrl'}({len(list(run))}) @ " for value, run in groupby(call.controls)]
        name = "".join(runs) + name
    arguments = _bracketed([angle(argument) for argument in call.arguments])
    return f"{'inv @ ' * call.inverse}{name}{arguments} {', '.join(qubits[qubit] for qubit in call.qubits)};\n"


def _bracketed(words: Sequence[str]) -> str:
    return f"({', '.join(words)})" if words else ""


def _expression(angle: Expression, parameters: Mapping[str, str]) -> str:
    """The QDK multiplies a parameter only by a whole number that is not negative, so those stay whole."""

    def operand(part: Expression) -> str:
        text = str(part) if isinstance(part, int) else _expression(part, parameters)
        return f"({text})" if isinstance(part, tuple) else text

    if _is_constant(angle):
        return layout.literal(evaluate(angle, {}))
    if not isinstance(angle, tuple):
        return parameters[str(angle)]
    symbol, left, right = angle
    if symbol == "*" and isinstance(left, int) and left < 0:
        return "-" + operand(right if left == -1 else (symbol, -left, right))
    return f"{operand(left)} {symbol} {operand(right)}"


def _is_constant(angle: Expression) -> bool:
    return all(map(_is_constant, angle[1:])) if isinstance(angle, tuple) else not isinstance(angle, str)
