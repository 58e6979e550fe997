"""Draw random paths through a branching gate, where there are too many to list."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from runtime.arrays import Floats, Ints
from runtime.engine.bitslice import ALL, LANES, merge_rows, toss
from runtime.engine.evolution import Classes, merged
from runtime.engine.listing import read_features
from runtime.engine.probe import Probe
from runtime.engine.process import Process, chunks

MOST_STRATIFIED_QUBITS = 18
_PILOT_WORDS = 4096


@dataclass(frozen=True, eq=False)
class Strata:
    """How often to visit each cell, and the weight that makes up for it."""

    shares: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Draw:
    """One independent batch of paths. It is self-contained, so any worker gives the same result."""

    process: Process
    probes: tuple[Probe, ...]
    strata: Strata | None  # None draws the cells by their own law
    words: int
    seed: tuple[int, ...]


def draw_classes(draw: Draw) -> tuple[Classes, int]:
    """The batch's classes, with weights that add up to about 1, and how many of its paths the first probe marks."""
    random = np.random.default_rng(draw.seed)
    cells, weights = None, np.full(draw.words, 1 / (draw.words * LANES))
    if draw.strata:  # Evenly spaced picks give each cell its share, to within one word.
        ends = np.cumsum(draw.strata.shares)
        cells = np.searchsorted(ends, (np.arange(draw.words) + random.random()) / draw.words * ends[-1])
        weights *= draw.strata.weights[cells]
    found: list[Classes] = []
    marked = 0
    for words, features in _paths(draw.process, draw.probes, draw.words, cells, random):
        marked += int(np.count_nonzero(features[:, 0]))
        found.append(Classes(*merge_rows(features, np.repeat(weights[words], LANES))))
        found = [merged(found)] if len(found) > 32 else found
    return merged(found), marked


def stratify(process: Process, marker: Probe, seed: tuple[int, ...]) -> Strata | None:
    """Visit cells in proportion to their weight times the root of the rate at which a pilot run marks their paths."""
    if len(process.shared) > MOST_STRATIFIED_QUBITS:
        return None
    weights = process.cell_weights()
    repeats = max(1, _PILOT_WORDS // len(weights))
    cells = np.repeat(np.arange(len(weights)), repeats)
    rates = np.zeros(len(weights))
    for words, features in _paths(process, (marker,), len(cells), cells, np.random.default_rng(seed)):
        np.add.at(rates, cells[words], features.any(axis=1).reshape(-1, LANES).mean(axis=1) / repeats)
    # The floor keeps visiting the cells in which the pilot saw nothing.
    roots = np.sqrt(rates + (min(float(weights @ rates), 1 / (repeats * LANES)) or 1))
    return Strata(weights * roots / (weights @ roots), (weights @ roots) / roots)


def draw_shots(draw: Draw) -> Classes:
    """Fully independent paths, one to a word, each with weight 1."""
    paths = _paths(draw.process, draw.probes, draw.words, None, np.random.default_rng(draw.seed))
    return merged([Classes(*merge_rows(features[::LANES].copy(), np.ones(len(words)))) for words, features in paths])


def seconds_per_word(process: Process, probes: tuple[Probe, ...]) -> float:
    """A rough cost, from counts alone, so that a seed gives the same paths on every machine."""
    readings = sum(len(stage.wires) + len(stage.logic) for probe in probes for stage in probe.stages)
    features = sum(probe.size for probe in probes)
    return 1e-9 * (0.5 * len(process.logic) + 20 * len(process.rotations) + 4 * readings + 200 * (features + 3))


def _paths(
    process: Process, probes: tuple[Probe, ...], count: int, cells: Ints | None, random: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    """Slices of words, each with the features of its lanes. All lanes of a word share one cell."""
    counter = random.integers(2**64, size=1, dtype=np.uint64)
    shared = set(process.shared)
    features = sum(probe.size for probe in probes)
    for words in chunks(count, min(process.words_at_once, max(2**16 // features, 4))):
        state = process.blank(len(words), probes)
        if cells is not None:
            process.set_cells(state, cells[words])
        for target, probabilities in process.walk(state):
            if target not in shared:
                toss(probabilities, state[target], counter)
            elif cells is None:
                state[target] = np.where(random.random(len(words)) < probabilities, ALL, 0)
        yield words, read_features(state, probes)
