"""Read the bundle's dialect of OpenQASM 3 into a small tree that the engine, exports and checks share."""

from runtime.qasm.compare import body_difference, gate_difference
from runtime.qasm.quick import read_quickly
from runtime.qasm.tree import Call, Gate, Program, QasmError, Repeat

__all__ = ["Call", "Gate", "Program", "QasmError", "Repeat", "body_difference", "gate_difference", "read_program"]


def read_program(text: str, source: str = "program") -> Program:
    """Parse QASM text. `source` names it in errors."""
    program = read_quickly(text, source)
    if program is None:
        from runtime.qasm.full import read_fully

        program = read_fully(text, source)
    return program
