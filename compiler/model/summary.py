"""What the classical pre-pass hands to the planner. None of it is stored in a bundle."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from compiler.model.discrete import DiscreteModel, Event
from runtime.bundle.manifest import ModelError
from runtime.support.arrays import Floats

__all__ = ["Discretisation", "Event", "Prepass", "Shape"]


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
class Discretisation:
    model: DiscreteModel
    epsilon: float  # an amount; a share of the risk measure is rounded down to two digits, which hides the measure
    cost: float  # the largest distance of an estimated figure from the continuous model's, rounded up to two digits
    notes: tuple[str, ...]  # sentences that name each approximation; they hold no risk figure and no obligor's name
    warnings: tuple[str, ...]  # for stderr: exposures that round to zero, a cost above epsilon / 2
    error: ModelError = field(default_factory=ModelError)  # what the intervals must add
    settings: Mapping[str, Any] = field(default_factory=dict)  # all else that it takes to make this model again
    result_warnings: tuple[str, ...] = ()  # for every result as well; they hold no risk figure and no obligor's name

    @property
    def exposures(self) -> Floats:
        """The most that each group can lose, in the model that the intervals refer to."""
        return self.model.group_units.astype(float) * self.model.loss_unit
