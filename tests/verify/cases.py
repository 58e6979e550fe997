"""A bundle for each estimator and feature."""

from tests.books import ladder, three_loans

LADDER = ladder(16, 2) | {"epsilon": 1.0, "factor_bits": 2}
CHOSEN = {key: value for key, value in ladder(30, 2).items() if key not in ("factor_bits", "factor_range", "loss_unit")}
SMALL_CHOSEN = CHOSEN | {"obligors": CHOSEN["obligors"][:8]}
BORROWERS = three_loans() | {
    "obligors": [
        {"id": "a", "borrower": "x", "group": "g0", "exposure": 1, "pd": 0.15, "rho": 0.1},
        {"id": "b", "borrower": "x", "group": "g1", "exposure": 2, "pd": 0.15, "rho": 0.1},
        {"id": "c", "borrower": "y", "group": "g1", "exposure": 2, "pd": 0.1, "rho": 0.2},
        {"id": "d", "borrower": "z", "group": "g0", "exposure": 1, "pd": 0.2, "rho": 0.2},
    ]
}
SECTORS = CHOSEN | {
    "factors": ["a", "b"],
    "factor_correlation": [[1, 0.5], [0.5, 1]],
    "obligors": [row | {"sector": "ab"[k % 3 > 0]} for k, row in enumerate(CHOSEN["obligors"])],
}
POOLS = {"obligors": [{"group": g, "count": 200, "exposure": 200, "pd": 0.02, "rho": 0.15} for g in ("g0", "g1")]}
AT_90 = {key: value for key, value in three_loans().items() if key != "threshold"} | {"confidence": 0.9}

# Each is a portfolio, and the flags of its build.
CASES = {
    "sine": (three_loans(), {}),
    "paper": (LADDER, {"grid_bits": 2, "amplification": "fixed-point"}),
    "wide": (LADDER, {"grid_bits": 5}),
    "window": (CHOSEN, {"epsilon": "5%", "grid_bits": 5}),
    "small window": (SMALL_CHOSEN, {"epsilon": "10%", "grid_bits": 5}),
    "turned": (SECTORS, {"epsilon": "10%", "estimator": "sampling"}),
    "band": (three_loans(), {"measure": "var-contributions", "band": 1}),
    "shortfall": (AT_90, {"measure": "es", "estimator": "sampling", "epsilon": 0.3}),
    "borrowers": (BORROWERS, {"grid_bits": 5, "optimize": "qubits", "epsilon": 0.3}),
    "sampling": (three_loans(), {"estimator": "sampling", "epsilon": 0.3}),
    "pooled": (POOLS, {"oracles": "pooled", "epsilon": "10%", "grid_bits": 5}),
    "search": (AT_90, {"measure": "var", "tail_error": 0.3}),
}
