"""How far the loss is from having a smooth density near v, by the size of its transform in one state of the tail."""

from functools import cached_property

import numpy as np
from scipy import fft

from compiler.model.parties import Parties
from runtime.support.arrays import Bools, Floats

_POINTS = 2**17
_SMOOTHED_OUT = 10.0  # The transform is nothing once its logarithm is below minus this.


class Grain:
    """Equal or round exposures bring the transform back at high frequencies, and under few defaults it never dies."""

    def __init__(self, parties: Parties, scores: Floats, reach: int) -> None:
        """`scores` holds that state, and another that is a small part of the tail's depth away."""
        book, index = parties.narrowed
        pds, others = book.conditional_pds(scores)[:, index]
        self.defaults = float(parties.count @ pds)
        self._sizes, self._variances, self._reach = parties.means, parties.count * pds * (1 - pds), reach
        self._points = min(4 * reach, _POINTS)
        self._frequencies = 2 * np.pi * np.arange(1, self._points // 2 + 1) / (4 * reach)
        is_fixed = parties.most == parties.cells
        self._highest_atom = float(parties.means[is_fixed] @ parties.count[is_fixed])
        self._decay = self._decay_by(is_fixed) + (parties.count * pds)[~is_fixed].sum()
        # Loans too small for the probe still smear the loss, as their mean moves with the factors.
        tiny = parties.means * (parties.means < 2 * reach / self._points)
        self._decay += (self._frequencies * ((others - pds) @ (tiny * parties.count))) ** 2 / 2
        self.is_lumpy = bool(is_fixed.any() and self._decay.max() < _SMOOTHED_OUT)
        # Averaging over the factors smooths the first lobe, and the check at a lower sharpness sees what it leaves.
        self._decay[: np.argmax(self._decay >= _SMOOTHED_OUT)] = np.inf

    def ripple(self, frequency: float, loss: int) -> tuple[float, float]:
        """How far higher frequencies can move a quantile at this loss, and their share of its density."""
        return self._above(frequency, self._decay) if loss <= 1.1 * self._highest_atom else (0.0, 0.0)

    def comb(self, frequency: float) -> tuple[float, float]:
        """The same if the law is a row of peaks, one for each value of the factors, that recur at this frequency."""
        return self._above(frequency, self._whole_decay)

    @cached_property
    def _whole_decay(self) -> Floats:
        return self._decay_by(self._sizes > 0)

    def _above(self, frequency: float, decay: Floats) -> tuple[float, float]:
        higher = self._frequencies >= frequency
        sizes = np.exp(-decay[higher])
        return float((2 * np.pi * sizes / self._frequencies[higher]).max(initial=0)), 2 * float(sizes.max(initial=0))

    def _decay_by(self, is_chosen: Bools) -> Floats:
        """At most minus the logarithm of the size of these parties' transform, by frequency."""
        is_chosen = is_chosen & (self._sizes <= self._reach)
        sizes, variances = self._sizes[is_chosen], self._variances[is_chosen]
        places = np.rint(sizes * self._points / (4 * self._reach)).astype(np.int64)
        masses = np.bincount(places, variances, self._points)
        unseen = variances[places == 0] @ sizes[places == 0] ** 2
        decay: Floats = masses.sum() - fft.rfft(masses).real[1:] + 0.4 * self._frequencies**2 * unseen
        return decay
