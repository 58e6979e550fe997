"""Choose the controls that measure a device's noise on the sampling program's own gates. See `docs/devices.md`."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from compiler.circuit.render import ANGLE_DECIMALS, Renderer
from compiler.estimators.problem import STATEVECTOR_QUBITS
from compiler.estimators.sampling_paths import Paths, follow_paths
from compiler.programs.sampling import SamplingProgram
from runtime.bundle.manifest import MOST_CORRECTED_BITS, Sampling
from runtime.laws.sampling import read_losses
from runtime.qasm import read_program

_MOST_GATES = 5000  # No device gives clean shots of a longer program.
_MOST_COINS = 14
_LEAST_LEVERAGE = 2**-5


class Steered(NamedTuple):
    turns: tuple[float, ...]
    ones: tuple[int, ...]  # the measured bits that it sets


class NoiseControls(NamedTuple):
    paths: list[Steered]
    leverage: float  # a power of two, so that it gives no figure away


def noise_controls(program: SamplingProgram, decoding: Sampling) -> NoiseControls | None:
    """None for a program that is too large for a device, or whose measured bits are not rotated qubits."""
    names = [qubit for register in program.registers for qubit in register.actuals] if _is_small(program) else []
    if not names or not set(program.measured[:-1]) <= set(program.tail.state):
        return None
    text = read_program("".join(Renderer({}).program_file(program)))
    coins = [names.index(qubit) for register in program.tail.state for qubit in register.actuals]
    paths = follow_paths(text, coins)
    if paths is None:
        return None
    hidden = [coin for coin, qubit in enumerate(coins) if qubit not in text.measured]
    bits, hidden_mask = len(text.measured) - 1, sum(1 << coin for coin in hidden)
    patterns, numbers = paths.outcomes[:, :-1] @ (1 << np.arange(bits)), np.arange(len(paths.outcomes))
    steered = []
    # Two pairs of opposite patterns. The pairs hold the factors at opposite values, away from the grid's ends.
    factors, alternate = sum(1 << coin for coin in hidden[::2]), sum(1 << bit for bit in range(0, bits, 2))
    for first, held in ((0, factors), (alternate, factors ^ hidden_mask)):
        for pattern in (first, first ^ (1 << bits) - 1):
            (path,) = np.flatnonzero((patterns == pattern) & (numbers & hidden_mask == held))
            turns = np.round(paths.turns[:, path], ANGLE_DECIMALS) + 0.0
            steered.append(Steered(tuple(turns.tolist()), tuple(np.flatnonzero(paths.outcomes[path]).tolist())))
    shift = _worst_shift(paths, hidden, decoding, len(program.tail.defaults.terms.group_names))
    # Faults strike the factors only before the sum. Those gates are taken to err up to twice as often as the mean.
    exposed = min(2 * program.draws_per_check / (1 + program.draws_per_check), 1)
    return NoiseControls(steered, 2.0 ** math.ceil(math.log2(max(shift * exposed, _LEAST_LEVERAGE)) - 1e-9))


def _is_small(program: SamplingProgram) -> bool:
    info, coins = program.info, sum(register.size for register in program.tail.state)
    narrow = info.qubits <= STATEVECTOR_QUBITS and info.bits - 1 <= MOST_CORRECTED_BITS and coins <= _MOST_COINS
    return narrow and info.gates <= _MOST_GATES


def _worst_shift(paths: Paths, hidden: list[int], decoding: Sampling, groups: int) -> float:
    """How far a fault in every shot, on one or two unmeasured qubits, would move a contribution: to first order, at
    the worst moment, and as a share of the group's exposure."""
    sparse_losses, marked = read_losses(decoding, groups, paths.outcomes)
    losses, law = sparse_losses.toarray(), paths.chances.prod(axis=0)
    weights = marked / (law @ marked)
    pulls = weights[:, None] * (losses - (law * weights) @ losses) / np.maximum(losses.max(axis=0), 1)
    numbers, chances, most = np.arange(len(law)), paths.chances[paths.order], 0.0
    for struck in (*combinations(hidden, 1), *combinations(hidden, 2)):
        flipped = chances[:, numbers ^ sum(1 << coin for coin in struck)]
        for moment in range(max(map(paths.order.index, struck)) + 1, len(chances)):
            change = chances[:moment].prod(axis=0) * flipped[moment:].prod(axis=0) - law
            ones = change * (numbers >> struck[0] & 1)  # Relaxation strikes these alone, so the two may not cancel.
            most = max(most, float((np.abs(ones @ pulls) + np.abs((change - ones) @ pulls)).max()))
    return most
