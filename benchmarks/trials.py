"""Many independent runs of one bundle, held against the classical reference."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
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
from runtime.bundle.manifest import Job, Manifest
from runtime.decode import accuracy, decode, pending_jobs
from runtime.errors import CheckFailed
from runtime.result import Result
from runtime.tasks import Outcome, Task

_KEYS = {"cvar": "contributions", "es": "es_contributions", "var-contributions": "var_contributions"}


@dataclass(frozen=True)
class Coverage:
    trials: int
    misses: int  # an interval without the truth, an estimate off by more than epsilon unannounced, or a refused fit
    total_misses: int  # of those, the trials in which the total's interval left out the truth
    warned: int  # beyond what the build itself warned of
    worst: float  # the largest error, as a share of epsilon
    calls: int  # to the tail oracle, in the median trial
    delta: float

    @property
    def p_value(self) -> float:
        """The chance of this many misses or more, if their rate were delta."""
        return float(special.bdtrc(self.misses - 1, self.trials, self.delta))


def task_of(bundle: Bundle, job: Job, seed: int) -> Task:
    text = bundle.read(job.program)
    return Task(job.id, job.program, text, job.inputs, job.shots, seed, accuracy(bundle.manifest, job))


def true_values(book: Any, manifest: Manifest) -> dict[str, float]:
    """By group, or under "VaR", in the model that the intervals refer to."""
    figures = reference(book)
    figures = figures.continuous if manifest.model_error.continuous else figures
    return {"VaR": figures.threshold} if manifest.measure == "var" else dict(getattr(figures, _KEYS[manifest.measure]))


def measure_coverage(book: Any, folder: Path, trials: int, backend: str = "engine") -> tuple[Bundle, Coverage]:
    bundle = build(book, folder)
    return bundle, coverage_of(bundle, true_values(book, bundle.manifest), trials, backend)


def coverage_of(bundle: Bundle, truth: Mapping[str, float], trials: int, backend: str) -> Coverage:
    manifest = bundle.manifest
    # A search promises a bracket, and a model that is out of reach is announced when it is built.
    promises_epsilon = manifest.measure != "var" and manifest.model_error.each <= manifest.epsilon / 2
    misses = total_misses = warned = 0
    worst, calls = 0.0, []
    for result in repeated_runs(bundle, trials, open_backend(backend)):
        if result is None:
            misses += 1
            continue
        found = result.contributions or {"VaR": result.total}
        error = max(abs(found[key].estimate - value) for key, value in truth.items()) / result.epsilon
        total_missed = not holds(result.total, sum(truth.values()))
        outside = total_missed or not all(holds(found[key], value) for key, value in truth.items())
        misses += outside or (error > 1 and promises_epsilon)
        total_misses += total_missed
        warned += len(result.warnings) > len(manifest.warnings)
        worst = max(worst, error)
        calls.append(result.queries["u_tail"])
    return Coverage(trials, misses, total_misses, warned, worst, int(np.median(calls or [0])), manifest.delta)


def holds(interval: Any, value: float) -> bool:
    slack = 1e-9 * max(abs(value), 1)
    return bool(interval.low - slack <= value <= interval.high + slack)


def repeated_runs(bundle: Bundle, trials: int, backend: Backend) -> Iterator[Result | None]:
    """Each run's result, or None where the decoder refused the fit."""
    if backend.name == "sampled":
        runs = (_run_once(bundle, backend, seed) for seed in range(trials))
    elif backend.name == "engine" and bundle.manifest.decoding.kind != "multivariate":
        runs = _drawn(bundle, trials)
    else:
        runs = _dealt(bundle, trials, backend)
    for outcomes in runs:
        try:
            yield decode(bundle.manifest, outcomes, backend.name)
        except CheckFailed:
            yield None


def _run_once(bundle: Bundle, backend: Backend, seed: int) -> dict[str, Outcome]:
    """The sampled engine draws a set of paths of its own for each seed."""
    outcomes: dict[str, Outcome] = {}
    with suppress(CheckFailed):  # The decoder meets the same counts, and refuses them in turn.
        while jobs := pending_jobs(bundle.manifest, outcomes):
            outcomes |= {task.id: got for task, got in backend.sample([task_of(bundle, job, seed) for job in jobs])}
    return outcomes


def _dealt(bundle: Bundle, trials: int, backend: Backend) -> Iterator[dict[str, Outcome]]:
    """Run each job once with the shots of all trials, shuffle them, and deal them out."""
    random = np.random.default_rng(0)
    tasks = [replace(task_of(bundle, job, 0), shots=job.shots * trials) for job in bundle.manifest.jobs]
    hands = {
        task.id: (outcome, random.permutation(list(Counter(outcome.counts).elements())).reshape(trials, -1))
        for task, outcome in backend.sample(tasks)
    }
    for trial in range(trials):
        yield {job: replace(outcome, counts=Counter(shots[trial].tolist())) for job, (outcome, shots) in hands.items()}


def _drawn(bundle: Bundle, trials: int) -> Iterator[dict[str, Outcome]]:
    """Draw each job's counts from its exact law, following a search wherever it leads."""
    random = np.random.default_rng(0)

    @cache
    def law_of(program: str, inputs: tuple[tuple[str, float], ...]) -> tuple[list[str], np.ndarray]:
        law = engine.outcome_probabilities(bundle.read(program), dict(inputs))
        return list(law), np.array(list(law.values())) / sum(law.values())

    for _ in range(trials):
        outcomes: dict[str, Outcome] = {}
        with suppress(CheckFailed):
            while jobs := pending_jobs(bundle.manifest, outcomes):
                for job in jobs:
                    keys, law = law_of(job.program, tuple(job.inputs.items()))
                    counts = random.multinomial(job.shots, law).tolist()
                    outcomes[job.id] = Outcome(dict(zip(keys, counts, strict=True)))
        yield outcomes
