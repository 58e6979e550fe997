"""What one step of the estimator does in each direction, predicted from the shape of the group losses.


A step of size c has an eigenphase alpha near the amplified state, with E[tan((theta - alpha) / 2)] = 0 for
theta = c u . xi. The outcome follows the gradient of alpha in u: the mean of xi, reweighted by
sec^2((theta - alpha) / 2). An outcome of probability q whose theta nears pi resonates with that state, through a
coupling of 2 sqrt(q), and scatters shots however rare it is, given enough steps.
"""

import math
from dataclasses import dataclass

import numpy as np

from compiler.model.summary import Shape
from compiler.planner.patterns import Stages
from runtime.support.arrays import Bools, Floats

RESONANCE_WIDTH = 0.3  # radians on either side of theta = pi
FLIPPED = 4  # A direction whose amplitude changes sign scatters this many times its own probability.
_RESONANCE_DOUBT = 0.01  # radians by which theta - alpha may be off


@dataclass(frozen=True, eq=False)
class Response:
    """One step size, by direction."""

    drift: Floats  # directions by groups: the error of the gradient, from the outcomes that the mean keeps
    lost: Floats  # directions by groups: the part of the mean held by outcomes whose phase nears or passes pi
    leak: Floats  # from the amplified state, however few the steps
    resonant: Floats  # the probability of outcomes near pi


class Responses:
    """Of one law of the group losses, about `centre`, in given directions."""

    def __init__(self, shape: Shape, centre: Floats, directions: Floats, width: float = RESONANCE_WIDTH) -> None:
        """Outcomes within `width` of pi stand for the density there."""
        self._width = width
        self.weights, self._exact = shape.weights, shape.exact
        self._centred = shape.losses - centre
        self.projected = directions @ self._centred.T
        self.spreads = np.sqrt(self.projected**2 @ self.weights)
        self._known: dict[float, Response] = {}
        self._known_traces: dict[float, Response] = {}

    def at(self, size: float) -> Response:
        """Where this is the law of the amplified state."""
        if size not in self._known:
            self._known[size] = self._respond(size)
        return self._known[size]

    def as_trace(self, size: float) -> Response:
        """Per unit of probability, where only a trace of this law is mixed into the amplified state."""
        if size not in self._known_traces:
            tangents, kept, lost, resonant = self._split(size)
            squares = kept * tangents**2
            self._known_traces[size] = Response((kept + squares) @ self._centred, lost, squares.sum(axis=1), resonant)
        return self._known_traces[size]

    def _split(self, size: float) -> tuple[Floats, Floats, Floats, Floats]:
        """tan(theta / 2) and the weights of the outcomes that stay clear of pi; and `lost` and `resonant`."""
        phases = size * self.projected
        tangents = np.tan(phases / 2)
        dropped = abs(phases) > np.pi - self._width
        near_pi = (dropped & is_resonant(tangents, self._width)) @ self.weights * (RESONANCE_WIDTH / self._width)
        if not self._exact:  # A sample ends somewhere, so assume tails at least as heavy as a normal's.
            spreads = size * self.spreads + 1e-9
            density = 2 * np.exp(-0.5 * (np.pi / spreads) ** 2) / (spreads * np.sqrt(2 * np.pi))
            near_pi = np.maximum(near_pi, 2 * RESONANCE_WIDTH * density)
        tangents[dropped] = 0
        return tangents, np.where(dropped, 0, self.weights), (dropped * self.weights) @ self._centred, near_pi

    def _respond(self, size: float) -> Response:
        tangents, kept, lost, resonant = self._split(size)
        half_alpha = np.zeros((len(tangents), 1))
        for _ in range(3):  # Newton's method, from alpha = 0
            shifted = (tangents - np.tan(half_alpha)) / (1 + tangents * np.tan(half_alpha))
            tilted = kept * (1 + shifted * shifted)
            norm = tilted.sum(axis=1, keepdims=True) + 1e-300
            half_alpha = np.clip(half_alpha + (kept * shifted).sum(axis=1, keepdims=True) / norm, -0.2, 0.2)
        overlap = np.sqrt(tilted * kept).sum(axis=1) ** 2 / norm[:, 0]
        return Response(tilted @ self._centred / norm + lost, lost, np.maximum(0, 1 - overlap), resonant)


def golden_rule(steps: int, resonant: Floats) -> Floats:
    """The shots that outcomes near pi scatter, if they are spread evenly over the resonance (Fermi's golden rule)."""
    return 8 * np.pi * steps * resonant / (2 * RESONANCE_WIDTH)


def resonance(
    projected: Floats, weights: Floats, size: float, stages: Stages, width: float = RESONANCE_WIDTH
) -> Floats:
    """The same by direction, at exactly this step size. With few directions, one hit can far exceed the average."""
    phase, leak = np.zeros((2, len(projected)))
    reach = abs(projected).max(axis=0)
    for steps, multiple in stages:
        outer = reach * size * abs(multiple) > np.pi - width
        phases = size * multiple * projected[:, outer]
        near = weights[outer] * (abs(phases) > np.pi - width)
        detuning = phases % (2 * np.pi) - np.pi
        gap = np.maximum(abs(detuning) - _RESONANCE_DOUBT, 2 / steps)
        phase += 2 * steps * (near * np.sign(detuning) / np.tan(np.minimum(gap, np.pi) / 2)).sum(axis=1)
        leak += (16 * near / gap**2).sum(axis=1)
    return np.minimum(FLIPPED, phase**2 + leak)


def is_resonant(tangent: Floats, width: float = RESONANCE_WIDTH) -> Bools:
    return abs(tangent) > 1 / math.tan(width / 2)
