"""A rotation whose angle is looked up in a table by its controls (Möttönen et al. 2004), onto a fresh qubit."""

import numpy as np

from compiler.circuit.oracle import Block, numbered
from compiler.circuit.registers import Flag, Register
from runtime.support.arrays import Floats, walsh_transform


class Multiplexer(Block):
    stem = "multiplexer"

    def __init__(self, controls: int) -> None:
        self.name = f"multiplexer_{controls}"
        self.selector = Register("selector", "c", controls, "the table index")
        self.registers = [self.selector, Flag("rotated", "target", 1, "starts at 0")]
        self.parameters = numbered("a", 1 << controls)
        self.own_gates = {"ry": 1 << controls, "cx": (1 << controls) - 1}

    @property
    def gray_steps(self) -> list[int]:
        """The control that changes between one Gray code word and the next."""
        return [(step & -step).bit_length() - 1 for step in range(1, 1 << self.selector.size)]


def multiplexer_angles(probabilities: Floats) -> Floats:
    """The arguments that put amplitude sqrt(probabilities[c]) on 1 when the controls hold c."""
    angles = 2 * np.arctan2(np.sqrt(probabilities), np.sqrt(1 - probabilities))
    size = len(angles)
    if size > 1:
        # The Gray cycle's closing CX is left out. It would flip the upper half, so that half aims at 0 instead.
        angles[size // 2 :] = np.pi - angles[size // 2 :]
    index = np.arange(size)
    return np.asarray(walsh_transform(angles)[index ^ (index >> 1)] / size)
