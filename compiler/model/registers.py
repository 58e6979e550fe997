"""The factor registers: their laws, and the integer sums of them that obligors load on."""

import numpy as np
from scipy import special

from compiler.model.discrete import Driver, FactorLaw
from runtime.support.arrays import Floats, Ints

# The scale register spans these normal scores at most. Large scales mean few defaults, so they get less room.
_SCALE_SCORES = (5.0, 3.0)


def normal_law(bits: int, factor_range: float) -> FactorLaw:
    """The paper's discretised normal: even points, each with its bin's mass, the outer bins reaching infinity."""
    values = np.linspace(-factor_range, factor_range, 2**bits)
    lower_half = np.diff(special.ndtr(midpoints(values)[: len(values) // 2]), prepend=0.0)
    return FactorLaw(values, np.concatenate([lower_half, lower_half[::-1]]))


def scale_law(bits: int, factor_range: float, freedom: float) -> FactorLaw:
    """The same for sqrt(chi-square / degrees of freedom), which turns the Gaussian copula into a t copula."""
    ends = scale_at(np.minimum(factor_range, _SCALE_SCORES) * [-1, 1], freedom)
    values = np.linspace(ends[0], ends[1], 2**bits)
    below = special.gammainc(freedom / 2, freedom / 2 * midpoints(values) ** 2)
    return FactorLaw(values, np.diff(below, prepend=0.0, append=1.0))


def scale_at(scores: Floats, freedom: float) -> Floats:
    """The t copula's scale at the quantiles where a standard normal has these values."""
    beyond = special.ndtr(-np.abs(scores))
    gamma = np.where(scores < 0, special.gammaincinv(freedom / 2, beyond), special.gammainccinv(freedom / 2, beyond))
    scale: Floats = np.sqrt(2 * gamma / freedom).clip(1e-150, 1e150)
    return scale


def midpoints(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def integer_weights(directions: Floats, bits: int) -> Ints:
    """For each unit vector, the smallest whole numbers that point its way to within 2^-(bits + 2) radians."""
    weights = np.zeros(directions.shape, dtype=np.int64)
    pending = np.arange(len(directions))
    for largest in [*range(1, 32), *(2**power for power in range(5, 32))]:
        wanted = directions[pending]
        trial = np.rint(largest * wanted / np.abs(wanted).max(axis=1, keepdims=True))
        miss = np.linalg.norm(trial / np.linalg.norm(trial, axis=1, keepdims=True) - wanted, axis=1)
        weights[pending] = trial
        pending = pending[miss > 2.0 ** -(bits + 2)]
        if not len(pending):
            break
    return weights // np.gcd.reduce(weights, axis=1, keepdims=True)


def driver(weights: Ints, normal: FactorLaw) -> Driver:
    """The weighted sum of the registers, scaled to unit variance and cut to one bit more than a register has."""
    top, size = len(normal.values) - 1, int(np.abs(weights).sum())
    if size == 1:
        return Driver(tuple(weights.tolist()), 0, 0, normal.values)
    width = (top * size).bit_length()
    shift = max(0, width - normal.bits - 1)
    mean_sums = np.arange(2 ** (width - shift)) * 2**shift + (2**shift - 1) / 2
    spacing = (normal.values[-1] - normal.values[0]) / top / np.linalg.norm(weights)
    return Driver(tuple(weights.tolist()), 0, shift, (mean_sums - top * size / 2) * spacing)


def driver_probabilities(of: Driver, normal: FactorLaw) -> Floats:
    """The probability of each of a driver's values. The registers' law is symmetric, so signs do not matter."""
    law = np.ones(1)
    for weight in map(abs, of.weights):
        wider = np.zeros(len(law) + weight * (len(normal.values) - 1))
        for content, probability in enumerate(normal.probabilities):
            wider[weight * content : weight * content + len(law)] += probability * law
        law = wider
    index = (of.offset + np.arange(len(law))) >> of.shift
    return np.bincount(index, law, len(of.values)).astype(np.float64)
