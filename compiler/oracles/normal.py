"""U^SN, and the other oracles that load a law into a register's amplitudes (Grover and Rudolph 2002)."""

import numpy as np

from compiler.blocks.multiplexer import Multiplexer, multiplexer_angles
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register
from compiler.model.grid import FactorLaw
from runtime.laws.grid import grid_amplitudes
from runtime.support.arrays import Floats


class LawLoader(Oracle):
    """Rotates each bit, from the top down, by its probability given the bits above it."""

    def __init__(self, register: Register, probabilities: Floats) -> None:
        self.name = self.stem
        self.register = register
        self.registers = [register]
        self.probabilities = probabilities
        self.parts = [(Multiplexer(controls), 1) for controls in range(1, register.size)]
        self.own_gates = {"ry": 1}

    def angles(self, bit: int) -> Floats:
        halves = self.probabilities.reshape(-1, 2, 1 << bit).sum(axis=2)
        both = halves.sum(axis=1)
        return multiplexer_angles(np.divide(halves[:, 1], both, out=np.zeros_like(both), where=both > 0))


class Normal(LawLoader):
    stem = "normal"

    def __init__(self, law: FactorLaw) -> None:
        super().__init__(Register("factor", "x", law.bits, "a standard normal factor"), law.probabilities)
        self.law = law


class CrossNormal(Normal):
    """A factor across the window, which has a law of its own."""

    stem = "cross_normal"


class SlidingNormal(LawLoader):
    """The t copula's scale in the top bits, and below them the window that slides with it."""

    stem = "sliding_normal"

    def __init__(self, law: FactorLaw, scale: FactorLaw, joint: Floats, slope: float) -> None:
        register = Register("factor", "x", law.bits + scale.bits, "a normal factor, and above it the t copula's scale")
        super().__init__(register, joint.ravel())
        self.law, self.scale, self.slope = law, scale, slope


class Scale(LawLoader):
    stem = "scale"

    def __init__(self, law: FactorLaw) -> None:
        super().__init__(Register("mixing", "w", law.bits, "the t copula's scale"), law.probabilities)
        self.law = law


class GridState(LawLoader):
    stem = "grid_state"

    def __init__(self, bits: int) -> None:
        super().__init__(Register("grid", "u", bits, "one group's direction"), grid_amplitudes(bits) ** 2)
