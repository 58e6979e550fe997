"""What every export shares: one anonymous register, literal angles, and the measurements."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from runtime.errors import InputError
from runtime.qasm import Call, Gate, Program, Repeat

VERSION = "OPENQASM 3.0;\n"
INCLUDE = 'include "stdgates.inc";\n'
OLD_REGISTER_BITS = 32  # pytket refuses a wider `creg`


def positions(program: Program) -> tuple[int, ...]:
    """Each qubit's index in the export. Bit i reads qubit i, so a vendor may order its results by either."""
    order = dict.fromkeys((*program.measured, *range(program.width)))
    index = {qubit: position for position, qubit in enumerate(order)}
    return tuple(index[qubit] for qubit in range(program.width))


def declarations(program: Program, qubits: int) -> str:
    return f"qubit[{qubits}] q;\n" + (f"bit[{len(program.measured)}] c;\n" if program.measured else "")


def measurements(program: Program) -> str:
    index = positions(program)
    return "".join(f"c[{bit}] = measure q[{index[qubit]}];\n" for bit, qubit in enumerate(program.measured))


def old_declarations(program: Program, qubits: int) -> str:
    sizes = Counter(register for register, _ in _old_bits(program))
    return f"qreg q[{qubits}];\n" + "".join(f"creg {register}[{size}];\n" for register, size in sizes.items())


def old_measurements(program: Program) -> str:
    index = positions(program)
    reads = zip(program.measured, _old_bits(program), strict=True)
    return "".join(f"measure q[{index[qubit]}] -> {register}[{place}];\n" for qubit, (register, place) in reads)


def _old_bits(program: Program) -> list[tuple[str, int]]:
    """Each bit's register and place in OpenQASM 2. Names sort as the registers are declared, as pytket needs."""
    count = len(program.measured)
    digits = len(str((count - 1) // OLD_REGISTER_BITS))
    places = (divmod(bit, OLD_REGISTER_BITS) for bit in range(count))
    return [(f"c{number:0{digits}}" if count > OLD_REGISTER_BITS else "c", place) for number, place in places]


def literal(angle: float) -> str:
    """The shortest text that reads back as this float, always with a decimal point."""
    if not math.isfinite(angle):
        raise InputError("an angle of the program is not a finite number. Rebuild the bundle.")
    text = repr(float(angle))
    return text if "." in text else text.replace("e", ".0e")


def check_inputs(program: Program, inputs: Mapping[str, float]) -> None:
    if missing := [name for name in program.inputs if name not in inputs]:
        raise InputError(f"{program.source}: the job gives no value for input {missing[0]}. Rebuild the bundle.")


def reachable_gates(program: Program) -> list[Gate]:
    """The definitions that the program calls, each after those that it calls."""
    found: dict[Gate, None] = {}

    def visit(body: Iterable[Call | Repeat]) -> None:
        for call in calls(body):
            if call.gate and call.gate not in found:
                visit(call.gate.body)
                found[call.gate] = None

    visit(program.body)
    return list(found)


def calls(body: Iterable[Call | Repeat]) -> Iterator[Call]:
    """The calls of a body as written: those of a loop come once, unless it never runs."""
    for item in body:
        if not isinstance(item, Repeat):
            yield item
        elif item.times:
            yield from item.body
