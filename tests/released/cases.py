"""The bundles that the release wrote, each with the portfolio and the settings that it was built from."""

from pathlib import Path

HERE = Path(__file__).parent

CASES = {
    "cvar": ("given.json", {"epsilon": 0.1}),
    "chosen": ("chosen.csv", {"confidence": 0.95, "epsilon": "10%"}),
    "factors": ("factors.json", {}),
    "arithmetic": ("given.json", {"oracles": "arithmetic", "estimator": "sampling", "epsilon": 0.4}),
    "sampling": ("given.json", {"estimator": "sampling", "epsilon": 0.2}),
    "var_contributions": ("factors.json", {"measure": "var-contributions", "optimize": "gates"}),
    "var": ("given.json", {"measure": "var", "confidence": 0.9, "tail_error": 0.3}),
}
SEED = 7
