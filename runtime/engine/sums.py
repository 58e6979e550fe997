"""What each face of each die adds to the program's sums, found by running its logic.

This only aims the drawing and bounds what it may have missed. The weights stay right whatever is found here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runtime.engine.bitslice import ALL, LANES, run_logic
from runtime.engine.dice import Dice
from runtime.engine.listing import read_features
from runtime.engine.probe import BITS_PER_FEATURE, Probe, probe_of
from runtime.engine.structure import Structure
from runtime.support.arrays import Bools, Floats, Ints, Words, chunks

_TEST_WORDS = 64


@dataclass(frozen=True, eq=False)
class Sums:
    total: tuple[int, ...]  # wires of a sum, lowest first, whose top bit is 1 on every marked path; or none
    starts: Floats  # that sum with every die on face 0, in the cells that were tried
    slack: float  # how far it can fall from there, where face 0 is not a die's least
    level: float  # The top bit is 1 once the start and the scores reach this.
    scores: Floats  # by face: what it adds to that sum, above its die's least
    moves: Floats  # by face and grid: how far it moves the grid's outcome, above its die's least
    spreads: Floats  # by grid: how far anything else can move it


class _Tests(NamedTuple):
    """Paths on which ever more dice leave face 0, from none on each word's first lane to all on its last."""

    faces: Ints  # by die and word
    first_lanes: Ints  # by die and word
    values: Floats  # by word, lane and column

    def are_sums(self, effects: Floats, values: Floats) -> bool:
        """Whether values by word and lane are the first lane's plus the effects of their faces."""
        places = (self.first_lanes + LANES * np.arange(_TEST_WORDS)).ravel()
        added = np.bincount(places, effects[self.faces].ravel(), _TEST_WORDS * LANES).reshape(-1, LANES)
        return np.allclose(values[:, :1] + added.cumsum(axis=1), values, rtol=1e-12, atol=1e-3)


def find_sums(structure: Structure, dice: Dice, slopes: Floats) -> Sums:
    """`slopes` turns the features of the last level into the grids' outcomes."""
    reader = _Reader(structure, dice, slopes)
    effects, tests = reader.effects(), reader.tests()
    first_grid = 1 + len(reader.candidates)
    moves, outcomes = effects[:, first_grid:], tests.values[..., first_grid:]
    if tests.are_sums(moves.sum(axis=1), outcomes.sum(axis=2)):
        # A grid may read its feature with either sign.
        moves, spreads = dice.above_least(moves * np.sign(moves.sum(axis=0))), np.ptp(outcomes[:, 0], axis=0)
    else:
        moves, spreads = 0 * moves, structure.levels[-1].generator.probe.ranges @ abs(slopes)

    marked = tests.values[..., 0] > 0
    found = []
    for column, wires in enumerate(reader.candidates, 1):
        values, top = tests.values[..., column], 2.0 ** (len(wires) - 1)
        # A flag that was never seen would pass for any register's top bit.
        if (values[marked] >= top).all() and (marked.any() or wires[-1] != structure.flag):
            scores = dice.above_least(effects[:, column])
            looseness = np.count_nonzero(values >= top) if marked.any() else top - values.min()
            found.append((-dice.largest(scores).sum(), looseness, column))
    for size, _, column in sorted(found):
        if size and tests.are_sums(effects[:, column], tests.values[..., column]):
            wires = reader.candidates[column - 1]
            slack = dice.largest(-effects[:, column]).sum()
            level = 2.0 ** (len(wires) - 1) + slack
            return Sums(
                wires, tests.values[:, 0, column], slack, level, dice.above_least(effects[:, column]), moves, spreads
            )
    return Sums((), np.zeros(1), 0.0, 0.0, np.zeros(len(effects)), moves, spreads)


class _Reader:
    """Reads columns from paths: the flag, each candidate for the total, and each grid's outcome."""

    def __init__(self, structure: Structure, dice: Dice, slopes: Floats) -> None:
        self._dice, self._slopes, self._flag = dice, slopes, structure.flag
        self.candidates = _candidates(structure)
        numbers = [() if self._flag is None else (self._flag,), *self.candidates]
        own = probe_of([], [[((0, ((wire, True),)), 1 << bit) for bit, wire in enumerate(n)] for n in numbers])
        self._probes: list[Probe] = [own, *([structure.levels[-1].generator.probe] if structure.grids else [])]

    def effects(self) -> Floats:
        """By face and column, against the path on which every rotated qubit is 0."""
        dice, parts = self._dice, []
        wires, faces = [], []  # each 1 of each face
        for section, (_, span) in dice.spans.items():
            face, bit = np.nonzero(np.arange(section.faces)[:, None] >> np.arange(section.wires.shape[1]) & 1)
            wires.append(section.wires[:, bit].ravel())
            faces.append((np.arange(span.start, span.stop, section.faces)[:, None] + face).ravel())
        every_wire, every_face = np.concatenate(wires), np.concatenate(faces)
        for lanes in chunks(int(dice.starts[-1]), LANES * min(dice.process.words_at_once, 256)):
            state = dice.process.blank(-(-len(lanes) // LANES), self._probes)
            own = (lanes[0] <= every_face) & (every_face <= lanes[-1])
            words, bits = np.divmod(every_face[own] - lanes[0], LANES)
            np.bitwise_or.at(state, (every_wire[own], words), np.uint64(1) << bits.astype(np.uint64))
            parts.append(self._read(state)[: len(lanes)])
        values = np.concatenate(parts)
        return np.asarray(values - values[0])

    def tests(self) -> _Tests:
        dice, random = self._dice, np.random.default_rng(0)
        state = dice.process.blank(_TEST_WORDS, self._probes)
        ones = random.random((len(dice.cell_qubits), _TEST_WORDS)) < np.linspace(0, 1, _TEST_WORDS)
        state[dice.cell_qubits] = _words(ones, ALL)
        sizes = np.diff(dice.starts)[:, None]
        faces = random.integers(1, sizes, (len(sizes), _TEST_WORDS))
        faces[:, ::2] = sizes - 1
        first_lanes = random.integers(1, LANES, faces.shape)
        for section, (own, _) in dice.spans.items():
            for bit, wires in enumerate(section.wires.T):
                state[wires] = _words(faces[own] >> bit & 1 > 0, ALL << first_lanes[own].astype(np.uint64))
        values = self._read(state).reshape(_TEST_WORDS, LANES, -1)
        return _Tests(faces + dice.starts[:-1, None], first_lanes, values)

    def _read(self, state: Words) -> Floats:
        run_logic(state, self._dice.process.logic)
        columns = [read_features(state, self._probes[:1]).astype(float)]
        if len(self._probes) > 1:
            if self._flag is not None:  # The phases may be controlled on it.
                state[self._flag] = ALL
            columns.append(read_features(state, self._probes[1:]) @ self._slopes)
        return np.hstack(columns)


def _candidates(structure: Structure) -> Sequence[tuple[int, ...]]:
    """Each declared register that is not drawn, alone and with the flag on top."""
    if structure.flag is None:
        return []
    taken = {rotation.target for rotation in structure.process.rotations}
    taken.update([structure.flag], *(grid.qubits for grid in structure.grids))
    plain = [tuple(wires) for wires in structure.registers if len(wires) < BITS_PER_FEATURE and taken.isdisjoint(wires)]
    return [*plain, *((*wires, structure.flag) for wires in [(), *plain])]


def _words(where: Bools, words: Words | np.uint64) -> Words:
    return np.where(where, words, np.uint64(0))
