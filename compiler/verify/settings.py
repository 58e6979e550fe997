"""Decide which settings a bundle is checked under."""

from dataclasses import replace
from typing import Any

from compiler.portfolio import Portfolio, load_portfolio
from runtime.bundle import MANIFEST, Bundle

# How to estimate is the builder's choice. What to estimate, where the portfolio says so, is not.
_METHOD = ("measure", "estimator", "epsilon", "delta", "band", "tail_error", "grid_bits", "optimize", "oracles")
_MODEL = ("factor_bits", "factor_range", "loss_unit")


def under_bundle_settings(portfolio: Portfolio, bundle: Bundle) -> tuple[Portfolio, list[str], list[str]]:
    """The portfolio with the bundle's method; a note on each change to its settings; and the disputed settings."""
    given, built = portfolio.settings, dict(bundle.manifest.settings)
    if built.get("estimator") == "search":
        built["estimator"] = None
    adopted: dict[str, Any] = {key: built.get(key) for key in _METHOD}
    adopted |= {key: built.get(key) for key in _MODEL if getattr(given, key) is None}
    if built.get("measure") == "var" and given.confidence is None:
        adopted["confidence"] = built.get("confidence")
    cleared = replace(given, band=0.0, tail_error=None, estimator="multivariate")
    relabelled = replace(portfolio, settings=cleared, source=str(bundle.path / MANIFEST))
    result = replace(load_portfolio(relabelled, **adopted), source=portfolio.source)

    notes = [
        f"The bundle was built with {key} {built[key]}, and is checked with that."
        for key in _METHOD
        if built.get(key) is not None
        and getattr(given, key) not in (None, getattr(result.settings, key))
        and not (key == "epsilon" and given.epsilon.relative)
    ]
    disputed = [
        f"the bundle has {key} {built.get(key, 'unset')}, the portfolio {wanted if wanted is not None else 'none'}"
        for key in (*_MODEL, "confidence")
        if (wanted := getattr(result.settings, key)) != built.get(key)
        and (wanted is not None or built.get("threshold") is None)
    ]
    return result, notes, disputed
