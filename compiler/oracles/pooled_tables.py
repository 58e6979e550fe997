"""The two gates of one pool: the rotations that load its law, and the logic that looks up its offset."""

from collections import Counter
from functools import cached_property

import numpy as np

from compiler.blocks.lookup import FlipIfBoth
from compiler.blocks.multiplexer import Multiplexer, multiplexer_angles
from compiler.circuit.oracle import Block
from compiler.circuit.registers import Flag, Register, present
from compiler.circuit.words import ones
from compiler.pools.model import Table
from runtime.support.arrays import Floats


class PoolLaw(Block):
    """Rotates each bit, from the top down, by its probability given the row and the bits above it."""

    stem = "pool_law"

    def __init__(self, name: str, table: Table, subject: str) -> None:
        self.name, self.table, self.subject = name, table, subject
        self.row = Register("row", "c", (len(table.offsets) - 1).bit_length(), "the factors' values")
        self.value = Register("value", "v", table.bits, "starts at 0")
        self.registers = present(self.row, self.value)
        controls = range(self.row.size, self.row.size + table.bits)
        self.parts = [(Multiplexer(count), 1) for count in controls if count]
        self.own_gates = {"ry": int(0 in controls)}

    def angles(self, bit: int) -> Floats:
        """The row is the lower part of the multiplexer's index."""
        halves = self.table.probabilities.reshape(len(self.table.offsets), -1, 2, 1 << bit).sum(axis=3)
        both = halves.sum(axis=2)
        return multiplexer_angles(np.divide(halves[..., 1], both, out=np.zeros_like(both), where=both > 0).T.ravel())


class PoolOffset(Block):
    stem = "pool_offset"

    def __init__(self, name: str, table: Table) -> None:
        self.name, self.offsets = name, table.offsets.tolist()
        low, high = index_halves((len(self.offsets) - 1).bit_length())
        self.low = Register("low_half", "j", 1 << low, "the row's lower half, one-hot")
        self.high = Register("high_half", "k", 1 << high, "its upper half, one-hot")
        self.target = Register("offset", "a", max(self.offsets).bit_length(), "the offset is XORed into it")
        self.registers = [self.low, self.high, Flag("both_halves", "t", 1, "clean"), self.target]
        counts = Counter(offset.bit_count() for offset in self.offsets if offset)
        self.parts = [(FlipIfBoth(count), times) for count, times in sorted(counts.items())]

    @cached_property
    def entries(self) -> list[tuple[str, str, int, list[str]]]:
        """For each offset but 0: the two qubits that pick it, itself, and the qubits that it flips."""
        return [
            (
                self.low.formals[row % self.low.size],
                self.high.formals[row // self.low.size],
                offset,
                [self.target.formals[place] for place in ones(offset, self.target.size)],
            )
            for row, offset in enumerate(self.offsets)
            if offset
        ]


def index_halves(bits: int) -> tuple[int, int]:
    return bits - bits // 2, bits // 2
