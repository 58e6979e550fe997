"""Draw random paths through a branching gate, where there are too many to list."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runtime.engine.aiming import FORCED_SHARE, PLAIN, RARE, TWISTED, Aim, Mixture
from runtime.engine.bitslice import ALL, LANES, merge_rows
from runtime.engine.evolution import Classes, merged
from runtime.engine.listing import read_features
from runtime.engine.outcomes import quantiles
from runtime.engine.probe import Probe
from runtime.engine.process import Process
from runtime.engine.rolling import SCORE, roll_leaves, roll_registers, split, weigh
from runtime.engine.sections import Section
from runtime.support.arrays import Floats, Words, chunks

_WORDS_AT_ONCE = 512
_GOLDEN_TURN = (5**0.5 - 1) / 2  # Its multiples fill the unit interval evenly.
_EXPONENTS = -400, 400  # Past these a weight is unchanged to its last digit, and arithmetic is slow.


@dataclass(frozen=True, eq=False)
class Draw:
    """One independent batch of paths. It is self-contained, so any worker gives the same result."""

    aim: Aim
    flag: int | None  # Without one, every path counts as marked.
    summed: tuple[Probe, ...]  # whose features are only added up
    kept: tuple[Probe, ...]  # by whose features the paths are merged into classes
    words: int
    seed: tuple[int, ...]


class Batch(NamedTuple):
    """A path's weight is its probability over that of drawing it, so the weights add up to about their number."""

    masses: Floats  # the weights of the unmarked and of the marked paths
    sums: Floats  # of weight times feature, by those two and by feature
    heaviest: float  # of the marked paths
    classes: Classes


@dataclass(frozen=True, eq=False)
class Shots:
    """Fully independent paths from the process's own law."""

    process: Process
    probes: tuple[Probe, ...]
    count: int
    seed: tuple[int, ...]


def draw_batch(draw: Draw) -> Batch:
    process, random = draw.aim.mixture.twisting.dice.process, np.random.default_rng(draw.seed)
    masses, sums, heaviest = np.zeros(2), np.zeros((2, sum(probe.size for probe in draw.summed))), 0.0
    found = [Classes(np.zeros((0, sum(probe.size for probe in draw.kept)), dtype=np.int64), np.zeros(0))]
    offset, turn = random.random(2)
    for words in chunks(draw.words, min(process.words_at_once, _WORDS_AT_ONCE)):
        state = process.blank(len(words), (*draw.summed, *draw.kept))
        # Evenly spaced picks give each cell its share, to within one word.
        whole = draw.aim.shifts is None
        picks = (words + offset) / draw.words if whole else (np.arange(len(words)) + random.random()) / len(words)
        weights = _draw(
            draw.aim.mixture_for(len(words), random), picks, (turn + _GOLDEN_TURN * words) % 1, state, random
        )
        flags = state[-1 if draw.flag is None else draw.flag]
        by_flag = split(weights, flags)
        masses += by_flag.sum(axis=(1, 2))
        heaviest = max(heaviest, by_flag[1].max())
        for probe in draw.summed:
            probe.add_up(state, by_flag, sums)
        if draw.kept:
            found.append(Classes(*merge_rows(read_features(state, draw.kept), weights.ravel())))
    return Batch(masses, sums, heaviest, merged(found))


def draw_shots(shots: Shots) -> Classes:
    """One path to a word."""
    process, random = shots.process, np.random.default_rng(shots.seed)
    features = sum(probe.size for probe in shots.probes)
    found = []
    for words in chunks(shots.count, min(process.words_at_once, max(2**16 // features, 4))):
        state = process.blank(len(words), shots.probes)
        for target, chances in process.walk(state):
            state[target] = np.where(random.random(len(words)) < chances, ALL, 0)
        found.append(Classes(*merge_rows(read_features(state, shots.probes)[::LANES].copy(), np.ones(len(words)))))
    return merged(found)


def _draw(mixture: Mixture, picks: Floats, turns: Floats, state: Words, random: np.random.Generator) -> Floats:
    """Fill the state, with one cell and one part of the mixture to a word. Returns the weights by word and lane.

    `picks` choose the part and the cell, and `turns` what is forced. Each is uniform between 0 and 1.
    """
    twisting, survey, count = mixture.twisting, mixture.survey, len(picks)
    dice = twisting.dice
    parts, cells = np.divmod(np.searchsorted(mixture.ends, picks * mixture.ends[-1], "right"), len(survey.twists))
    state[dice.cell_qubits] = np.where(mixture.cells.bits[:, cells], ALL, 0)
    forced = np.where((parts == TWISTED) & (turns < FORCED_SHARE), quantiles(mixture.forcing, turns / FORCED_SHARE), -1)
    waits = np.where(parts == RARE, turns * survey.boosts[cells], np.inf)
    orders = survey.twists[cells], (parts == TWISTED).astype(np.int64), forced, waits
    stream, tallies = random.integers(2**64, size=1, dtype=np.uint64), np.zeros((count, 3, LANES))
    gains, gain_places = twisting.gains
    for section in dice.walk(state):
        if isinstance(section, Section):
            own, faces = dice.spans[section]
            by_die = section.wires, section.kinds, own.start, mixture.forcing[own]
            by_face = twisting.scores[faces], twisting.boosts[faces], gain_places[faces], gains
            roll = roll_leaves if section.faces == 2 else roll_registers
            roll(state, by_die, section.laws(state), by_face, orders, stream, tallies)

    ratios = mixture.shares[:, cells] / mixture.cells.weights[cells]
    twisted = twisting.ladder[survey.twists[cells], None] * tallies[:, SCORE]
    twisted -= survey.log_norms[cells, None]
    np.exp(twisted.clip(*_EXPONENTS, out=twisted), out=twisted)
    weigh(twisted, tallies, ratios[PLAIN], ratios[TWISTED], FORCED_SHARE, mixture.per_boost)
    return np.asarray(twisted)
