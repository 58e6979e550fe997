"""The discretised model: exactly what the circuits encode, and what epsilon is measured against."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class FactorLaw:
    """The law of one register: 2^bits evenly spaced, rising values and their probabilities."""

    values: Floats
    probabilities: Floats

    @property
    def bits(self) -> int:
        return (len(self.values) - 1).bit_length()


@dataclass(frozen=True, eq=False)
class Driver:
    """The standard normal that an obligor loads on, as a function of the independent normal registers.

    Register i holds n_i, of at most `top`. It adds weights[i] * n_i to a sum, or |weights[i]| * (top - n_i) if its
    weight is negative. The driver is values[(offset + sum) >> shift].
    """

    weights: tuple[int, ...]
    offset: int
    shift: int
    values: Floats  # 2^bits of them, evenly spaced and rising

    @property
    def bits(self) -> int:
        return (len(self.values) - 1).bit_length()

    @property
    def register(self) -> int | None:
        """The normal register that is this driver as it stands, if there is one."""
        used = [i for i, weight in enumerate(self.weights) if weight]
        plain = len(used) == 1 and self.weights[used[0]] == 1 and self.offset == self.shift == 0
        return used[0] if plain else None

    def index(self, registers: Ints, top: int) -> Ints:
        """The index into `values`, for each row of register contents."""
        weights = np.array(self.weights, dtype=np.int64)
        total: Ints = self.offset + registers @ weights - top * weights[weights < 0].sum()
        return total >> self.shift


@dataclass(frozen=True, eq=False)
class Profiles:
    """The distinct combinations of PD, loading and driver. Obligors of one profile share their angles."""

    pd: Floats
    loading: Floats  # on the driver; its square is rho
    barrier: Floats  # the firm value below which the obligor defaults: the copula's quantile of the PD
    driver: Ints


@dataclass(frozen=True, eq=False)
class DiscreteModel:
    portfolio: Portfolio
    loss_unit: float
    units: Ints  # each exposure, rounded to the nearest loss unit
    factor_range: float
    normal: FactorLaw  # the law of each independent normal register
    normal_registers: int
    scale: FactorLaw | None  # t copula: the law of sqrt(chi-square / degrees of freedom)
    drivers: tuple[Driver, ...]
    profiles: Profiles
    profile_index: Ints  # by obligor

    @property
    def factor_bits(self) -> int:
        return self.normal.bits

    @property
    def group_units(self) -> Ints:
        totals = np.zeros(len(self.portfolio.groups), dtype=np.int64)
        np.add.at(totals, self.portfolio.group_index, self.units)
        return totals

    def conditional_pd(self, profile: int) -> Floats:
        """Pr(default) by scale value (one row under the Gaussian copula) and by driver value."""
        pd, loading = self.profiles.pd[profile], self.profiles.loading[profile]
        scale = np.ones(1) if self.scale is None else self.scale.values
        driver = self.drivers[self.profiles.driver[profile]].values
        if pd in (0.0, 1.0):
            return np.full((len(scale), len(driver)), pd)
        distance = self.profiles.barrier[profile] * scale[:, None] - loading * driver
        probability: Floats = special.ndtr(distance / np.sqrt(1 - loading**2))
        return probability
