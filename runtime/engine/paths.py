"""Draw paths until they stand in for the prepared state as closely as was asked."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from runtime.engine.aiming import PLAIN_SHARE, Aim, aim
from runtime.engine.bitslice import LANES
from runtime.engine.dice import Dice
from runtime.engine.drawing import Batch, Draw, draw_batch
from runtime.engine.evolution import Classes, evolve, merged
from runtime.engine.sharing import bucket_of
from runtime.engine.structure import Structure
from runtime.engine.sums import find_sums
from runtime.support.arrays import Floats
from runtime.support.console import Progress
from runtime.support.meter import Meter
from runtime.tasks import Accuracy, Mapper

BIAS_SHARE = 0.25  # of the tolerance
MOST_SECONDS = 360.0  # of one core, by `_seconds_per_word`; past this the error stays larger, and is reported
_BATCHES = 32  # independent, so that their scatter measures the error
_FIRST_WORDS = 64  # of each batch
_MOST_GROWTH = 64  # from one look at the error to the next
_FIRST_SHARED_WORDS, _SHARED_GROWTH = 16, 1.5  # Thresholds can share only what they draw in the same steps.
_SHAPE_WORDS = 1024
_MOST_SHAPE_FEATURES = 2**22
_MOST_KEPT_FEATURES = 2**20


@dataclass(frozen=True, eq=False)
class Paths:
    classes: Classes
    means: Floats  # of the features that the grids see, in the prepared state
    count: int
    error: float  # in the units of the tolerance
    bias: float  # the part of the error that bounds what was never drawn
    sufficient: bool


class _Error(NamedTuple):
    random: float
    bias: float
    tolerance: float

    @property
    def growth(self) -> float:
        """The factor by which the paths must grow: the random part falls with its root, and the bias with it."""
        random, bias = (min(part / max(self.tolerance, 1e-300), 1e12) for part in (self.random, self.bias))
        return max((random / 2 + math.sqrt(random**2 / 4 + bias)) ** 2, bias / BIAS_SHARE)


# The rounds of a bundle share their paths, and its runs their aim, so the last few are kept.
_drawn: dict[object, Paths] = {}
_aims: dict[object, Aim] = {}


def paths_for(structure: Structure, accuracy: Accuracy, run_seed: int, mapper: Mapper, progress: Progress) -> Paths:
    slopes = slopes_of(structure)
    program = structure.process.key, tuple(probe.key for probe in structure.probes), slopes.tobytes()
    key = program, tuple(level.moves for level in structure.levels[:-1]), accuracy, run_seed
    if key not in _drawn:
        if sum(paths.classes.features.size + 1000 for paths in _drawn.values()) > _MOST_KEPT_FEATURES:
            _drawn.clear()
        if program not in _aims:
            _aims.clear()
            dice = Dice(structure.process)
            _aims[program] = aim(dice, find_sums(structure, dice, slopes), progress)
        _drawn[key] = _draw_until(structure, _aims[program], accuracy, run_seed, mapper, progress)
    return _drawn[key]


def slopes_of(structure: Structure) -> Floats:
    """By feature and grid, how far the feature moves the outcome, at a total scale of 2 pi."""
    slopes = np.zeros((structure.levels[-1].generator.probe.size, len(structure.grids)))
    for column, grid in enumerate(structure.grids):
        slopes[grid.features, column] = grid.size * (grid.multiples[-1] - grid.multiples[0]) / max(grid.size - 1, 1)
    return slopes


def _draw_until(
    structure: Structure, aimed: Aim, accuracy: Accuracy, run_seed: int, mapper: Mapper, progress: Progress
) -> Paths:
    probes, flag = tuple(structure.probes), structure.flag
    summed, kept = (probes[-2:-1], ()) if structure.grids else ((), probes)
    bucket, height = bucket_of(structure, aimed, progress) or (None, 0)
    aimed = bucket.aim if bucket else aimed
    seed = run_seed % 2**64, bucket.seed if bucket else int(structure.process.key[:8], 16)
    most_words = int(MOST_SECONDS / _BATCHES / _seconds_per_word(structure, aimed))
    meter = Meter(progress, "Drawing paths", 0)

    def draw_all(draws: list[Draw]) -> list[Batch]:
        return list(meter.over(mapper(draw_batch, draws), draws[0].words / _BATCHES))

    rounds: list[list[Batch]] = []
    words, wanted = 0, _FIRST_SHARED_WORDS if bucket else _FIRST_WORDS
    while True:
        draws = [Draw(aimed, flag, summed, kept, wanted - words, (*seed, wanted, n)) for n in range(_BATCHES)]
        meter.total = max(meter.total, meter.done + wanted - words)
        rounds.append(bucket.batches(draws, height, draw_all) if bucket else draw_all(draws))
        words = wanted
        masses = np.sum([[batch.masses for batch in batches] for batches in rounds], axis=0) / (words * LANES)
        sums = np.sum([[batch.sums for batch in batches] for batches in rounds], axis=0) / (words * LANES)
        heaviest = max(batch.heaviest for batches in rounds for batch in batches)
        # An outcome this likely to be drawn may yet have been missed.
        missed = -float(special.log_ndtr(-accuracy.deviations)) / (_BATCHES * words * LANES)
        if structure.grids:
            means, error = _means(structure, aimed, masses, sums, heaviest, missed, accuracy)
        else:
            means, error = np.zeros(0), _rate_error(aimed, masses[:, 1], heaviest, missed, accuracy)
        meter.total = meter.done + min(words * 1.15 * error.growth, most_words) - words
        # Short of what seems needed, as more words also spread more evenly over the cells.
        growth = _SHARED_GROWTH if bucket else min(1.15 * error.growth, 2 * error.growth**0.6, _MOST_GROWTH)
        wanted = min(math.ceil(words * growth), most_words)
        if error.growth <= 1 or wanted < 1.1 * words:
            break
    if structure.grids:  # The means need every path, but the shape around them does not.
        size = min(_SHAPE_WORDS, _MOST_SHAPE_FEATURES // (LANES * sum(probe.size for probe in probes)))
        rounds = [[draw_batch(Draw(aimed, flag, (), probes, max(size, _FIRST_WORDS), seed))]]
    classes = merged([batch.classes for batches in rounds for batch in batches])
    return Paths(classes, means, _BATCHES * words * LANES, error.random + error.bias, error.bias, error.growth <= 1)


def _means(
    structure: Structure, aimed: Aim, masses: Floats, sums: Floats, heaviest: float, missed: float, accuracy: Accuracy
) -> tuple[Floats, _Error]:
    """The features' means after amplification. Leaving out one batch at a time gives their error."""

    def settled(own: Floats) -> Floats:
        """What amplification multiplies the unmarked and the marked paths' weights by."""
        gains = np.ones(2)
        if structure.flag is not None:
            gains = abs(evolve(structure.levels[0], np.array([[0.0, 1.0]]), own / own.sum())[0]) ** 2
        return np.asarray(gains / (gains @ own))

    all_masses, all_sums = masses.sum(axis=0), sums.sum(axis=0)
    partial = np.array([settled(all_masses - a) @ (all_sums - b) for a, b in zip(masses, sums, strict=True)])
    scatter = math.sqrt((_BATCHES - 1) * (partial @ slopes_of(structure)).var(axis=0).max())

    mixture, (unmarked, marked) = aimed.mixture, _BATCHES * settled(all_masses)
    rare_mean = max(unmarked, marked) * mixture.rare_mean
    on_marked = (mixture.weighted_reach + mixture.heaviest * rare_mean) * max(1, heaviest / (mixture.heaviest or 1))
    on_unmarked = (mixture.reach + rare_mean) / PLAIN_SHARE
    reach = max(marked * on_marked, unmarked * on_unmarked) + max(unmarked, marked) * mixture.rare_reach
    error = _Error(_student(accuracy.deviations) * scatter, float(missed * reach), accuracy.tolerance)
    return settled(all_masses) @ all_sums, error


