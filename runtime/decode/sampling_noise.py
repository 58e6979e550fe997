"""Correct the law of the measured bits for the noise that the controls measured. `docs/devices.md` gives the method.

Noise flips a random set of bits, whatever their values, and then each bit leans towards 0 or 1 on its own. With the
leans taken off, that scales each Walsh coefficient of the law by a factor, which the controls' known outcomes give.
Laws are arrays by outcome, without the flag. Functions of the outcome have a column for each figure.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from runtime.laws.sampling import sum_radius
from runtime.support.arrays import Floats

LEAST_FACTOR = 0.2  # Dividing by less would magnify the controls' own error past what a linear bound covers.
_LEAN_STEP = 1e-6


class Sample(NamedTuple):
    law: Floats
    shots: int


class Noise:
    def __init__(self, answers: Sequence[int], controls: Sequence[Sample]) -> None:
        """The controls' known outcomes, `answers`, come in opposite pairs."""
        self._controls = controls
        self._bits = len(controls[0].law).bit_length() - 1
        self._walsh = _centred_walsh(np.zeros(self._bits))
        self._signs = self._walsh[1 << np.arange(self._bits)]  # +1 or -1, by bit and outcome
        self._answers = self._walsh[list(answers)] / len(answers)
        self._laws = np.array([control.law for control in controls])
        self._leans = self._signs @ self._laws.mean(axis=0)
        self._centred, self.factors = self._fit(self._leans)

    def corrected(self, law: Floats) -> Floats:
        """An estimate of the law without noise. Its entries add up to 1, and some may be negative."""
        return self._undo(law, self._centred, self.factors)

    def radii(self, sample: Sample, functions: Floats, delta: float, mismatch: float) -> Floats:
        """How far the functions' means under the corrected law can lie from their means without noise, if the rate
        of each error in the sample is within the share `mismatch` of its rate in the controls."""
        spectrum = self._walsh @ functions / (len(functions) * self.factors[:, None])
        per_shot = self._centred.T @ spectrum  # The corrected mean is the plain mean of this.
        by_factor = -spectrum * (self._centred @ sample.law / self.factors)[:, None]
        by_lean = self._signs.T @ (self._lean_slopes(sample.law) @ functions) / len(self._controls)
        pulls = [(sample, per_shot)] + [
            (control, self._centred.T @ (answer[:, None] * by_factor) + by_lean)
            for control, answer in zip(self._controls, self._answers, strict=True)
        ]
        variance = sum(part.law @ (pull - part.law @ pull) ** 2 / max(part.shots - 1, 1) for part, pull in pulls)
        reach = np.max([np.ptp(pull, axis=0) / max(part.shots - 1, 1) for part, pull in pulls], axis=0)
        chance = sum_radius(np.asarray(variance), reach, delta, functions.shape[1])
        return chance + mismatch * self._travel(sample.law, per_shot)

    def _fit(self, leans: Floats) -> tuple[Floats, Floats]:
        centred = _centred_walsh(leans)
        return centred, (self._answers * (self._laws @ centred.T)).sum(axis=0)

    def _undo(self, law: Floats, centred: Floats, factors: Floats) -> Floats:
        return np.asarray(self._walsh @ (centred @ law / factors) / len(law))

    def _lean_slopes(self, law: Floats) -> Floats:
        nudged = [self._undo(law, *self._fit(self._leans + step)) for step in _LEAN_STEP * np.eye(self._bits)]
        return np.asarray((np.array(nudged) - self.corrected(law)) / _LEAN_STEP)

    def _travel(self, law: Floats, per_shot: Floats) -> Floats:
        """The mean distance by which errors move a shot's value, so with no error cancelling another."""
        channel = np.linalg.solve(self._centred, self.factors[:, None] * self._walsh)  # outcome read by true outcome
        flows = np.abs(channel) * self.corrected(law).clip(0)
        return np.array([(flows * np.abs(values[:, None] - values)).sum() for values in per_shot.T])


def _centred_walsh(leans: Floats) -> Floats:
    """Row S, column y: the product over the bits in S of their sign in y, less their lean."""
    return reduce(np.kron, [np.array([[1, 1], [1 - lean, -1 - lean]]) for lean in leans[::-1]])
