"""How far a round on sine-shaped grids strays from the ideal phase."""

from typing import NamedTuple

import numpy as np

from compiler.model.summary import Shape
from compiler.planner.ladder import rung_above
from compiler.planner.patterns import Stages, net_multiple
from compiler.planner.response import FLIPPED, Responses, golden_rule, is_resonant, resonance
from runtime.laws.grid import grid_amplitudes, grid_directions
from runtime.support.arrays import Floats

_DIRECTIONS = 192
_FAR = 1.5  # steps of the grid; a direction whose outcome moves further counts as a stray


class Distortion(NamedTuple):
    """The worst over groups. Bias and blur are in loss units."""

    bias: float
    blur: float
    stray: float


class StepModel:
    def __init__(self, shape: Shape, means: Floats, grid_bits: int) -> None:
        directions = _stratified_directions(grid_bits, len(means))
        self._means, self._responses = means, Responses(shape, shape.weights @ shape.losses, directions)
        self._failure = -(directions @ means)  # The amplification's failures have xi = 0.
        self.spread = float(np.sqrt(np.mean(self._responses.spreads**2)))  # of u . xi
        self.largest_mean = float(means.max())

    def distortion(self, size: float, stages: Stages, failure: float, step: float) -> Distortion:
        """Of a round with this step size, in which `step` moves an outcome by one. Resonance counts on average."""
        net = net_multiple(stages)
        drift = np.zeros((_DIRECTIONS, len(self._means)))
        lost = np.zeros(len(self._means))
        leak, scattered, failure_weight = np.zeros((3, _DIRECTIONS))
        for steps, multiple in stages:
            own_size, share = rung_above(size) * abs(multiple), steps * multiple / net
            response, failure_tangent = self._responses.at(own_size), np.tan(own_size * self._failure / 2)
            drift += share * response.drift
            lost += abs(share) * abs(response.lost).mean(axis=0)
            leak = np.maximum(leak, response.leak)
            resonant = is_resonant(failure_tangent)
            failure_weight += share * failure * np.where(resonant, 0, 1 + failure_tangent**2)
            scattered += golden_rule(steps, response.resonant + resonant * failure)
        failure_drift = np.outer(failure_weight, self._means)
        far = abs(drift) + abs(failure_drift) > _FAR * step
        drift, failure_drift = np.where(far, 0, drift), np.where(far, 0, failure_drift)
        return Distortion(
            bias=float(np.max(abs(drift.mean(axis=0)) + abs(failure_drift.mean(axis=0)) + lost)),
            blur=float(np.max(np.maximum(drift.std(axis=0), (drift - failure_drift).std(axis=0)))),
            stray=float(far.mean(axis=0).max() + np.minimum(FLIPPED, leak + scattered).mean()),
        )

    def resonance(self, size: float, stages: Stages, failure: float) -> float:
        """The strays from resonance at exactly this size."""
        projected = np.column_stack([self._responses.projected, self._failure])
        return float(resonance(projected, np.append(self._responses.weights, failure), size, stages).mean())


def _stratified_directions(bits: int, groups: int) -> Floats:
    """A Latin hypercube under the grid state's law."""
    quantiles = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    values = grid_directions(bits)[np.searchsorted(np.cumsum(grid_amplitudes(bits) ** 2), quantiles)]
    directions: Floats = values[np.random.default_rng(0).random((groups, _DIRECTIONS)).argsort(axis=1).T]
    return directions
