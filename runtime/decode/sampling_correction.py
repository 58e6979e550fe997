"""Decode the sampling estimator's noisy shots with the help of its noise controls."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import special

from runtime.bundle.manifest import Manifest, Sampling
from runtime.decode.counts import LIKELY_CAUSES
from runtime.decode.sampling_controls import control_answers, sample_jobs
from runtime.decode.sampling_noise import LEAST_FACTOR, Noise, Sample
from runtime.decode.sampling_plain import FALSE_ALARM, Means, check_rate
from runtime.errors import CheckFailed
from runtime.laws.sampling import read_losses
from runtime.support.arrays import Floats
from runtime.tasks import Outcome

_MISMATCH = 1 / 4  # the least share by which an error's rate may differ between the controls and the sampled shots
_DRIFT_DEVIATIONS = 2
_CONTRADICTION_RATIO = 1.5  # by which the sampled shots' rate may lie outside the range of the controls' rates


class _Histogram(NamedTuple):
    counts: Floats  # by outcome, with the flag as its top bit

    @property
    def shots(self) -> int:
        return int(self.counts.sum())

    @property
    def without_flag(self) -> Sample:
        return Sample(self.counts.reshape(2, -1).sum(axis=0) / self.shots, self.shots)


class ControlledRun:
    """The counts of a bundle that has noise controls."""

    def __init__(self, manifest: Manifest, plan: Sampling, outcomes: Mapping[str, Outcome]) -> None:
        self._manifest, self._plan = manifest, plan
        known = control_answers(manifest)
        bits = len(known[plan.noise_controls[0].job])

        def histogram(*jobs: str) -> _Histogram:
            counts = np.zeros(1 << bits)
            for job in jobs:
                for outcome, count in outcomes[job].counts.items():
                    counts[int(outcome, 2)] += count
            return _Histogram(counts)

        self._answers = [int(known[control.job], 2) for control in plan.noise_controls]
        self._controls = [histogram(control.job) for control in plan.noise_controls]
        self._sampled = histogram(*(job.id for job in sample_jobs(manifest)))
        rows = np.arange(1 << bits)[:, None] >> np.arange(bits) & 1
        losses, marked = read_losses(plan, len(manifest.groups), rows)
        self._contradicts = marked != rows[:, -1]
        self._losses, self._marked = losses.toarray()[: len(rows) // 2] * manifest.loss_unit, marked[: len(rows) // 2]
        pairs = zip(self._controls, self._answers, strict=True)
        self.error_rate = float(np.mean([1 - control.counts[answer] / control.shots for control, answer in pairs]))

    def ran_alike(self) -> bool:
        """Whether the flag contradicts the other bits about as often in the sampled shots as in the controls."""
        least, most = np.transpose([self._contradiction_range(control) for control in self._controls])
        own_least, own_most = self._contradiction_range(self._sampled)
        return bool(least.min() <= own_most * _CONTRADICTION_RATIO and own_least <= most.max() * _CONTRADICTION_RATIO)

    def corrected_means(self) -> Means:
        manifest, sample = self._manifest, self._sampled.without_flag
        patterns = [answer % len(sample.law) for answer in self._answers]
        noise = Noise(patterns, [control.without_flag for control in self._controls])
        if noise.factors.min() < LEAST_FACTOR:
            raise self._too_noisy()
        law = noise.corrected(sample.law)
        if (rate := float(law @ self._marked)) <= 0:
            raise self._too_noisy()
        means = (law * self._marked) @ self._losses / rate
        functions = np.column_stack([self._losses - means, np.ones(len(law))]) * self._marked[:, None] / rate
        mismatch = _MISMATCH + self._drift(law)
        *radii, rate_error = noise.radii(sample, functions, manifest.delta, mismatch)
        check_rate(self._plan, rate * (1 - rate_error), rate * (1 + rate_error), "Corrected for noise, the flag's rate")
        if rate_error >= 1:
            raise self._too_noisy()
        unseen = self.error_rate * self._plan.leverage * self._losses.max(axis=0)
        notes = (
            f"Plain sampling: the estimates are tail means over {sample.shots:,} shots, corrected for the noise that "
            f"{len(patterns)} control jobs measured.",
            f"The correction assumes that each error's rate in those shots is within {mismatch:.0%} of its rate in the "
            "controls, that the factors' qubits are about as good as the others, and that errors are not coherent.",
        )
        warning = (
            f"{self.error_rate:.1%} of the controls' shots were wrong, which is noise. "
            "The estimates are corrected for it, and the intervals allow for the correction's own error."
        )
        # The rate is itself uncertain, and divides each mean.
        widened = (np.array(radii) + unseen) / (1 - rate_error)
        least, most = self._losses[self._marked].min(axis=0), self._losses[self._marked].max(axis=0)
        return Means(means.clip(least, most), np.minimum(widened, most - least), notes, (warning,))

    def _drift(self, law: Floats) -> float:
        """The share, beyond chance, by which the sampled shots' contradictions differ from the nearest controls'."""
        distances = np.bitwise_count(np.arange(len(law))[:, None] ^ np.array(self._answers) % len(law))
        nearest = distances == distances.min(axis=1, keepdims=True)
        weights = law.clip(0) @ (nearest / nearest.sum(axis=1, keepdims=True)) / law.clip(0).sum()
        parts = (*self._controls, self._sampled)
        seen = np.array([part.counts @ self._contradicts + 1 for part in parts])
        terms = np.append(weights, -1) * seen / [part.shots for part in parts]
        excess = abs(terms.sum()) - _DRIFT_DEVIATIONS * np.sqrt((terms**2 / seen).sum())
        return float(max(excess, 0) / terms[:-1].sum())

    def _contradiction_range(self, histogram: _Histogram) -> tuple[float, float]:
        seen = histogram.counts @ self._contradicts
        least = special.gammaincinv(seen, FALSE_ALARM) if seen else 0.0
        return least / histogram.shots, special.gammainccinv(seen + 1, FALSE_ALARM) / histogram.shots

    def _too_noisy(self) -> CheckFailed:
        return CheckFailed(
            f"{self.error_rate:.0%} of the controls' shots are wrong, which is too much noise to correct. "
            + LIKELY_CAUSES
        )
