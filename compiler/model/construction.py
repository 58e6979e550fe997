"""From a portfolio and a layout of the factors to the discretised model."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from compiler.model import registers
from compiler.model.discrete import DiscreteModel, Pin, Profiles
from compiler.model.layout import Layout, Symmetric
from compiler.model.rounding import nearest_units
from compiler.portfolio.types import Portfolio
from runtime.errors import InputError
from runtime.support.arrays import Floats, Ints

MAX_LOSS_UNITS = 2**50
_RANK_TOLERANCE = 1e-10
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True, eq=False)
class Loadings:
    """Each obligor's loadings as a length and a direction among independent standard normals."""

    directions: Floats  # distinct unit vectors
    direction_index: Ints  # by obligor
    length: Floats  # by obligor


def discrete_model(portfolio: Portfolio, factor_bits: int, factor_range: float, loss_unit: float) -> DiscreteModel:
    """On the paper's symmetric grid with bin masses."""
    return laid_out(portfolio, Symmetric(factor_bits, float(factor_range)), loss_unit)


def laid_out(portfolio: Portfolio, layout: Layout, loss_unit: float, pin: Pin | None = None) -> DiscreteModel:
    loadings = independent_loadings(portfolio)
    grid = layout.grid(loadings.directions, portfolio.factors.degrees_of_freedom)
    first, driver_index = distinct_rows(*-np.array([driver.weights for driver in grid.drivers]).T)
    profiles, profile_index = obligor_profiles(portfolio, loadings.length, driver_index[loadings.direction_index])
    grid = replace(grid, drivers=tuple(grid.drivers[number] for number in first))
    units = exposure_units(portfolio, loss_unit)
    return DiscreteModel(portfolio, float(loss_unit), units, layout, grid, profiles, profile_index, pin)


def expected_loss(model: DiscreteModel) -> float:
    """The mean loss under the model's grid, in loss units."""
    profiles = model.profiles
    units = np.bincount(model.profile_index, model.row_units, len(profiles.pd))
    order = np.argsort(profiles.driver, kind="stable")
    ends = np.searchsorted(profiles.driver[order], np.arange(1, len(model.drivers)))
    total = 0.0
    for driver, members in zip(model.drivers, np.split(order, ends), strict=True):
        for scale, law in zip(model.grid.scale_values, registers.driver_law(model.grid, driver), strict=True):
            held = law > _NEGLIGIBLE
            values = driver.values[held] + driver.slope * scale
            for part in np.array_split(members, 1 + len(members) * len(values) // 2**21):
                loading, barrier = profiles.loading[part, None], profiles.barrier[part, None]
                pd = special.ndtr((barrier * scale - loading * values) / np.sqrt(1 - loading**2))
                total += float(units[part] @ pd @ law[held])
    return total


def exposure_units(portfolio: Portfolio, loss_unit: float) -> Ints:
    """By row, one loan's exposure."""
    total = float(portfolio.exposure.sum())
    if total > MAX_LOSS_UNITS * loss_unit:
        raise InputError(
            f"{portfolio.source}: loss_unit {loss_unit:g} splits the total exposure into more than 2^50 units. "
            f"Use a loss_unit above {total / MAX_LOSS_UNITS:.2g}, or leave it out to have one chosen."
        )
    return nearest_units(portfolio.exposure / (1 if portfolio.count is None else portfolio.count), loss_unit)


def independent_loadings(portfolio: Portfolio) -> Loadings:
    used = np.flatnonzero(portfolio.loadings.any(axis=0))
    vectors = portfolio.loadings[:, used] @ _cholesky(portfolio.factors.correlation[np.ix_(used, used)])
    length = np.linalg.norm(vectors, axis=1)
    loaded = length > 0
    direction_index = np.zeros(len(length), dtype=np.int64)
    directions = vectors[loaded] / length[loaded, None]
    if loaded.any():
        first, direction_index[loaded] = distinct_rows(*-directions.round(10).T)
        directions = directions[first]
    if len(directions) <= 1:  # One direction is one factor, however many it was written with.
        return Loadings(np.ones((1, 1)), direction_index, length)
    return Loadings(directions[:, directions.round(10).any(axis=0)], direction_index, length)


def obligor_profiles(portfolio: Portfolio, loading: Floats, driver: Ints) -> tuple[Profiles, Ints]:
    first, profile_index = distinct_rows(driver, portfolio.pd, loading)
    pd, freedom = portfolio.pd[first], portfolio.factors.degrees_of_freedom
    barrier = special.ndtri(pd)
    if freedom is not None:
        barrier = np.where(np.isfinite(barrier), special.stdtrit(freedom, pd), barrier)
    return Profiles(pd, loading[first], barrier, driver[first]), profile_index


def distinct_rows(*columns: Floats | Ints) -> tuple[Ints, Ints]:
    """Where each distinct row first occurs, in sorted order, and each row's place in that order.

    `numpy.unique(axis=0)` gives the same, but sorts a million rows several times more slowly.
    """
    order = np.lexsort(columns[::-1])
    is_new = np.zeros(len(order), dtype=np.bool_)
    is_new[0] = True
    for column in columns:
        ordered = column[order]
        is_new[1:] |= ordered[1:] != ordered[:-1]
    place = np.empty(len(order), dtype=np.int64)
    place[order] = np.cumsum(is_new) - 1
    return order[is_new], place


def _cholesky(correlation: Floats) -> Floats:
    """A triangular root with one column per independent factor. Library versions refuse a singular matrix."""
    root = np.zeros(correlation.shape)
    for k in range(len(root)):
        residual = correlation[k:, k] - root[k:] @ root[k]
        if residual[0] > _RANK_TOLERANCE:
            root[k:, k] = residual / np.sqrt(residual[0])
    return root[:, root.any(axis=0)]
