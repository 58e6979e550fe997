"""From a fine law to a register's table: its width, step and offsets, and the probabilities of its values."""

import math

import numpy as np

from compiler.pools.cohort import Rows
from compiler.pools.convolution import FineLaw
from compiler.pools.model import Resolution, Table
from runtime.support.arrays import Bools, Floats, Ints

MOST_BITS = 10
_KEPT_BITS = 24  # of a probability; the last ones differ between maths libraries


def pool_table(law: FineLaw, rows: Rows, group: int, loans: Ints, resolution: Resolution, lattice: int) -> Table:
    """`lattice` is the number of grains that every loan is a multiple of, where that is to be the step; or else 0."""
    places, cuts = law.losses / resolution.finest, rows.cuts(resolution.cut)
    below, above = np.cumsum(law.probabilities, axis=1), np.cumsum(law.probabilities[:, ::-1], axis=1)
    every = np.arange(len(places))
    low = places[every, (below > np.maximum(cuts, resolution.cut_share)[:, None]).argmax(axis=1)]
    high = places[every, -1 - (above > cuts[:, None]).argmax(axis=1)]
    spacing = lattice or 1
    low, high = np.floor(low.clip(0) / spacing + 1e-6), np.ceil(high.clip(0) / spacing - 1e-6)
    bits, step = _shape(float((high - low).max()), 1 if lattice else resolution.step / resolution.finest)
    width = step * (2**bits - 1)
    # An offset of zero costs no gates, and keeps the outcome of no defaults exact.
    offsets = np.where(high <= width, 0, np.ceil((low + high - width) / 2).clip(0, low)).astype(np.int64)

    probabilities = np.zeros((rows.count, 2**bits))
    probabilities[:, 0] = 1
    spread = _spread((places / spacing - offsets[:, None]) / step, law.probabilities, bits, offsets == 0)
    probabilities[rows.index] = _tidy(spread, resolution.cut)
    all_offsets = np.zeros(rows.count, dtype=np.int64)
    all_offsets[rows.index] = offsets
    scale = spacing * resolution.grain
    return Table(group, loans, step * scale, all_offsets * scale, probabilities)


def fixed_table(amount: float, group: int, loans: Ints, resolution: Resolution) -> Table:
    units = round(amount / resolution.finest) * resolution.grain
    return Table(group, loans, resolution.grain, np.array([units]), np.ones((1, 1)))


def random_table(law: Floats, cell: float, group: int, loans: Ints, resolution: Resolution) -> Table:
    """One obligor's loss on default, from its law on multiples of `cell`. No factor steers it, so bits are cheap."""
    places = np.arange(len(law)) * cell / resolution.finest
    reached = places[np.minimum(np.cumsum(law), np.cumsum(law[::-1])[::-1]) > resolution.cut_share / 100]
    offset = math.floor(reached[0])
    bits, step = _shape(reached[-1] - offset, resolution.step / 2 / resolution.finest)
    spread = _spread((places[None] - offset) / step, law[None], bits, np.array([False]))
    grain = resolution.grain
    return Table(group, loans, step * grain, np.array([offset * grain]), _tidy(spread, resolution.cut))


def _shape(width: float, largest_step: float) -> tuple[int, int]:
    """The fewest bits that span the width, and the finest step of 1 to 7 times a power of two with which they do.

    Pools so come to have different steps, and their sum takes every value of the finer loss unit.
    """
    bits = min(max(math.ceil(math.log2(width / max(largest_step, 1) + 1)), 1), MOST_BITS)
    step = max(math.ceil(width / (2**bits - 1)), 1)
    shift = max(step.bit_length() - 3, 0)
    return bits, -(-step >> shift) << shift


def _spread(places: Floats, masses: Floats, bits: int, from_zero: Bools) -> Floats:
    """Share each mass between the two values around its place, which keeps the mean. The ends take what lies beyond.

    What a Poisson law puts below a loss of zero is shared by the same formula, so that it too keeps its mean.
    """
    size = 2**bits
    places = places.clip(np.where(from_zero, -np.inf, 0)[:, None], size - 1)
    lower = np.floor(places).clip(0, size - 2)
    index = (lower.astype(np.int64) + size * np.arange(len(places))[:, None]).ravel()
    upper = (masses * (places - lower)).ravel()
    cells = size * len(places)
    shared = np.bincount(index, masses.ravel() - upper, cells) + np.bincount(index + 1, upper, cells)
    return shared.reshape(-1, size).astype(np.float64)


def _tidy(probabilities: Floats, cut: float) -> Floats:
    """Round away the Fourier transform's noise, so that every machine writes the same angles."""
    quantum = 2.0 ** max(math.floor(math.log2(cut)) - 12, -46)
    fraction, exponent = np.frexp(np.rint(probabilities.clip(0) / quantum))
    rounded: Floats = np.ldexp(np.rint(np.ldexp(fraction, _KEPT_BITS)), exponent)
    rounded /= rounded.sum(axis=1, keepdims=True)
    return rounded
