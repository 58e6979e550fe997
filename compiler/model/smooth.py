"""The transform at low frequencies only, for books in which no single outcome matters. No exposure is rounded."""

import math

import numpy as np
from scipy import special

from compiler.model.factors import States
from compiler.model.grain import Grain
from compiler.model.method import Law, Place
from compiler.model.series import Split
from compiler.model.spectra import Spectrum
from compiler.model.transform import Transform
from runtime.support.arrays import Complexes, Floats, Ints
from runtime.support.meter import Meter

_DAMPING = 13.0
_PERIODS = 2  # The period is this many times the reach.


class SmoothLaw(Law):
    def __init__(self, spectrum: Spectrum, transforms: Complexes, last: int) -> None:
        self._spectrum, self._transforms, self.last = spectrum, transforms, last
        self.blur = 6.5 / spectrum.highest  # the deviation of the narrowest normal law that the frequencies hold

    def survival(self, cells: Ints, sharpness: float = 1.0) -> Floats:
        return (self._transforms @ self._spectrum.tail_weights(cells, self._spectrum.shares(sharpness)).T).real

    def blurred(self, cells: Ints) -> Floats:
        """Pr(L + N >= cell) for a normal N of deviation `blur`. It never rises with the cell."""
        spectrum, deviation = self._spectrum, self.blur
        shares = spectrum.shares(math.inf) * np.exp((spectrum.exponents[1:] * deviation) ** 2 / 2)
        inside = (self._transforms @ spectrum.tail_weights(cells, shares).T).real.mean(axis=0)
        found: Floats = inside + special.ndtr(-cells / deviation) * self._transforms[:, 0].real.mean()
        return found


class Smooth(Transform):
    checks = (0.7, 0.5)

    def __init__(self, split: Split, reach: int, frequencies: int, grain: Grain) -> None:
        spectrum = Spectrum(_PERIODS * reach, _DAMPING, frequencies)
        large, small = split.at(1 / spectrum.highest)
        super().__init__(large, spectrum, reach, small)
        self._grain, self.frequency, self.precision = grain, spectrum.highest, 1e-5
        self.noise += 1e-12  # The filter lets this much through from far away.
        self.approximations = (f"the law of the loss is found from {frequencies:,} frequencies of its transform",)
        if small:
            loans = small.obligors
            whose = "the smallest obligor enters" if loans == 1 else f"the {loans:,} smallest obligors enter"
            self.approximations += (f"{whose} through four cumulants",)
        if small and small.is_interpolated:
            self.approximations += ("their PDs given the factors are interpolated",)
            self.precision = 4e-5

    def law(self, states: States, meter: Meter) -> SmoothLaw:
        return SmoothLaw(self._spectrum, self._summed(states, meter), self._reach)

    def place(self, states: States, cell: int, threshold: int | None, meter: Meter) -> Place:
        unseen = self.frequency / 3
        distance, roughness = self._grain.ripple(unseen, cell)
        if not self.book.is_continuous and self._grain.comb(unseen)[0] > 1e-6 * cell:
            # Each value of the factors makes a narrow peak. A row of them looks smooth at low frequencies.
            means = np.concatenate([self._mean_losses(chunk.scores) for chunk in states.chunks(self.width)])
            near = states.weights[np.abs(means - cell) < np.pi / unseen]
            if near.any():
                distance, roughness = np.maximum(
                    (distance, roughness), self._grain.comb(unseen * near.sum() / near.max())
                )
        return Place(cell, cell, distance=distance, roughness=roughness)

    def _mean_losses(self, scores: Floats) -> Floats:
        book, index = self._parties.narrowed
        means = book.conditional_pds(scores)[:, index] @ (self._parties.means * self._parties.count)
        return means + self._small.log_transform(self._small.indicator_cumulants(scores))[0] if self._small else means
