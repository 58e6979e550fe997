"""A portfolio once it has been read and checked."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from compiler.portfolio.limits import MAX_OBLIGORS
from compiler.portfolio.order import natural_order, numbered_apart
from compiler.portfolio.reconciliation import Denomination, reconcile
from runtime.errors import InputError
from runtime.support.arrays import Floats, Ints

Measure = Literal["cvar", "var", "var-contributions", "es"]


@dataclass(frozen=True)
class Tolerance:
    """The error allowed: an amount, or with `relative` a share of the risk measure (0.01 for "1%")."""

    value: float
    relative: bool = False


@dataclass(frozen=True)
class Settings:
    """What to estimate and how. None leaves the choice to the planner."""

    measure: Measure = "cvar"
    confidence: float | None = 0.99  # None exactly when `threshold` is given
    threshold: float | None = None
    band: float = 0.0  # var-contributions marks the losses within this amount of v
    epsilon: Tolerance = Tolerance(0.01, relative=True)
    tail_error: float | None = None  # var: the error allowed on Pr(L >= v), as a share of 1 - confidence
    delta: float = 0.01
    factor_bits: int | None = None
    factor_range: float | None = None
    loss_unit: float | None = None
    grid_bits: int | None = None
    optimize: Literal["qubits", "gates"] | None = None
    oracles: Literal["table", "arithmetic", "pooled"] | None = None
    estimator: Literal["multivariate", "sampling"] = "multivariate"
    amplification: Literal["aimed", "fixed-point"] = "aimed"
    shots: int | None = None  # at least this many in each round

    @property
    def tail_error_in_force(self) -> float:
        """`tail_error`; or else epsilon, where that is a share; or else 1%."""
        return self.tail_error or (min(self.epsilon.value, 0.5) if self.epsilon.relative else 0.01)


@dataclass(frozen=True, eq=False)
class Factors:
    """The systematic factors: standard normals with this correlation, under a Gaussian or a t copula."""

    names: tuple[str, ...] = ("market",)
    correlation: Floats = field(default_factory=lambda: np.eye(1))
    degrees_of_freedom: float | None = None  # None for the Gaussian copula


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Obligors in natural order of their ids, and groups in natural order of their names."""

    ids: tuple[str, ...]
    groups: tuple[str, ...]
    group_index: Ints
    exposure: Floats  # the loss on default: EAD times LGD
    pd: Floats
    loadings: Floats  # obligors by factors
    factors: Factors = field(default_factory=Factors)
    settings: Settings = Settings()
    source: str = "portfolio"  # for messages only, never written to a bundle
    notes: tuple[str, ...] = ()  # all that the reader has to say, for stderr
    # Each of these is by row, and None where it would change nothing.
    borrower_index: Ints | None = None  # into `borrowers`; rows with the same one default together
    borrowers: tuple[str, ...] = ()
    count: Ints | None = None  # the row stands for this many equal loans, and `exposure` is their total
    lgd: Floats | None = None  # the mean LGD, so that EAD is `exposure` / `lgd`; given with `lgd_sd`
    lgd_sd: Floats | None = None  # where above 0, each loan's LGD is beta-distributed with this deviation
    ead: Floats | None = None  # to reconcile with; the model needs only `exposure`
    denomination: Denomination = field(default_factory=Denomination)
    assumptions: tuple[str, ...] = ()  # the notes on what the file means, without those on how it was saved

    @property
    def loans(self) -> int:
        return len(self.ids) if self.count is None else int(self.count.sum())

    @property
    def obligors(self) -> int:
        """How many parties can default apart from each other."""
        pooled = 0 if self.count is None else int((self.count - 1).sum())
        return pooled + (len(self.ids) if self.borrower_index is None else len(self.borrowers))

    @property
    def rho(self) -> Floats:
        """Each obligor's asset correlation: the share of its variance that the factors explain."""
        explained: Floats = ((self.loadings @ self.factors.correlation) * self.loadings).sum(axis=1)
        return explained

    def reconciliation(self) -> dict[str, Any]:
        """What was read, as JSON, to hold against the system that the file came from."""
        ead = self.exposure if self.ead is None else self.ead
        summary = reconcile(self.loans, self.obligors, ead, self.exposure, self.pd, self.denomination)
        return {**summary, "assumptions": list(self.assumptions)}

    def expanded(self) -> "Portfolio":
        """The same book with each loan of a pool in a row of its own: `ID.1`, `ID.2`, ..."""
        if self.count is None:
            return self
        if self.loans > MAX_OBLIGORS:
            raise InputError(
                f"{self.source}: it holds {self.loans:,} loans, and at most {MAX_OBLIGORS:,} can be listed one by "
                "one. Pass --oracles pooled."
            )
        ids = numbered_apart(self.ids, self.count.tolist())
        order = natural_order(ids)
        rows = np.repeat(np.arange(len(self.ids)), self.count)[order]
        borrower_index, borrowers = self._expanded_borrowers(self.count, order)
        return replace(
            self,
            ids=tuple(map(ids.__getitem__, order)),
            group_index=self.group_index[rows],
            exposure=(self.exposure / self.count)[rows],
            pd=self.pd[rows],
            loadings=self.loadings[rows],
            borrower_index=borrower_index,
            borrowers=borrowers,
            count=None,
            lgd=None if self.lgd is None else self.lgd[rows],
            lgd_sd=None if self.lgd_sd is None else self.lgd_sd[rows],
            ead=None if self.ead is None else (self.ead / self.count)[rows],
        )

    def _expanded_borrowers(self, count: Ints, order: list[int]) -> tuple[Ints | None, tuple[str, ...]]:
        if self.borrower_index is None:
            return None, ()
        sizes = np.ones(len(self.borrowers), dtype=np.int64)
        sizes[self.borrower_index] = count  # A pool shares its borrower with no other row.
        names = numbered_apart(self.borrowers, sizes.tolist())
        shift = (np.cumsum(sizes) - sizes)[self.borrower_index] - (np.cumsum(count) - count)
        index = np.repeat(shift, count) + np.arange(len(order))
        by_name = natural_order(names)
        return np.argsort(by_name)[index[order]], tuple(map(names.__getitem__, by_name))
