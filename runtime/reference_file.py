"""Read the output of `python -m compiler reference --json`, to show it beside a run. No estimate depends on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runtime.bundle_files import brief, read_json
from runtime.errors import InputError
from runtime.result import Result

_FIX = "Save the output of `python -m compiler reference PORTFOLIO --json`, with the bundle's portfolio and flags."
_KEYS = {"cvar": "contributions", "var-contributions": "var_contributions"}


@dataclass(frozen=True)
class Reference:
    values: Mapping[str, float]  # by group, in the run's order; a search has the one key "VaR"
    method: str  # in the file's words; empty if it gives none
    standard_errors: Mapping[str, float]  # empty unless the values were sampled


def read_reference(path: str | Path, result: Result) -> dict[str, float]:
    """The classical values of what `result` estimates: by group, or {"VaR": v} for a search."""
    return dict(load_reference(path, result).values)


def load_reference(path: str | Path, result: Result) -> Reference:
    """As `read_reference`, with how the values were computed."""
    path = Path(path)
    data, _ = read_json(path, _FIX)
    if not isinstance(data, dict):
        raise InputError(f"{path}: this is not a JSON object. {_FIX}")
    threshold = _amount(path, "threshold", data.get("threshold"))
    key = _KEYS.get(result.measure, "contributions")
    if not isinstance(amounts := data.get(key), dict):
        raise InputError(f'{path}: it has no "{key}" by group. {_FIX}')
    if groups := result.contributions or result.exposures:
        _check_groups(path, amounts, groups)
    if result.threshold is not None and not math.isclose(threshold, result.threshold, rel_tol=1e-12):
        raise InputError(
            f"{path}: its threshold is {threshold:,.15g}, and the run's is {result.threshold:,.15g}. {_FIX}"
        )
    values = {group: _amount(path, f"{key} of {brief(group)}", amounts[group]) for group in result.contributions}
    return Reference(values or {"VaR": threshold}, str(data.get("method", "")), {})


def _amount(path: Path, name: str, value: Any) -> float:
    if type(value) not in (int, float) or abs(value) > 1e100:
        raise InputError(f"{path}: {name} is {'missing' if value is None else brief(value)}, not an amount. {_FIX}")
    return float(value)


def _check_groups(path: Path, found: Iterable[str], wanted: Iterable[str]) -> None:
    sides = {"the run": sorted(set(wanted) - set(found)), "the reference": sorted(set(found) - set(wanted))}
    if causes := [f"only {side} has {brief(names)}" for side, names in sides.items() if names]:
        raise InputError(f"{path}: its groups are not the run's: {'; '.join(causes)}. {_FIX}")
