"""Many independent runs of one bundle, at little more than the cost of one."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from compiler.build import build
from compiler.reference import reference
from runtime import engine
from runtime.backends import Backend, open_backend
from runtime.bundle import Bundle
from runtime.bundle.manifest import Job
from runtime.decode import accuracy, decode, pending_jobs
from runtime.errors import CheckFailed
from runtime.result import Result
from runtime.tasks import Outcome, Task

_TRIALS_PER_SET_OF_PATHS = 100


@dataclass(frozen=True)
class Coverage:
    trials: int
    misses: int  # an estimate off by more than epsilon, an interval without the truth, or a refused fit
    warned: int
    worst: float  # the largest error, as a share of epsilon
    delta: float

    @property
    def p_value(self) -> float:
        """The chance of this many misses or more, if their rate were delta."""
        return float(special.bdtrc(self.misses - 1, self.trials, self.delta))


def task_of(bundle: Bundle, job: Job, seed: int) -> Task:
    text = bundle.read(job.program)
    return Task(job.id, job.program, text, job.inputs, job.shots, seed, accuracy(bundle.manifest, job))


def measure_coverage(
    book: Mapping[str, Any], folder: Path, trials: int, backend: str = "engine"
) -> tuple[Bundle, Coverage]:
    bundle, exact = build(book, folder), reference(book)
    measure = bundle.manifest.measure
    truth = exact.contributions if measure == "cvar" else exact.var_contributions
    misses, warned, worst = 0, 0, 0.0
    for result in repeated_runs(bundle, trials, open_backend(backend)):
        if result is None:
            misses += 1
            continue
        pairs = (
            [(result.total, exact.threshold)]
            if measure == "var"
            else [(result.contributions[g], x) for g, x in truth.items()]
        )
        error = max(abs(interval.estimate - value) for interval, value in pairs) / result.epsilon
        outside = any(not interval.low - 1e-9 <= value <= interval.high + 1e-9 for interval, value in pairs)
        # A search promises a bracket that holds VaR; it may be wider than epsilon where the call is too close.
        misses += outside or (error > 1 and measure != "var")
        warned, worst = warned + bool(result.warnings), max(worst, error)
    return bundle, Coverage(trials, misses, warned, worst, bundle.manifest.delta)


def repeated_runs(bundle: Bundle, trials: int, backend: Backend) -> Iterator[Result | None]:
    """Each run's result, or None where the decoder refused the fit."""
    by_law = backend.name == "engine" and bundle.manifest.decoding.kind != "multivariate"
    for outcomes in _drawn(bundle, trials) if by_law else _dealt(bundle, trials, backend):
        try:
            yield decode(bundle.manifest, outcomes, backend.name)
        except CheckFailed:
            yield None


def _dealt(bundle: Bundle, trials: int, backend: Backend) -> Iterator[dict[str, Outcome]]:
    """Run each job once with the shots of many trials, shuffle them, and deal them out."""
    at_once = _TRIALS_PER_SET_OF_PATHS if backend.name == "sampled" else trials
    for seed in range(trials // at_once):
        random = np.random.default_rng(seed)
        tasks = [replace(task_of(bundle, job, seed), shots=job.shots * at_once) for job in bundle.manifest.jobs]
        hands = {
            task.id: (outcome, random.permutation(list(Counter(outcome.counts).elements())).reshape(at_once, -1))
            for task, outcome in backend.sample(tasks)
        }
        for trial in range(at_once):
            yield {
                job: replace(outcome, counts=Counter(shots[trial].tolist())) for job, (outcome, shots) in hands.items()
            }


def _drawn(bundle: Bundle, trials: int) -> Iterator[dict[str, Outcome]]:
    """Draw each job's counts from its exact law, following a search wherever it leads."""
    random = np.random.default_rng(0)

    @cache
    def law_of(program: str, inputs: tuple[tuple[str, float], ...]) -> tuple[list[str], np.ndarray]:
        law = engine.outcome_probabilities(bundle.read(program), dict(inputs))
        return list(law), np.array(list(law.values())) / sum(law.values())

    for _ in range(trials):
        outcomes: dict[str, Outcome] = {}
        try:
            while jobs := pending_jobs(bundle.manifest, outcomes):
                for job in jobs:
                    keys, law = law_of(job.program, tuple(job.inputs.items()))
                    outcomes[job.id] = Outcome(
                        dict(zip(keys, random.multinomial(job.shots, law).tolist(), strict=True))
                    )
        except CheckFailed:
            pass  # The decoder meets the same counts, and refuses them in turn.
        yield outcomes
