"""What every oracle states about itself."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import ClassVar

from compiler.circuit.registers import Register


class Oracle:
    """A gate definition. Its template receives it as `oracle`.

    The counts come from formulas, apart from the template, so they need no QASM; tests hold the two equal.
    """

    stem: ClassVar[str]  # names the template, and the file under oracles/
    published: ClassVar[bool] = True  # False where it gets no file of its own
    folder: ClassVar[str] = "oracles"  # of its template

    name: str  # of the gate; oracles with one name must be identical
    registers: Sequence[Register]
    parameters: Sequence[str] = ()  # its angles, in sorted order
    parts: Sequence[tuple["Oracle", int]] = ()  # the oracles that it calls, and how often
    own_gates: Mapping[str, int] = {}  # its standard gates, keyed by `gate_key`

    @property
    def template(self) -> str:
        return f"{self.folder}/{self.stem}.qasm.j2"

    @property
    def example_arguments(self) -> Sequence[float] | None:
        """The angles with which its own file calls it; None leaves them as inputs."""
        return None

    @property
    def input_names(self) -> list[str]:
        """Some simulators confuse an input with a gate parameter of the same name."""
        return [f"{parameter}_angle" for parameter in self.parameters]

    @property
    def width(self) -> int:
        return sum(register.size for register in self.registers)

    @cached_property
    def gates(self) -> Counter[str]:
        """Standard gates once unrolled."""
        total = Counter(self.own_gates)
        for part, times in self.parts:
            total.update({key: count * times for key, count in part.gates.items()})
        return +total

    @cached_property
    def calls(self) -> Counter[str]:
        """Calls to each kind of oracle at any depth, by stem, itself included."""
        total = Counter({self.stem: 1})
        for part, times in self.parts:
            total.update({stem: count * times for stem, count in part.calls.items()})
        return +total

    def definitions(self) -> Iterator["Oracle"]:
        """Itself and all that it calls, each once and after its own parts."""
        return self._definitions(set())

    def _definitions(self, seen: set[str]) -> Iterator["Oracle"]:
        seen.add(self.name)
        for part, times in self.parts:
            if times and part.name not in seen:
                yield from part._definitions(seen)
        yield self


class Block(Oracle):
    """A small gate that oracles are built from."""

    published = False
    folder = "blocks"


def gate_key(name: str, controls: int = 0) -> str:
    """Name a standard gate with its number of controls, of either polarity: x, cx, ccx, c3x, cp, ccp."""
    return ("c" * controls if controls < 3 else f"c{controls}") + name


def numbered(prefix: str, count: int) -> list[str]:
    """Parameter names that sort in order, as Qiskit binds them alphabetically."""
    digits = len(str(count - 1))
    return [f"{prefix}{index:0{digits}}" for index in range(count)]
