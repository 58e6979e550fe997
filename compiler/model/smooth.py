"""The transform at low frequencies only, for books in which no single outcome matters. No exposure is rounded."""

import math

import numpy as np
from scipy import fft, special

from compiler.model.factors import States
from compiler.model.method import Law, Place
from compiler.model.parties import Parties
from compiler.model.series import Split
from compiler.model.spectra import Spectrum
from compiler.model.transform import Transform
from runtime.support.arrays import Complexes, Floats, Ints
from runtime.support.meter import Meter

_DAMPING = 13.0
_PERIODS = 2  # The period is this many times the reach.
_PROBE_POINTS = 2**17
_SMOOTHED_OUT = 10.0  # The transform is nothing once its logarithm is below minus this.


class Grain:
    """How far the loss is from having a smooth density near v, by the size of its transform in one state of the tail.

    Equal or round exposures bring the transform back at high frequencies, and under few defaults it never dies away.
    """

    def __init__(self, parties: Parties, scores: Floats, reach: int) -> None:
        book, index = parties.narrowed
        pds = book.conditional_pds(scores[None])[0, index]
        variances, is_fixed = parties.count * pds * (1 - pds), parties.most == parties.cells
        self._atom_reach = float(parties.cells[is_fixed] @ parties.count[is_fixed].astype(np.float64))
        period = min(4 * reach, _PROBE_POINTS)
        spacing = 4 * reach / period
        near = is_fixed & (parties.cells <= reach)
        sizes = np.bincount(np.rint(parties.cells[near] / spacing).astype(np.int64), variances[near], period)
        decay = (sizes.sum() - fft.rfft(sizes).real + (parties.count * pds)[~is_fixed].sum())[1:]
        self._frequencies = 2 * np.pi * np.arange(1, len(decay) + 1) / (4 * reach)
        unseen = is_fixed & (parties.cells < spacing / 2)
        decay += 0.4 * self._frequencies**2 * (variances[unseen] @ parties.cells[unseen].astype(np.float64) ** 2)
        self.is_lumpy = bool(is_fixed.any() and decay.max() < _SMOOTHED_OUT)
        # Averaging over the factors smooths the first lobe, and the check at a lower sharpness sees what it leaves.
        decay[: np.argmax(decay >= _SMOOTHED_OUT)] = np.inf
        self._ripples = 2 * np.pi * np.exp(-decay) / self._frequencies

    def distance(self, frequency: float, loss: int) -> float:
        """How far the frequencies above this one can move a quantile at this loss."""
        return float(self._ripples[self._frequencies >= frequency].max(initial=0)) * (loss <= 1.1 * self._atom_reach)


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
        return Place(cell, cell, distance=self._grain.distance(self.frequency / 3, cell))
