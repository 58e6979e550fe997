"""Two ways to add a weighted sum of bits to a register. `templates/macros/sums.qasm.j2` writes their gates."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from compiler.blocks.logic import FullAdder, HalfAdder, Increment, increment_carries
from compiler.circuit.oracle import Oracle
from runtime.support.arrays import Ints


class Column(NamedTuple):
    """One binary place: `addends` go into `total` in pairs, and each pair, or odd one out, fills one of `carries`."""

    place: int
    addends: list[str]
    total: str
    carries: Sequence[str]


class WeightedSum:
    """The wiring and cost of total += sum of weights[i] * bit i. The caller makes sure that it cannot overflow."""

    style: str
    carries: int
    leaves_carries_set: bool
    parts: list[tuple[Oracle, int]]
    own_gates: dict[str, int]

    def __init__(self, weights: Ints, bits: int) -> None:
        self.weights = weights
        self.ones = [int(np.count_nonzero(weights >> place & 1)) for place in range(bits)]


class CarrySave(WeightedSum):
    """Fewest gates: about one full adder per set bit of the weights. Its carries stay set until it is undone."""

    style = "carry_save"
    leaves_carries_set = True

    def __init__(self, weights: Ints, bits: int) -> None:
        super().__init__(weights, bits)
        full = half = incoming = 0
        for ones in self.ones[:-1]:
            pairs, odd = divmod(ones + incoming, 2)
            full, half, incoming = full + pairs, half + odd, pairs + odd
        self.carries = full + half
        self.parts = [(FullAdder(), full), (HalfAdder(), half)]
        self.own_gates = {"cx": self.ones[-1] + incoming}

    def columns(self, inputs: Sequence[str], total: Sequence[str], carries: Sequence[str]) -> Iterator[Column]:
        used = 0
        outgoing: Sequence[str] = ()
        for place, qubit in enumerate(total):
            addends = [*compress(inputs, (self.weights >> place & 1).tolist()), *outgoing]
            count = (len(addends) + 1) // 2 if place < len(total) - 1 else 0
            outgoing = carries[used : used + count]
            used += count
            yield Column(place, addends, qubit, outgoing)


class Increments(WeightedSum):
    """Fewest qubits: one controlled increment per set bit of the weights, on a few carries that end clean."""

    style = "increments"
    leaves_carries_set = False

    def __init__(self, weights: Ints, bits: int) -> None:
        super().__init__(weights, bits)
        self._by_place = {place: Increment(bits - place) for place, ones in enumerate(self.ones) if ones}
        self.carries = increment_carries(bits - min(self._by_place, default=bits))
        self.parts = [(increment, self.ones[place]) for place, increment in self._by_place.items()]
        self.own_gates = {}

    def increments(self, weight: int) -> list[tuple[int, Increment]]:
        """The places at which this weight enters, each with the increment that runs from there to the top."""
        return [(place, increment) for place, increment in self._by_place.items() if weight >> place & 1]
