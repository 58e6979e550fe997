"""E[(t - loss)+] of a pool, straight from its loans: the largest one by one, on top of a gamma law for the others."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy  # It loads `stats` and `signal` on first use, and most bundles need neither.
from scipy import special

from compiler.model.discrete import DiscreteModel
from runtime.support.arrays import Floats, Ints, chunks

_CELLS_PER_STEP = 32
_MOST_CELLS = 2**20  # over all rows
_MOST_ADDED = 200  # parties, or likely defaults in a row with a count
_MOST_PROFILES = 4000  # Past this, PDs are interpolated between the corners of a mesh.
_MESH = (0.004, 0.004)  # in asinh(barrier / root) and in loading / root
_QUANTILES = (np.arange(256) + 0.5) / 256
_GAMMA_ERROR = 0.3  # at most, in sizes of the largest loan that the gamma law stands for


class Factor(NamedTuple):
    """By row of a table."""

    driver: Floats
    scale: Floats


class Shortfalls(NamedTuple):
    """By row of a table, as amounts."""

    below: Floats  # by value t as well: E[(t - loss)+]
    error: Floats  # of `below`
    mean: Floats
    deviation: Floats
    largest: float  # that one party can lose


@dataclass(frozen=True, eq=False)
class Loans:
    """By row of the portfolio."""

    party: Ints  # the same for those that default together
    count: Ints
    size: Floats  # one loan's mean loss
    most: Floats  # and its largest
    spread: Floats  # and its deviation
    barrier: Floats
    loading: Floats

    @classmethod
    def of(cls, model: DiscreteModel) -> "Loans":
        book, rows = model.portfolio, len(model.portfolio.ids)
        count = np.ones(rows, dtype=np.int64) if book.count is None else book.count
        size = most = np.where(book.pd > 0, book.exposure / count, 0)
        spread = np.zeros(rows)
        if book.lgd is not None and book.lgd_sd is not None:
            most = size / np.where(book.lgd_sd > 0, book.lgd, 1)
            spread = most * book.lgd_sd
        if unit := book.settings.loss_unit:
            size, most = (np.where(spread > 0, amounts, np.rint(size / unit) * unit) for amounts in (size, most))
        freedom = book.factors.degrees_of_freedom
        pds, place = np.unique(book.pd, return_inverse=True)
        law = scipy.stats.norm if freedom is None else scipy.stats.t(freedom)
        barrier = np.asarray(law.ppf(pds))[place].clip(-1e100, 1e100)
        party = np.arange(rows) if book.borrower_index is None else book.borrower_index
        return cls(party, count, size, most, spread, barrier, np.sqrt(book.rho.clip(0)))

    def rounded(self, rows: Ints, unit: float) -> "Loans":
        size = self.size.copy()
        size[rows] = np.where(self.spread[rows] > 0, size[rows], np.rint(size[rows] / unit) * unit)
        return replace(self, size=size)


def conditional_pds(barrier: Floats, loading: Floats, factor: Factor) -> Floats:
    """By loan and row."""
    root = np.sqrt(1 - loading**2)
    return np.asarray(special.ndtr(np.outer(barrier / root, factor.scale) - np.outer(loading / root, factor.driver)))


def on_default(loans: Loans, rows: Ints, values: Floats) -> Shortfalls:
    """For one party's loss, given that it defaults."""
    cell = float(values[0, 1] - values[0, 0]) / _CELLS_PER_STEP
    law = _severity(loans, rows, cell)
    below = (values[0, :, None] - cell * np.arange(len(law))).clip(0) @ law
    mean, deviation = loans.size[rows].sum(keepdims=True), np.sqrt((loans.spread[rows] ** 2).sum(keepdims=True))
    return Shortfalls(below[None], deviation / 50, mean, deviation, float(loans.most[rows].sum()))


def pool_shortfalls(loans: Loans, rows: Ints, factor: Factor, values: Floats) -> Shortfalls:
    """`values` are by row of the table, evenly spaced and rising."""
    step = float(values[0, 1] - values[0, 0])
    _, first, party = np.unique(loans.party[rows], return_index=True, return_inverse=True)
    size, most, variance = (np.bincount(party, x[rows]) for x in (loans.size, loans.most, loans.spread**2))
    count, barrier, loading = loans.count[rows[first]], loans.barrier[rows[first]], loans.loading[rows[first]]

    largest = np.argsort(-most, kind="stable")[:_MOST_ADDED]
    pds = conditional_pds(barrier[largest], loading[largest], factor)
    additions = np.where(variance[largest] > 0, count[largest], np.ceil(count[largest] * pds.max(axis=1)))
    is_added = (most[largest] > step / 16) & (additions <= _MOST_ADDED)
    is_added &= np.cumsum(additions * is_added) <= 2 * _MOST_ADDED
    added, pds = largest[is_added], pds[is_added]
    weights = np.array([size, variance + size**2, size**2], dtype=np.float64) * count
    added_weights = weights[:, added]
    weights[:, added] = 0
    mean, spread = _mean_and_variance(weights, barrier, loading, factor)

    start = np.maximum(mean - 9 * np.sqrt(spread) - step, 0)
    length = float((values[:, -1] - start).max(initial=step))
    cell = step / max(1, min(_CELLS_PER_STEP, int(_MOST_CELLS / len(values) * step / length)))
    points = start[:, None] + cell * np.arange(int(length / cell) + 2)
    below = _gamma_shortfall(points, mean[:, None], spread[:, None])
    for number, chances in zip(added.tolist(), pds, strict=True):
        below = _add(below, _severity(loans, rows[party == number], cell), int(count[number]), chances[:, None])
    found = np.array([np.interp(*arguments) for arguments in zip(values, points, below, strict=True)])

    error = _GAMMA_ERROR * np.minimum(np.delete(most, added).max(initial=0), mean)
    mean, spread = mean + added_weights[0] @ pds, spread + added_weights[1] @ pds - added_weights[2] @ pds**2
    # Every interpolation between cells adds a little variance, and so to the shortfall.
    error += np.minimum(cell * np.sqrt(1 + count[added] @ pds) / 4, mean)
    return Shortfalls(found, error, mean, np.sqrt(spread.clip(0)), float(most.max()))


