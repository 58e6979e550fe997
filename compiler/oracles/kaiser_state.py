"""The starting state of a wide grid."""

from compiler.circuit.registers import Register
from compiler.oracles.normal import LawLoader
from runtime.laws.wide import kaiser_amplitudes


class KaiserState(LawLoader):
    stem = "grid_state"
    template = "oracles/kaiser_state.qasm.j2"

    def __init__(self, bits: int, taper: float) -> None:
        super().__init__(Register("grid", "u", bits, "one group's direction"), kaiser_amplitudes(bits, taper) ** 2)
        self.taper = taper
