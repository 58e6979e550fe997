"""What `reference` returns. Amounts are in the portfolio's currency."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Method = Literal["exact", "monte-carlo", "importance"]


@dataclass(frozen=True)
class StandardErrors:
    """Of the sampled figures, with the threshold held fixed."""

    tail_probability: float
    cvar: float
    expected_shortfall: float
    contributions: Mapping[str, float]
    var_contributions: Mapping[str, float] | None
    es_contributions: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class ErrorEstimates:
    """How far approximate figures can be off, by a cautious estimate. One amount holds for all groups."""

    threshold: float
    tail_probability: float
    cvar: float
    expected_shortfall: float
    contributions: float
    es_contributions: float
    var_contributions: float | None


@dataclass(frozen=True)
class LossDistribution:
    losses: tuple[float, ...]
    exceedance: tuple[float, ...]  # Pr(L > loss)
    steps: bool  # whether these are all the losses that can occur in their range


@dataclass(frozen=True)
class RiskFigures:
    """One model's figures."""

    threshold: float  # v: the VaR, unless the portfolio gives a threshold
    tail_probability: float  # Pr(L >= v)
    expected_loss: float
    cvar: float  # E[L | L >= v]
    expected_shortfall: float  # the mean of the worst 1 - confidence of outcomes; with a threshold, the CVaR
    economic_capital: float  # v less the expected loss
    contributions: Mapping[str, float]
    sigma: Mapping[str, float]  # each group's standard deviation given L >= v
    var_contributions: Mapping[str, float] | None  # E[L_K | L within the band of v]; None if no such loss is found
    method: Method  # the one used: `exact` gives way to `importance` where the factors' values are too many to list
    approximations: tuple[str, ...]
    samples: int | None
    standard_errors: StandardErrors | None
    es_contributions: Mapping[str, float] = field(default_factory=dict, kw_only=True)  # they add up to the shortfall
    error_estimates: ErrorEstimates | None = field(default=None, kw_only=True)  # None if exact, or defaults are drawn
    loss_distribution: LossDistribution | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Reference(RiskFigures):
    """The discretised model's figures, with the continuous model's beside them."""

    continuous: RiskFigures
    confidence: float | None
    band: float
    epsilon: float
    factor_bits: int
    factor_range: float
    loss_unit: float
    seed: int
    warnings: tuple[str, ...]
    portfolio: Mapping[str, Any] = field(default_factory=dict)  # what was read, to reconcile with its source

    def to_json(self) -> dict[str, Any]:
        """What `tailshare reference --json` prints."""
        return asdict(self, dict_factory=lambda items: {k: list(v) if isinstance(v, tuple) else v for k, v in items})
