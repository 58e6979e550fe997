"""The obligors of one group and one driver, in classes by size, with each class's cumulants in each row."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from compiler.model.construction import distinct_rows
from compiler.model.discrete import DiscreteModel
from compiler.model.registers import driver_law
from compiler.model.work import spend
from compiler.pools.obligors import Obligors
from runtime.support.arrays import Floats, Ints, chunks

# Obligors whose profiles share a cell this wide get their cumulants from the cell's mean profile. That moves a mean
# loss by about (width * z)^2 / 24 of itself, where z is the normal score of the conditional PD.
_SCORE_CELL = 0.01
_SLOPE_CELL = 0.004
_NEGLIGIBLE = 1e-25  # the probability of a row that is left empty
_TILTS = 2.0 ** np.arange(-16, 5.5, 0.5)


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of one driver's tables that can occur."""

    count: int  # of all rows
    index: Ints
    weights: Floats
    scale: Floats
    value: Floats  # of the driver

    @classmethod
    def of(cls, model: DiscreteModel, number: int) -> "Rows":
        driver = model.drivers[number]
        law = driver_law(model.grid, driver).ravel()
        index = np.flatnonzero(law > _NEGLIGIBLE)
        scale = model.grid.scale_values[index // len(driver.values)]
        return cls(len(law), index, law[index], scale, driver.values[index % len(driver.values)] + driver.slope * scale)

    def cuts(self, cut: float) -> Floats:
        """How much of each row's law may be cut off, for a probability of `cut` in all. Rare rows may lose more."""
        return np.minimum(cut / len(self.weights) / self.weights, 0.25)

    def pds(self, barrier: Floats, loading: Floats) -> Floats:
        """By profile and row."""
        distance = barrier[:, None] * self.scale - loading[:, None] * self.value
        pds: Floats = special.ndtr(distance / np.sqrt(1 - loading**2)[:, None])
        return pds


@dataclass(frozen=True, eq=False)
class Cohort:
    """Classes hold the obligors whose largest loss lies in one octave, and run from the smallest up."""

    rows: Rows
    classes: list[Ints]
    tops: Floats  # by class, the most that one obligor can lose
    cumulants: Floats  # the first three, by class and row

    @classmethod
    def of(cls, model: DiscreteModel, obligors: Obligors, members: Ints, rows: Rows) -> "Cohort":
        octaves, class_of = np.unique(np.ceil(np.log2(obligors.top[members])), return_inverse=True)
        classes = [members[class_of == number] for number in range(len(octaves))]
        count, size, second = obligors.count[members], obligors.size[members], obligors.second[members]
        node_of, barrier, loading = _nodes(model, obligors.profile[members], count * size)
        place, shape = class_of * len(barrier) + node_of, (len(classes), len(barrier))
        weights = np.array(
            [
                np.bincount(place, count * moment, math.prod(shape)).reshape(shape)
                for moment in (size, second, obligors.third[members], size**2, size * second, size**3)
            ]
        )
        cumulants = np.zeros((3, len(classes), len(rows.index)))
        for part in chunks(len(barrier), 1 + 2**20 // len(rows.index)):
            pds = rows.pds(barrier[part], loading[part])
            squares = pds * pds
            cumulants += weights[:3, :, part] @ pds
            cumulants[1:] -= np.array([1, 3])[:, None, None] * (weights[3:5, :, part] @ squares)
            cumulants[2] += 2 * weights[5][:, part] @ (squares * pds)
        cumulants[1] = cumulants[1].clip(0)
        spend(steps=weights.size * len(rows.index))
        return cls(rows, classes, np.array([obligors.top[found].max() for found in classes]), cumulants)

    @property
    def members(self) -> Ints:
        return np.concatenate(self.classes)

    def smallest(self, count: int) -> "Cohort":
        return replace(self, classes=self.classes[:count], tops=self.tops[:count], cumulants=self.cumulants[:, :count])

    def reach(self, chance: Floats | float, least_top: float = 0.0) -> Floats:
        """By row, a distance that the loss strays from its mean with at most this chance a side (Bennett's bound)."""
        tops, variances = self.tops.clip(least_top)[:, None], self.cumulants[1]
        tilts = _TILTS / tops.max()
        growth = (np.expm1(tops * tilts) - tops * tilts) / tops**2
        reach: Floats = ((variances.T @ growth - np.log(np.reshape(chance, (-1, 1)))) / tilts).min(axis=1)
        return reach


def _nodes(model: DiscreteModel, profile: Ints, weights: Floats) -> tuple[Ints, Floats, Floats]:
    """Each obligor's node, and the nodes' barriers and loadings."""
    pd, barrier, loading = model.profiles.pd[profile], model.profiles.barrier[profile], model.profiles.loading[profile]
    root = np.sqrt(1 - loading**2)
    _, node_of = distinct_rows(np.rint(special.ndtri(pd) / root / _SCORE_CELL), np.rint(loading / root / _SLOPE_CELL))
    shares = weights / np.bincount(node_of, weights)[node_of]
    mean_barrier, mean_loading = (np.bincount(node_of, shares * x).astype(np.float64) for x in (barrier, loading))
    return node_of, mean_barrier, mean_loading
