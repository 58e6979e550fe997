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


def _as_written(book: dict[str, Any], **settings: Any) -> dict[str, Any]:
    """With no discretisation given, so that the intervals must hold the continuous model."""
    return {key: value for key, value in book.items() if key not in _MODEL} | settings


def _rare_loan(loans: int, size: int, pd: float, rare: tuple[int, float], **settings: Any) -> dict[str, Any]:
    """Tightly correlated loans, and a large one that reaches the tail on its own, from good values of the factor."""
    rows = [*((f"g{k % 2}", size, pd, 0.9) for k in range(loans)), ("g2", *rare, 0.0)]
    return {"confidence": 0.9999, **settings, "obligors": obligors(rows)}


def _copies(rows: list[tuple[int, float, float, float]], **settings: Any) -> dict[str, Any]:
    """A group for each row of (loans, exposure, pd, rho)."""
    loans = obligors([(f"g{k}", *row[1:]) for k, row in enumerate(rows)])
    return {**settings, "obligors": [loan | {"copies": row[0]} for loan, row in zip(loans, rows, strict=True)]}


def _with_borrowers(book: dict[str, Any]) -> dict[str, Any]:
    """Each second loan goes to the borrower of the one before it, which lies in another group."""
    rows = book["obligors"]
    shared = [
        {key: rows[k - k % 2][key] for key in ("pd", "rho")} | {"borrower": f"b{k // 2}"} for k in range(len(rows))
    ]
    return book | {"obligors": [row | own for row, own in zip(rows, shared, strict=True)]}


def _pools(seed: int, count: int, lgd_sd: float = 0.0, **settings: Any) -> dict[str, Any]:
    """Three groups of two pooled rows, and one large loan."""
    random = np.random.default_rng(seed)
    rows = [
        {"group": f"g{k % 3}", "count": count, "ead": count * round(random.uniform(1, 3), 2)}
        | {"pd": round(random.uniform(0.005, 0.05), 4), "rho": round(random.uniform(0.05, 0.25), 2)}
        for k in range(6)
    ]
    rows.append({"group": "g0", "count": 1, "ead": 0.2 * count + 7.3, "pd": 0.004, "rho": 0.2})
    spread = {"lgd": 0.45, "lgd_sd": lgd_sd}
    return {
        "oracles": "pooled",
        **settings,
        "obligors": [{"id": f"o{k}", **row, **spread} for k, row in enumerate(rows)],
    }


