"""A shortcut past ANTLR for the statement forms that the templates write.

It gives up on anything else, errors included, and `openqasm3` then reads the file. `benchmarks/speed.py` shows why it
exists, and property tests hold the two readers equal.
"""

import re

from runtime.qasm.builder import Operand, ProgramBuilder
from runtime.qasm.tree import Expression, Program, QasmError, negate

_KEYWORDS = """
    OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end return for while in
    switch case default pragma input output const readonly mutable qreg qubit creg bool bit int uint float angle
    complex array void duration stretch gphase inv pow ctrl negctrl durationof delay reset measure barrier true
    false im nop sizeof
"""
_RESERVED = frozenset(_KEYWORDS.split())
_NAME = r"[A-Za-z_]\w*"
_COUNT = r"(?:0|[1-9]\d{0,17})"
_FLOAT = r"\d{1,20}\.\d+(?:e-\d+)?"


def _pattern(source: str) -> re.Pattern[str]:
    return re.compile(source.replace(r"\s", r"[ \n]"), re.ASCII)


_COMMENT = _pattern(r"//[^\r\n]*")
_STATEMENT = _pattern(r"(\s*+)([^;{}]*+)([;{}])")
_PREAMBLE = _pattern(r'\s*OPENQASM 3\.0;\s*include "stdgates\.inc";')
_IDENTIFIER = _pattern(_NAME)
_INPUT = _pattern(rf"input float\[64\] ({_NAME})")
_REGISTER = _pattern(rf"(qubit|bit)(?:\[({_COUNT})\])? ({_NAME})")
_GATE = _pattern(rf"gate ({_NAME})(?:\(([^()]+)\))?\s((?s:.+))")
_REPEAT = _pattern(rf"for int ({_NAME}) in \[({_COUNT}):({_COUNT})\] ")
_MEASURE = _pattern(r"(\S+) = measure (\S+)")
_CALL = _pattern(rf"(?:(inv) @ |(ctrl|negctrl)\(([1-9]\d{{0,17}})\) @ )?({_NAME})(?:\(([^()]+)\))?\s((?s:.+))")
_INDEXED = _pattern(rf"({_NAME})\[({_COUNT})\]")
_FLOATS = _pattern(rf"\s*+(?:-?{_FLOAT},\s*+)*+-?{_FLOAT}\s*+")
_TERM = _pattern(rf"(-)?(?:({_FLOAT})|({_COUNT})|({_NAME}))(?: \* ({_NAME}))?")


class _Unfamiliar(Exception):
    pass


def read_quickly(text: str, source: str) -> Program | None:
    code = _COMMENT.sub("", text)
    preamble = _PREAMBLE.match(code)
    if not preamble:
        return None
    reader = _Reader(source)
    builder = reader.builder
    position = preamble.end()
    line = 1 + code.count("\n", 0, position)
    try:
        while found := _STATEMENT.match(code, position):
            space, statement, end = found.groups()
            builder.line = line + space.count("\n")
            reader.add(statement, end)
            line, position = builder.line + statement.count("\n"), found.end()
        return None if code[position:].strip(" \n") else builder.finish()
    except (_Unfamiliar, QasmError):
        return None


class _Reader:
    def __init__(self, source: str) -> None:
        self.builder = ProgramBuilder(source)
        self._known: dict[str, Operand] = {}

    def add(self, statement: str, end: str) -> None:
        builder = self.builder
        if end == "}" and not statement:
            builder.close_block()
        elif end == "{" and (found := _GATE.fullmatch(statement)):
            parameters = [_name(word) for word in _split(found[2])] if found[2] else []
            builder.open_gate(_name(found[1]), parameters, [_name(word) for word in _split(found[3])])
        elif end == "{" and (found := _REPEAT.fullmatch(statement)):
            builder.open_repeat(_name(found[1]), int(found[2]), int(found[3]))
        elif end != ";":
            raise _Unfamiliar
        elif found := _REGISTER.fullmatch(statement):
            declare = builder.declare_qubits if found[1] == "qubit" else builder.declare_bits
            declare(_name(found[3]), int(found[2] or 1))
        elif found := _INPUT.fullmatch(statement):
            builder.declare_input(_name(found[1]))
        elif found := _MEASURE.fullmatch(statement):
            builder.measure(self._operand(found[1]), self._operand(found[2]))
        elif found := _CALL.fullmatch(statement):
            inverse, control, count, name, arguments, qubits = found.groups()
            operands = [self._known.get(word) or self._operand(word) for word in _split(qubits)]
            controls = (control == "ctrl",) * min(int(count), len(operands)) if control else ()
            builder.call(name, self._arguments(arguments) if arguments else (), operands, controls, bool(inverse))
        else:
            raise _Unfamiliar

    def _operand(self, word: str) -> Operand:
        indexed = _INDEXED.fullmatch(word)
        operand = self._known[word] = (_name(indexed[1]), int(indexed[2])) if indexed else _name(word)
        return operand

    def _arguments(self, text: str) -> tuple[Expression, ...]:
        if _FLOATS.fullmatch(text):
            return tuple(map(float, text.split(",")))
        return tuple(map(self._term, _split(text)))

    def _term(self, text: str) -> Expression:
        found = _TERM.fullmatch(text)
        if not found:
            raise _Unfamiliar
        minus, real, integer, name, factor = found.groups()
        value = float(real) if real else int(integer) if integer else self.builder.name(name)
        value = negate(value) if minus else value
        return ("*", value, self.builder.name(factor)) if factor else value


def _split(text: str) -> list[str]:
    return [word.strip(" \n") for word in text.split(",")]


def _name(word: str) -> str:
    if word in _RESERVED or not _IDENTIFIER.fullmatch(word):
        raise _Unfamiliar
    return word
