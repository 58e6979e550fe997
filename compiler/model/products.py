"""Compiled loops over the obligors' Laplace transforms. Arrays end with the state, along which the loops vectorise."""

import numpy as np

from compiler.model.recursion import compiled
from runtime.support.arrays import Complexes, Floats, Ints

_TINY = 1e-140  # Adding it keeps out subnormal numbers, which are slow, and division by zero.
_LEAST_SURVIVAL = 1e-30


@compiled
def multiply(real: Floats, imag: Floats, own: Complexes, counts: Ints, profiles: Ints, pds: Floats) -> None:
    """Multiply a transform, by frequency and state, by each party's (1 - p + p own)^count."""
    states = pds.shape[1]
    x, y, u, w = np.empty(states), np.empty(states), np.empty(states), np.empty(states)
    for f in range(len(own)):
        for i in range(states):
            x[i], y[i] = real[f, i], imag[f, i]
        for party in range(len(counts)):
            a, b, k, count = own[f, party].real, own[f, party].imag, profiles[party], counts[party]
            if count == 1:
                for i in range(states):
                    c, d = max(1 - pds[k, i], _LEAST_SURVIVAL) + pds[k, i] * a, pds[k, i] * b
                    x[i], y[i] = x[i] * c - y[i] * d + _TINY, x[i] * d + y[i] * c
                continue
            for i in range(states):
                u[i], w[i] = max(1 - pds[k, i], _LEAST_SURVIVAL) + pds[k, i] * a, pds[k, i] * b
            while count:
                if count & 1:
                    for i in range(states):
                        x[i], y[i] = x[i] * u[i] - y[i] * w[i] + _TINY, x[i] * w[i] + y[i] * u[i]
                for i in range(states):
                    u[i], w[i] = u[i] * u[i] - w[i] * w[i] + _TINY, 2 * u[i] * w[i] + _TINY
                count >>= 1
        for i in range(states):
            real[f, i], imag[f, i] = x[i], y[i]


@compiled
def _add_piece(
    sums: Floats, own: complex, first: complex, second: complex, count: float, pds: Floats, k: int, order: int
) -> None:
    """Add a piece's first two cumulants under the tilt exp(-s L). The rows of `sums` are their two parts each."""
    for i in range(pds.shape[1]):
        p = pds[k, i]
        c, d = max(1 - p, _LEAST_SURVIVAL) + p * own.real, p * own.imag
        scale = p / (c * c + d * d + _TINY)
        c, d = c * scale, -d * scale
        x, y = first.real * c - first.imag * d, first.real * d + first.imag * c
        sums[0, i] += count * x
        sums[1, i] += count * y
        if order > 1:
            sums[2, i] += count * (second.real * c - second.imag * d - x * x + y * y)
            sums[3, i] += count * (second.real * d + second.imag * c - 2 * x * y)


@compiled
def moment_sums(
    real: Floats,
    imag: Floats,
    weights: Complexes,
    exponents: Complexes,
    tables: tuple[Complexes, Complexes, Complexes],
    pieces: tuple[Ints, Ints, Ints, Floats],
    parties: tuple[Ints, Ints, Floats],
    small: Floats,
    order: int,
) -> Floats:
    """By range, power, group and state: what the listed obligors add to the groups' moments.

    `real` and `imag` are the whole loss's transform, and `weights` turn one into sums over ranges. `small` holds, by
    power of the exponent, each group's mean loss on the other obligors under the same tilt.
    """
    own, firsts, seconds = tables
    starts, piece_party, table_column, amounts = pieces
    counts, profiles, pds = parties
    states = pds.shape[1]
    found = np.zeros((len(weights), order, len(starts) - 1, states))
    sums, x, y = np.empty((4, states)), np.empty(states), np.empty(states)
    for f in range(len(own)):
        for group in range(len(starts) - 1):
            for row in range(4):
                for i in range(states):
                    sums[row, i] = 0.0
            for piece in range(starts[group], starts[group + 1]):
                party, column = piece_party[piece], table_column[piece]
                first = own[f, party] * amounts[piece] if column < 0 else firsts[f, column]
                second = first * amounts[piece] if column < 0 else seconds[f, column]
                _add_piece(sums, own[f, party], first, second, float(counts[party]), pds, profiles[party], order)
            if order > 1:
                a, b = exponents[f].real, exponents[f].imag
                for i in range(states):
                    x[i] = y[i] = 0.0
                for power in range(len(small) - 1, -1, -1):
                    for i in range(states):
                        x[i], y[i] = x[i] * a - y[i] * b + small[power, group, i], x[i] * b + y[i] * a
                for i in range(states):
                    c, d = sums[0, i] + 2 * x[i], sums[1, i] + 2 * y[i]
                    sums[2, i] += sums[0, i] * c - sums[1, i] * d
                    sums[3, i] += sums[0, i] * d + sums[1, i] * c
            for power in range(order):
                for i in range(states):
                    c, d = sums[2 * power, i], sums[2 * power + 1, i]
                    x[i], y[i] = c * real[f, i] - d * imag[f, i], c * imag[f, i] + d * real[f, i]
                for event in range(len(weights)):
                    a, b = weights[event, f].real, weights[event, f].imag
                    for i in range(states):
                        found[event, power, group, i] += a * x[i] - b * y[i]
    return found
