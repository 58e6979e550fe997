"""What a route tells the rest of the compiler."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from compiler.blocks.style import FEW_GATES, Style
from compiler.model import (
    DiscreteModel,
    Discretisation,
    Prepass,
    discretise,
    expected_loss,
    importance_variance,
    prepass,
    restore,
)
from compiler.oracles.defaults import Defaults
from compiler.portfolio import Portfolio


@dataclass(frozen=True, eq=False)
class Encoding:
    defaults: Defaults
    rounding: float = 0.0  # the amount by which the gates' own precision may move an estimate
    notes: tuple[str, ...] = ()  # its approximations


class Route(ABC):
    name: str
    usual_style: Style = FEW_GATES  # for programs that are too wide for a statevector anyway
    most_statevector_obligors = 0  # past this many, no program of this route fits a statevector
    phases_group_loss = False  # whether small grids read the paper's U_xi, and not the defaults themselves

    def discretise(self, portfolio: Portfolio) -> Discretisation:
        return discretise(portfolio)

    def prepass(self, model: DiscreteModel) -> Prepass:
        return prepass(model)

    def rediscretise(self, portfolio: Portfolio, settings: Mapping[str, Any]) -> Discretisation:
        """The model that a manifest's `settings` describe, with its errors measured anew."""
        return restore(portfolio, settings)

    def expected_loss(self, model: DiscreteModel) -> float:
        """In loss units."""
        return expected_loss(model)

    def importance_variance(self, model: DiscreteModel, summary: Prepass) -> float:
        """Per sample, of a classical sampler that knows all that this route's programs hold."""
        return importance_variance(model, summary)

    def private_files(self, discretisation: Discretisation) -> Iterator[tuple[str, Iterator[str]]]:
        """Paths under `private/`, and their text: what a review needs, and what no export holds."""
        return iter(())

    @abstractmethod
    def encode(self, discretisation: Discretisation, summary: Prepass | None, style: Style) -> Encoding:
        """The `defaults` oracle. A search for VaR has no `summary`."""
