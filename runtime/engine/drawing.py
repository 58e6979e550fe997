"""Draw random paths through a branching gate, where there are too many to list."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import special

from runtime.engine.bitslice import ALL, LANES, merge_rows, toss
from runtime.engine.evolution import Classes, merged
from runtime.engine.listing import read_features
from runtime.engine.probe import Probe
from runtime.engine.process import Process
from runtime.support.arrays import Bools, Floats, Ints, chunks

MOST_STRATIFIED_QUBITS = 18
_PILOT_WORDS = 4096
_TILT_PILOTS = 5


@dataclass(frozen=True, eq=False)
class Strata:
    """Where the cells can be listed: how often to visit each, and the weight that makes up for it."""

    shares: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Tilt:
    """Otherwise: what to add to each shared qubit's log odds. With none, the cells follow their own law."""

    shifts: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Draw:
    """One independent batch of paths. It is self-contained, so any worker gives the same result."""

    process: Process
    probes: tuple[Probe, ...]
    cells: Strata | Tilt
    words: int
    seed: tuple[int, ...]


class _Slice(NamedTuple):
    """Some words of a batch. All lanes of a word share one cell."""

    features: Ints  # by lane
    weights: Floats  # by word
    coins: dict[int, tuple[Bools, Floats]]  # under a tilt, each shared qubit's value and own Pr(1), by word


def draw_classes(draw: Draw) -> tuple[Classes, int]:
    """The batch's classes, with weights that add up to about 1, and how many of its paths the first probe marks."""
    found: list[Classes] = []
    marked = 0
    for features, weights, _ in _slices(draw):
        marked += int(np.count_nonzero(features[:, 0]))
        found.append(Classes(*merge_rows(features, np.repeat(weights / (draw.words * LANES), LANES))))
    return merged(found), marked


def draw_shots(draw: Draw) -> Classes:
    """Fully independent paths, one to a word."""
    return merged([Classes(*merge_rows(features[::LANES].copy(), weights)) for features, weights, _ in _slices(draw)])


def aim(process: Process, marker: Probe, seed: tuple[int, ...]) -> Strata | Tilt:
    """Learn from pilot runs in which cells the marker fires, so as to visit those more often."""
    return (_stratify if len(process.shared) <= MOST_STRATIFIED_QUBITS else _tilt)(process, marker, seed)


def seconds_per_word(process: Process, probes: tuple[Probe, ...]) -> float:
    """A rough cost, from counts alone, so that a seed gives the same paths on every machine."""
    readings = sum(len(stage.wires) + len(stage.logic) for probe in probes for stage in probe.stages)
    features = sum(probe.size for probe in probes)
    return 1e-9 * (0.5 * len(process.logic) + 20 * len(process.rotations) + 4 * readings + 200 * (features + 3))


def _stratify(process: Process, marker: Probe, seed: tuple[int, ...]) -> Strata:
    """Neyman's allocation: a cell's weight times the root of its rate."""
    weights = process.cell_weights()
    repeats = max(1, _PILOT_WORDS // len(weights))
    evenly = Strata(np.ones(len(weights)), np.ones(len(weights)))
    pilot = Draw(process, (marker,), evenly, repeats * len(weights), seed)
    rates = np.concatenate([_rates(part) for part in _slices(pilot)]).reshape(-1, repeats).mean(axis=1)
    # The floor keeps visiting the cells in which the pilot saw nothing.
    roots = np.sqrt(rates + (min(float(weights @ rates), 1 / (repeats * LANES)) or 1))
    return Strata(weights * roots / (weights @ roots), (weights @ roots) / roots)


def _tilt(process: Process, marker: Probe, seed: tuple[int, ...]) -> Tilt:
    """The cross-entropy method: move each shared qubit's odds towards those that it has on marked paths."""
    shifts = dict.fromkeys(process.shared, 0.0)
    for pilot in range(_TILT_PILOTS):
        parts = list(_slices(Draw(process, (marker,), Tilt(shifts), 4 * _PILOT_WORDS, (*seed, pilot))))
        weights = np.concatenate([part.weights * _rates(part) for part in parts])
        for qubit, shift in shifts.items():
            values = np.concatenate([part.coins[qubit][0] for part in parts])
            own = np.concatenate([part.coins[qubit][1] for part in parts])
            tilted = _shifted(own, shift)
            surprise = weights * (values - tilted)
            if abs(surprise.sum()) > 2.5 * np.linalg.norm(surprise):  # Following noise would only spread the weights.
                shifts[qubit] += float(np.clip(surprise.sum() / (weights @ (tilted * (1 - tilted))), -1, 1))
    return Tilt({qubit: 0.8 * shift for qubit, shift in shifts.items()})  # Stopping short keeps the weights tame.


def _rates(part: _Slice) -> Floats:
    return np.asarray(np.reshape(part.features.any(axis=1), (-1, LANES)).mean(axis=1))


def _shifted(probabilities: Floats, shift: float) -> Floats:
    return np.asarray(special.expit(special.logit(probabilities) + shift)) if shift else probabilities


def _slices(draw: Draw) -> Iterator[_Slice]:
    process, cells, random = draw.process, draw.cells, np.random.default_rng(draw.seed)
    counter, offset = random.integers(2**64, size=1, dtype=np.uint64), random.random()
    shared = set(process.shared)
    ends = np.cumsum(cells.shares) if isinstance(cells, Strata) else np.ones(1)
    features = sum(probe.size for probe in draw.probes)
    for words in chunks(draw.words, min(process.words_at_once, max(2**16 // features, 4))):
        state, weights, coins = process.blank(len(words), draw.probes), np.ones(len(words)), {}
        if isinstance(cells, Strata):  # Evenly spaced picks give each cell its share, to within one word.
            picks = np.searchsorted(ends, (words + offset) / draw.words * ends[-1])
            process.set_cells(state, picks)
            weights = cells.weights[picks]
        for target, own in process.walk(state):
            if target not in shared:
                toss(own, state[target], counter)
            elif isinstance(cells, Tilt):
                tilted = _shifted(own, cells.shifts.get(target, 0))
                values = random.random(len(words)) < tilted
                weights *= np.where(values, own, 1 - own) / np.where(values, tilted, 1 - tilted)
                state[target], coins[target] = np.where(values, ALL, 0), (values, own)
        yield _Slice(read_features(state, draw.probes), weights, coins)
