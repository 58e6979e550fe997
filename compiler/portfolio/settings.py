"""Every setting: its meaning, its limits, and how a later source overrides an earlier one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from compiler.portfolio import limits
from compiler.portfolio.limits import Span
from compiler.portfolio.spelling import rounded, spell
from compiler.portfolio.types import Settings, Tolerance
from compiler.portfolio.wording import quoted, suggestion
from runtime.errors import InputError


@dataclass(frozen=True)
class Setting:
    """A word among `choices`, a number within `span`, or either."""

    help: str
    choices: tuple[str, ...] = ()
    span: Span | None = None
    whole: bool = False
    share: bool = False  # may be written as a percentage


_SHARE = Span(1e-12, 1)

SETTINGS = {
    "measure": Setting(
        "what to estimate: contributions to CVaR (the default) or to expected shortfall, VaR, or VaR contributions",
        ("cvar", "es", "var", "var-contributions"),
    ),
    "confidence": Setting(
        "the tail starts at the VaR of this level (default 0.99)", span=Span(0, 1 - 1e-12, open_low=True), share=True
    ),
    "threshold": Setting("the tail starts at this loss, in place of a confidence", span=limits.AMOUNT),
    "band": Setting("var-contributions: count the losses within this amount of VaR (default 0)", span=limits.AMOUNT),
    "epsilon": Setting(
        "error allowed on each contribution: an amount, or a share of the risk measure (default 1%)",
        span=limits.POSITIVE_AMOUNT,
        share=True,
    ),
    "tail_error": Setting(
        "var: error allowed on the tail probability, as a share of 1 - confidence",
        span=Span(1e-9, 1, open_high=True),
        share=True,
    ),
    "delta": Setting("probability that any group misses epsilon (default 0.01)", span=Span(1e-9, 0.5), share=True),
    "factor_bits": Setting("qubits per systematic factor (default: chosen)", span=Span(1, 12), whole=True),
    "factor_range": Setting(
        "the factor's grid ends this many standard deviations from 0 (default: chosen)",
        span=Span(0, 40, open_low=True),
    ),
    "loss_unit": Setting("exposures round to a multiple of this amount (default: chosen)", span=limits.POSITIVE_AMOUNT),
    "grid_bits": Setting("qubits per group in the estimator (default: chosen)", span=Span(1, 10), whole=True),
    "optimize": Setting("what to save (default: qubits if the program then fits in 20)", ("qubits", "gates")),
    "oracles": Setting(
        "a qubit per obligor with angles from a table or by the paper's arithmetic, or a register per pool "
        "(default: table, and pooled past 2,000 obligors)",
        ("table", "arithmetic", "pooled"),
    ),
    "estimator": Setting(
        "the paper's estimator (the default), or shallow sampling at a cost of 1/epsilon^2",
        ("multivariate", "sampling"),
    ),
    "amplification": Setting(
        "aim at the tail's known probability (the default), or the paper's sequence for any above a floor",
        ("aimed", "fixed-point"),
    ),
    "shots": Setting("at least this many shots per round (default: chosen)", span=Span(1, 1_000_000), whole=True),
    "copula": Setting("the copula (default gaussian); t needs degrees of freedom", ("gaussian", "t")),
    "degrees_of_freedom": Setting("degrees of freedom of the t copula", span=Span(1, 10_000)),
    "rho": Setting(
        "asset correlation of the obligors that have none; basel is the corporate formula",
        ("basel",),
        limits.RHO,
        share=True,
    ),
    "lgd": Setting("loss given default of the obligors that have none", span=limits.PROBABILITY, share=True),
    "ccf": Setting(
        "the share of an undrawn amount that is drawn before a default, where a row has none",
        span=limits.PROBABILITY,
        share=True,
    ),
}
STRUCTURES = ("factors", "factor_correlation")  # checked together, in `factors.py`
REMARKS = ("$schema", "name", "description")
PLAN_SETTINGS = tuple(field.name for field in fields(Settings))
_ONLY_FOR = {"band": "var-contributions", "tail_error": "var"}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def setting_name(key: object) -> str:
    return re.sub(r"[\s-]+", "_", key.strip().lower()) if isinstance(key, str) else quoted(key)


def read_settings(given: Mapping[Any, object], source: str) -> dict[str, Any]:
    """Check the settings of one source, and name all the bad ones together. None means not given."""
    values: dict[str, Any] = {}
    faults = []
    for key, value in given.items():
        name = setting_name(key)
        if name not in (*SETTINGS, *STRUCTURES, *REMARKS):
            faults.append(f"unknown setting {quoted(key)}. {suggestion(name, [*SETTINGS, *STRUCTURES, 'obligors'])}")
        elif value is None or name in REMARKS:
            continue
        elif name in values:
            faults.append(f"{name} is given twice. Keep one.")
        else:
            try:
                values[name] = value if name in STRUCTURES else _read(name, value)
            except ValueError as error:
                faults.append(f"{name} is {quoted(value)}: {error}")
    if "confidence" in values and "threshold" in values:
        faults.append("confidence and threshold both say where the tail starts. Keep one.")
    if faults:
        raise InputError("\n".join(f"{source}: {fault}" for fault in faults[:100]))
    return values


def _read(name: str, value: object) -> object:
    setting = SETTINGS[name]
    word = re.sub(r"[\s_]+", "-", value.strip().lower()) if isinstance(value, str) else None
    if word in setting.choices:
        return word
    if setting.span is None:
        raise ValueError(f"not a known choice. {suggestion(word, setting.choices)}")
    if name == "epsilon" and isinstance(value, Tolerance):
        number, percent = _number(value.value, setting)[0], value.relative
    else:
        number, percent = _number(value, setting)
    span = _SHARE if name == "epsilon" and percent else setting.span
    if not span.holds(number) or (setting.whole and number % 1):
        forgot_sign = setting.share and not percent and number >= 1 and span.holds(number / 100)
        hint = f' For a percentage, write "{number:g}%".' if forgot_sign else ""
        raise ValueError(
            f"it must be a {'whole number' if setting.whole else 'share' if percent else 'number'} {span}.{hint}"
        )
    return Tolerance(number, percent) if name == "epsilon" else int(number) if setting.whole else number


def _number(value: object, setting: Setting) -> tuple[float, bool]:
    spelling = spell(value)
    is_amount = setting.span in (limits.AMOUNT, limits.POSITIVE_AMOUNT)
    if spelling is None or (spelling.percent and not setting.share) or (spelling.currency and not is_amount):
        others = "".join(f" or {choice!r}" for choice in setting.choices)
        raise ValueError(f"it must be a {'number' if setting.share else 'plain number'} {setting.span}{others}.")
    if spelling.ambiguous and spelling.fractional_mark == "comma":
        raise ValueError(f"the comma is ambiguous. Write {spelling.point:.15g} or {spelling.comma:.15g}.")
    return rounded(spelling.under(spelling.mark) or 0.0), spelling.percent


def override(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Lay one source over another, dropping the earlier settings that the later ones leave without a meaning."""
    displaced = set()
    if "confidence" in later or "threshold" in later:
        displaced |= {"confidence", "threshold"}
    if "measure" in later:
        displaced |= {name for name, measure in _ONLY_FOR.items() if measure != later["measure"]}
    if later.get("copula") == "gaussian":
        displaced.add("degrees_of_freedom")
    if "degrees_of_freedom" in later:
        displaced.add("copula")
    if "factors" in later:
        displaced.add("factor_correlation")
    return {name: value for name, value in earlier.items() if name not in displaced} | dict(later)


def plan_settings(values: Mapping[str, Any], source: str) -> Settings:
    """The settings that the planner reads, checked against each other."""
    settings = Settings(**{name: values[name] for name in PLAN_SETTINGS if name in values})
    if settings.threshold is not None:
        settings = replace(settings, confidence=None)
    if settings.measure in ("var", "es") and settings.confidence is None:
        raise InputError(
            f"{source}: measure {settings.measure} needs a confidence in place of the threshold. "
            "Pass --confidence 0.99."
        )
    if settings.measure == "var" and settings.estimator != "multivariate":
        raise InputError(f"{source}: measure var has no sampling estimator. Pass --estimator multivariate.")
    for name, measure in _ONLY_FOR.items():
        if getattr(settings, name) and settings.measure != measure:
            raise InputError(
                f"{source}: {name} does not go with measure {settings.measure}. Drop it, or pass --measure {measure}."
            )
    return settings
