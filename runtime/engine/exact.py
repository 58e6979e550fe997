"""The exact engine: every path through the tail oracle, in every direction of the grids."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from runtime.engine.bitslice import ALL, run_logic
from runtime.engine.evolution import Branches, Classes, columns, settled_weights
from runtime.engine.grids import constant_multiples, direction_multiples
from runtime.engine.jit import CORES, threaded
from runtime.engine.listing import list_paths, listed_qubits, read_features
from runtime.engine.outcomes import quantiles, tally
from runtime.engine.structure import Structure
from runtime.support.arrays import Complexes, Floats, Ints, chunks
from runtime.support.console import Progress, silent
from runtime.support.engine_limits import MOST_PATH_QUBITS, MOST_SHARED_QUBITS
from runtime.support.meter import Meter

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
    nanoseconds += 2 ** len(process.shared) * (len(process.logic) / 2 + 30 * len(process.rotations))
    classes = min(2.0**path_qubits, 2.0 ** len(structure.measured_work))
    if structure.grids:
        generator, moves = structure.levels[-1]
        steered = np.unique(np.concatenate([grid.features for grid in structure.grids]))
        ranges = _likely_ranges(structure)
        values = np.minimum(generator.probe.distinct_values, ranges + 1)
        classes = min(2.0**path_qubits, max(classes / 2, 1) * values[steered].prod())
        bins = min(classes, abs(constant_multiples(generator)) @ ranges + 1)
        each = 8 * classes + (bins + 50) * (sum(move.times for move in moves) + 40) * 0.4 + 1000
        nanoseconds += 2**grid_qubits * each / (2 if _is_mirrored(structure) else 1)
    return nanoseconds / 2e9 if classes <= MOST_CLASSES else math.inf, size


def _likely_ranges(structure: Structure) -> Floats:
    """A register's width overstates a sum's range. The path on which every rotated qubit is 1 shows it better."""
    process, probe = structure.process, structure.levels[-1].generator.probe
    state = process.blank(1, [probe])
    state[[rotation.target for rotation in process.rotations]] = ALL
    run_logic(state, process.logic)
    full = abs(read_features(state, [probe])[0])
    return np.where(2 * full >= probe.ranges, full, probe.ranges)


def _is_mirrored(structure: Structure) -> bool:
    """Whether reversing every grid negates the phases and leaves the reflections, which conjugates the amplitudes."""
    generator, moves = structure.levels[-1]
    ends = direction_multiples(generator, structure.grids, [np.array([0, -1])] * len(structure.grids))
    even = all(not np.ptp(grid.multiples + grid.multiples[::-1], axis=0).any() for grid in structure.grids)
    return even and not ends.sum(axis=0).any() and all(abs(math.sin(move.reflection)) < 1e-15 for move in moves)


def evolution_key(structure: Structure) -> object:
    """Equal for programs that differ only in how they prepare and read out their grids."""
    levels = [(level.generator.key, level.moves) for level in structure.levels]
    grids = [grid.qubits for grid in structure.grids]
    return structure.process.key, levels, grids, structure.measured_work, structure.witness


@dataclass(frozen=True, eq=False)
class ExactRun:
    """The evolution that all structures with one `evolution_key` share."""

    structure: Structure
    progress: Progress = silent

    def probabilities(self) -> dict[str, float]:
        structure = self.structure
        if not structure.grids:
            return tally(structure, [], self._work, self._weights.tolist())
        readings, reading_of = np.unique(self._work, axis=0, return_inverse=True)
        law = np.zeros((len(readings), self._directions))
        for wanted, amplitudes in self._amplitudes(np.arange(len(self._weights))):
            laws = _read_out(structure, amplitudes) * self._weights[wanted]
            law += (laws @ (reading_of.reshape(-1, 1)[wanted] == np.arange(len(readings)))).T
        rows, outcomes = np.divmod(np.arange(law.size), self._directions)
        return tally(structure, self._grid_values(outcomes), readings[rows], law.ravel().tolist())

    def sample(self, jobs: Sequence[tuple[Structure, int, np.random.Generator]]) -> list[dict[str, int]]:
        """Counts for each structure, number of shots and random stream.

        The readout leaves the work qubits alone, so they may as well be measured first. That picks one branch per
        shot, and only those branches' amplitudes need the readout.
        """
        if not self.structure.grids:
            return [tally(s, [], self._work, rng.multinomial(shots, self._weights).tolist()) for s, shots, rng in jobs]
        picks = [self._pick_branches(*job) for job in jobs]
        chances = [random.random(shots) for _, shots, random in jobs]
        outcomes = [np.zeros(shots, dtype=np.int64) for _, shots, _ in jobs]
        for wanted, amplitudes in self._amplitudes(np.unique(np.concatenate(picks))):
            for (structure, _, _), pick, chance, outcome in zip(jobs, picks, chances, outcomes, strict=True):
                own = np.flatnonzero(np.isin(wanted, pick))
                for picked, law in zip(wanted[own], _read_out(structure, amplitudes[:, own]).T, strict=True):
                    outcome[pick == picked] = quantiles(law, chance[pick == picked])
        return [
            tally(structure, self._grid_values(outcome), self._work[pick], [1] * shots)
            for (structure, shots, _), pick, outcome in zip(jobs, picks, outcomes, strict=True)
        ]

    @cached_property
    def _classes(self) -> Classes:
        process, probes = self.structure.process, self.structure.probes
        key = process.key, tuple(probe.key for probe in probes)
        classes = _listed.get(key) or list_paths(process, probes, self.progress)
        _listed.clear()
        _listed[key] = classes
        return classes

    @cached_property
    def _branches(self) -> Branches:
        weights = settled_weights(self.structure, self._classes)
        return Branches(self.structure.levels[-1], weights, self.structure.witness is not None)

    @cached_property
    def _weights(self) -> Floats:
        return self._branches.weights if self.structure.grids else settled_weights(self.structure, self._classes)

    @cached_property
    def _work(self) -> Ints:
        work = columns(self.structure, self._classes)[-1]
        return self._branches.readings(work) if self.structure.grids else work

    @cached_property
    def _steered(self) -> Floats:
        return columns(self.structure, self._classes)[-2].T.astype(float)

    @property
    def _directions(self) -> int:
        return math.prod(grid.size for grid in self.structure.grids)

    def _grid_values(self, directions: Ints) -> Sequence[Ints]:
        return np.unravel_index(directions, [grid.size for grid in self.structure.grids])

    def _evolve(self, directions: Ints, wanted: Ints | None = None) -> Complexes:
        level = self.structure.levels[-1]
        multiples = direction_multiples(level.generator, self.structure.grids, self._grid_values(directions))
        return self._branches.amplitudes(multiples @ self._steered, wanted)

    def _slices(self, count: int) -> list[Ints]:
        """Small enough for the cache, and enough of them for every core."""
        return list(chunks(count, max(1, min(2**18 // len(self._weights), max(count // (2 * CORES), 16)))))

    def _amplitudes(self, branches: Ints) -> Iterator[tuple[Ints, Complexes]]:
        """Some of the branches at a time, with their amplitudes in every direction."""
        mirrored = _is_mirrored(self.structure)
        slices = self._slices(self._directions // 2 if mirrored else self._directions)
        parts = list(chunks(len(branches), max(1, _AMPLITUDES_AT_ONCE // self._directions)))
        meter = Meter(self.progress, "Evolving the directions", len(parts) * len(slices))
        for part in parts:
            found = np.concatenate(threaded(partial(self._evolve, wanted=branches[part]), slices, meter))
            yield branches[part], np.concatenate([found, found[::-1].conj()]) if mirrored else found

    def _pick_branches(self, structure: Structure, shots: int, random: np.random.Generator) -> Ints:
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
