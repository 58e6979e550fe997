"""Turn oracles and programs into QASM text through their templates."""

import json
import math
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import NamedQubits, Register
from runtime.support.arrays import Floats

LINE_WIDTH = 108
ANGLE_DECIMALS = 12  # Short of a float's last digits, which differ between maths libraries.

Wires = Iterable[Register | Sequence[str] | str]


class Renderer:
    """Renders the files of one bundle, and each gate definition once."""

    def __init__(self, header: Mapping[str, Any]) -> None:
        self._header = header
        self._definitions: dict[str, str] = {}

    def oracle_file(self, oracle: Oracle) -> Iterator[str]:
        return self._file("programs/oracle.qasm.j2", oracle, oracle.definitions())

    def program_file(self, program: Oracle) -> Iterator[str]:
        return self._file(program.template, program, (part for part in program.definitions() if part is not program))

    def _file(self, template: str, oracle: Oracle, parts: Iterable[Oracle]) -> Iterator[str]:
        definitions = map(self._definition, parts)
        return _environment().get_template(template).generate(oracle=oracle, header=self._header, gates=definitions)

    def _definition(self, oracle: Oracle) -> str:
        if oracle.name not in self._definitions:
            self._definitions[oracle.name] = _environment().get_template(oracle.template).render(oracle=oracle)
        return self._definitions[oracle.name]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("templates", "."),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(angles=_angles, wires=_wires, top_wires=_top_wires, json=json.dumps, wrap=_wrap_names)
    environment.filters["picked"] = lambda items, indices: [items[index] for index in indices]
    environment.tests["named_qubits"] = lambda register: isinstance(register, NamedQubits)
    environment.globals.update(pi=math.pi, zip=zip)
    return environment


def _angles(values: float | Sequence[float] | Floats) -> str:
    rounded = np.round(np.atleast_1d(values), ANGLE_DECIMALS) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
    return ", ".join([f"%.{ANGLE_DECIMALS}f"] * len(rounded)) % tuple(rounded.tolist())


def _wires(items: Wires) -> str:
    """A qubit list inside a gate, from registers, lists of names and names. It brings its own leading space."""
    return _join([_lines(item, "formals") for item in items])


def _top_wires(items: Wires) -> str:
    return _join([_lines(item, "actuals") for item in items])


def _wrap_names(names: Sequence[str]) -> str:
    return _join([_break(names)]).removeprefix(" ")


def _join(groups: list[list[str]]) -> str:
    """Put short groups on one line. A group of several lines stands on lines of its own."""
    lines: list[str] = []
    joinable = False
    for group in filter(None, groups):
        if joinable and len(group) == 1 and len(lines[-1]) + len(group[0]) < LINE_WIDTH:
            lines[-1] += ", " + group[0]
        else:
            lines += group
        joinable = len(group) == 1
    if len(lines) == 1 and len(lines[0]) < LINE_WIDTH - 25:
        return " " + lines[0]
    return _NEW_LINE + ("," + _NEW_LINE).join(lines)


_NEW_LINE = "\n    "
_register_lines: WeakKeyDictionary[Register, dict[str, list[str]]] = WeakKeyDictionary()


def _lines(item: Register | Sequence[str] | str, naming: str) -> list[str]:
    if isinstance(item, str):
        return [item]
    if not isinstance(item, Register):
        return _break(item)
    known = _register_lines.setdefault(item, {})
    if naming not in known:
        known[naming] = _break(getattr(item, naming), anchored=isinstance(item, NamedQubits))
    return known[naming]


def _break(names: Sequence[str], *, anchored: bool = False) -> list[str]:
    """Break a list into lines. Anchored breaks depend on the names, so that one more name reflows few lines."""
    whole = ", ".join(names)
    if len(whole) <= LINE_WIDTH:
        return [whole] if names else []
    lines = [names[0]]
    for name in names[1:]:
        at_anchor = anchored and len(lines[-1]) > LINE_WIDTH // 3 and zlib.crc32(name.encode()) % 7 == 0
        if at_anchor or len(lines[-1]) + len(name) + 2 > LINE_WIDTH:
            lines.append(name)
        else:
            lines[-1] += ", " + name
    return lines
