"""Kernels on bit-sliced states: state[wire, word] holds one wire's value on 64 paths."""

import numpy as np

from runtime.engine.jit import inlined, kernel
from runtime.support.arrays import Bools, Floats, Ints, Words

LANES = 64
ALL = np.uint64(2**64 - 1)
_NONE = np.uint64(0)
_BIT = np.uint64(1)
GOLDEN = np.uint64(0x9E3779B97F4A7C15)
# De Bruijn's trick for the position of a word's one set bit.
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
_POSITIONS = np.argsort([(0x03F79D71B4CB0A89 << bit) % 2**64 >> 58 for bit in range(64)])


def blank_state(width: int, lowest_wire: int, words: int) -> Words:
    """All qubits 0. The negative wires, the constant 1 and the scratch, lie at the end."""
    state = np.zeros((width - lowest_wire, words), dtype=np.uint64)
    state[-1] = ALL
    return state


def state_of_rows(rows: Bools, lowest_wire: int) -> Words:
    """One lane for each row of qubit values."""
    count, width = np.shape(rows)
    state = blank_state(width, lowest_wire, -(-count // LANES))
    padded = np.zeros((width, LANES * state.shape[1]), dtype=bool)
    padded[:, :count] = np.transpose(rows)
    state[:width] = np.packbits(padded, axis=1, bitorder="little").view("<u8")
    return state


def logic_on_rows(logic: Ints, rows: Bools) -> Bools:
    state = state_of_rows(rows, int(logic.min(initial=-1)))
    run_logic(state, logic)
    qubits = state[: np.shape(rows)[1]].view(np.uint8)
    return np.unpackbits(qubits, axis=1, count=len(rows), bitorder="little").T.astype(bool)


@kernel
def run_logic(state: Words, logic: Ints) -> None:
    for row in range(len(logic)):
        target, a, b = state[logic[row, 0]], state[logic[row, 1]], state[logic[row, 2]]
        for word in range(len(target)):
            target[word] ^= a[word] & b[word]


@kernel
def mark_needed(logic: Ints, needed: Bools, kept: Bools) -> None:
    """Walk backwards: a row is kept if it writes a needed wire, and its inputs are then needed too."""
    for row in range(len(logic) - 1, -1, -1):
        kept[row] = needed[logic[row, 0]]
        if kept[row]:
            needed[logic[row, 1]] = needed[logic[row, 2]] = True


@kernel
def mark_last_use(logic: Ints, last: Ints) -> None:
    """Walk backwards: a row's inputs matter for as long as the wire that it writes."""
    for row in range(len(logic) - 1, -1, -1):
        for column in range(1, 3):
            last[logic[row, column]] = max(last[logic[row, column]], last[logic[row, 0]])


@kernel
def add_features(state: Words, wires: Ints, rejected: Ints, features: Ints, weights: Ints, out: Ints) -> None:
    for word in range(state.shape[1]):
        for row in range(len(wires)):
            holds = _holds(state, wires, rejected, row, word)
            while holds:
                lowest = holds & (~holds + _BIT)
                out[word * LANES + _POSITIONS[(lowest * _DE_BRUIJN) >> np.uint64(58)], features[row]] += weights[row]
                holds ^= lowest


@kernel
def sum_features(
    state: Words, wires: Ints, rejected: Ints, features: Ints, weights: Ints, paths: Floats, out: Floats
) -> None:
    """Sum the features over all lanes, under each of two weightings of the `paths`, given by word and lane."""
    for word in range(state.shape[1]):
        for row in range(len(wires)):
            holds, first, second = _holds(state, wires, rejected, row, word), 0.0, 0.0
            if holds:
                for lane in range(LANES):
                    bit = 1.0 if holds >> np.uint64(lane) & _BIT else 0.0
                    first += bit * paths[0, word, lane]
                    second += bit * paths[1, word, lane]
                out[0, features[row]] += weights[row] * first
                out[1, features[row]] += weights[row] * second


@inlined
def _holds(state: Words, wires: Ints, rejected: Ints, row: int, word: int) -> np.uint64:
    holds = ALL
    for column in range(wires.shape[1]):
        holds &= state[wires[row, column], word] ^ (ALL if rejected[row, column] else _NONE)
    return holds


@kernel
def scramble(value: np.uint64) -> np.uint64:
    """SplitMix64's output function (Steele, Lea and Flood 2014)."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@kernel
def control_values(state: Words, controls: Ints, out: Ints) -> None:
    """The number that the controls spell on each word's first lane."""
    out[:] = 0
    for place in range(len(controls)):
        wire = state[controls[place]]
        for word in range(len(out)):
            out[word] |= np.int64(wire[word] & _BIT) << place


@kernel
def merge_rows(rows: Ints, weights: Floats) -> tuple[Ints, Floats]:
    """The distinct rows of positive weight, in order of first appearance, and their summed weights."""
    size = 16
    while size < 2 * len(rows):
        size *= 2
    slots = np.full(size, -1, dtype=np.int32)
    firsts = np.empty(len(rows), dtype=np.int64)
    sums = np.zeros(len(rows))
    count = 0
    for row in range(len(rows)):
        if weights[row] <= 0:
            continue
        code = _NONE
        for column in range(rows.shape[1]):
            code = (code + np.uint64(rows[row, column])) * GOLDEN + (code >> np.uint64(32))
        slot = np.int64(scramble(code) >> _BIT) & (size - 1)
        while slots[slot] >= 0 and not _same(rows, firsts[slots[slot]], row):
            slot = (slot + 1) & (size - 1)
        if slots[slot] < 0:
            slots[slot], firsts[count] = count, row
            count += 1
        sums[slots[slot]] += weights[row]
    return rows[firsts[:count]], sums[:count].copy()


@kernel
def _same(rows: Ints, first: int, second: int) -> bool:
    column = 0
    while column < rows.shape[1] and rows[first, column] == rows[second, column]:
        column += 1
    return bool(column == rows.shape[1])
