"""How far the estimator's steps stray from the ideal phase, predicted from the shape of the group losses.

A step of size c has an eigenphase alpha near the amplified state, with E[tan((theta - alpha) / 2)] = 0 for
theta = c u . xi. The outcome follows the gradient of alpha in u: the mean of xi, reweighted by
sec^2((theta - alpha) / 2). An outcome of probability q whose theta nears pi resonates with that state, through a
coupling of 2 sqrt(q), and scatters shots however rare it is, given enough steps.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compiler.model.summary import Shape
from compiler.planner.ladder import rung_above
from compiler.planner.patterns import Stages, net_multiple
from runtime.laws.grid import grid_amplitudes, grid_directions
from runtime.support.arrays import Bools, Floats

_DIRECTIONS = 192
_RESONANCE_WIDTH = 0.3  # radians on either side of theta = pi
_RESONANCE_DOUBT = 0.01  # radians by which theta - alpha may be off
_FAR = 1.5  # steps of the grid; a direction whose outcome moves further counts as a stray
_FLIPPED = 4  # A direction whose amplitude changes sign scatters this many times its own probability.


class Distortion(NamedTuple):
    """The worst over groups. Bias and blur are in loss units."""

    bias: float
    blur: float
    stray: float


@dataclass(frozen=True, eq=False)
class _Response:
    """One step size, by direction."""

    drift: Floats  # directions by groups: the error of the gradient, from the outcomes that the mean keeps
    lost: Floats  # by group: the part of the mean held by outcomes whose phase nears or passes pi
    leak: Floats  # from the amplified state, however few the steps
    resonant: Floats  # the probability of outcomes near pi
    failure_tangent: Floats  # tan(theta / 2) of the amplification's failure branch, where xi = 0


class StepModel:
    def __init__(self, shape: Shape, means: Floats, grid_bits: int) -> None:
        self._weights, self._exact, self._means = shape.weights, shape.exact, means
        self._centred = shape.losses - shape.weights @ shape.losses
        directions = _stratified_directions(grid_bits, len(means))
        self._projected = directions @ self._centred.T
        self._reach = abs(self._projected).max(axis=0)
        self._failure = -(directions @ means)
        self._spreads = np.sqrt(self._projected**2 @ self._weights)
        self.spread = float(np.sqrt(np.mean(self._spreads**2)))  # of u . xi
        self.largest_mean = float(means.max())
        self._responses: dict[float, _Response] = {}

    def distortion(self, size: float, stages: Stages, failure: float, step: float) -> Distortion:
        """Of a round with this step size, in which `step` moves an outcome by one. Resonance counts on average."""
        net = net_multiple(stages)
        drift = np.zeros((_DIRECTIONS, len(self._means)))
        lost = np.zeros(len(self._means))
        leak, scattered, failure_weight = np.zeros((3, _DIRECTIONS))
        for steps, multiple in stages:
            response, share = self._response(rung_above(size) * abs(multiple)), steps * multiple / net
            drift += share * response.drift
            lost += abs(share) * response.lost
            leak = np.maximum(leak, response.leak)
            resonant = _is_resonant(response.failure_tangent)
            failure_weight += share * failure * np.where(resonant, 0, 1 + response.failure_tangent**2)
            # Fermi's golden rule, for outcomes spread evenly over the resonance.
            scattered += 8 * np.pi * steps * (response.resonant + resonant * failure) / (2 * _RESONANCE_WIDTH)
        failure_drift = np.outer(failure_weight, self._means)
        far = abs(drift) + abs(failure_drift) > _FAR * step
        drift, failure_drift = np.where(far, 0, drift), np.where(far, 0, failure_drift)
        return Distortion(
            bias=float(np.max(abs(drift.mean(axis=0)) + abs(failure_drift.mean(axis=0)) + lost)),
            blur=float(np.max(np.maximum(drift.std(axis=0), (drift - failure_drift).std(axis=0)))),
            stray=float(far.mean(axis=0).max() + np.minimum(_FLIPPED, leak + scattered).mean()),
        )

    def resonance(self, size: float, stages: Stages, failure: float) -> float:
        """The strays from resonance at exactly this size. With few directions, one hit can far exceed the average."""
        phase, leak = np.zeros((2, _DIRECTIONS))
        for steps, multiple in stages:
            outer = self._reach * size * abs(multiple) > np.pi - _RESONANCE_WIDTH
            phases = size * multiple * np.column_stack([self._projected[:, outer], self._failure])
            weights = np.append(self._weights[outer], failure) * (abs(phases) > np.pi - _RESONANCE_WIDTH)
            detuning = phases % (2 * np.pi) - np.pi
            gap = np.maximum(abs(detuning) - _RESONANCE_DOUBT, 2 / steps)
            phase += 2 * steps * (weights * np.sign(detuning) / np.tan(np.minimum(gap, np.pi) / 2)).sum(axis=1)
            leak += (16 * weights / gap**2).sum(axis=1)
        return float(np.minimum(_FLIPPED, phase**2 + leak).mean())

    def _response(self, size: float) -> _Response:
        if size not in self._responses:
            self._responses[size] = self._respond(size)
        return self._responses[size]

    def _respond(self, size: float) -> _Response:
        phases = size * self._projected
        tangents = np.tan(phases / 2)
        dropped = abs(phases) > np.pi - _RESONANCE_WIDTH
        near_pi = (dropped & _is_resonant(tangents)) @ self._weights
        if not self._exact:  # A sample ends somewhere, so assume tails at least as heavy as a normal's.
            spreads = size * self._spreads + 1e-9
            density = 2 * np.exp(-0.5 * (np.pi / spreads) ** 2) / (spreads * np.sqrt(2 * np.pi))
            near_pi = np.maximum(near_pi, 2 * _RESONANCE_WIDTH * density)
        lost = (dropped * self._weights) @ self._centred

        kept = np.where(dropped, 0, self._weights)
        tangents[dropped] = 0
        half_alpha = np.zeros((_DIRECTIONS, 1))
        for _ in range(3):  # Newton's method, from alpha = 0
            shifted = (tangents - np.tan(half_alpha)) / (1 + tangents * np.tan(half_alpha))
            tilted = kept * (1 + shifted * shifted)
            norm = tilted.sum(axis=1, keepdims=True) + 1e-300
            half_alpha = np.clip(half_alpha + (kept * shifted).sum(axis=1, keepdims=True) / norm, -0.2, 0.2)
        overlap = np.sqrt(tilted * kept).sum(axis=1) ** 2 / norm[:, 0]
        return _Response(
            drift=tilted @ self._centred / norm + lost,
            lost=abs(lost).mean(axis=0),
            leak=np.maximum(0, 1 - overlap),
            resonant=near_pi,
            failure_tangent=np.tan(size * self._failure / 2),
        )


def _is_resonant(tangent: Floats) -> Bools:
    return abs(tangent) > 1 / math.tan(_RESONANCE_WIDTH / 2)


def _stratified_directions(bits: int, groups: int) -> Floats:
    """A Latin hypercube under the grid state's law."""
    quantiles = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    values = grid_directions(bits)[np.searchsorted(np.cumsum(grid_amplitudes(bits) ** 2), quantiles)]
    directions: Floats = values[np.random.default_rng(0).random((groups, _DIRECTIONS)).argsort(axis=1).T]
    return directions
