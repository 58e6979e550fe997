"""The routes from the factors to the losses, a module each: what `--oracles` chooses between."""

from compiler.pools.assessment import MOST_LISTED_OBLIGORS
from compiler.portfolio import Portfolio
from compiler.routes.arithmetic import ArithmeticRoute
from compiler.routes.pooled import PooledRoute
from compiler.routes.route import Encoding, Route
from compiler.routes.table import TableRoute

__all__ = ["ROUTES", "Encoding", "Route", "choose_route"]

ROUTES = {route.name: route for route in (TableRoute(), ArithmeticRoute(), PooledRoute())}


def choose_route(portfolio: Portfolio) -> Route:
    needs_pools = portfolio.obligors > MOST_LISTED_OBLIGORS or portfolio.lgd_sd is not None
    return ROUTES[portfolio.settings.oracles or ("pooled" if needs_pools else "table")]
