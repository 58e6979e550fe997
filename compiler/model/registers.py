"""The factor registers: their laws, and the integer sums of them that obligors load on."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from compiler.model.grid import Driver, FactorGrid, FactorLaw
from runtime.support.arrays import Floats, Ints

# The scale register spans these normal scores at most. Large scales mean few defaults, so they get less room.
_SCALE_SCORES = (5.0, 3.0)
_LONGEST_WEIGHT = 256  # A driver that lay along the finest register would give it at least this weight.


def normal_law(bits: int, factor_range: float) -> FactorLaw:
    """The paper's discretised normal: even points, each with its bin's mass, the outer bins reaching infinity."""
    values = np.linspace(-factor_range, factor_range, 2**bits)
    lower_half = np.diff(special.ndtr(midpoints(values)[: len(values) // 2]), prepend=0.0)
    return FactorLaw(values, np.concatenate([lower_half, lower_half[::-1]]))


def density_law(values: Floats) -> FactorLaw:
    """Even points weighted by the normal density. Bin masses would add spacing^2 / 12 to the variance."""
    return FactorLaw(values, special.softmax(-(values**2) / 2), binned=False)


def scale_log_density(values: Floats, freedom: float) -> Floats:
    """Of the t copula's scale, but for a constant."""
    found: Floats = (freedom - 1) * np.log(values) - freedom * values**2 / 2
    return found


def scale_law(bits: int, factor_range: float, freedom: float) -> FactorLaw:
    """Bins for sqrt(chi-square / degrees of freedom), which turns the Gaussian copula into a t copula."""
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


def mixed_drivers(directions: Floats, normals: Sequence[FactorLaw], most_bits: int, slope: float) -> list[Driver]:
    """For registers of any size and spacing, of which the first rises by `slope` times the scale.

    A far tail magnifies an error in a weight, so the weights are long. All sums are cut to cells of one width, as the
    variance that cutting adds then favours no group.
    """
    ends = np.array([law.values[[0, -1]] for law in normals])
    tops = np.array([len(law.values) - 1 for law in normals])
    spacings = (ends[:, 1] - ends[:, 0]) / tops
    widest = float((np.abs(directions) @ (tops * spacings)).max())
    cell = 2 ** (math.ceil(4 * math.log2(1.02 * widest)) / 4 - most_bits)
    shift = max(0, math.ceil(math.log2(_LONGEST_WEIGHT * cell / spacings.min())))
    drivers = []
    for row in np.rint(directions * spacings / cell * 2**shift).astype(np.int64):
        weights, cut = row, shift
        if np.count_nonzero(row) == 1:
            weights = np.sign(row)
            cut = max(int(tops @ np.abs(weights)).bit_length() - most_bits, 0) if len(normals) > 1 else 0
        direction = weights / spacings
        length = float(np.linalg.norm(direction))
        lowest = direction @ np.where(weights < 0, ends[:, 1], ends[:, 0])
        bits = max(int(tops @ np.abs(weights)).bit_length() - cut, 1)
        values = (lowest + np.arange(2**bits) * 2**cut + (2**cut - 1) / 2) / length
        drivers.append(Driver(tuple(weights.tolist()), 0, cut, values, float(slope * direction[0] / length)))
    return drivers


def driver_law(grid: FactorGrid, of: Driver) -> Floats:
    """The probabilities by scale (one row under the Gaussian copula) and by the driver's index."""
    others = np.ones(1)
    for weight, normal in zip(of.weights[1:], grid.normals[1:], strict=True):
        wider = np.zeros(len(others) + abs(weight) * (len(normal.values) - 1))
        for content, probability in enumerate(normal.probabilities[:: -1 if weight < 0 else 1]):
            wider[abs(weight) * content : abs(weight) * content + len(others)] += probability * others
        others = wider
    first, weight = grid.first_by_scale, of.weights[0]
    law = np.zeros((len(first), len(of.values)))
    for content, by_scale in enumerate(first.T[:: -1 if weight < 0 else 1]):
        index = (of.offset + abs(weight) * content + np.arange(len(others))) >> of.shift
        law[:, index[0] : index[-1] + 1] += np.outer(by_scale, np.bincount(index - index[0], others))
    return law
