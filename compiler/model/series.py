"""The small obligors' part in the loss's Laplace transform, as a power series: their first four cumulants.

A series in t is a dict from (j, m) to the coefficient, by piece, of t^j times the default indicator's m-th cumulant.
"""

import math
from collections import defaultdict

import numpy as np
from scipy import sparse

from compiler.model.interpolation import Nodes
from compiler.model.method import PD_WORK
from compiler.model.parties import Parties
from runtime.support.arrays import Floats

TERMS = 4
_CHUNK = 2**14  # pieces
_MANY_PARTIES = 50_000

_Series = dict[tuple[int, int], Floats]


class SmallSum:
    def __init__(self, parties: Parties) -> None:
        self._groups, nodes = parties.book.groups, Nodes(parties)
        self.is_interpolated, self.obligors = nodes.is_interpolated, int(parties.count.sum())
        pieces = len(parties.piece_party)
        own = [parties.piece_units, *np.zeros((3, pieces))] if len(parties.random) else [parties.piece_units]
        if len(parties.random):
            added = (np.bincount(parties.random.owner, x, pieces) for x in parties.random.cumulants())
            own = [x + y for x, y in zip(own, added, strict=True)]
        whole = [np.bincount(parties.piece_party, x).astype(np.float64)[parties.piece_party] for x in own[:3]]
        keys: list[tuple[int, int, int]] = []
        for start in range(0, pieces, _CHUNK):
            part = slice(start, start + _CHUNK)
            both = _cumulant_series([x[part] for x in own], [y[part] for y in whole])
            keys = [(order, *key) for order, series in enumerate(both) for key in series]
            columns = np.column_stack([value for series in both for value in series.values()])
            nodes.add(part, columns * parties.count[parties.piece_party[part], None])
        self._matrices = dict(zip(keys, nodes.matrices(), strict=True))
        self._book = nodes.book
        self._totals = {key[1:]: matrix.sum(axis=0) for key, matrix in self._matrices.items() if key[0] == 0}
        self.width = 5 * nodes.count + 10 * self._groups
        products = sum(x.nnz if sparse.issparse(x) else x.size / 10 for x in self._matrices.values())
        self.work = PD_WORK * nodes.count + products / 2 + 100 * self._groups

    def indicator_cumulants(self, scores: Floats) -> list[Floats]:
        """The first four, nodes by states."""
        p = np.ascontiguousarray(self._book.conditional_pds(scores).T)
        variance = p * (1 - p)
        return [p, variance, variance * (1 - 2 * p), variance * (1 - 6 * variance)]

    def log_transform(self, indicator: list[Floats]) -> Floats:
        """The coefficients of t, ..., t^4 in log E[exp(t L)], by state."""
        found = np.zeros((TERMS, indicator[0].shape[1]))
        for (power, m), total in self._totals.items():
            found[power] += total @ indicator[m - 1] / (power + 1)
        return found

    def group_cumulants(self, indicator: list[Floats], order: int) -> Floats:
        """The groups' means and variances under the tilt exp(t L): by `order`, power of t, group and state."""
        found = np.zeros((order, TERMS, self._groups, indicator[0].shape[1]))
        for (which, power, m), matrix in self._matrices.items():
            if which < order:
                found[which, power] += matrix @ indicator[m - 1]
        return found


class Split:
    """The parties as large and small ones. Summing very many small ones is slow, so a few splits serve all sizes."""

    def __init__(self, parties: Parties) -> None:
        self._parties = parties
        self._made: dict[int, tuple[Parties, SmallSum | None]] = {}

    def at(self, size: float) -> tuple[Parties, SmallSum | None]:
        """No small obligor can lose more than `size`."""
        parties, most = self._parties, self._parties.most
        large = int((most > size).sum())
        if len(parties) <= _MANY_PARTIES:
            self._made.clear()
        else:
            large = min(3 ** math.ceil(math.log(max(large, 27), 3) - 1e-9), len(parties))
        if large not in self._made:
            is_small = np.ones(len(parties), np.bool_)
            is_small[np.argpartition(-most, max(large - 1, 0))[:large]] = False
            small = SmallSum(parties.chosen(is_small)) if is_small.any() else None
            self._made[large] = parties.chosen(~is_small), small
        return self._made[large]


def _cumulant_series(own: list[Floats], whole: list[Floats]) -> tuple[_Series, _Series]:
    """A piece's tilted mean and variance, from the cumulants of its own loss on default and of its obligor's."""
    first = whole[0]
    chance: _Series = {(0, 1): np.ones(len(first)), (1, 2): first, (2, 3): first**2 / 2, (3, 4): first**3 / 6}
    spread: _Series = {(0, 2): np.ones(len(first)), (1, 3): first, (2, 4): first**2 / 2}
    if len(whole) > 1:
        chance |= {(2, 2): whole[1] / 2, (3, 2): whole[2] / 6, (3, 3): first * whole[1] / 2}
        spread |= {(2, 3): whole[1] / 2}
    mean, variance = ([x / math.factorial(j) for j, x in enumerate(own[start:])] for start in (0, 1))
    by_default = _product(mean, _product(mean, spread, TERMS - 1), TERMS - 1)
    for key, value in _product(variance, chance, TERMS - 1).items():
        by_default[key] = by_default.get(key, 0) + value
    return _product(mean, chance, TERMS), by_default


def _product(polynomial: list[Floats], series: _Series, terms: int) -> _Series:
    found: _Series = defaultdict(lambda: np.zeros(1))
    for shift, factor in enumerate(polynomial):
        for (power, m), value in series.items():
            if power + shift < terms:
                found[power + shift, m] = found[power + shift, m] + factor * value
    return dict(found)
