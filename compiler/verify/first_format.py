"""What a bundle of format 1 says, which is less than today's and in other words. It must be true and complete."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compiler.design import Design
from compiler.model import DiscreteModel
from compiler.verify.subject import require
from runtime.bundle.manifest import Manifest, ModelError

_SETTINGS = (
    *("measure", "estimator", "confidence", "threshold", "band", "epsilon", "delta", "tail_error", "grid_bits"),
    *("loss_unit", "factor_bits", "factor_range", "factors", "correlation", "degrees_of_freedom"),
    *("optimize", "oracles"),
)
_FIGURES = {"cvar": "a CVaR contribution", "var": "the VaR", "var-contributions": "a VaR contribution"}
_COUNT = r"[1-9][\d,]*"
_SHORTCUT = (
    "(?:total losses are compared with v on a coarser lattice"
    f"|the (?:loss of the smallest obligor|summed loss of the {_COUNT} smallest obligors) is taken as normal given the"
    f" factors|the factors are averaged over {_COUNT} seeded quasi-random points"
    "|small obligors of nearly equal PD and loading share their mean)"
)
_SHORTCUTS = f"in which {_SHORTCUT}(?:, and {_SHORTCUT})*"
_IS_ESTIMATE = re.compile(rf"That distance is itself an estimate, {_SHORTCUTS}\.")
_PREPASS = re.compile(
    rf"The classical pre-pass \((?:exact (?:enumeration|recursion)|(?:enumeration|recursion), ({_SHORTCUTS}))"
    rf"(?:; the shape of the tail from {_COUNT} seeded importance samples"
    "(?:, with near misses scaled onto the event)?)?"
    r"\) supplied v and the bounds that size the programs\."
)
# Today's measurement of the distance is another one. It may pass the stated one by this factor and this much epsilon.
_BOUND_LEEWAY, _ESTIMATE_LEEWAY = (1.05, 0.002), (1.5, 0.03)


def as_first_format(manifest: Manifest) -> Manifest:
    """Its intervals refer to the discretised model, and it carries no warnings."""
    settings = {key: value for key, value in manifest.settings.items() if key in _SETTINGS}
    return replace(manifest, settings=settings, model_error=ModelError(), warnings=(), portfolio={})


def admits_approximate_threshold(sentences: Sequence[str]) -> bool:
    return any((found := _PREPASS.fullmatch(sentence)) and found[1] for sentence in sentences)


def check_first_wording(stated: Sequence[str], expected: Design) -> str:
    left = list(stated)
    for sentence in _model_sentences(expected.model):
        require(left[:1] == [sentence], f"they should say {sentence!r}{_instead(left)}")
        del left[0]
    _check_distance(left, expected)
    if expected.prepass:
        require(left and _PREPASS.fullmatch(left[0]), f"they should say what the pre-pass supplied{_instead(left)}")
        del left[0]
    for sentence in expected.estimator.encoding.notes:
        require(left[:1] == [sentence], f"they should say {sentence!r}{_instead(left)}")
        del left[0]
    require(not left, f"nothing in the bundle calls for {left[:1]}")
    return f"all {len(stated)} are true, and none is left out"


def _model_sentences(model: DiscreteModel) -> list[str]:
    points = f"{2**model.factor_bits:,} points from {-model.factor_range:g} to {model.factor_range:g}"
    sentences = [f"{'The factor' if model.normal_registers == 1 else 'Each independent factor'} takes {points}."]
    if any(sum(map(abs, driver.weights)) > 1 for driver in model.drivers):
        sentences.append("Correlated factors are sums of these with whole-number weights, cut to their top bits.")
    if model.scale is not None:
        sentences.append(f"The t copula's scale takes {2**model.scale.bits:,} evenly spaced values.")
    if not np.allclose(model.row_units * model.loss_unit, model.portfolio.exposure, rtol=1e-12, atol=0):
        sentences.append(f"Exposures are rounded to the nearest multiple of {model.loss_unit:,.12g}.")
    return sentences


def _check_distance(left: list[str], expected: Design) -> None:
    """Take the sentences on the distance to the continuous model off the front."""
    measure = expected.model.portfolio.settings.measure
    require(measure in _FIGURES, f"format 1 has no measure {measure}")
    # Where the continuous model has no loss in the band, the distance is that of the CVaR contributions.
    figure = _FIGURES[measure] + f"|{_FIGURES['cvar']}" * (measure == "var-contributions")
    effect = rf"does not move (?:{figure})|moves (?:{figure}) by at most (\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?)"
    found = re.fullmatch(rf"Discretising (?:{effect}) from the continuous model's\.", left[0]) if left else None
    require(found, f"they should say how far discretising moves {_FIGURES[measure]}{_instead(left)}")
    assert found
    is_estimate = len(left) > 1 and bool(_IS_ESTIMATE.fullmatch(left[1]))
    del left[: 1 + is_estimate]
    stated, discretisation = float((found[1] or "0").replace(",", "")), expected.discretisation
    least = discretisation.least_cost
    factor, share = _ESTIMATE_LEEWAY if is_estimate else _BOUND_LEEWAY
    require(
        least <= factor * stated + share * discretisation.epsilon,
        f"they say that discretising moves a figure by {stated:,.12g} at most, and it moves one by {least:,.3g}",
    )


def _instead(left: Sequence[str]) -> str:
    return f", where they say {left[0]!r}" if left else ""
