"""The routes from the factors to the losses, a module each: what `--oracles` chooses between."""

from compiler.portfolio import Portfolio
from compiler.routes.arithmetic import ArithmeticRoute
from compiler.routes.route import Encoding, Route
from compiler.routes.table import TableRoute

__all__ = ["ROUTES", "Encoding", "Route", "choose_route"]

ROUTES = {route.name: route for route in (TableRoute(), ArithmeticRoute())}


def choose_route(portfolio: Portfolio) -> Route:
    return ROUTES[portfolio.settings.oracles or "table"]
