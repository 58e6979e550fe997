"""The law of a pool's summed loss in each row, on fine cells, as a product of characteristic functions.

Obligors that are large beside the cells and the pool's deviation enter one by one. Each class of smaller ones enters
as a shifted Poisson law with the class's first three cumulants, so the work does not grow with their number.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from compiler.model.construction import distinct_rows
from compiler.model.discrete import Profiles
from compiler.model.work import spend
from compiler.pools.cohort import Cohort
from compiler.pools.obligors import Obligors
from runtime.support.arrays import Complexes, Floats, Ints

_SMALL_CELLS = 4  # Sharing a loss of more cells than this between two of them adds under 2% to its variance.
_SMALL_DEVIATIONS = 1 / 6
_WRAPPED = 1e-14  # the chance of a loss beyond the cells, which the Fourier transform would wrap around


@dataclass(frozen=True, eq=False)
class FineLaw:
    """By row, the probabilities of the losses (starts[row] + i) * cell."""

    cell: float
    starts: Ints
    probabilities: Floats

    @property
    def losses(self) -> Floats:
        return (self.starts[:, None] + np.arange(self.probabilities.shape[1])) * self.cell


def pool_law(cohort: Cohort, obligors: Obligors, profiles: Profiles, cell: float, *, on_cells: bool) -> FineLaw:
    """With `on_cells`, every loan is a whole number of cells, and the law is exact."""
    reach, mean = cohort.reach(_WRAPPED, cell) / cell + 2, cohort.cumulants[0].sum(axis=0) / cell
    deviations = np.sqrt(np.cumsum(cohort.cumulants[1], axis=0).min(axis=1))
    is_small = cohort.tops <= np.maximum(_SMALL_CELLS * cell, _SMALL_DEVIATIONS * deviations)
    small = 0 if on_cells or not is_small.any() else int(np.flatnonzero(is_small)[-1]) + 1
    # Only a Poisson law can fall below zero.
    floor = -np.ceil(cohort.smallest(small).reach(_WRAPPED, cell) / cell + 2) if small else 0
    starts = np.maximum(np.floor(mean - reach), floor).astype(np.int64)
    size = fft.next_fast_len(int((mean + reach - starts).max()) + 1, real=True)

    transform = _shifted_poisson(cohort.cumulants[:, :small], cohort.tops[:small], cell, size)
    for members in cohort.classes[small:]:
        for obligor, count in _kinds(obligors, members):
            law = obligors.loss_law(obligors.rows(obligor), cell)
            change = fft.rfft(np.bincount(np.arange(len(law)) % size, law, size)) - 1
            profile = obligors.profile[[obligor]]
            one = 1 + cohort.rows.pds(profiles.barrier[profile], profiles.loading[profile]).T * change
            transform *= one if count == 1 else one**count
    spend(steps=len(starts) * size * (3 * np.log2(size) + sum(map(len, cohort.classes[small:]))))
    cyclic = fft.irfft(transform, size)
    return FineLaw(cell, starts, np.take_along_axis(cyclic, (starts[:, None] + np.arange(size)) % size, axis=1))


def _kinds(obligors: Obligors, members: Ints) -> list[tuple[int, int]]:
    """One of each set of equal obligors, and the set's size."""
    apart = np.where(obligors.is_random[members], members, -1)
    first, kind = distinct_rows(obligors.profile[members], obligors.size[members], apart)
    counts = np.bincount(kind, obligors.count[members]).astype(np.int64)
    return list(zip(members[first].tolist(), counts.tolist(), strict=True))


def _shifted_poisson(cumulants: Floats, tops: Floats, cell: float, size: int) -> Complexes:
    """Jumps of the two whole sizes around the third cumulant over the second keep both, and a shift keeps the mean."""
    mean, variance, third = cumulants / cell ** np.arange(1, 4)[:, None, None]
    limit = tops[:, None] / cell
    jump = np.divide(third, variance, out=np.zeros_like(third), where=variance > 0).clip(-limit, limit)
    lower = np.where(np.abs(jump) < 1, -1, np.floor(jump) - (jump == -1)).astype(np.int64)
    upper = np.where(lower == -1, 1, lower + 1)
    share = (jump - lower) / (upper - lower)
    shift = mean.sum(axis=0)
    rates, row = np.zeros((len(shift), size)), np.broadcast_to(np.arange(len(shift)), mean.shape)
    for cells, part in ((lower, 1 - share), (upper, share)):
        rate = part * variance / cells**2
        np.add.at(rates, (row, cells % size), rate)
        shift = shift - (rate * cells).sum(axis=0)
    exponent = fft.rfft(rates)
    whole = np.floor(shift).astype(np.int64)
    moved = np.zeros_like(rates)
    moved[np.arange(len(shift)), whole % size] = 1 - (shift - whole)
    moved[np.arange(len(shift)), (whole + 1) % size] += shift - whole
    transform: Complexes = np.exp(exponent - exponent[:, :1]) * fft.rfft(moved)
    return transform
