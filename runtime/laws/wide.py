"""The law of a wide grid's outcome, and how far the mean of a round's few shots can land from the truth.

Distances are in steps of the grid. `blur` is the standard deviation by which the non-linear phase scatters outcomes.
"""

import math
from functools import lru_cache, reduce

import numpy as np
from scipy import special

from runtime.laws.grid import blurred_law, grid_directions
from runtime.support.arrays import Floats

LEAST_WIDE_BITS = 5
LEAST_SHOTS = 3  # Two would cost a fifth less, but let through 2 to 3% of the runs with noise on the grids.

# Shares of delta. What INTERVAL_SHARE leaves of it after these goes to shots that leak or stray.
GROUPS_SHARE = 0.65
TOTAL_SHARE = 0.1
PERIODS_SHARE = 0.05  # for an earlier round to pick the wrong period

_POSITIONS = 32  # between two outcomes; the worst of them counts
_MOST_CONVOLVED = 16  # shots; past this, the radius shrinks as the root


def kaiser_amplitudes(bits: int, taper: float) -> Floats:
    shape = special.i0(taper * np.sqrt(1 - 4 * grid_directions(bits) ** 2))
    return np.asarray(shape / np.linalg.norm(shape))


def least_taper(delta: float, groups: int) -> float:
    """Outcomes beyond the main lobe have a probability of about exp(-2 taper), which must be small beside delta."""
    return float(math.ceil(math.log(groups / delta) / 2 + 3.5))


def stray_distance(taper: float, blur: float) -> float:
    """A sound shot lands nearer than this: the end of the main lobe, and room for the blur."""
    return math.hypot(math.hypot(1, taper / math.pi), 4 * blur)


@lru_cache(maxsize=256)
def shot_deviation(bits: int, taper: float, blur: float = 0.0) -> float:
    distances, law = _near_law(bits, taper, blur)
    return math.sqrt(float((law * distances**2).sum(axis=1).max()))


@lru_cache(maxsize=4096)
def mean_radius(bits: int, taper: float, blur: float, shots: int, chance: float, bias: float = 0.0) -> float:
    """The least radius that the mean of this many sound shots misses with at most `chance`, wherever the truth lies."""
    if shots > _MOST_CONVOLVED:
        return bias + mean_radius(bits, taper, blur, _MOST_CONVOLVED, chance) * math.sqrt(_MOST_CONVOLVED / shots)
    means, laws = _law_of_mean(bits, taper, blur, shots)
    errors = abs(means + bias)
    farthest_first = np.argsort(-errors, axis=1)
    may_miss = np.cumsum(np.take_along_axis(laws, farthest_first, 1), axis=1) <= chance
    return float(np.where(may_miss, 0, np.take_along_axis(errors, farthest_first, 1)).max()) + 0.5 / _POSITIONS


def agreement_limit(deviation: float, shots: int, groups: int, chance: float) -> float:
    """With all but `chance`, sound shots' squared distances from their mean add up to less, in every group."""
    return deviation**2 * float(special.chdtri(shots - 1, chance / groups))


def total_radius(deviation: float, total_blur: float, groups: int, shots: int, chance: float) -> float:
    """The same for the sum over groups. Their grids' own errors are independent; only the blur is shared."""
    spread = math.sqrt((groups * deviation**2 + total_blur**2) / shots)
    return -float(special.ndtri(chance / 2)) * spread + 0.5 / shots  # The sum of outcomes is a whole number.


def lost_share(delta: float, shots: int) -> float:
    """The share of a round's shots that may leak, and the share that may stray unannounced. The others outvote them."""
    return min(math.sqrt(delta) / 20, 0.005) * max(LEAST_SHOTS / shots, 0.1)


@lru_cache(maxsize=256)
def _law_of_mean(bits: int, taper: float, blur: float, shots: int) -> tuple[Floats, Floats]:
    """By true position and by the shots' sum: their mean's distance from the truth, and its probability."""
    distances, law = _near_law(bits, taper, blur)
    laws = np.array([reduce(np.convolve, [one] * shots) for one in law])
    return distances[:, :1] + np.arange(laws.shape[1]) / shots, laws


@lru_cache(maxsize=256)
def _near_law(bits: int, taper: float, blur: float) -> tuple[Floats, Floats]:
    """By true position and by outcome: the distance between them, and its probability."""
    size = 1 << bits
    reach = min(math.ceil(2 * stray_distance(taper, blur)), size // 2)
    distances = np.arange(-reach, reach) + np.arange(_POSITIONS)[:, None] / _POSITIONS
    points, law = blurred_law(kaiser_amplitudes(bits, taper), blur)
    return distances, np.interp(distances % size, points, law)
