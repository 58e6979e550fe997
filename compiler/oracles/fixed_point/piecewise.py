"""A piecewise polynomial as gates: find the piece, load its coefficients, and apply Horner's rule."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from compiler.blocks.logic import LogicalAnd
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Flag, Register, present
from compiler.circuit.words import Integers, integers, ones
from compiler.oracles.add import Add
from compiler.oracles.fixed_point.pieces import CUT_SHARE, Fork, Piece, depth, leaves
from compiler.oracles.multiply import Multiply

_INSIDE = Flag("in_range", "inside", 1, "1 where the word lies in a piece")


class PieceLookup(Oracle):
    """Walks the tree of pieces, and writes the word's place in its piece and that piece's coefficients."""

    stem = "piece_lookup"
    published = False
    folder = "oracles/fixed_point"

    def __init__(self, name: str, tree: Fork | Piece, word: Register, local_bits: int, widths: Sequence[int]) -> None:
        self.name, self.tree, self.word = f"{name}_lookup", tree, word
        self.pieces = list(leaves(tree))
        self.lengths = sorted({piece.bits for piece in self.pieces} - {0})
        self.local = Register("place", "v", local_bits, "the word's place in its piece")
        self.coefficients = [
            Register(f"coefficient_{power}", f"k{power}_", bits, "a coefficient") for power, bits in enumerate(widths)
        ]
        self.length = Register("piece_length", "len", len(self.lengths), "one qubit for each length of piece")
        self.path = Register("path", "f", depth(tree), "clean")
        self.outputs = present(self.local, *self.coefficients, self.length)
        self.registers = present(_INSIDE, word, *self.outputs, self.path)
        forks = len(self.pieces) - 1
        self.parts = [(LogicalAnd(), 2 * forks)]
        self.own_gates = {
            "cx": 4 * forks + sum(len(self.targets(piece)) for piece in self.pieces),
            "ccx": sum(min(bits, local_bits) for bits in self.lengths),
            "x": 1,
        }

    def targets(self, piece: Piece) -> list[str]:
        """The qubits that are 1 for this piece."""
        words = zip(self.coefficients, piece.coefficients, strict=True)
        qubits = [register.formals[place] for register, value in words for place in ones(value, register.size)]
        return qubits + ([self.length.formals[self.lengths.index(piece.bits)]] if piece.bits else [])


class HornerStep(NamedTuple):
    """total += the top bits of the place, times `factor`. The product stays in its register."""

    multiply: Multiply
    add: Add
    factor: Register
    product: Register
    total: Register


class Polynomial(Oracle):
    """|inside>|word>|0> -> |inside>|word>|inside * the polynomial of the word's piece>."""

    stem = "polynomial"
    published = False
    folder = "oracles/fixed_point"

    def __init__(self, name: str, tree: Fork | Piece, word_bits: int, value_bits: int) -> None:
        self.name = f"{name}_polynomial"
        pieces = list(leaves(tree))
        self.degree = degree = len(pieces[0].coefficients) - 1
        local_bits = [max(2, *(_local_bits(piece, power) for piece in pieces)) for power in range(degree)]
        # What the multipliers lose. An error in one step is halved by each later one, as |u| <= 1/2.
        self.rounding = math.ceil(sum(bits / 2**power for power, bits in enumerate(local_bits)))
        reach = [max(piece.reach(power) + piece.slack for piece in pieces) for power in range(1, degree + 1)]
        widths = [value_bits, *(math.ceil(most + 2 * max(local_bits)).bit_length() + 1 for most in reach)]

        self.word = Register("word", "n", word_bits, "the argument")
        self.value = Register("value", "r", value_bits, "0, and then the polynomial")
        self.lookup = PieceLookup(name, tree, self.word, max(local_bits), widths)
        sums = self.lookup.coefficients
        products = [Register(f"product_{k}", f"m{k}_", widths[k], "a product") for k in range(1, degree)]
        self.steps = [
            HornerStep(Multiply(bits, sums[k + 1].size, widths[k], bits), Add(widths[k]), sums[k + 1], product, sums[k])
            for k, (bits, product) in enumerate(zip(local_bits, [self.value, *products], strict=True))
        ][::-1]
        used = [part for step in self.steps for part in (step.multiply, step.add)]
        self.work = Register("work", "q", max(self.lookup.path.size, *(part.ancillas for part in used)), "clean")
        self.registers = present(_INSIDE, self.word, self.value, *self.lookup.outputs, *products, self.work)
        self.ancillas = self.width - 1 - word_bits - value_bits
        self.parts = [(self.lookup, 2), *((part, 2) for part in used[:-2]), *((part, 1) for part in used[-2:])]

    def action(self, words: Integers) -> Integers:
        """The polynomial's value, bit for bit, for words that lie in a piece."""
        pieces, local_bits = self.lookup.pieces, self.lookup.local.size
        room = max(self.word.size, *(register.size for register in self.lookup.outputs))
        words = integers(words, room)
        starts = integers([piece.start for piece in pieces], room)
        index = np.searchsorted(starts, words, side="right") - 1
        excess = integers([piece.bits - local_bits for piece in pieces], room)[index]
        local = (words - starts[index] >> np.maximum(excess, 0) << np.maximum(-excess, 0)) - (1 << local_bits - 1)
        coefficients = integers([piece.coefficients for piece in pieces], room)
        total: Integers = coefficients[index, -1]
        for power, step in zip(reversed(range(self.degree)), self.steps, strict=True):
            product = step.multiply.action(local >> local_bits - step.multiply.left.size, total)
            total = step.add.action(product, coefficients[index, power])
        value: Integers = total & (1 << self.value.size) - 1
        return value


def _local_bits(piece: Piece, power: int) -> int:
    """How many top bits of u the step that ends at this power must read, to stay within its share of the slack."""
    allowed = CUT_SHARE * piece.slack / (len(piece.coefficients) - 1)
    return min(piece.bits, math.ceil(math.log2(1 + piece.reach(power + 1) / 2**power / allowed)))
