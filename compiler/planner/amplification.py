"""The length and the phases of amplitude amplification (Yoder, Low and Chuang 2014).

With L calls and a `width` w, where gamma^2 = 1 - w^2, a start at Pr(flag) = p leaves on flag = 0 the probability
(T_L(sqrt(1 - p) / gamma) / T_L(1 / gamma))^2, for the Chebyshev polynomial T_L.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from compiler.model.summary import Prepass
from compiler.planner.ladder import cell_around, probability_floor, round_up, significant
from runtime.support.arrays import Floats

_LEAST_FAILURE = 2.0**-70  # The phases' printed digits allow no less.


@dataclass(frozen=True)
class Amplification:
    """The paper's: Pr(flag = 0) ends at most `failure` whenever Pr(flag = 1) starts at least `probability_floor`."""

    probability_floor: float
    failure: float

    @property
    def length(self) -> int:
        """L, the number of calls to the tail oracle."""
        if self.probability_floor >= 1 - self.failure:
            return 1
        least = math.acosh(self.failure**-0.5) / math.atanh(math.sqrt(self.probability_floor))
        return math.ceil(least) | 1

    @property
    def width(self) -> float:
        return math.tanh(math.acosh(self.failure**-0.5) / self.length)

    @property
    def phases(self) -> list[tuple[float, float]]:
        """For each step, the phase on the flagged states and the phase on the all-zero state."""
        length, width = self.length, self.width
        alphas = [2 * math.atan2(1, math.tan(2 * math.pi * j / length) * width) for j in range(1, length // 2 + 1)]
        return [(-mark, -zero) for mark, zero in zip(reversed(alphas), alphas, strict=True)]

    def to_json(self) -> dict[str, float]:
        return {"length": self.length, "probability_floor": self.probability_floor, "failure": self.failure}


@dataclass(frozen=True)
class AimedAmplification(Amplification):
    """The same promise, but only up to `probability_ceiling`, which takes far fewer calls."""

    probability_ceiling: float
    length: int = 1
    width: float = 0.0

    def to_json(self) -> dict[str, float]:
        return super().to_json() | {"probability_ceiling": self.probability_ceiling, "width": self.width}


def fixed_point(least: float, most: float, failure: float) -> Amplification:
    return Amplification(probability_floor(least), failure)


@lru_cache(maxsize=64)
def aimed(least: float, most: float, failure: float) -> Amplification:
    """The shortest sequence that fails at most this often, for Pr(flag) between `least` and `most`.

    It is aimed at the coarsest cell of a ladder that is no longer for it, so that small edits leave the phases alone.
    """
    finest = max(1, math.ceil(math.log2(8 / math.sqrt(failure))))
    cells = [cell_around(least, most, 1 << power) for power in range(1, finest + 1)]
    length = _least_length(*cells[-1], failure)
    for low, high in cells:
        reached, width = _best_width(low, high, length)
        if reached <= failure:
            break
    return AimedAmplification(low, min(round_up(max(reached, _LEAST_FAILURE), 1), failure), high, length, width)


_KINDS: dict[str, Callable[[float, float, float], Amplification]] = {"aimed": aimed, "fixed-point": fixed_point}


def amplify(kind: str, prepass: Prepass, failure: float) -> Amplification:
    return _KINDS[kind](prepass.probability, prepass.most_probability or prepass.probability, failure)


def amplification_from_json(data: Mapping[str, Any]) -> Amplification:
    promise = float(data["probability_floor"]), float(data["failure"])
    if "probability_ceiling" not in data:
        return Amplification(*promise)
    return AimedAmplification(*promise, float(data["probability_ceiling"]), int(data["length"]), float(data["width"]))


def _least_length(low: float, high: float, failure: float) -> int:
    lengths = range(1, Amplification(low, failure).length + 3, 2)
    return lengths[bisect_left(lengths[:-1], True, key=lambda length: _best_width(low, high, length)[0] <= failure)]


def _best_width(low: float, high: float, length: int) -> tuple[float, float]:
    """The least worst failure over the range, and the width that gives it."""
    if length == 1:
        return 1 - low, 0.0
    first_zero = math.sin(math.pi / 2 / length) ** 2
    with_zero_inside = (np.linspace(low, high, 33) - first_zero) / (1 - first_zero)
    squares = np.append(with_zero_inside, low * np.linspace(0.5, 1, 33)).clip(0, 1 - 1e-9)
    widths = np.array([significant(width, 12, up=True) if width else 0.0 for width in np.sqrt(squares).tolist()])
    failures = worst_failure(low, high, length, widths)
    return float(failures.min()), float(widths[failures.argmin()])


def worst_failure(low: float, high: float, length: int, widths: Floats) -> Floats:
    """For each width, the most that stays on flag = 0, over every Pr(flag) from `low` to `high`."""
    sines = (np.array([[low], [high]]) - widths**2) / (1 - widths**2)
    turns = length * np.arcsin(np.sqrt(sines.clip(0, 1)))
    with np.errstate(over="ignore", invalid="ignore"):
        ends = abs(np.cos(turns)) * np.cosh(length * np.arcsinh(np.sqrt((-sines).clip(0))))
        passes_a_peak = turns[0] // np.pi < turns[1] // np.pi
        failures = (np.maximum(ends.max(axis=0), passes_a_peak) / np.cosh(length * np.arctanh(widths))) ** 2
    return np.asarray(np.nan_to_num(failures, nan=1.0))
