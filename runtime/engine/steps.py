"""Kernels that take bins of equal phase through a level's moves. `evolution.py` gives their meaning."""

import math

import numpy as np

from runtime.engine.jit import kernel
from runtime.support.arrays import Complexes, Floats, Ints

_MOST_SLOTS = 1 << 20
_LANES = 16  # Bins are padded to a multiple of this, so that the loops have no slow remainder.
_MASS, _CENTRE, _REAL, _IMAG, _COS, _SIN = range(6)
_SINE_TERMS = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(11, -1, -1))
_COSINE_TERMS = tuple((-1) ** n / math.factorial(2 * n) for n in range(11, -1, -1))


@kernel
def evolve_directions(
    values: Floats, weights: Floats, width: float, moves: Floats, witnessed: bool, wanted: Ints, out: Complexes
) -> None:
    bins, bin_of, slots = _room(len(weights))
    for direction in range(len(values)):
        count = _fill(values[direction], weights, width, bins, bin_of, slots)
        kept = _run(bins, count, moves)
        for column in range(len(wanted)):
            branch = wanted[column]
            out[direction, column] = (
                _amplitude(bins, bin_of[branch], kept, witnessed) if branch < len(weights) else kept
            )


@kernel
def evolve_lines(
    values: Floats,
    changes: Floats,
    weights: Floats,
    width: float,
    moves: Floats,
    witnessed: bool,
    followed: Ints,
    out: Complexes,
) -> None:
    bins, bin_of, slots = _room(len(weights))
    moved = np.empty(len(weights))
    for shot in range(len(values)):
        branch = followed[shot]
        for point in range(len(changes)):
            for i in range(len(moved)):
                moved[i] = values[shot, i] + changes[point, i]
            count = _fill(moved, weights, width, bins, bin_of, slots)
            # The class rides along in a weightless bin of its own: a shared bin's centre would jitter along the line.
            bins[_MASS, count], bins[_CENTRE, count] = 0.0, moved[min(branch, len(moved) - 1)]
            kept = _run(bins, count + 1, moves)
            out[shot, point] = _amplitude(bins, count, kept, witnessed) if branch < len(weights) else kept


@kernel
def _room(classes: int) -> tuple[Floats, Ints, Ints]:
    length = (classes // _LANES + 2) * _LANES
    return np.zeros((6, length)), np.zeros(classes, dtype=np.int64), np.full(min(_MOST_SLOTS, 64 * length), -1)


@kernel
def _amplitude(bins: Floats, place: int, kept: complex, witnessed: bool) -> complex:
    return complex(bins[_REAL, place], bins[_IMAG, place]) - (kept if witnessed else 0)


@kernel
def _fill(values: Floats, weights: Floats, width: float, bins: Floats, bin_of: Ints, slots: Ints) -> int:
    """Number the occupied bins, and put each at its centre of mass, which keeps the mean exact."""
    mass, centre, moment = bins[_MASS], bins[_CENTRE], bins[_REAL]
    density = 1 / width
    low, high = 2**62, -(2**62)
    for i in range(len(values)):
        slot = bin_of[i] = math.floor(values[i] * density)
        low, high = min(low, slot), max(high, slot)
    if high - low >= len(slots):
        for i in range(len(values)):
            bin_of[i], mass[i], centre[i] = i, weights[i], values[i]
        return len(values)
    count = 0
    for i in range(len(values)):
        slot = np.uint64(bin_of[i] - low)
        if slots[slot] < 0:
            slots[slot], mass[count], centre[count], moment[count] = count, 0.0, values[i], 0.0
            count += 1
        bin_of[i] = slots[slot]
        own = np.uint64(slots[slot])
        mass[own] += weights[i]
        moment[own] += weights[i] * (values[i] - centre[own])
    for place in range(count):
        slots[math.floor(centre[place] * density) - low] = -1
        if mass[place] > 0:
            centre[place] += moment[place] / mass[place]
    return count


@kernel
def _run(bins: Floats, used: int, moves: Floats) -> complex:
    """Leave each bin's amplitude in `bins`, and return the overlap with the prepared state."""
    count = -(-used // _LANES) * _LANES
    mass, real, imag, cos, sin = bins[_MASS], bins[_REAL], bins[_IMAG], bins[_COS], bins[_SIN]
    mass[used:count], real[:count], imag[:count] = 0.0, 1.0, 0.0
    add_real = add_imag = sum_real = sum_imag = 0.0  # The last reflection's update is folded into the next pass.
    for move in range(len(moves)):
        if move == 0 or moves[move, 1] != moves[move - 1, 1]:
            _turn(bins[_CENTRE], moves[move, 1] / (2 * np.pi), count, cos, sin)
        kick_real, kick_imag = np.cos(moves[move, 2]) - 1, np.sin(moves[move, 2])
        for _ in range(int(moves[move, 0])):
            sum_real = sum_imag = 0.0
            for i in range(count):
                a, b = real[i] + add_real, imag[i] + add_imag
                new_real, new_imag = a * cos[i] - b * sin[i], a * sin[i] + b * cos[i]
                real[i], imag[i] = new_real, new_imag
                sum_real += mass[i] * new_real
                sum_imag += mass[i] * new_imag
            add_real = kick_real * sum_real - kick_imag * sum_imag
            add_imag = kick_real * sum_imag + kick_imag * sum_real
    for i in range(count):
        real[i] += add_real
        imag[i] += add_imag
    return complex(sum_real + add_real, sum_imag + add_imag)


@kernel
def _turn(values: Floats, scale: float, count: int, cos: Floats, sin: Floats) -> None:
    """cos and sin of 2 pi scale values. A series in the half angle vectorises, where the library's functions do not."""
    for i in range(count):
        turns = values[i] * scale
        half = np.pi * (turns - np.rint(turns))
        square, sine, cosine = half * half, 0.0, 0.0
        for term in range(len(_SINE_TERMS)):
            sine, cosine = sine * square + _SINE_TERMS[term], cosine * square + _COSINE_TERMS[term]
        sine *= half
        cos[i], sin[i] = 1 - 2 * sine * sine, 2 * sine * cosine