def _rate_error(aimed: Aim, rates: Floats, heaviest: float, missed: float, accuracy: Accuracy) -> _Error:
    scale = max(float(rates.mean()), accuracy.floor, 1e-300)
    scatter = float(rates.std(ddof=1)) / math.sqrt(_BATCHES)
    # Far from the floor, a rough figure decides the comparison just as well.
    tolerance = max(accuracy.tolerance, abs(float(rates.mean()) - accuracy.floor) / scale / 4)
    bias = missed * max(heaviest, aimed.mixture.heaviest)
    return _Error(_student(accuracy.deviations) * scatter / scale, bias / scale, tolerance)


def _seconds_per_word(structure: Structure, aimed: Aim) -> float:
    """A rough cost, from counts alone, so that a seed gives the same paths on every machine."""
    stages = [stage for probe in structure.probes for stage in probe.stages]
    rows = len(structure.process.logic) + sum(len(stage.logic) for stage in stages)
    dice = aimed.mixture.twisting.dice
    rolls = sum(len(section.wires) * (50 if section.faces == 2 else 2000) for section in dice.sections)
    nanoseconds = 0.3 * rows + rolls + 15 * sum(len(stage.wires) for stage in stages) + 2000
    return 1e-9 * nanoseconds * (1 if aimed.shifts is None else 2)


def _student(deviations: float) -> float:
    """Widen a normal quantile, since the batches' scatter is itself an estimate."""
    return -float(special.stdtrit(_BATCHES - 1, special.ndtr(-deviations)))
