"""How far a round on wide grids strays from the ideal phase.

A round has so few shots that rare directions count. So they are drawn more often than they occur, and weighted back.
"""

from typing import NamedTuple

import numpy as np

from compiler.model.summary import Prepass
from compiler.planner.ladder import rung_above
from compiler.planner.patterns import Stages, net_multiple
from compiler.planner.response import FLIPPED, RESONANCE_WIDTH, Response, Responses, golden_rule, resonance
from runtime.laws.grid import grid_directions
from runtime.laws.wide import kaiser_amplitudes
from runtime.support.arrays import Floats

_USUAL_DIRECTIONS, _OUTER_DIRECTIONS = 128, 64
_FAR = 4.0  # deviations of a shot; a direction whose outcome moves further counts as a stray
_DECIDING_DEVIATIONS = 2.5  # how far out each shot lies when their mean just misses
_BIAS_SAFETY = 1.15  # for averaging over so few directions
_EXACT_WIDTH = 0.1  # radians; where every outcome is known, a resonance can be placed this closely
_LEAK_ROUTES = 2  # A leak at the first step and one at the last add up, with any relative phase.


class WideDistortion(NamedTuple):
    """Bias and blur are in loss units: of the worst group, and of the groups' sum."""

    bias: float
    blur: float
    total_bias: float
    total_blur: float
    leak: float  # the share of shots that do not come back
    stray: float  # the share that may come back far off


class WideModel:
    def __init__(self, prepass: Prepass, grid_bits: int, taper: float) -> None:
        shape = prepass.shape
        centre = shape.weights @ shape.losses
        variances = shape.weights @ (shape.losses - centre) ** 2
        directions, self._weights = _directions(grid_bits, taper, variances)
        self._exact = shape.exact
        self._marked = Responses(shape, centre, directions, _EXACT_WIDTH if shape.exact else RESONANCE_WIDTH)
        self._unmarked = Responses(prepass.outside, centre, directions) if prepass.outside else None
        self.spread = float(np.sqrt(self._weights @ self._marked.spreads**2))  # of u . xi

    def distortion(self, size: float, stages: Stages, failure: float, deviation: float) -> WideDistortion:
        """Of a round with this step size, whose shots have the standard `deviation`, as an amount."""
        net, rung = net_multiple(stages), rung_above(size)
        shares = np.array([steps * multiple / net for steps, multiple in stages])
        marked = [self._marked.at(rung * abs(multiple)) for _, multiple in stages]
        traces = [self._unmarked.as_trace(rung * abs(multiple)) for _, multiple in stages] if self._unmarked else []
        drift = _with_total(np.tensordot(shares, [response.drift for response in marked], 1))
        lost = np.tensordot(abs(shares), [abs(_with_total(response.lost)) for response in marked], 1)
        leak = np.max([response.leak for response in marked], axis=0)
        scattered = _scattered(stages, marked)
        failed = np.zeros_like(drift)
        if traces:
            failed = failure * _with_total(np.tensordot(shares, [trace.drift for trace in traces], 1))
            leak = leak + failure * np.max([trace.leak for trace in traces], axis=0)
            scattered += failure * _scattered(stages, traces)

        # The failure probability lies anywhere between zero and its bound.
        ends = [self._moments(moved, deviation) for moved in (drift, drift + failed)]
        bias, blur, far = (np.maximum(*pair) for pair in zip(*ends, strict=True))
        bias = _BIAS_SAFETY * (bias + self._weights @ lost)
        scatter = float(self._weights @ np.minimum(FLIPPED, scattered))
        leaks = _LEAK_ROUTES * len(stages) * float(self._weights @ leak) + scatter
        worst = float(bias[:-1].max()), float(blur[:-1].max())
        return WideDistortion(*worst, float(bias[-1]), float(blur[-1]), leaks, float(far) + scatter)

    def resonance(self, size: float, stages: Stages) -> float:
        """The shots lost at exactly this size. A sampled shape has no exact resonances to hit."""
        if not self._exact:
            return 0.0
        return float(
            self._weights @ resonance(self._marked.projected, self._marked.weights, size, stages, _EXACT_WIDTH)
        )

    def _moments(self, drift: Floats, deviation: float) -> tuple[Floats, Floats, Floats]:
        """The mean drift; the deviation of a normal law with tails as heavy; and the share that lands far off."""
        is_far = abs(drift - self._weights @ drift)[:, :-1].max(axis=1) > _FAR * deviation
        weights = np.where(is_far, 1e-300, self._weights)
        weights /= weights.sum()
        mean = weights @ drift
        centred = np.where(is_far[:, None], 0, drift - mean)
        tilts = np.full(len(mean), _DECIDING_DEVIATIONS / deviation)
        tilts[-1] /= np.sqrt(len(mean) - 1)
        cumulants = [np.log(weights @ np.exp(np.minimum(sign * tilts * centred, 500))) for sign in (1, -1)]
        blur = np.sqrt(np.maximum(2 * np.maximum(*cumulants) / tilts**2, weights @ centred**2))
        return abs(mean), blur, self._weights @ is_far


def _scattered(stages: Stages, responses: list[Response]) -> Floats:
    pairs = zip(stages, responses, strict=True)
    return np.asarray(sum(golden_rule(steps, response.resonant) for (steps, _), response in pairs))


def _with_total(by_group: Floats) -> Floats:
    return np.column_stack([by_group, by_group.sum(axis=1)])


def _directions(bits: int, taper: float, variances: Floats) -> tuple[Floats, Floats]:
    """A Latin hypercube under the grids' law. In its last rows, one group's value is spread evenly over its grid."""
    random, count, size = np.random.default_rng(0), _USUAL_DIRECTIONS + _OUTER_DIRECTIONS, 1 << bits
    law = kaiser_amplitudes(bits, taper) ** 2
    parts = []
    for rows in (_USUAL_DIRECTIONS, _OUTER_DIRECTIONS):
        values = np.searchsorted(np.cumsum(law), (np.arange(rows) + 0.5) / rows)
        parts.append(values[random.random((len(variances), rows)).argsort(axis=1).T])
    # Coarse odds keep the directions the same under a small edit.
    odds = 4.0 ** np.rint(np.log(variances / (variances.max() or 1) + 1e-9) / np.log(4))
    odds /= odds.sum()
    outer = np.arange(_OUTER_DIRECTIONS)
    chosen = np.searchsorted(np.cumsum(odds)[:-1], (outer + 0.5) / _OUTER_DIRECTIONS)
    parts[1][outer, chosen] = (outer * (np.sqrt(5) - 1) / 2 % 1 * size).astype(np.int64)
    picks = np.concatenate(parts)
    weights = count / (_USUAL_DIRECTIONS + _OUTER_DIRECTIONS * (1 / (size * law[picks])) @ odds)
    return grid_directions(bits)[picks], weights / weights.sum()
