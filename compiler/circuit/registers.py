"""Qubit registers, and the QASM names made from users' text."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

_PLAIN = re.compile(r"(?!.*__)[A-Za-z0-9_]{1,40}")


def slug(text: str) -> str:
    """The tail of an identifier. It depends on this text alone, and two texts never share one."""
    if _PLAIN.fullmatch(text):
        return text
    readable = re.sub(r"[^A-Za-z0-9]+", "_", text)[:24].strip("_")
    return f"{readable}__{hashlib.sha256(text.encode(errors='surrogatepass')).hexdigest()[:16]}"


@dataclass(frozen=True, eq=False)
class Register:
    """Qubits with one role, lowest bit first. Inside gates they are called prefix0, prefix1 and so on."""

    name: str
    prefix: str
    size: int
    role: str

    @cached_property
    def formals(self) -> list[str]:
        """The qubits' names inside a gate definition."""
        return [f"{self.prefix}{index}" for index in range(self.size)]

    @cached_property
    def actuals(self) -> list[str]:
        """The qubits' names at the top level."""
        return [f"{self.name}[{index}]" for index in range(self.size)]


@dataclass(frozen=True, eq=False)
class Flag(Register):
    @cached_property
    def formals(self) -> list[str]:
        return [self.prefix]


@dataclass(frozen=True, eq=False)
class NamedQubits(Register):
    """Qubits declared one by one under users' ids, so that adding one renames no other."""

    ids: Sequence[str] = ()

    @cached_property
    def formals(self) -> list[str]:
        return [f"{self.prefix}_{slug(text)}" for text in self.ids]

    @cached_property
    def register_names(self) -> list[str]:
        """Each is a register of one, as MQT cannot load a Qiskit circuit that has qubits outside registers."""
        return [self.name + formal.removeprefix(self.prefix) for formal in self.formals]

    @cached_property
    def actuals(self) -> list[str]:
        return [f"{name}[0]" for name in self.register_names]


FLAG = Flag("flag", "marked", 1, "1 where the loss is marked")


def obligor_qubits(ids: Sequence[str]) -> NamedQubits:
    return NamedQubits("obligor", "y", len(ids), "one qubit per obligor, 1 on default", ids)


def present(*registers: Register) -> list[Register]:
    """Drop the empty ones, which QASM cannot declare."""
    return [register for register in registers if register.size]
