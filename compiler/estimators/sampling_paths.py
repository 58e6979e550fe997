"""Follow a small tail oracle's text along every path: each choice of 0 or 1 for the qubits that it rotates.

On one path no qubit is entangled, so each is cos(a / 2) |0> + sin(a / 2) |1> up to a sign, and its angle a says all.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from runtime.qasm import Call, Program, Repeat
from runtime.qasm.tree import evaluate
from runtime.support.arrays import Bools, Floats

_CERTAIN = 1e-7  # of a half turn; the angles are printed to 12 decimals


class Paths(NamedTuple):
    """Arrays are by coin, then by path. Bit i of a path's number is the side on which coin i falls."""

    chances: Floats  # of that side, given the coins before it
    turns: Floats  # the ry on the fresh qubit that makes that side certain
    order: list[int]  # in which the coins fall
    outcomes: Bools  # paths by measured bits


class _Gate(NamedTuple):
    name: str
    angle: float
    qubits: list[int]
    controls: tuple[bool, ...]


def follow_paths(program: Program, coins: Sequence[int]) -> Paths | None:
    """`coins` are the rotated qubits. None unless the program is made of those rotations and of reversible logic."""
    count = 1 << len(coins)
    angles, senses = np.zeros((program.width, count)), np.ones((program.width, count))
    chances, turns = np.zeros((len(coins), count)), np.zeros((len(coins), count))
    waiting, order = {qubit: coin for coin, qubit in enumerate(coins)}, []

    def value(qubit: int) -> Bools | None:
        """A coin falls when it is first read."""
        if (coin := waiting.pop(qubit, None)) is not None:
            side = math.pi * (np.arange(count) >> coin & 1)
            chances[coin] = np.cos((side - angles[qubit]) / 2) ** 2
            turns[coin] = (senses[qubit] * (side - angles[qubit]) + math.pi) % math.tau - math.pi
            angles[qubit] = side
            order.append(coin)
        halves = np.rint(angles[qubit] / math.pi)
        return halves % 2 == 1 if np.abs(angles[qubit] / math.pi - halves).max() < _CERTAIN else None

    for gate in _standard_gates(program.body, range(program.width), {}, inverse=False):
        active = np.ones(count, dtype=bool)
        for qubit, wanted in zip(gate.qubits, gate.controls, strict=False):
            if (found := value(qubit)) is None:
                return None
            active &= found == wanted
        target = gate.qubits[-1]
        if gate.name == "ry":
            angles[target] += gate.angle * active
        elif gate.name == "x":
            angles[target] = np.where(active, math.pi - angles[target], angles[target])
            senses[target] = np.where(active, -senses[target], senses[target])
        else:
            return None
    final = [value(qubit) for qubit in (*coins, *program.measured)]
    if any(found is None for found in final):
        return None
    return Paths(chances, turns, order, np.array(final[len(coins) :]).T)


def _standard_gates(
    body: Iterable[Call | Repeat], wires: Sequence[int], values: Mapping[str, float], *, inverse: bool
) -> Iterator[_Gate]:
    for call in reversed(list(body)) if inverse else body:
        assert isinstance(call, Call)  # The tail oracle has no loop.
        qubits, undone = [wires[qubit] for qubit in call.qubits], inverse != call.inverse
        arguments = [evaluate(argument, values) for argument in call.arguments]
        if call.gate:
            inner = dict(zip(call.gate.parameters, arguments, strict=True))
            yield from _standard_gates(call.gate.body, qubits, inner, inverse=undone)
        else:
            yield _Gate(call.name, sum(arguments) * (-1 if undone else 1), qubits, call.controls)
