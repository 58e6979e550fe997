"""The portfolios of the coverage study. Mend the planner when one fails; do not drop the portfolio."""

from typing import Any

import numpy as np

from tests.books import ladder, obligors, skewed_4, three_loans, two_loans

_MODEL = {"factor_bits": 3, "factor_range": 3, "loss_unit": 1}


def _book(rows: list[tuple[str, float, float, float]], **settings: Any) -> dict[str, Any]:
    return {**_MODEL, **settings, "obligors": obligors(rows)}


def _random_book(seed: int, count: int, groups: int, spread: float, **settings: Any) -> dict[str, Any]:
    """Log-normal exposures with this spread, and PDs from 0.3% to 15%."""
    random = np.random.default_rng(seed)
    exposures = np.ceil(4 * random.lognormal(0, spread, count))
    pds, rhos = np.exp(random.uniform(-5.8, -1.9, count)).round(4), random.uniform(0.05, 0.35, count).round(2)
    return _book([(f"g{k % groups}", exposures[k], float(pds[k]), float(rhos[k])) for k in range(count)], **settings)


def _with_huge_loan(exposure: int, pd: float, own_group: bool = False, **settings: Any) -> dict[str, Any]:
    small = [(f"g{k % 2}", 1 + k % 3, 0.08, 0.2) for k in range(8)]
    return _book([*small, ("g2" if own_group else "g0", exposure, pd, 0.2)], threshold=5, **settings)


def _two_sectors(**settings: Any) -> dict[str, Any]:
    book = _random_book(7, 8, 2, 0.5, **{"confidence": 0.98, "epsilon": 0.2} | settings)
    book["obligors"] = [row | {"sector": "north" if k < 4 else "south"} for k, row in enumerate(book["obligors"])]
    return book | {"factors": ["north", "south"], "factor_correlation": [[1, -0.3], [-0.3, 1]]}


def _at_confidence(book: dict[str, Any], confidence: float, **settings: Any) -> dict[str, Any]:
    return {key: value for key, value in book.items() if key != "threshold"} | {"confidence": confidence} | settings


_ANCHORED = [("anchor", 40, 0.03, 0.2), *(("rest", 1 + k % 4, 0.05, 0.2) for k in range(7))]
_NEARLY_ANCHORED = [("anchor", 12, 0.05, 0.1), *(("rest", 2, 0.04, 0.2) for _ in range(8))]
_NEARLY_SURE = [("sure", 30, 0.999, 0.1), ("sure", 20, 1.0, 0.0), ("rest", 3, 0.1, 0.2), ("rest", 2, 0.2, 0.2)]
_T_COPULA = {"copula": "t", "degrees_of_freedom": 5}

EXACT: dict[str, dict[str, Any]] = {
    "two loans": two_loans(),
    "two loans, delta 0.001": two_loans() | {"delta": 0.001},
    "three loans": three_loans(),
    "three loans, delta 0.1": three_loans() | {"delta": 0.1},
    "three loans, delta 0.001": three_loans() | {"delta": 0.001},
    "three loans, fine": three_loans() | {"epsilon": 0.002},
    "three loans, 1 grid bit": three_loans() | {"grid_bits": 1},
    "three loans, 2 grid bits": three_loans() | {"grid_bits": 2},
    "three loans, 6 grid bits": three_loans() | {"grid_bits": 6},
    "skewed 4": skewed_4(),
    "skewed 4, delta 0.1": skewed_4() | {"delta": 0.1},
    "skewed 4, fine": skewed_4() | {"epsilon": 0.005},
    "skewed 4, a group each": ladder(4, 4),
    "ladder 12": ladder(12),
    "ladder 12, 1 group": ladder(12, 1),
    "ladder 12, delta 0.1": ladder(12) | {"delta": 0.1},
    "ladder 12, delta 0.001": ladder(12) | {"delta": 0.001},
    "ladder 12, 99.9%": ladder(12) | {"confidence": 0.999, "epsilon": 0.1},
    "ladder 12, loose": ladder(12) | {"epsilon": 2.0},
    "ladder 10, 5 groups": ladder(10, 5) | {"epsilon": 0.3},
    "ladder 14, 3 groups": ladder(14, 3) | {"epsilon": 0.2},
    "heavy-tailed exposures": _random_book(1, 10, 2, 1.5, epsilon="1%"),
    "heavy-tailed, 3 groups, delta 0.05": _random_book(2, 9, 3, 2.0, epsilon="2%", delta=0.05),
    "heavy-tailed, 1 group": _random_book(3, 12, 1, 1.5, epsilon="0.2%", confidence=0.95),
    "huge loan, PD 1e-3": _with_huge_loan(100, 1e-3, epsilon=0.1),
    "huge loan, PD 1e-4": _with_huge_loan(300, 1e-4, epsilon=0.05),
    "huge loan, PD 1e-5": _with_huge_loan(500, 1e-5, epsilon=0.05),
    "huge loan, PD 1e-6": _with_huge_loan(1000, 1e-6, epsilon=0.1),
    "huge loan, own group": _with_huge_loan(200, 2e-5, own_group=True, epsilon=0.05, delta=0.05),
    "constant group": _book(_ANCHORED, threshold=40, epsilon=0.05),
    "near-constant group": _book(_NEARLY_ANCHORED, threshold=12, epsilon=0.02),
    "near-certain defaults": _book(_NEARLY_SURE, threshold=22, epsilon=0.03),
    "one obligor": _book([("g0", 5, 0.02, 0.2)], threshold=5, epsilon=0.01),
    "v = 0": three_loans() | {"threshold": 0},
    "two sectors": _two_sectors(),
    "two sectors, t copula": _two_sectors(**_T_COPULA),
    "arithmetic oracles": three_loans() | {"oracles": "arithmetic"},
    "VaR contributions": ladder(12) | {"measure": "var-contributions", "epsilon": 0.1},
    "VaR contributions, band": skewed_4() | {"measure": "var-contributions", "band": 1},
    "VaR, 99%": ladder(12) | {"measure": "var"},
    "VaR, 99.9%, delta 0.001": ladder(12) | {"measure": "var", "confidence": 0.999, "delta": 0.001},
    "VaR, too close to call": _at_confidence(three_loans(), 1 - 0.13849, measure="var", delta=0.1),
    "VaR, t copula": _two_sectors(measure="var", **_T_COPULA),
    "sampling": three_loans() | {"estimator": "sampling"},
    "sampling, huge loan": _with_huge_loan(100, 1e-3, epsilon=0.5, estimator="sampling", delta=0.1),
}

SAMPLED: dict[str, dict[str, Any]] = {
    "ladder 64": ladder(64) | {"epsilon": "3%"},
    "ladder 24, 8 groups, delta 0.1": ladder(24, 8) | {"epsilon": 0.8, "delta": 0.1},
    "ladder 40, 10 groups": ladder(40, 10) | {"epsilon": 1.0},
    "a group per obligor": ladder(10, 10) | {"epsilon": 0.5, "delta": 0.001},
    "heavy-tailed, 60 obligors": _random_book(4, 60, 6, 1.2, epsilon="4%"),
}
