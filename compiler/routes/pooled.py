"""A register per pool of obligors, loaded with the law of the pool's loss given the factors."""

from collections.abc import Iterator, Mapping
from typing import Any

from compiler import pools
from compiler.blocks.style import FEW_QUBITS, Style
from compiler.model import DiscreteModel, Discretisation, Prepass
from compiler.oracles.pooled import PooledDefaults
from compiler.pools.listing import LOANS, loan_lines
from compiler.portfolio import Portfolio
from compiler.routes.route import Encoding, Route


class PooledRoute(Route):
    name = "pooled"
    usual_style = FEW_QUBITS

    def discretise(self, portfolio: Portfolio) -> Discretisation:
        return pools.discretise(portfolio)

    def rediscretise(self, portfolio: Portfolio, settings: Mapping[str, Any]) -> Discretisation:
        return pools.restore(portfolio, settings)

    def prepass(self, model: DiscreteModel) -> Prepass:
        return pools.prepass(_pooled(model))

    def expected_loss(self, model: DiscreteModel) -> float:
        """The portfolio's own, since pooling keeps every mean."""
        return float(model.portfolio.pd @ model.portfolio.exposure) / model.loss_unit

    def importance_variance(self, model: DiscreteModel, summary: Prepass) -> float:
        return pools.importance_variance(_pooled(model), summary)

    def private_files(self, discretisation: Discretisation) -> Iterator[tuple[str, Iterator[str]]]:
        yield LOANS, loan_lines(discretisation.model.portfolio)

    def encode(self, discretisation: Discretisation, summary: Prepass | None, style: Style) -> Encoding:
        return Encoding(PooledDefaults(_pooled(discretisation.model), style))


def _pooled(model: DiscreteModel) -> pools.PooledModel:
    assert isinstance(model, pools.PooledModel)
    return model
