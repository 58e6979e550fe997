"""Decide which settings a bundle is checked under."""

from dataclasses import replace
from typing import Any

from compiler.portfolio import Portfolio, load_portfolio
from compiler.portfolio.settings import flag
from compiler.portfolio.types import Tolerance
from compiler.verify.subject import Mismatch, require
from runtime.bundle import MANIFEST, Bundle
from runtime.errors import InputError

# How to estimate is the builder's choice. What to estimate, where the portfolio says so, is not.
_METHOD = ("measure", "estimator", "epsilon", "delta", "band", "tail_error", "grid_bits", "optimize", "oracles")
_LATER_METHOD = {"amplification": "fixed-point", "shots": None}  # with what a bundle that lacks the key has
MODEL_SETTINGS = ("factor_bits", "factor_range", "loss_unit")


def under_bundle_settings(portfolio: Portfolio, bundle: Bundle) -> tuple[Portfolio, list[str]]:
    """The portfolio with the bundle's method, and a note on each change to its settings."""
    given, built = portfolio.settings, dict(bundle.manifest.settings)
    if built.get("estimator") == "search":
        built["estimator"] = None
    adopted: dict[str, Any] = {key: built.get(key) for key in _METHOD}
    adopted |= {key: built.get(key, default) for key, default in _LATER_METHOD.items()}
    if built.get("measure") in ("var", "es") and given.confidence is None:
        adopted["confidence"] = built.get("confidence")
    if isinstance(built.get("epsilon"), str):  # A search's share, which the settings give to six digits only.
        adopted["epsilon"] = Tolerance(bundle.manifest.epsilon, relative=True)
    cleared = replace(given, band=0.0, tail_error=None, estimator="multivariate", grid_bits=None, shots=None)
    relabelled = replace(portfolio, settings=cleared, source=MANIFEST)
    try:
        result = replace(load_portfolio(relabelled, **adopted), source=portfolio.source)
    except InputError as error:
        raise Mismatch(str(error)) from None

    notes = [
        f"The bundle was built with {key} {built[key]}, and is checked with that."
        for key in (*_METHOD, *_LATER_METHOD)
        if built.get(key) is not None
        and getattr(given, key) not in (None, getattr(result.settings, key))
        and not (key == "epsilon" and given.epsilon.relative and not result.settings.epsilon.relative)
    ]
    return result, notes


def check_settings(portfolio: Portfolio, bundle: Bundle) -> str:
    """`portfolio` has the bundle's method already."""
    wanted, built = portfolio.settings, bundle.manifest.settings
    disputed = [
        f"the bundle has {key} {built.get(key, 'unset')}, the portfolio {value}; give the build's {flag(key)}"
        for key in (*MODEL_SETTINGS, "confidence")
        if (value := getattr(wanted, key)) is not None and value != built.get(key)
    ]
    require(not disputed, ". Also, ".join(disputed))
    return "the confidence, and as much of the discretisation as the portfolio gives"
