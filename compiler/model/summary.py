"""What the classical pre-pass hands to the planner. None of it is stored in a bundle."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from compiler.model.discrete import DiscreteModel, Event
from runtime.bundle.manifest import ModelError
from runtime.support.arrays import Floats

__all__ = ["Amounts", "Discretisation", "Event", "Prepass", "Shape"]


@dataclass(frozen=True, eq=False)
class Shape:
    """The law of the group losses given the event, as weighted rows in loss units. Weights add up to 1."""

    losses: Floats  # rows by groups
    weights: Floats
    exact: bool  # False for an importance sample


@dataclass(frozen=True, eq=False)
class Prepass:
    """Figures of the law that the circuits load, given the event. Amounts are in loss units."""

    threshold: int  # v
    event: Event
    probability: float  # of the event; where it is not exact, the least that it can be
    means: Floats  # by group
    sigmas: Floats  # by group; if they were sampled, plus three standard errors
    shape: Shape
    method: str  # in words for the user, such as "exact recursion"
    most_probability: float | None = None  # the most that `probability` can be; None where it is exact
    outside: Shape | None = None  # the group losses where the oracle does not mark; None if it always does


@dataclass(frozen=True, eq=False)
class Amounts:
    """One model's figures, in the portfolio's currency."""

    threshold: float
    probability: float  # of the marked event
    estimated: Floats  # the contributions, or the VaR alone
    total: float  # E[L | event]
    error: float = 0.0  # of the classical calculation, in any one estimated figure
    total_error: float = 0.0
    threshold_error: float = 0.0


@dataclass(frozen=True, eq=False)
class Discretisation:
    model: DiscreteModel
    epsilon: float  # an amount; a share of the risk measure is rounded down to two digits, which hides the measure
    cost: float  # a bound on the distance of an estimated figure from the continuous model's
    notes: tuple[str, ...]  # sentences that name each approximation; they hold no risk figure and no obligor's name
    warnings: tuple[str, ...]  # for stderr: exposures that round to zero, a cost above epsilon / 2
    error: ModelError = field(default_factory=ModelError)  # what the intervals must add
    settings: Mapping[str, Any] = field(default_factory=dict)  # all else that it takes to make this model again
    result_warnings: tuple[str, ...] = ()  # for every result as well; they hold no risk figure and no obligor's name
    target: Amounts | None = None  # the continuous model's figures
    loaded: Amounts | None = None  # those of the law that the circuits load
    least_cost: float = 0.0  # the least that the distance can be
    strain: float = 0.0  # up to 1, a build would take this model without a warning

    @property
    def exposures(self) -> Floats:
        """The most that each group can lose, in the model that the intervals refer to."""
        book = self.model.portfolio
        rounded: Floats = self.model.group_units.astype(np.float64) * self.model.loss_unit
        if not self.error.continuous and book.lgd is None:
            return rounded
        most = book.exposure
        if book.lgd is not None and book.lgd_sd is not None:
            most = np.divide(most, book.lgd, out=most.copy(), where=book.lgd_sd > 0)
        return np.maximum(rounded, np.bincount(book.group_index, most, len(book.groups)))