def extreme_book(seed: int, count: int, groups: int) -> dict[str, Any]:
    """Unrounded exposures over orders of magnitude, PDs from 1e-6 to 1, correlations up to 0.9, and a deep tail."""
    random = np.random.default_rng(seed)
    exposures = (10 * random.lognormal(0, random.uniform(0.3, 2), count)).round(2) + 0.01
    pds = np.exp(random.uniform(-7, -1.2, count))
    pds[:2] = 10 ** random.uniform(-6, -3), random.choice([1.0, 0.9, pds[1], pds[1]])
    exposures[0] *= random.choice([1, 10, 30])
    rhos = random.uniform(0, random.choice([0.3, 0.9]), count).round(2)
    rows = [(f"g{k % groups}", round(exposures[k], 2), float(f"{pds[k]:.3g}"), float(rhos[k])) for k in range(count)]
    settings = {"confidence": float(random.choice([0.95, 0.99, 0.999, 0.9999])), "epsilon": "2%"}
    return {**settings, "measure": "es" if seed % 3 == 0 else "cvar", "obligors": obligors(rows)}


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
    "ladder 12, fixed-point": ladder(12) | {"amplification": "fixed-point"},
    "ladder 12, 8 shots": ladder(12) | {"shots": 8},
    "ladder 12, 3 grid bits": ladder(12) | {"grid_bits": 3},
    "ladder 8, 4 groups, wide": ladder(8, 4) | {"epsilon": 0.7, "grid_bits": 5, "delta": 0.05},
    "ladder 12, as written": _as_written(ladder(12), epsilon="1%"),
    "three loans, as written": _as_written(three_loans()),
    "two sectors, as written": _as_written(_two_sectors()),
    "two sectors, t copula, as written": _as_written(_two_sectors(**_T_COPULA)),
    "VaR contributions, as written": _as_written(ladder(12), measure="var-contributions", epsilon="2%"),
    "VaR, as written": _as_written(ladder(12), measure="var"),
    "dominant loan": _copies([(1, 9865, 0.03, 0.2), (4, 398, 0.04, 0.12), (4, 565, 0.013, 0.3)]),
    "rare loan, 13 obligors": _rare_loan(
        12, 3, 0.0015, (45, 1.8e-6), **_MODEL | {"factor_bits": 4, "factor_range": 4.5}
    ),
    "shortfall, atom": _copies([(1, 100, 0.05, 0.2), (1, 1000, 0.002, 0.2)], measure="es"),
    "shortfall, VaR 0": _copies([(10, 10, 0.0003, 0.24), (10, 4, 0.0005, 0.24)], measure="es"),
    "shortfall, ladder 12": ladder(12) | {"measure": "es", "epsilon": 0.1},
    "borrowers": _as_written(_with_borrowers(ladder(14, 2)), epsilon="1%"),
    "sampling, shortfall": _at_confidence(three_loans(), 0.9, estimator="sampling", measure="es", epsilon=0.2),
    "sampling": three_loans() | {"estimator": "sampling"},
    "sampling, huge loan": _with_huge_loan(100, 1e-3, epsilon=0.5, estimator="sampling", delta=0.1),
}

EXACT |= {f"extreme {seed}": extreme_book(seed, 6 + seed % 7, 2) for seed in range(24)}

_HARD = (
    "heavy-tailed exposures",
    "huge loan, PD 1e-3",
    "huge loan, PD 1e-6",
    "huge loan, own group",
    "near-constant group",
    "near-certain defaults",
    "dominant loan",
    "rare loan, 13 obligors",
    "shortfall, atom",
    "shortfall, VaR 0",
    "borrowers",
    "two sectors, t copula, as written",
    "VaR contributions, as written",
    "VaR, 99%",
    *(f"extreme {seed}" for seed in range(4)),
)

SAMPLED: dict[str, dict[str, Any]] = {
    **{name: EXACT[name] for name in _HARD},
    "rare loan": _rare_loan(32, 1, 0.002, (40, 1.6e-6)),
    "tiny PDs": _copies(
        [(20, 5, 1e-6, 0.24), (1, 1000, 1e-6, 0.24), (50, 1, 0.01, 0.2)], confidence=0.9997, epsilon="3%"
    ),
    "defaulted loan": _copies([(200, 1, 0.01, 0.15), (1, 1000, 1.0, 0.15)], confidence=0.999, epsilon="0.2%"),
    "pooled, concentrated": _pools(1, 12, epsilon="2%"),
    "pooled, granular": _pools(2, 100_000, confidence=0.999),
    "pooled, random LGD, shortfall": _pools(3, 200, 0.2, measure="es", epsilon="2%"),
    **{f"extreme {seed}": extreme_book(seed, 24 + 2 * (seed % 9), 3 + seed % 4) for seed in range(100, 106)},
    "ladder 64": ladder(64) | {"epsilon": "3%"},
    "ladder 24, 8 groups, delta 0.1": ladder(24, 8) | {"epsilon": 0.8, "delta": 0.1},
    "ladder 40, 10 groups": ladder(40, 10) | {"epsilon": 1.0},
    "a group per obligor": ladder(10, 10) | {"epsilon": 0.5, "delta": 0.001},
    "heavy-tailed, 60 obligors": _random_book(4, 60, 6, 1.2, epsilon="4%"),
}
