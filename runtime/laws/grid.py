"""The law of one grid's outcome, and how far the best fit to a round's shots can land from the truth.

Distances are in steps of the grid. The planner keeps every round inside this law's allowances, and the decoder fits it.
"""

import math
from functools import cache, lru_cache

import numpy as np
from scipy import special

from runtime.support.arrays import Floats

POINTS_PER_STEP = 64  # at which the fit tries positions
STRAY_SHARE = 0.02  # of the shots may land anywhere: they leaked from the amplified state
BLUR_SHARE = 0.5  # the non-linear phase may scatter outcomes by this share of the grid's own standard deviation
_SAFETY = 1.5  # on the large-deviation estimate; tests hold the product above the simulated miss rate
_LOBE = 1.5  # the spacing of the likelihood's separate peaks
_FARTHEST = 6.0  # the exponents are flat beyond this


def grid_amplitudes(bits: int) -> Floats:
    size = 1 << bits
    return np.asarray(math.sqrt(2 / (size + 1)) * np.sin(np.pi * np.arange(1, size + 1) / (size + 1)))


def grid_directions(bits: int) -> Floats:
    size = 1 << bits
    return (np.arange(size, dtype=np.float64) - (size - 1) / 2) / size


def allowed_blur(bits: int) -> float:
    """The standard deviation of the scatter that the law allows for."""
    spread = math.sqrt(grid_amplitudes(bits) ** 2 @ grid_directions(bits) ** 2)
    return BLUR_SHARE / (4 * math.pi * spread)


def outcome_law(bits: int, distance: Floats, stray: float = STRAY_SHARE) -> Floats:
    """The probability of an outcome that lies `distance` from the true position."""
    points, law = _tabulated(bits)
    size = 1 << bits
    return np.asarray((1 - stray) * np.interp(distance % size, points, law) + stray / size)


def miss_probability(bits: int, shots: int, radius: Floats | float, stray: float = STRAY_SHARE) -> Floats:
    """An upper estimate of the chance that the most likely position is more than `radius` from the true one."""
    half = (1 << bits) / 2
    distances, roots = _exponent_roots(bits, stray)
    rivals = np.maximum(np.atleast_1d(radius), 0)[:, None] + np.arange(0, half, _LOBE)
    chances = 2 * special.ndtr(-math.sqrt(shots) * np.interp(rivals, distances, roots))
    reachable = rivals <= np.maximum(half, rivals[:, :1])
    # Strays may also cluster on one wrong outcome, and win if they are the majority.
    outvoted = (special.bdtrc(shots // 2, shots, stray) + special.bdtrc((shots - 1) // 2, shots, stray)) / 2
    return np.asarray(np.minimum(1, _SAFETY * (chances * reachable).sum(axis=1) + outvoted))


@lru_cache(maxsize=4096)
def least_radius(bits: int, shots: int, probability: float) -> float:
    """The least radius that is missed with at most this probability; infinite if the shots are too few."""
    radii = np.geomspace(0.01, min((1 << bits) / 2, _FARTHEST), 400)
    enough = np.flatnonzero(miss_probability(bits, shots, radii) <= probability)
    return float(radii[enough[0]]) if len(enough) else math.inf


def blurred_law(amplitudes: Floats, blur: float) -> tuple[Floats, Floats]:
    """Distances over one period, and the probability of an outcome at each, under a normal scatter of `blur`."""
    size = len(amplitudes)
    overlaps = np.correlate(amplitudes, amplitudes, "full")[size - 1 :]
    overlaps *= np.exp(-2 * (np.pi * np.arange(size) * blur / size) ** 2)
    law = np.maximum(np.fft.irfft(overlaps, 256 * size) * 256, 0)
    return np.linspace(0, size, len(law) + 1), np.append(law, law[0])


@cache
def _tabulated(bits: int) -> tuple[Floats, Floats]:
    return blurred_law(grid_amplitudes(bits), allowed_blur(bits))


@lru_cache(maxsize=64)
def _exponent_roots(bits: int, stray: float) -> tuple[Floats, Floats]:
    """sqrt(2 E) by distance, where the fit reaches that far with probability about exp(-shots E).

    A position can win only if it beats every position nearer the truth, and Chernoff's bound prices each such contest.
    """
    size = 1 << bits
    outcomes = np.arange(0, size, 1 / 8) + 1 / 32
    weights = outcome_law(bits, outcomes, stray) / 8
    distances = np.linspace(0, min(size / 2, _FARTHEST), 61)
    exponents = np.zeros(len(distances))
    for index, distance in enumerate(distances[1:], 1):
        nearer = distance * np.array([0, 0.3, 0.6, 0.8, 0.98])[:, None]
        lead = np.log(outcome_law(bits, outcomes - distance) / outcome_law(bits, outcomes - nearer))
        tilts = np.geomspace(0.01, 4, 32)[:, None, None] / np.sqrt(lead**2 @ weights)[:, None]
        exponents[index] = max(0, -np.log(np.exp(np.minimum(tilts * lead, 50)) @ weights).min())
    return distances, np.sqrt(2 * np.minimum.accumulate(exponents[::-1])[::-1])
