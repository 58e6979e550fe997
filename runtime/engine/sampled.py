"""The sampled engine: random paths stand in for the tail oracle's state, and each grid is simulated on its own."""

import math
from dataclasses import replace

import numpy as np

from runtime.engine.drawing import Shots, draw_shots
from runtime.engine.evolution import columns, merged, settled_weights, total_scale
from runtime.engine.one_grid import APPROXIMATION, Ensemble, feature_scales, grid_shots
from runtime.engine.outcomes import tally
from runtime.engine.paths import paths_for
from runtime.engine.structure import Structure
from runtime.support.arrays import chunks
from runtime.support.console import Progress
from runtime.support.meter import Meter
from runtime.tasks import Mapper, Outcome, Task, task_seed


def can_sample(structure: Structure) -> bool:
    """Paths can be aimed at one flag, and not at any other amplified event."""
    amplifications = len(structure.levels) - bool(structure.grids)
    return amplifications == (structure.flag is not None)


def sample_task(structure: Structure, task: Task, mapper: Mapper, progress: Progress) -> Outcome:
    if not structure.levels:
        return _plain_shots(structure, task, mapper, progress)
    random = np.random.default_rng(task_seed(task))
    # Steps of the outcome per unit of the generator's slope are the one thing in which a bundle's rounds differ.
    scale = abs(total_scale(structure.levels[-1].moves)) / (2 * math.pi) if structure.grids else 1.0
    accuracy = replace(task.accuracy, tolerance=float(f"{task.accuracy.tolerance / (scale or 1):.5g}"))
    paths = paths_for(structure, accuracy, task.seed, mapper, progress)
    weights = settled_weights(structure, paths.classes)
    *_, steered, work = columns(structure, paths.classes)
    if structure.grids:
        ensemble = Ensemble(steered.astype(float), weights, work, paths.means, feature_scales(structure))
        meter = Meter(progress, f"Shots of {task.id}", task.shots * len(structure.grids))
        counts = grid_shots(structure, ensemble, task.shots, random, meter)
        notes = [
            f"The sampled engine is approximate: {paths.count:,} random paths stand in for the tail oracle's state. "
            "The intervals include its error.",
            APPROXIMATION,
        ]
    else:
        counts = tally(structure, [], work, random.multinomial(task.shots, weights).tolist())
        notes = [
            "The sampled engine is approximate: random paths stand in for the tail oracle's state, and nearby "
            "thresholds share them."
        ]
    if not paths.sufficient:
        notes.append(
            "The sampled engine reached its limit on paths before its target error, so the intervals are wider."
        )
    return Outcome(counts, paths.error * scale, tuple(notes), paths.bias * scale)


def _plain_shots(structure: Structure, task: Task, mapper: Mapper, progress: Progress) -> Outcome:
    """Measuring a branching gate is drawing one path per shot, with no approximation."""
    sizes = [len(part) for part in chunks(task.shots, 1 << 14)]
    probes = tuple(structure.probes)
    draws = [Shots(structure.process, probes, size, (task_seed(task), n)) for n, size in enumerate(sizes)]
    classes = merged(list(Meter(progress, f"Shots of {task.id}", len(draws)).over(mapper(draw_shots, draws))))
    return Outcome(tally(structure, [], classes.features, classes.weights.astype(int).tolist()))
