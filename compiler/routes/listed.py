"""What the routes with a qubit per obligor share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compiler.model import Discretisation
from compiler.portfolio import Portfolio
from compiler.portfolio.limits import MAX_OBLIGORS
from compiler.routes.route import Route
from runtime.errors import InputError


class ListedRoute(Route):
    def discretise(self, portfolio: Portfolio) -> Discretisation:
        self.refuse_the_unlistable(portfolio)
        return super().discretise(portfolio)

    def rediscretise(self, portfolio: Portfolio, settings: Mapping[str, Any]) -> Discretisation:
        self.refuse_the_unlistable(portfolio)
        return super().rediscretise(portfolio, settings)

    def refuse_the_unlistable(self, portfolio: Portfolio) -> None:
        if portfolio.lgd_sd is not None:
            first = portfolio.ids[int(np.argmax(portfolio.lgd_sd > 0))]
            raise InputError(
                f"{portfolio.source}: {first!r} has a random LGD (lgd_sd), which --oracles {self.name} cannot encode: "
                "there, one qubit stands for one fixed loss. Pass --oracles pooled, or remove lgd_sd."
            )
        if portfolio.loans > MAX_OBLIGORS:
            raise InputError(
                f"{portfolio.source}: its counts add up to {portfolio.loans:,} loans, and --oracles {self.name} gives "
                f"a qubit to at most {MAX_OBLIGORS:,}. Pass --oracles pooled."
            )
