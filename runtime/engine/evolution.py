"""Evolve classes of basis states under phases and reflections.

Basis states with the same generator value keep the same amplitude, relative to the prepared one, so they move as one.
A reflection is a rank-one update. Each step therefore costs one pass over the distinct values.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from runtime.engine.bitslice import merge_rows
from runtime.engine.grids import constant_multiples
from runtime.engine.jit import kernel
from runtime.engine.structure import Level, Move, Structure
from runtime.support.arrays import Complexes, Floats, Ints

MOST_BINS = 1 << 20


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


def evolve(
    level: Level, values: Floats, weights: Floats, wanted: Ints | None = None, bin_width: float = 1
) -> Complexes:
    """Amplitudes relative to the prepared ones, by direction and wanted class.

    `values` is the generator by direction and class. It is a whole number, so a `bin_width` of 1 is exact.
    """
    wanted = np.arange(len(weights)) if wanted is None else wanted
    out = np.empty((len(values), len(wanted)), dtype=complex)
    _evolve(np.ascontiguousarray(values), weights, float(bin_width), np.array(level.moves, dtype=float), wanted, out)
    return out


def total_scale(moves: Sequence[Move]) -> float:
    return sum(move.times * move.scale for move in moves)


@kernel
def _evolve(values: Floats, weights: Floats, bin_width: float, moves: Floats, wanted: Ints, out: Complexes) -> None:
    count = len(weights)
    bin_of = np.empty(count, dtype=np.int64)
    mass, centre = np.empty(count), np.empty(count)
    real, imag, cos, sin = np.empty(count), np.empty(count), np.empty(count), np.empty(count)
    for direction in range(len(values)):
        bins = _bin(values[direction], weights, bin_width, bin_of, mass, centre)
        real[:bins], imag[:bins] = 1.0, 0.0
        add_real = add_imag = 0.0  # The last reflection's update, folded into the next pass.
        for move in range(len(moves)):
            if move == 0 or moves[move, 1] != moves[move - 1, 1]:
                for i in range(bins):
                    cos[i], sin[i] = np.cos(moves[move, 1] * centre[i]), np.sin(moves[move, 1] * centre[i])
            kick_real, kick_imag = np.cos(moves[move, 2]) - 1, np.sin(moves[move, 2])
            for _ in range(int(moves[move, 0])):
                sum_real = sum_imag = 0.0
                for i in range(bins):
                    a, b = real[i] + add_real, imag[i] + add_imag
                    new_real, new_imag = a * cos[i] - b * sin[i], a * sin[i] + b * cos[i]
                    real[i], imag[i] = new_real, new_imag
                    sum_real += mass[i] * new_real
                    sum_imag += mass[i] * new_imag
                add_real = kick_real * sum_real - kick_imag * sum_imag
                add_imag = kick_real * sum_imag + kick_imag * sum_real
        for column in range(len(wanted)):
            i = bin_of[wanted[column]]
            out[direction, column] = complex(real[i] + add_real, imag[i] + add_imag)


@kernel
def _bin(values: Floats, weights: Floats, width: float, bin_of: Ints, mass: Floats, centre: Floats) -> int:
    """Number the occupied bins, and put each at its centre of mass, which keeps the mean exact."""
    low, high = values[0], values[0]
    for value in values:
        low, high = min(low, value), max(high, value)
    if (high - low) / width >= min(MOST_BINS, 64 * len(values)):
        bin_of[:], mass[:], centre[:] = np.arange(len(values)), weights, values
        return len(values)
    density = 1 / width
    slots = np.full(int((high - low) * density) + 1, -1, dtype=np.int64)
    moment = np.zeros(min(len(slots), len(values)))
    bins = 0
    for i in range(len(values)):
        slot = int((values[i] - low) * density)
        if slots[slot] < 0:
            slots[slot], mass[bins], centre[bins] = bins, 0.0, values[i]
            bins += 1
        own = bin_of[i] = slots[slot]
        mass[own] += weights[i]
        moment[own] += weights[i] * (values[i] - centre[own])
    for own in range(bins):
        if mass[own] > 0:
            centre[own] += moment[own] / mass[own]
    return bins
