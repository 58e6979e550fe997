"""Read the output of `reference --json`, to show it beside a run. No estimate depends on it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runtime.errors import InputError
from runtime.result import Result
from runtime.support.hints import command
from runtime.support.strict_json import brief, read_json

_SAMPLED = ("monte-carlo", "importance")
_KEYS = {"var-contributions": "var_contributions", "es": "es_contributions"}
_TOTALS = {"cvar": "cvar", "es": "expected_shortfall"}
_SAME_MODEL = 0.02  # Two discretisations of one model put v within about this share of each other.


@dataclass(frozen=True)
class Distribution:
    losses: tuple[float, ...]  # rising
    exceedance: tuple[float, ...]  # the probability of a larger loss
    steps: bool  # whether no other loss can occur between these
    threshold: float
    expected_shortfall: float
    continuous: bool


@dataclass(frozen=True)
class Reference:
    """The figures of the model that the run's intervals refer to."""

    values: Mapping[str, float]  # by group, in the run's order; a search has the one key "VaR"
    method: str  # "exact", "monte-carlo" or "importance"; empty if the file does not say
    standard_errors: Mapping[str, float]  # by group; empty unless the values were sampled
    confidence: float | None  # the level at which the threshold is the VaR
    approximations: tuple[str, ...]
    is_var: bool
    continuous: bool = False
    error: float = 0.0  # by its own estimate, the most that any of `values` is off
    expected_shortfall: float | None = None
    distribution: Distribution | None = None
    continuous_total: float | None = None  # of the run's measure, where `values` are the discretised model's

    @property
    def is_sampled(self) -> bool:
        """A reference's VaR does not come from the samples that `method` names."""
        return self.method in _SAMPLED and not self.is_var

    @property
    def is_exact(self) -> bool:
        return self.method == "exact" and not self.approximations

    @property
    def label(self) -> str:
        if self.is_exact:
            return "Exact" if self.continuous else "Exact (discretised)"
        return "Monte Carlo" if self.is_sampled else "Reference"


def require_reference(path: str | Path) -> None:
    """For use before a long run."""
    if not Path(path).exists():
        raise InputError(f"{path} does not exist. {_fix()}")


def load_reference(path: str | Path, result: Result) -> Reference:
    """The classical values of what `result` estimates, and how they were computed."""
    data, _ = read_json(Path(path), _fix())
    try:
        return _reference(data, result)
    except _Fault as fault:
        raise InputError(f"{path}: {fault}. {_fix()}") from None


class _Fault(Exception):
    """What is wrong with the file."""


def _fix() -> str:
    making = command("reference", "PORTFOLIO", "--json")
    return f"Save the output of `{making}`, with the bundle's portfolio and flags."


def _reference(data: Any, result: Result) -> Reference:
    if not isinstance(data, dict):
        raise _Fault("this is not a JSON object")
    unrounded = data.get("continuous")
    model = unrounded if result.continuous else data
    if not isinstance(model, dict):
        raise _Fault('the run\'s intervals refer to the continuous model, and it has no "continuous" figures')
    threshold = _number("threshold", model.get("threshold"))
    key = _KEYS.get(result.measure, "contributions")
    values = _by_group(key, model.get(key), result.contributions or result.exposures)
    _require_same_request(data, threshold, result)
    errors, notes, confidence = model.get("standard_errors"), model.get("approximations"), data.get("confidence")
    has_errors = result.contributions and isinstance(errors, dict) and errors.get(key) is not None
    return Reference(
        values=values if result.contributions else {"VaR": threshold},
        method=str(model.get("method", "")),
        standard_errors=_by_group(f"standard_errors.{key}", model["standard_errors"][key], values)
        if has_errors
        else {},
        confidence=None if confidence is None else _number("confidence", confidence),
        approximations=tuple(map(str, notes)) if isinstance(notes, list) else (),
        is_var=result.measure == "var",
        continuous=result.continuous,
        error=_optional(model.get("error_estimates"), key if result.contributions else "threshold") or 0.0,
        expected_shortfall=_optional(model, "expected_shortfall"),
        distribution=_distribution(model, result.continuous) or _distribution(unrounded, continuous=True),
        continuous_total=None if result.continuous else _optional(unrounded, _TOTALS.get(result.measure, "threshold")),
    )


def _require_same_request(data: Mapping[str, Any], threshold: float, result: Result) -> None:
    confidence = data.get("confidence")
    if result.measure in ("var", "es") and "confidence" in data and confidence is None:
        raise _Fault("its threshold was given as a setting, so it is not a VaR")
    if None not in (confidence, result.confidence) and confidence != result.confidence:
        raise _Fault(f"its confidence is {brief(confidence)}, and the run's is {result.confidence}")
    if result.threshold is not None:
        discretised = _number("threshold", data.get("threshold"))
        slack = max(result.epsilon, _SAME_MODEL * threshold) if result.continuous else 0.0
        if not math.isclose(discretised, result.threshold, rel_tol=1e-11) and abs(threshold - result.threshold) > slack:
            raise _Fault(f"its threshold is {threshold:,.15g}, and the run's is {result.threshold:,.15g}")
    ours, theirs = (
        read.get("figures") if isinstance(read, Mapping) else None for read in (result.portfolio, data.get("portfolio"))
    )
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        for name in sorted(ours.keys() & theirs.keys()):
            if ours[name] != theirs[name]:
                raise _Fault(
                    f"it is of another portfolio: {name} is {brief(theirs[name])}, and the run's {brief(ours[name])}"
                )


def _distribution(model: Any, continuous: bool) -> Distribution | None:
    found = model.get("loss_distribution") if isinstance(model, dict) else None
    if found is None:
        return None
    columns = [found.get(name) if isinstance(found, dict) else None for name in ("losses", "exceedance")]
    losses, exceedance = (
        tuple(_number("a value in loss_distribution", value) for value in column) if isinstance(column, list) else ()
        for column in columns
    )
    if not 0 < len(losses) == len(exceedance) or list(losses) != sorted(losses) or min(*losses, *exceedance) < 0:
        raise _Fault("its loss_distribution is not a list of rising losses, each with a probability")
    threshold, shortfall = (_number(name, model.get(name)) for name in ("threshold", "expected_shortfall"))
    exceedance = tuple(min(probability, 1.0) for probability in exceedance)
    return Distribution(losses, exceedance, found.get("steps") is True, threshold, shortfall, continuous)


def _optional(figures: Any, name: str) -> float | None:
    return _number(name, figures[name]) if isinstance(figures, dict) and figures.get(name) is not None else None


def _number(name: str, value: Any) -> float:
    if type(value) not in (int, float) or abs(value) > 1e100:
        raise _Fault(f"{name} is {'missing' if value is None else brief(value)}, not a number")
    return float(value)


def _by_group(key: str, found: Any, groups: Iterable[str]) -> dict[str, float]:
    if not isinstance(found, dict):
        raise _Fault(f'it has no "{key}" by group')
    sides = {"the run": sorted(set(groups) - set(found)), "the reference": sorted(set(found) - set(groups))}
    if causes := [f"only {side} has {brief(names)}" for side, names in sides.items() if names]:
        raise _Fault(f"its groups are not the run's: {'; '.join(causes)}")
    return {group: _number(f"{key} of {brief(group)}", found[group]) for group in groups}
