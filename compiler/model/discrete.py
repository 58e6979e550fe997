"""The discretised model: exactly what the circuits encode."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from compiler.model.grid import Driver, FactorGrid, FactorLaw
from compiler.model.layout import Layout, Window
from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Event:
    """The losses that the tail oracle marks, in loss units: low <= L, and L <= high if that is given."""

    low: int
    high: int | None = None
    tie: float = 1.0  # a loss of exactly `low` is marked with this probability


@dataclass(frozen=True)
class Pin:
    """v and the marked losses, as the continuous factors give them."""

    threshold: int
    event: Event


@dataclass(frozen=True, eq=False)
class Profiles:
    """The distinct combinations of PD, loading and driver. Obligors of one profile share their angles."""

    pd: Floats
    loading: Floats  # on the driver; its square is rho
    barrier: Floats  # the firm value below which the obligor defaults: the copula's quantile of the PD
    driver: Ints


@dataclass(frozen=True, eq=False)
class DiscreteModel:
    """Arrays are by row of the portfolio. A row with a `count` stands for that many loans."""

    portfolio: Portfolio
    loss_unit: float
    units: Ints  # one loan's exposure, rounded to the nearest loss unit
    layout: Layout
    grid: FactorGrid  # as the circuits load it
    profiles: Profiles
    profile_index: Ints
    pin: Pin | None = None  # None where v comes from this model's own law

    @property
    def window(self) -> Window | None:
        return self.layout if isinstance(self.layout, Window) else None

    @cached_property
    def whole(self) -> "DiscreteModel":
        """The model on the whole lattice, of which a window is a stretch."""
        if self.window is None:
            return self
        return replace(self, grid=self.window.whole(self.grid, self.portfolio.factors.degrees_of_freedom))

    @property
    def window_share(self) -> float:
        """Of the whole lattice's probability, that which is loaded."""
        return 1.0 if self.window is None else self.window.share(self.portfolio.factors.degrees_of_freedom)

    @property
    def threshold(self) -> int | None:
        return None if self.pin is None else self.pin.threshold

    @property
    def event(self) -> Event | None:
        return None if self.pin is None else self.pin.event

    @property
    def factor_bits(self) -> int:
        return self.layout.bits

    @property
    def factor_range(self) -> float:
        return self.layout.reach

    @property
    def normal(self) -> FactorLaw:
        """The law of the first normal register. Without a window, all have it."""
        return self.grid.normals[0]

    @property
    def normal_registers(self) -> int:
        return len(self.grid.normals)

    @property
    def scale(self) -> FactorLaw | None:
        return self.grid.scale

    @property
    def drivers(self) -> tuple[Driver, ...]:
        return self.grid.drivers

    @property
    def row_units(self) -> Ints:
        """The summed exposure of each row's loans."""
        return self.units if self.portfolio.count is None else self.units * self.portfolio.count

    @property
    def group_units(self) -> Ints:
        totals = np.zeros(len(self.portfolio.groups), dtype=np.int64)
        np.add.at(totals, self.portfolio.group_index, self.row_units)
        return totals

    def conditional_pd(self, profile: int) -> Floats:
        """Pr(default) by scale value (one row under the Gaussian copula) and by driver value."""
        pd, loading = self.profiles.pd[profile], self.profiles.loading[profile]
        scale, driver = self.grid.scale_values, self.drivers[self.profiles.driver[profile]]
        if pd in (0.0, 1.0):
            return np.full((len(scale), len(driver.values)), pd)
        distance = (self.profiles.barrier[profile] - loading * driver.slope) * scale[:, None] - loading * driver.values
        probability: Floats = special.ndtr(distance / np.sqrt(1 - loading**2))
        return probability
