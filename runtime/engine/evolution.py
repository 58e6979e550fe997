"""Evolve classes of basis states under phases and reflections.

Basis states with the same generator value keep the same amplitude, relative to the prepared one, so they move as one.
A reflection is a rank-one update. Each step therefore costs one pass over the distinct values.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runtime.engine.bitslice import merge_rows
from runtime.engine.grids import constant_multiples
from runtime.engine.steps import evolve_directions, evolve_lines
from runtime.engine.structure import Level, Move, Structure
from runtime.support.arrays import Complexes, Floats, Ints


class Classes(NamedTuple):
    """Paths merged by all that the program can tell about them."""

    features: Ints  # one column per feature of the structure's probes, in order
    weights: Floats


def merged(parts: Sequence[Classes]) -> Classes:
    return Classes(*merge_rows(*(np.concatenate(column) for column in zip(*parts, strict=True))))


def columns(structure: Structure, classes: Classes) -> list[Ints]:
    """The features, split by probe."""
    return np.split(classes.features, np.cumsum([probe.size for probe in structure.probes[:-1]], dtype=int), axis=1)


def settled_weights(structure: Structure, classes: Classes) -> Floats:
    """The classes' probabilities after every level that no grid steers."""
    weights: Floats = classes.weights / classes.weights.sum()
    levels = structure.levels[:-1] if structure.grids else structure.levels
    for level, features in zip(levels, columns(structure, classes), strict=False):
        values = features @ constant_multiples(level.generator)
        weights = weights * abs(evolve(level, values[None], weights)[0]) ** 2
        weights /= weights.sum()
    return weights


def evolve(level: Level, values: Floats, weights: Floats, bin_width: float = 1) -> Complexes:
    """Amplitudes relative to the prepared ones, by direction and class.

    `values` is the generator by direction and class. It is a whole number, so a `bin_width` of 1 is exact.
    """
    return Branches(level, weights).amplitudes(values, bin_width=bin_width)


def total_scale(moves: Sequence[Move]) -> float:
    return sum(move.times * move.scale for move in moves)


@dataclass(frozen=True, eq=False)
class Branches:
    """Orthogonal parts of the final state, which measuring the work qubits would tell apart: one for each class.

    With a witness, the prepared state is one more branch, the last, and each class holds what leaked from it.
    """

    level: Level
    class_weights: Floats
    witnessed: bool = False

    @cached_property
    def weights(self) -> Floats:
        """Times an amplitude's squared size, a branch's probability."""
        return np.append(self.class_weights, 1.0) if self.witnessed else self.class_weights

    def readings(self, work: Ints) -> Ints:
        """The measured work qubits by branch, given them by class."""
        return (np.arange(len(self.weights)) == len(work))[:, None].astype(np.int64) if self.witnessed else work

    def amplitudes(self, values: Floats, wanted: Ints | None = None, bin_width: float = 1) -> Complexes:
        """By direction and wanted branch."""
        wanted = np.arange(len(self.weights)) if wanted is None else wanted
        out = np.empty((len(values), len(wanted)), dtype=complex)
        values = np.ascontiguousarray(values, dtype=float)
        evolve_directions(values, self.class_weights, float(bin_width), self._moves, self.witnessed, wanted, out)
        return out

    def along(self, values: Floats, changes: Floats, followed: Ints, bin_width: float) -> Complexes:
        """By shot s and point n, the amplitude of branch followed[s] where the generator is values[s] + changes[n]."""
        out = np.empty((len(values), len(changes)), dtype=complex)
        evolve_lines(values, changes, self.class_weights, float(bin_width), self._moves, self.witnessed, followed, out)
        return out

    @cached_property
    def _moves(self) -> Floats:
        return np.array(self.level.moves, dtype=float)
