"""Read the output of `python -m compiler reference --json`, to show it beside a run. No estimate depends on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runtime.errors import InputError
from runtime.result import Result
from runtime.support.hints import command
from runtime.support.strict_json import brief, read_json

_FIX = "Save the output of `python -m compiler reference PORTFOLIO --json`, with the bundle's portfolio and flags."
_SAMPLED = ("monte-carlo", "importance")


@dataclass(frozen=True)
class Reference:
    values: Mapping[str, float]  # by group, in the run's order; a search has the one key "VaR"
    method: str  # "exact", "monte-carlo" or "importance"; empty if the file does not say
    standard_errors: Mapping[str, float]  # by group; empty unless the values were sampled
    confidence: float | None  # the level at which the threshold is the VaR
    approximations: tuple[str, ...]
    is_var: bool

    @property
    def is_sampled(self) -> bool:
        """A reference's VaR does not come from the samples that `method` names."""
        return self.method in _SAMPLED and not self.is_var

    @property
    def label(self) -> str:
        is_exact = self.method == "exact" and not self.approximations
        return "Monte Carlo" if self.is_sampled else "Exact" if is_exact else "Reference"


def require_reference(path: str | Path) -> None:
    """For use before a long run."""
    if not Path(path).exists():
        raise InputError(f"{path} does not exist. Write it with `{command('reference', 'PORTFOLIO', '--json')}`.")


def load_reference(path: str | Path, result: Result) -> Reference:
    """The classical values of what `result` estimates, and how they were computed."""
    path = Path(path)
    data, _ = read_json(path, _FIX)
    if not isinstance(data, dict):
        raise InputError(f"{path}: this is not a JSON object. {_FIX}")
    threshold = _number(path, "threshold", data.get("threshold"))
    key = "var_contributions" if result.measure == "var-contributions" else "contributions"
    values = _by_group(path, key, data.get(key), result.contributions or result.exposures)
    if result.threshold is not None and not math.isclose(threshold, result.threshold, rel_tol=1e-11):
        raise InputError(
            f"{path}: its threshold is {threshold:,.15g}, and the run's is {result.threshold:,.15g}. {_FIX}"
        )
    errors, notes, confidence = data.get("standard_errors"), data.get("approximations"), data.get("confidence")
    if result.measure == "var" and "confidence" in data and confidence is None:
        raise InputError(f"{path}: its threshold was given as a setting, so it is not a VaR. {_FIX}")
    if confidence is not None and confidence != (level := result.figures.get("confidence", confidence)):
        raise InputError(f"{path}: its confidence is {brief(confidence)}, and the run's is {level}. {_FIX}")
    has_errors = result.contributions and isinstance(errors, dict) and errors.get(key) is not None
    return Reference(
        values=values if result.contributions else {"VaR": threshold},
        method=str(data.get("method", "")),
        standard_errors=_by_group(path, f"standard_errors.{key}", data["standard_errors"][key], values)
        if has_errors
        else {},
        confidence=None if confidence is None else _number(path, "confidence", confidence),
        approximations=tuple(map(str, notes)) if isinstance(notes, list) else (),
        is_var=result.measure == "var",
    )


def _number(path: Path, name: str, value: Any) -> float:
    if type(value) not in (int, float) or abs(value) > 1e100:
        raise InputError(f"{path}: {name} is {'missing' if value is None else brief(value)}, not a number. {_FIX}")
    return float(value)


def _by_group(path: Path, key: str, found: Any, groups: Iterable[str]) -> dict[str, float]:
    if not isinstance(found, dict):
        raise InputError(f'{path}: it has no "{key}" by group. {_FIX}')
    sides = {"the run": sorted(set(groups) - set(found)), "the reference": sorted(set(found) - set(groups))}
    if causes := [f"only {side} has {brief(names)}" for side, names in sides.items() if names]:
        raise InputError(f"{path}: its groups are not the run's: {'; '.join(causes)}. {_FIX}")
    return {group: _number(path, f"{key} of {brief(group)}", found[group]) for group in groups}