def _mean_and_variance(weights: Floats, barrier: Floats, loading: Floats, factor: Factor) -> tuple[Floats, Floats]:
    """`weights` are each party's mean loss on default, its mean square, and its mean squared."""
    root = np.sqrt(1 - loading**2)
    nodes, place = np.unique(np.arcsinh(barrier / root) + 1j * loading / root, return_inverse=True)
    weights = np.array([np.bincount(place, row) for row in weights])
    if len(nodes) > _MOST_PROFILES:
        x, y = nodes.real / _MESH[0], nodes.imag / _MESH[1]
        corners = [(np.floor(x) + right, np.floor(y) + up) for right in (0, 1) for up in (0, 1)]
        shares = np.concatenate([(1 - np.abs(x - cx)) * (1 - np.abs(y - cy)) for cx, cy in corners])
        spots = np.concatenate([cx * _MESH[0] + 1j * cy * _MESH[1] for cx, cy in corners])
        nodes, place = np.unique(spots, return_inverse=True)
        weights = np.array([np.bincount(place, np.tile(row, 4) * shares) for row in weights])
    mean, variance = np.zeros((2, len(factor.driver)))
    for part in chunks(len(nodes), 1 + 2**20 // len(mean)):
        pds = special.ndtr(
            np.outer(np.sinh(nodes.real[part]), factor.scale) - np.outer(nodes.imag[part], factor.driver)
        )
        mean += weights[0, part] @ pds
        variance += weights[1, part] @ pds - weights[2, part] @ pds**2
    return mean, variance.clip(0)


def _gamma_shortfall(points: Floats, mean: Floats, variance: Floats) -> Floats:
    scale = np.maximum(variance, 1e-16 * mean**2 + 1e-300) / np.maximum(mean, 1e-150)
    shape, deviation = mean / scale + 1e-300, np.sqrt(mean * scale)
    below = (points - mean).clip(0)
    # Its functions are slow for large shapes, where it is all but normal.
    near = np.abs(points - mean) < 9 * deviation + 20 * scale
    skewed, normal = np.nonzero(near & (shape < 1e4)), np.nonzero(near & (shape >= 1e4))
    t, k, theta = points[skewed], shape[skewed[0], 0], scale[skewed[0], 0]
    below[skewed] = t * special.gammainc(k, t / theta) - k * theta * special.gammainc(k + 1, t / theta)
    z = (points[normal] - mean[normal[0], 0]) / deviation[normal[0], 0]
    below[normal] = deviation[normal[0], 0] * (z * special.ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
    return below


def _severity(loans: Loans, rows: Ints, cell: float) -> Floats:
    """The law of these loans' summed loss on default, on cells. A beta law is taken at even quantiles."""
    law = np.ones(1)
    for size, most, spread in zip(loans.size[rows], loans.most[rows], loans.spread[rows], strict=True):
        amounts = np.array([size])
        if spread:
            mean = size / most
            strength = mean * (1 - mean) * (most / spread) ** 2 - 1
            amounts = special.betaincinv(mean * strength, (1 - mean) * strength, _QUANTILES) + 1e-300
            amounts *= size / amounts.mean()
        whole, part = np.divmod(amounts / cell, 1)
        own = np.bincount(np.append(whole, whole + 1).astype(np.int64), np.append(1 - part, part)) / len(amounts)
        law = np.convolve(law, own)
    return law


def _add(below: Floats, severity: Floats, count: int, chances: Floats) -> Floats:
    """Add `count` parties, by the binomial law of their defaults."""
    most = int(scipy.stats.binom.isf(1e-12, count, chances.max())) if count > 1 else 1
    shares = (
        scipy.stats.binom.pmf(np.arange(most + 1), count, chances) if count > 1 else np.hstack([1 - chances, chances])
    )
    total: Floats = shares[:, :1] * below
    width = below.shape[1]
    held = np.flatnonzero(severity[:width])
    for defaults in range(1, most + 1):
        if len(held) > 8:
            below = scipy.signal.fftconvolve(below, severity[None, :width], axes=1)[:, :width]
        else:
            before, below = below, np.zeros_like(below)
            for cells in held.tolist():
                below[:, cells:] += severity[cells] * before[:, : width - cells]
        total += shares[:, defaults, None] * below
    return total
