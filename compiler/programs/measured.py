"""What every program is: an oracle that also measures."""

from collections.abc import Sequence

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register
from runtime.bundle.manifest import ProgramInfo


class MeasuredProgram(Oracle):
    published = False
    folder = "programs"
    measured: Sequence[Register]

    @property
    def path(self) -> str:
        return f"programs/{self.name}.qasm"

    @property
    def info(self) -> ProgramInfo:
        bits = sum(register.size for register in self.measured)
        return ProgramInfo(self.width, bits, self.gates.total(), self.calls["amplify"], self.calls["tail"])
