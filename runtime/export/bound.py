"""The `bound` target: the program as it is structured, with its inputs filled in and every name replaced."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby

from runtime.export import layout
from runtime.export.synthesis import STANDARD_NAMES
from runtime.qasm import Call, Gate, Program, Repeat
from runtime.qasm.tree import Expression, evaluate

_SHORT_NAMES = frozenset({"cx", "cz", "cp", "ccx"})  # consumers get `ctrl @` right more often than `cry` and the like


def bound_text(program: Program, inputs: Mapping[str, float], comment: str = "") -> Iterator[str]:
    names = {gate: f"g{number}" for number, gate in enumerate(layout.reachable_gates(program))}
    yield layout.VERSION + comment + layout.INCLUDE
    for gate in names:
        yield from _definition(gate, names)
    yield layout.declarations(program, program.width)
    qubits = [f"q[{position}]" for position in layout.positions(program)]

    def statement(call: Call) -> str:
        return _statement(call, names, qubits, lambda angle: layout.literal(evaluate(angle, inputs)))

    for item in program.body:
        if not isinstance(item, Repeat):
            yield statement(item)
        elif item.times and item.body:
            yield f"for int i in [1:{item.times}] {{\n"
            yield from ("  " + statement(call) for call in item.body)
            yield "}\n"
    yield layout.measurements(program)


def _definition(gate: Gate, names: Mapping[Gate, str]) -> Iterator[str]:
    digits = len(str(len(gate.parameters)))  # Qiskit binds parameters in alphabetical order.
    parameters = {name: f"a{number:0{digits}}" for number, name in enumerate(gate.parameters)}
    qubits = [f"w{number}" for number in range(len(gate.qubits))]
    yield f"gate {names[gate]}{_bracketed(list(parameters.values()))} {', '.join(qubits)} {{\n"
    for call in gate.body:
        yield "  " + _statement(call, names, qubits, lambda angle: _expression(angle, parameters))
    yield "}\n"


def _statement(call: Call, names: Mapping[Gate, str], qubits: Sequence[str], angle: Callable[[Expression], str]) -> str:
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
