"""One form for the discretised and the continuous model, which every classical method works on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from compiler.model.construction import Loadings, distinct_rows, obligor_profiles
from compiler.model.discrete import DiscreteModel, Profiles
from compiler.model.factors import RegisterFactors
from compiler.model.quadrature import ContinuousFactors
from compiler.model.random_lgd import RandomLoans
from compiler.model.rounding import natural_unit, nearest_units
from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Floats, Ints

_POOL_ABOVE = 20_000  # profiles
_POOL_WIDTH = 0.01  # in the PD's normal score and in the loading
_NEVER_POOLED = 2_000  # the largest loans
_DIGITS = 15  # of the largest loss


class Obligors(NamedTuple):
    """Those that default apart from each other: a borrower, or each loan of a row that has no borrower."""

    units: Floats  # the mean loss on one default
    counts: Ints
    profile_index: Ints


@dataclass(frozen=True, eq=False)
class Book:
    """Whole-number exposures whose obligors default independently given the factors. Arrays are by row.

    Under a random LGD the total loss is rounded to the nearest unit before it is compared with v.
    """

    portfolio: Portfolio
    unit: float
    units: Ints  # one loan's mean loss on default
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
    def name(self) -> str:
        return "continuous" if self.is_continuous else "discretised"

    @property
    def at_risk(self) -> Ints:
        """The rows that can cause a loss."""
        return np.flatnonzero((self.units > 0) & (self.portfolio.pd > 0))

    @property
    def counts(self) -> Ints:
        return _counts(self.portfolio)

    @property
    def row_units(self) -> Floats:
        return self.units.astype(np.float64) * self.counts

    @property
    def party_index(self) -> Ints:
        """Each row's place in `obligors`."""
        index = self.portfolio.borrower_index
        return np.arange(len(self.units)) if index is None else index

    @cached_property
    def obligors(self) -> Obligors:
        index = self.party_index
        units = np.bincount(index, self.units).astype(np.float64)
        counts, profiles = np.ones(len(units), np.int64), np.zeros(len(units), np.int64)
        counts[index], profiles[index] = self.counts, self.profile_index
        return Obligors(units, counts, profiles)

    @cached_property
    def random_loans(self) -> RandomLoans:
        """Those whose LGD is random, each owned by its row."""
        return RandomLoans.of(self.portfolio, self.units)

    @cached_property
    def most_units(self) -> Floats:
        """The most that each row can lose."""
        units = np.where(self.portfolio.pd > 0, self.units, 0.0)
        units[self.random_loans.owner] = np.ceil(self.random_loans.ead)
        return units * self.counts

    @property
    def largest_loss(self) -> int:
        return int(self.most_units.sum())

    def rounded(self, unit: float) -> "Book":
        """With each loan's loss at the nearest multiple of `unit`."""
        return replace(self, unit=unit, units=nearest_units(self.portfolio.exposure / self.counts, unit))

    def without_certain_losses(self) -> tuple["Book", Floats]:
        """The book less its defaulted loans of fixed LGD, and their loss by group."""
        is_certain = self.portfolio.pd == 1
        is_certain[self.random_loans.owner] = False
        if not is_certain.any():
            return self, np.zeros(self.groups)
        return replace(self, units=self.units * ~is_certain), self.by_group(self.row_units * is_certain)

    def conditional_pds(self, scores: Floats) -> Floats:
        """Pr(default), states by profiles."""
        drivers, scale = self.factors.values(scores)
        loading = self.profiles.loading
        distance = scale[:, None] * self.profiles.barrier - loading * drivers[:, self.profiles.driver]
        pds: Floats = special.ndtr(distance / np.sqrt(1 - loading**2))
        return pds

    def chance_of_no_loss(self, pds: Floats) -> Floats:
        """By state, from the conditional PDs."""
        chance: Floats = np.exp(np.log1p(-pds.clip(max=1 - 1e-16)) @ self._obligors_at_risk)
        return chance

    @cached_property
    def _obligors_at_risk(self) -> Floats:
        units, counts, profile_index = self.obligors
        return np.bincount(profile_index, counts * (units > 0), len(self.profiles.pd)).astype(np.float64)

    def by_profile(self, values: Floats) -> Floats:
        """Add up a value per row."""
        return np.bincount(self.profile_index, values, len(self.profiles.pd)).astype(np.float64)

    def by_group(self, values: Floats) -> Floats:
        return np.bincount(self.portfolio.group_index, values, self.groups).astype(np.float64)

    def pooled(self, width: float = _POOL_WIDTH) -> "Book":
        """A rough book to aim samples with: among very many profiles, small loans' nearly equal ones are merged."""
        old = self.profiles
        if self.is_pooled or len(old.pd) <= _POOL_ABOVE:
            return self
        large = self.profile_index[np.argpartition(-self.units, _NEVER_POOLED)[:_NEVER_POOLED]]
        own_pool = np.zeros(len(old.pd), dtype=np.int64)
        own_pool[large] = large + 1
        cells = np.rint(special.ndtri(old.pd) / width), np.rint(old.loading / width)
        first, pool = distinct_rows(old.driver, own_pool, *cells)
        pd, loading, barrier = (np.bincount(pool, x) / np.bincount(pool) for x in (old.pd, old.loading, old.barrier))
        profiles = Profiles(pd, loading, barrier, old.driver[first])
        return replace(self, profiles=profiles, profile_index=pool[self.profile_index], is_pooled=True)


