"""U_mul: a shift-and-add multiplier in which every bit of a adds or subtracts, so that no adder needs a control.

With s_i = 2 a_i - 1, an n-bit two's complement number is

    a = a_0 - 1 + s_1 + 2 s_2 + ... + 2^(n-3) s_(n-2) - 2^(n-2) s_(n-1).
"""

from collections import Counter
from typing import NamedTuple

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register, present
from compiler.circuit.words import Integers, integers, signed
from compiler.oracles.add import Add


class Row(NamedTuple):
    """One term of the product: b without its lowest `skipped` bits goes into the product's `places`."""

    bit: int | None  # the bit of a that reverses the row's sign, if any
    subtracts: bool  # where that bit is 0
    skipped: int
    places: range
    filled: int  # how many bits of the product the rows before it have used


class Multiply(Oracle):
    """|a>|b>|0> -> |a>|b>|a b / 2^dropped mod 2^product_bits>, for two's complement numbers; a has 2 bits or more."""

    stem = "multiply"

    def __init__(self, left_bits: int, right_bits: int, product_bits: int, dropped: int = 0) -> None:
        self.name = f"multiply_{left_bits}_by_{right_bits}_to_{product_bits}" + (f"_drop_{dropped}" if dropped else "")
        self.dropped = dropped
        self.left = Register("left", "a", left_bits, "a")
        self.right = Register("right", "b", right_bits, "b")
        self.product = Register("product", "m", product_bits, "0, and then the product")
        self.rows = self._rows()
        widths = [len(row.places) for row in self.rows]
        copies = max(len(row.places) - (right_bits - row.skipped) for row in self.rows)
        self.signs = Register("signs", "e", max(copies, 0), "copies of b's sign; clean")
        self.carry = Register("carry", "c", min(max(widths) - 1, 1), "clean")
        self.ancillas = self.signs.size + self.carry.size
        self.registers = present(self.left, self.right, self.product, self.signs, self.carry)

        copied = self.rows[0].filled
        self.parts = [(Add(width), times) for width, times in Counter(widths).items()]
        self.own_gates = {"ccx": copied, "cx": 2 * self.signs.size + 2 * sum(widths[1:]) + product_bits - copied}

    def _rows(self) -> list[Row]:
        """From the lightest term up, so that each adder is only as wide as the sum so far."""
        rows: list[Row] = []
        reach = 0
        for bit in range(self.left.size):
            shift = max(bit - 1, 0) - self.dropped
            lowest, skipped = max(shift, 0), min(max(-shift, 0), self.right.size - 1)
            reach += 1 << lowest + self.right.size - skipped - 1
            filled = rows[-1].places.stop if rows else min(self.right.size - skipped, self.product.size)
            if places := range(lowest, min(reach.bit_length() + 1, self.product.size)):
                rows.append(Row(bit or None, bit < self.left.size - 1, skipped, places, filled))
        return rows

    @property
    def tolerance(self) -> int:
        """Each term that loses bits is off by less than one in the product's last place."""
        return min(self.dropped + 1, self.left.size) if self.dropped else 0

    def action(self, left: Integers, right: Integers) -> Integers:
        bits = max(self.left.size, self.right.size, self.product.size)
        left, right = integers(left, bits), integers(right, bits)
        product = ((left & 1) - 1) * (right >> min(self.dropped, self.right.size))
        for bit in range(1, self.left.size):
            shift = bit - 1 - self.dropped
            term = (2 * (left >> bit & 1) - 1) * (
                right << shift if shift > 0 else right >> min(-shift, self.right.size)
            )
            product = product + term if bit < self.left.size - 1 else product - term
        return signed(product, self.product.size)
