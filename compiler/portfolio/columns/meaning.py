"""Which figure a header claims to hold, and how surely."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from compiler.portfolio.columns.words import Words, read_words

AMOUNTS = ("exposure", "ead", "undrawn", "limit")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_COUNTED = re.compile(r"(?i)\b(?:volumes?|size|units?)\s*[(\[]\s*(?:#|no\.?|number|count)\s*[)\]]")
_ONE_LESS = re.compile(r"(?i)[\s(]*(?:(?:1|100 ?%?) ?[-\u2212\u2013]|one[ _]minus)[ _]?(?:pd|lgd|rr|rec)")
_COMPLEMENTS = {"lgd": "recovery", "recovery": "lgd"}
_RATES = {"pd", "lgd", "recovery", "rho", "loading", "ccf"}
_LIKE_RATES = {"default_rate": "pd", "loss_rate": "lgd", "recovered": "recovery"}
_SPREADS = {"deviation", "variance", "shape"}
_SIZES = {"ead", "gross", "exposure", "drawn", "balance", "amount"}
_NO_FIGURE = {"label", "id", "name", "flag", "status", "horizon", "count", "number"}
_CONTEXT = {"converted", "currency", "dated", "snapshot", "included"}
_NEUTRAL = {"filler", "variant", "average", "weighted", "loan", "party", *_CONTEXT}
_TELLING_IN_BRACKETS = {*_SPREADS, "past", "undrawn", "drawn", "converted", "average", "dated", "transformed"}


class Claim(IntEnum):
    PLAIN = 0  # the figure's name, and at most a unit: "PD (%)"
    CLEAR = 1  # "Average PD", "PD TTC"
    YIELDING = 2  # clear, unless a plainer column is there: "EAD 2024"
    DOUBTFUL = 3  # with a word that is not known
    OTHER = 4  # of another time, horizon or scenario: "Original balance", "Lifetime PD"


class Size(IntEnum):
    """How surely an amount is the EAD."""

    NONE = 0
    AMOUNT = 1
    BALANCE = 2
    EXPOSURE = 3
    EAD = 4


@dataclass(frozen=True)
class Meaning(Words):
    field: str | None = None
    claim: Claim = Claim.OTHER
    size: Size = Size.NONE


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    outer = read_words(_BRACKETED.sub(" ", header[:300]))
    inner = read_words(" ".join(_BRACKETED.findall(header[:300])))
    tags = outer.tags | (inner.tags & _TELLING_IN_BRACKETS)
    if outer.tags <= {"unknown", "filler", "variant"} and inner.tags & {"pd", "lgd", "ead"}:  # "Ausfallrisiko (PD)"
        tags = inner.tags | {"variant"}
    if _COUNTED.search(header[:300]):  # "Volume (#)" is no amount.
        tags = frozenset({"count"}) | (tags - {"amount", "unknown"})
    said = Meaning(
        tags,
        outer.unit or inner.unit,
        outer.currency or inner.currency,
        outer.scale or inner.scale,
        outer.years or inner.years,
    )
    said = _as_rate(said) if tags & {*_RATES, *_LIKE_RATES} else _as_amount(said)
    if _ONE_LESS.match(header):
        said = replace(said, field=_COMPLEMENTS.get(said.field or ""))
    return with_horizon(said, said.years)


def with_horizon(said: Meaning, years: float | None) -> Meaning:
    return replace(said, years=years, claim=said.claim if years in (None, 1) else Claim.OTHER)


def _claim(rest: frozenset[str]) -> Claim:
    """What the words beside the figure's name make of it."""
    if rest - _NEUTRAL - {"unknown", "loans"}:
        return Claim.OTHER
    if "unknown" in rest:
        return Claim.DOUBTFUL
    return Claim.YIELDING if "dated" in rest else Claim.CLEAR if rest - {"filler"} else Claim.PLAIN


def _as_rate(said: Meaning) -> Meaning:
    tags = said.tags - _SIZES if "weighted" in said.tags else said.tags
    rates = tags & _RATES or {_LIKE_RATES[tag] for tag in tags & _LIKE_RATES.keys()}
    if len(rates) > 1 or tags & {*_NO_FIGURE, "transformed"}:
        return said
    (field,) = rates
    if tags & _SPREADS:
        if field not in ("lgd", "recovery"):
            return said
        claim = _claim(tags - _SPREADS - {field})
        return replace(said, field="lgd_sd", claim=max(claim, Claim.DOUBTFUL) if "shape" in tags else claim)
    # A default correlation is far below the asset correlation.
    return replace(said, field=field, claim=_claim(tags - {field} - (set() if field == "rho" else {"default"})))


def _as_amount(said: Meaning) -> Meaning:
    tags = said.tags
    if said.unit or tags & {*_NO_FIGURE, *_SPREADS, "rating", "default", "group"}:  # "Exposure (%)" is a share.
        return said
    if "other" in tags and "ead" not in tags:
        return said
    claim = _claim(tags - _SIZES - {"undrawn", "limit"})
    if "average" in tags:
        claim = max(claim, Claim.YIELDING)
    if tags & {"undrawn", "limit"} and "drawn" not in tags:
        return replace(said, field="undrawn" if "undrawn" in tags else "limit", claim=claim)
    for tag, field, size in (
        ("drawn", "ead", Size.BALANCE),
        ("ead", "ead", Size.EAD),
        ("gross", "ead", Size.EXPOSURE),
        ("exposure", "exposure", Size.EXPOSURE),
        ("balance", "ead", Size.BALANCE),
        ("amount", "ead", Size.AMOUNT),
    ):
        if tag in tags:
            reworded = size == Size.EXPOSURE and len(tags) > 1  # "Total exposure" need not be the loss on default.
            return replace(said, field=field, claim=max(claim, Claim.CLEAR) if reworded else claim, size=size)
    return said
