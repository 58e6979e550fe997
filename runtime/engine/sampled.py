"""The sampled engine: random paths stand in for the tail oracle's state, and each grid is simulated on its own."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from runtime.engine.bitslice import LANES
from runtime.engine.drawing import Draw, Tilt, aim, draw_classes, draw_shots, seconds_per_word
from runtime.engine.evolution import Classes, columns, merged, settled_weights, total_scale
from runtime.engine.one_grid import APPROXIMATION, Ensemble, feature_scales, grid_shots
from runtime.engine.outcomes import tally
from runtime.engine.structure import Structure
from runtime.support.arrays import chunks
from runtime.support.console import Progress
from runtime.support.meter import Meter
from runtime.tasks import Accuracy, Mapper, Outcome, Task, task_seed

_BATCHES = 32  # independent, so that their scatter measures the error
_FIRST_WORDS = 64
_MOST_SECONDS = 240.0  # of one core, by `seconds_per_word`; past this the error stays larger, and is reported
_MOST_FEATURES_HELD = 2**26


@dataclass(frozen=True, eq=False)
class _Paths:
    classes: Classes
    count: int
    error: float  # per unit of `_error_scale`
    sufficient: bool


_drawn: dict[object, _Paths] = {}  # The rounds of a bundle share their paths, so the last few draws are kept.


def sample_task(structure: Structure, task: Task, mapper: Mapper, progress: Progress) -> Outcome:
    if not structure.levels:
        return _plain_shots(structure, task, mapper)
    random = np.random.default_rng(task_seed(task))
    paths = _paths_for(structure, task, mapper)
    weights = settled_weights(structure, paths.classes)
    notes = [
        f"The sampled engine is approximate: {paths.count:,} random paths stand in for the tail oracle's state. "
        "Its own error is added to the intervals."
    ]
    if structure.grids:
        *_, steered, work = columns(structure, paths.classes)
        ensemble = Ensemble(steered.astype(float), weights, work, weights @ steered, feature_scales(structure))
        meter = Meter(progress, f"Shots of {task.id}", task.shots * len(structure.grids))
        counts = grid_shots(structure, ensemble, task.shots, random, meter)
        notes.append(APPROXIMATION)
    else:
        work = columns(structure, paths.classes)[-1]
        counts = tally(structure, [], work, random.multinomial(task.shots, weights).tolist())
        notes = [
            "The sampled engine is approximate: random paths stand in for the tail oracle's state at each threshold."
        ]
    if not paths.sufficient:
        notes.append(
            "The sampled engine reached its limit on paths before its target error, so the intervals are wider."
        )
    return Outcome(counts, paths.error * _error_scale(structure), tuple(notes))


def _plain_shots(structure: Structure, task: Task, mapper: Mapper) -> Outcome:
    """Measuring a branching gate is drawing one path per shot, with no approximation."""
    sizes = [len(part) for part in chunks(task.shots, 1 << 14)]
    probes = tuple(structure.probes)
    draws = [Draw(structure.process, probes, Tilt(), size, (task_seed(task), n)) for n, size in enumerate(sizes)]
    classes = merged(list(mapper(draw_shots, draws)))
    return Outcome(tally(structure, [], classes.features, classes.weights.astype(int).tolist()))


def _error_scale(structure: Structure) -> float:
    """Steps of the outcome per unit of the generator's slope; the one thing in which a bundle's rounds differ."""
    return abs(total_scale(structure.levels[-1].moves)) / (2 * math.pi) if structure.grids else 1.0


def _paths_for(structure: Structure, task: Task, mapper: Mapper) -> _Paths:
    tolerance = float(f"{task.accuracy.tolerance / (_error_scale(structure) or 1):.5g}")
    accuracy = Accuracy(tolerance, task.accuracy.deviations, task.accuracy.floor)
    inner = tuple(level.moves for level in structure.levels[:-1])
    key = structure.process.key, tuple(probe.key for probe in structure.probes), inner, accuracy, task.seed
    paths = _drawn.get(key) or _draw_until(structure, accuracy, task.seed, mapper)
    if len(_drawn) > 2:
        _drawn.clear()
    _drawn[key] = paths
    return paths


def _draw_until(structure: Structure, accuracy: Accuracy, run_seed: int, mapper: Mapper) -> _Paths:
    process, probes = structure.process, tuple(structure.probes)
    seed = (run_seed % 2**64, int(process.key[:8], 16))
    cells = aim(process, probes[0], seed)
    most_words = max(_FIRST_WORDS, int(_MOST_SECONDS / _BATCHES / seconds_per_word(process, probes)))
    words = _FIRST_WORDS
    while True:
        draws = [Draw(process, probes, cells, words, (*seed, words, batch)) for batch in range(_BATCHES)]
        batches, marked = zip(*mapper(draw_classes, draws), strict=True)
        error, shortfall = _error(structure, list(batches), sum(marked), accuracy)
        held = sum(batch.features.size for batch in batches)
        larger = min(
            math.ceil(words * min(max(0.6 * shortfall, 2), 256)), most_words, words * _MOST_FEATURES_HELD // held
        )
        if shortfall <= 1 or larger < 1.2 * words:
            return _Paths(merged(batches), _BATCHES * words * LANES, error, shortfall <= 1)
        words = larger


def _error(structure: Structure, batches: list[Classes], marked: int, accuracy: Accuracy) -> tuple[float, float]:
    """The error bound, and the factor by which the paths must grow to meet the tolerance."""
    pooled = Classes(*(np.concatenate(column) for column in zip(*batches, strict=True)))
    batch_of = np.repeat(np.arange(_BATCHES), [len(batch.weights) for batch in batches])
    if structure.grids:
        weights = settled_weights(structure, pooled)
        features, ranges = columns(structure, pooled)[-2], structure.levels[-1].generator.probe.ranges
        scatter = reach = 0.0
        for grid in structure.grids:
            slope = grid.size * (grid.multiples[-1] - grid.multiples[0]) / max(grid.size - 1, 1)
            values = features[:, grid.features] @ slope
            residuals = np.bincount(batch_of, weights * (values - weights @ values), _BATCHES)
            scatter = max(scatter, math.sqrt(_BATCHES * residuals.var(ddof=1)))
            reach = max(reach, float(abs(slope) @ ranges[grid.features]))
        # An outcome too rare to have been drawn could still move a mean by this much.
        unseen = reach * accuracy.deviations**2 / (2 * max(marked, 1))
    else:
        rates = np.bincount(batch_of, pooled.weights * (pooled.features[:, 0] != 0), _BATCHES)
        scatter, unseen = rates.std(ddof=1) / math.sqrt(_BATCHES) / max(rates.mean(), accuracy.floor, 1e-300), 0.0
        # Far from the floor, a rough figure decides the comparison just as well.
        distance = abs(rates.mean() - accuracy.floor) / max(rates.mean(), accuracy.floor, 1e-300)
        if marked >= 1000 or rates.mean() < accuracy.floor / 10:
            accuracy = Accuracy(max(accuracy.tolerance, distance / 4), accuracy.deviations)
    bound = _student(accuracy.deviations) * scatter
    tolerance = accuracy.tolerance or 1e-300
    return max(bound, unseen), max(min(bound / tolerance, 1e6) ** 2, unseen / tolerance)


def _student(deviations: float) -> float:
    """Widen a normal quantile, since the batches' scatter is itself an estimate."""
    return -float(special.stdtrit(_BATCHES - 1, special.ndtr(-deviations)))
