"""Small portfolios that take the arithmetic route to its edges, and their designs."""

from functools import cache

from compiler.design import design
from compiler.portfolio import load_portfolio
from tests.books import ladder, obligors, three_loans

_SETTINGS = {"factor_bits": 3, "factor_range": 3, "loss_unit": 1, "threshold": 3, "epsilon": 0.1}
_MIXED = [("a", 1, 0.1, 0.2), ("a", 2, 0.05, 0.3), ("b", 2, 0.1, 0.2), ("b", 1, 0.2, 0.0), ("b", 1, 0.6, 0.1)]
_SECTORS = {
    "factors": ["N", "S"],
    "factor_correlation": [[1, -0.4], [-0.4, 1]],
    "obligors": [{**row, "sector": "NS"[k % 2]} for k, row in enumerate(obligors(_MIXED))],
}


def small(rows, **settings):
    return {**_SETTINGS, "obligors": obligors(rows), **settings}


BOOKS = {
    "ladder_12": ladder(12),
    "three_loans": three_loans(),
    "edges": small([("a", 1, 0.0, 0.2), ("a", 1, 1.0, 0.2), ("b", 2, 0.1, 0.0), ("b", 1, 0.999, 0.3), *_MIXED[:2]]),
    "nothing_varies": small([("a", 1, 1.0, 0.2), ("b", 2, 0.1, 0.0), ("a", 2, 0.2, 0.0)]),
    "one_factor_bit": small(_MIXED, factor_bits=1, factor_range=1),
    "tiny_pds": small([("a", 3, 1e-7, 0.1), ("b", 4, 2e-8, 0.3), ("b", 1, 1.4e-5, 0.2)]),
    "steep": small([("a", 3, 0.01, 0.9999), ("b", 2, 0.05, 0.9), ("b", 1, 0.1, 0.2)]),
    "sectors": {**_SETTINGS, **_SECTORS},
    "sectors_t": {**_SETTINGS, **_SECTORS, "copula": "t", "degrees_of_freedom": 4},
    "heavy_t": small([("a", 3, 1e-4, 0.2), *_MIXED[1:]], copula="t", degrees_of_freedom=2.5),
    "window_t": {"obligors": obligors(_MIXED * 3), "copula": "t", "degrees_of_freedom": 4, "epsilon": "5%"},
    "band": small(_MIXED, measure="var-contributions"),
}


def designed(portfolio, **settings):
    return design(load_portfolio(portfolio, oracles="arithmetic", **settings))


@cache
def design_of(name):
    return designed(BOOKS[name])