def discrete_book(model: DiscreteModel) -> Book:
    factors = RegisterFactors(model.grid)
    return Book(model.portfolio, model.loss_unit, model.units, model.profiles, model.profile_index, factors)


def continuous_book(portfolio: Portfolio, loadings: Loadings) -> Book:
    """Continuous factors, and exposures in a unit so fine that it rounds none of them."""
    profiles, profile_index = obligor_profiles(portfolio, loadings.length, loadings.direction_index)
    freedom = portfolio.factors.degrees_of_freedom
    # One default tells at most 2 / pi about the argument of Phi.
    counts = _counts(portfolio)
    loans = np.bincount(profile_index, counts) * np.isfinite(profiles.barrier)
    per_profile = loans * 2 / np.pi / (1 - profiles.loading**2)
    information = (per_profile * profiles.loading**2) @ loadings.directions[profiles.driver] ** 2
    if freedom is not None:
        # The scale moves by about 1 / sqrt(2 freedom) per score, and by less where a far barrier comes into reach.
        slope = np.minimum(np.abs(profiles.barrier) / np.sqrt(2 * freedom), 10 / freedom)
        information = np.append(information, per_profile @ slope**2)
    unit = _fine_unit(portfolio)
    factors = ContinuousFactors(loadings.directions, freedom, information)
    return Book(portfolio, unit, nearest_units(portfolio.exposure / counts, unit), profiles, profile_index, factors)


def ranks(numbers: Ints) -> tuple[Ints, Ints]:
    """The distinct ones among numbers from 0, and each number's place in them. Small numbers need no sorting."""
    if numbers.max(initial=0) > 2**24:
        return np.unique(numbers, return_inverse=True)
    is_used = np.bincount(numbers) > 0
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[numbers]


def _counts(portfolio: Portfolio) -> Ints:
    return np.ones(len(portfolio.pd), np.int64) if portfolio.count is None else portfolio.count


def _fine_unit(portfolio: Portfolio) -> float:
    """The loans' common divisor, unless the loss has none or would take more digits than a float holds."""
    total = float(portfolio.exposure.sum())
    if portfolio.lgd is not None:
        total = float(np.divide(portfolio.exposure, portfolio.lgd.clip(1e-300)).sum())
    finest = float(f"1e{math.ceil(math.log10(total or 1)) - _DIGITS}")
    counts = _counts(portfolio)
    unit = natural_unit(portfolio.exposure / counts)
    # It may round a tiny loan, which is harmless unless there are very many of them.
    rounding = np.abs(nearest_units(portfolio.exposure / counts, unit) * unit * counts - portfolio.exposure).max()
    return finest if portfolio.lgd is not None or rounding > 1e-11 * total else max(unit, finest)
