"""U_CRY: rotate a qubit by the angle that a register holds."""

import math

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Flag, Register


class AngleRotation(Oracle):
    """|k>|0> -> |k> (sin(theta) |0> + cos(theta) |1>), where theta = k * step and all ones is pi / 2."""

    stem = name = "angle_rotation"

    def __init__(self, bits: int) -> None:
        self.step = math.pi / 2 / (2**bits - 1)
        self.tolerance = (bits + 1) * 1e-12  # in theta, from the digits to which the rotations are printed
        self.angle = Register("theta", "th", bits, "the angle")
        self.registers = [self.angle, Flag("rotated", "target", 1, "starts at 0")]
        self.own_gates = {"ry": bits + 1, "cx": 2 * bits}
