"""Find where our calls to the tail oracle cross a classical sample count, in few runs of the planner."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

Curve: TypeAlias = Callable[[float], int]  # a count, by the error allowed

_MOST_PLANS = 4
_NEAR = math.log(1.25)  # Plans move in steps of about this size, so a closer search would only find noise.
_USUAL_SLOPE = 0.75  # Samples grow as error^-2, and our calls as about error^-1.25.


@dataclass(frozen=True)
class QueryCurve:
    calls: Curve  # runs the planner
    span: tuple[float, float]  # the errors worth trying
    known: dict[float, int]

    def crossing(self, samples: Curve) -> float | None:
        """The error at which the two counts meet, to two digits, or None if that lies outside the span."""
        for attempt in range(_MOST_PLANS + 1):
            gaps = {math.log(error): math.log(calls / samples(error)) for error, calls in self.known.items()}
            guess = _root(gaps)
            error = min(max(math.exp(guess), self.span[0]), self.span[1])
            if attempt == _MOST_PLANS or any(abs(math.log(error) - place) < _NEAR for place in gaps):
                break
            self.known[error] = self.calls(error)
        return float(f"{error:.2g}") if self.span[0] < error < self.span[1] else None


def _root(gaps: dict[float, float]) -> float:
    """Where the gap is zero: between the finest error at which we lose and the win next below it, if both exist."""
    losing = min((place for place, gap in gaps.items() if gap >= 0), default=math.inf)
    winning = max((place for place in gaps if place < losing), default=-math.inf)
    if math.isfinite(losing - winning):
        return winning + (losing - winning) * gaps[winning] / (gaps[winning] - gaps[losing])
    nearest = losing if math.isfinite(losing) else winning
    return nearest - gaps[nearest] / _USUAL_SLOPE
