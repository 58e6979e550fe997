"""The exact engine: every path through the tail oracle, in every direction of the grids."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runtime.engine.evolution import Classes, columns, evolve, settled_weights
from runtime.engine.grids import constant_multiples, direction_multiples
from runtime.engine.jit import CORES, threaded
from runtime.engine.listing import list_paths, listed_qubits
from runtime.engine.outcomes import quantiles, tally
from runtime.engine.structure import Structure
from runtime.support.arrays import Complexes, Floats, Ints, chunks

MOST_PATH_QUBITS = 30
MOST_SHARED_QUBITS = 22
MOST_GRID_QUBITS = 24
MOST_CLASSES = 2**25
_AMPLITUDES_AT_ONCE = 2**24
_listed: dict[object, Classes] = {}  # The rounds of a bundle share their tail oracle, so the last listing is kept.


def exact_cost(structure: Structure) -> tuple[float, str]:
    """Rough seconds, infinite past a limit, and the size in words."""
    process, probes = structure.process, structure.probes
    path_qubits = sum(map(len, listed_qubits(process, probes)))
    grid_qubits = sum(len(grid.qubits) for grid in structure.grids)
    size = f"2^{len(process.rotations)} paths through the tail oracle"
    size += f" in each of 2^{grid_qubits} directions" if grid_qubits else ""
    if path_qubits > MOST_PATH_QUBITS or len(process.shared) > MOST_SHARED_QUBITS or grid_qubits > MOST_GRID_QUBITS:
        return math.inf, size
    nanoseconds = 2**path_qubits * (40 + len(process.logic) / 200) + 2 ** len(process.rotations) / 8
    classes = min(2.0**path_qubits, 2.0 ** len(structure.measured_work))
    if structure.grids:
        generator, moves = structure.levels[-1]
        steered = np.unique(np.concatenate([grid.features for grid in structure.grids]))
        classes = min(2.0**path_qubits, classes / 2 * generator.probe.distinct_values[steered].prod())
        bins = min(classes, abs(constant_multiples(generator)) @ generator.probe.ranges + 1)
        nanoseconds += 2**grid_qubits * (8 * classes + bins * (sum(move.times for move in moves) + 100) + 1000)
    return nanoseconds / 2e9 if classes <= MOST_CLASSES else math.inf, size


def evolution_key(structure: Structure) -> object:
    """Equal for programs that differ only in how they prepare and read out their grids."""
    levels = [(level.generator.key, level.moves) for level in structure.levels]
    return structure.process.key, levels, [grid.qubits for grid in structure.grids], structure.measured_work


@dataclass(frozen=True, eq=False)
class ExactRun:
    """The evolution that all structures with one `evolution_key` share."""

    structure: Structure

    def probabilities(self) -> dict[str, float]:
        structure = self.structure
        if not structure.grids:
            return tally(structure, [], self._work, self._weights.tolist())
        readings, reading_of = np.unique(self._work, axis=0, return_inverse=True)
        law = np.zeros((len(readings), self._directions))
        for wanted in chunks(len(self._weights), self._classes_at_once):
            laws = _read_out(structure, self._amplitudes(wanted)) * self._weights[wanted]
            law += (laws @ (reading_of.reshape(-1, 1)[wanted] == np.arange(len(readings)))).T
        rows, outcomes = np.divmod(np.arange(law.size), self._directions)
        return tally(structure, self._grid_values(outcomes), readings[rows], law.ravel().tolist())

    def sample(self, jobs: Sequence[tuple[Structure, int, np.random.Generator]]) -> list[dict[str, int]]:
        """Counts for each structure, number of shots and random stream.

        The readout leaves the work qubits alone, so they may as well be measured first. That picks one class per
        shot, and only those classes' amplitudes need the readout.
        """
        if not self.structure.grids:
            return [tally(s, [], self._work, rng.multinomial(shots, self._weights).tolist()) for s, shots, rng in jobs]
        picks = [self._pick_classes(*job) for job in jobs]
        wanted = np.unique(np.concatenate(picks))
        chances = [random.random(shots) for _, shots, random in jobs]
        outcomes = [np.zeros(shots, dtype=np.int64) for _, shots, _ in jobs]
        for part in chunks(len(wanted), self._classes_at_once):
            amplitudes = self._amplitudes(wanted[part])
            for (structure, _, _), pick, chance, outcome in zip(jobs, picks, chances, outcomes, strict=True):
                own = np.flatnonzero(np.isin(wanted[part], pick))
                for picked, law in zip(wanted[part][own], _read_out(structure, amplitudes[:, own]).T, strict=True):
                    outcome[pick == picked] = quantiles(law, chance[pick == picked])
        return [
            tally(structure, self._grid_values(outcome), self._work[pick], [1] * shots)
            for (structure, shots, _), pick, outcome in zip(jobs, picks, outcomes, strict=True)
        ]

    @cached_property
    def _classes(self) -> Classes:
        process, probes = self.structure.process, self.structure.probes
        key = process.key, tuple(probe.key for probe in probes)
        classes = _listed.get(key) or list_paths(process, probes)
        _listed.clear()
        _listed[key] = classes
        return classes

    @cached_property
    def _weights(self) -> Floats:
        return settled_weights(self.structure, self._classes)

    @cached_property
    def _work(self) -> Ints:
        return columns(self.structure, self._classes)[-1]

    @cached_property
    def _steered(self) -> Floats:
        return columns(self.structure, self._classes)[-2].T.astype(float)

    @property
    def _directions(self) -> int:
        return math.prod(grid.size for grid in self.structure.grids)

    @property
    def _classes_at_once(self) -> int:
        return max(1, _AMPLITUDES_AT_ONCE // self._directions)

    def _grid_values(self, directions: Ints) -> Sequence[Ints]:
        return np.unravel_index(directions, [grid.size for grid in self.structure.grids])

    def _evolve(self, directions: Ints, wanted: Ints | None = None) -> Complexes:
        level = self.structure.levels[-1]
        multiples = direction_multiples(level.generator, self.structure.grids, self._grid_values(directions))
        return evolve(level, multiples @ self._steered, self._weights, wanted)

    def _slices(self, count: int) -> list[Ints]:
        """Small enough for the cache, and enough of them for every core."""
        return list(chunks(count, max(1, min(2**18 // len(self._weights), max(count // (2 * CORES), 16)))))

    def _amplitudes(self, wanted: Ints) -> Complexes:
        return np.concatenate(threaded(lambda part: self._evolve(part, wanted), self._slices(self._directions)))

    def _pick_classes(self, structure: Structure, shots: int, random: np.random.Generator) -> Ints:
        values = [grid.draw(shots, random) for grid in structure.grids]
        directions, place = np.unique(
            np.ravel_multi_index(values, [g.size for g in structure.grids]), return_inverse=True
        )
        chances = random.random(shots)
        picks = np.zeros(shots, dtype=np.int64)

        def pick(part: Ints) -> None:
            for index, law in zip(part, abs(self._evolve(directions[part])) ** 2 * self._weights, strict=True):
                picks[place == index] = quantiles(law, chances[place == index])

        threaded(pick, self._slices(len(directions)))
        return picks


def _read_out(structure: Structure, amplitudes: Complexes) -> Floats:
    """From amplitudes by direction and class, the weight of each outcome by class."""
    shape, before = amplitudes.shape, 1
    for grid in structure.grids if amplitudes.size else ():
        amplitudes = (grid.readout * grid.amplitudes) @ amplitudes.reshape(before, grid.size, -1)
        before *= grid.size
    law: Floats = amplitudes.real**2 + amplitudes.imag**2
    return law.reshape(shape)
