"""A portfolio once it has been read and checked."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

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
    notes: tuple[str, ...] = ()  # the columns used and what was assumed, for stderr only
    # Each of these is by row, and None where the portfolio has no such field.
    borrower_index: Ints | None = None  # into `borrowers`; rows with the same one default together
    borrowers: tuple[str, ...] = ()
    count: Ints | None = None  # the row stands for this many equal loans, and `exposure` is their total
    lgd: Floats | None = None  # the mean LGD, so that EAD is `exposure` / `lgd`
    lgd_sd: Floats | None = None  # where above 0, each loan's LGD is beta-distributed with this deviation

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
