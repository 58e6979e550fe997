"""One form for the discretised and the continuous model, which every classical method works on."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from compiler.model.construction import Loadings, distinct_rows, obligor_profiles
from compiler.model.discrete import DiscreteModel, Profiles
from compiler.model.factors import ContinuousFactors, RegisterFactors
from compiler.model.rounding import natural_unit, nearest_units
from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Floats, Ints

_POOL_ABOVE = 20_000  # profiles
_POOL_WIDTH = 0.01  # in the PD's normal score and in the loading
_NEVER_POOLED = 2_000  # the largest obligors


@dataclass(frozen=True, eq=False)
class Book:
    """Whole-number exposures that default independently given the factors."""

    portfolio: Portfolio
    unit: float
    units: Ints
    profiles: Profiles
    profile_index: Ints
    factors: RegisterFactors | ContinuousFactors
    is_pooled: bool = False

    @property
    def groups(self) -> int:
        return len(self.portfolio.groups)

    @property
    def is_continuous(self) -> bool:
        return isinstance(self.factors, ContinuousFactors)

    @property
    def at_risk(self) -> Ints:
        """The obligors that can cause a loss."""
        return np.flatnonzero((self.units > 0) & (self.portfolio.pd > 0))

    @property
    def largest_loss(self) -> int:
        return int(self.units[self.at_risk].sum())

    def conditional_pds(self, scores: Floats) -> Floats:
        """Pr(default), states by profiles."""
        drivers, scale = self.factors.values(scores)
        loading = self.profiles.loading
        distance = scale[:, None] * self.profiles.barrier - loading * drivers[:, self.profiles.driver]
        pds: Floats = special.ndtr(distance / np.sqrt(1 - loading**2))
        return pds

    def by_profile(self, values: Floats) -> Floats:
        """Add up a value per obligor."""
        return np.bincount(self.profile_index, values, len(self.profiles.pd)).astype(np.float64)

    def pooled(self) -> "Book":
        """For a book of very many profiles, one in which small obligors of nearly equal profiles share their mean."""
        old = self.profiles
        if self.is_pooled or len(old.pd) <= _POOL_ABOVE:
            return self
        large = self.profile_index[np.argsort(-self.portfolio.exposure, kind="stable")[:_NEVER_POOLED]]
        own_pool = np.zeros(len(old.pd), dtype=np.int64)
        own_pool[large] = large + 1
        cells = np.rint(special.ndtri(old.pd) / _POOL_WIDTH), np.rint(old.loading / _POOL_WIDTH)
        first, pool = distinct_rows(old.driver, own_pool, *cells)
        pd, loading, barrier = (np.bincount(pool, x) / np.bincount(pool) for x in (old.pd, old.loading, old.barrier))
        profiles = Profiles(pd, loading, barrier, old.driver[first])
        return replace(self, profiles=profiles, profile_index=pool[self.profile_index], is_pooled=True)


def discrete_book(model: DiscreteModel) -> Book:
    factors = RegisterFactors(model.normal, model.scale, model.drivers)
    return Book(model.portfolio, model.loss_unit, model.units, model.profiles, model.profile_index, factors)


def continuous_book(portfolio: Portfolio, loadings: Loadings) -> Book:
    """Continuous factors, and exposures in a unit so fine that it rounds none of them."""
    profiles, profile_index = obligor_profiles(portfolio, loadings.length, loadings.direction_index)
    freedom = portfolio.factors.degrees_of_freedom
    # One default tells at most 2 / pi about the argument of Phi.
    per_profile = np.bincount(profile_index) * 2 / np.pi / (1 - profiles.loading**2) * np.isfinite(profiles.barrier)
    information = (per_profile * profiles.loading**2) @ loadings.directions[profiles.driver] ** 2
    if freedom is not None:
        # The scale moves by about 1 / sqrt(2 freedom) per score, and by less where a far barrier comes into reach.
        slope = np.minimum(np.abs(profiles.barrier) / np.sqrt(2 * freedom), 10 / freedom)
        information = np.append(information, per_profile @ slope**2)
    unit = natural_unit(portfolio.exposure)
    factors = ContinuousFactors(loadings.directions, freedom, information)
    return Book(portfolio, unit, nearest_units(portfolio.exposure, unit), profiles, profile_index, factors)
