"""The factors as registers: their laws, and the sums of them that obligors load on."""

from dataclasses import dataclass

import numpy as np

from runtime.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class FactorLaw:
    """The law of one register: evenly spaced, rising values and their probabilities. A circuit loads 2^bits."""

    values: Floats
    probabilities: Floats
    binned: bool = True  # each value has the mass of its bin; otherwise a weight in proportion to the density

    @property
    def bits(self) -> int:
        return (len(self.values) - 1).bit_length()


@dataclass(frozen=True, eq=False)
class Driver:
    """The standard normal that an obligor loads on, as a function of the registers.

    Normal register i holds n_i, of at most top_i. It adds weights[i] * n_i to a sum, or |weights[i]| * (top_i - n_i)
    if its weight is negative. The driver is values[(offset + sum) >> shift], plus `slope` times the t copula's scale.
    """

    weights: tuple[int, ...]
    offset: int
    shift: int
    values: Floats  # evenly spaced and rising
    slope: float = 0.0

    @property
    def bits(self) -> int:
        return (len(self.values) - 1).bit_length()

    @property
    def register(self) -> int | None:
        """The normal register that is this driver as it stands, if there is one."""
        used = [i for i, weight in enumerate(self.weights) if weight]
        plain = len(used) == 1 and self.weights[used[0]] == 1 and self.offset == self.shift == 0
        return used[0] if plain else None

    def index(self, registers: Ints, tops: Ints | int) -> Ints:
        """The index into `values`, for each row of the normal registers' contents."""
        weights = np.array(self.weights, dtype=np.int64)
        total: Ints = self.offset + registers @ weights - (tops * weights.clip(max=0)).sum()
        return total >> self.shift


@dataclass(frozen=True, eq=False)
class FactorGrid:
    """The registers are independent, except that a window on the first may slide with the t copula's scale."""

    normals: tuple[FactorLaw, ...]
    scale: FactorLaw | None  # t copula: the law of sqrt(chi-square / degrees of freedom)
    drivers: tuple[Driver, ...]
    joint: Floats | None = None  # where it does: the probabilities by scale and by the first normal register

    @property
    def tops(self) -> Ints:
        return np.array([len(law.values) - 1 for law in self.normals])

    @property
    def scale_values(self) -> Floats:
        return np.ones(1) if self.scale is None else self.scale.values

    @property
    def first_by_scale(self) -> Floats:
        """The probabilities by scale (one row under the Gaussian copula) and by the first normal register."""
        if self.joint is not None:
            return self.joint
        return np.outer(1.0 if self.scale is None else self.scale.probabilities, self.normals[0].probabilities)

    def probability(self, contents: Ints) -> Floats:
        """Of each row of contents: the normal registers, and then the scale if there is one."""
        scale = 0 if self.scale is None else contents[:, len(self.normals)]
        found: Floats = self.first_by_scale[scale, contents[:, 0]]
        for column, law in enumerate(self.normals[1:], 1):
            found = found * law.probabilities[contents[:, column]]
        return found
