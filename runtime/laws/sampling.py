"""What a shot of the sampling estimator means, and how far a mean over flagged shots can lie from the truth."""

import math
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from runtime.laws.budget import INTERVAL_SHARE
from runtime.support.arrays import Bools, Floats


class BitMeanings(Protocol):
    """As in a manifest's `Sampling`."""

    @property
    def bit_groups(self) -> tuple[int, ...]: ...
    @property
    def bit_units(self) -> tuple[int, ...]: ...
    @property
    def bit_places(self) -> tuple[int, ...]: ...
    @property
    def low(self) -> int: ...
    @property
    def high(self) -> int | None: ...
    @property
    def tie(self) -> bool: ...


def read_losses(plan: BitMeanings, groups: int, rows: NDArray[Any]) -> tuple[sparse.csr_array, Bools]:
    """For rows of measured bits: the groups' losses in loss units, and whether the flag ought to be 1."""
    places = plan.bit_places or range(len(plan.bit_units))
    units = sparse.csr_array((plan.bit_units, (places, plan.bit_groups)), shape=(rows.shape[1], groups), dtype=float)
    losses = sparse.csr_array(rows) @ units
    total = losses.sum(axis=1)
    reaches = total + rows[:, -2] > plan.low if plan.tie else total >= plan.low
    return losses, reaches & (total <= (math.inf if plan.high is None else plan.high))


def bernstein_radius(variance: Floats, exposure: Floats, kept: float, delta: float, groups: int) -> Floats:
    """The empirical Bernstein bound (Maurer and Pontil 2009). Unlike a normal interval, it covers rare large losses."""
    return sum_radius(variance / kept, exposure / (kept - 1), delta, groups) if kept > 1 else exposure


def sum_radius(variance: Floats, reach: Floats, delta: float, figures: int) -> Floats:
    """The same for a sum of independent terms, given its variance and the most by which one term can move it."""
    log = math.log(4 * figures / (INTERVAL_SHARE * delta))
    return np.sqrt(2 * variance * log) + 7 * reach * log / 3
