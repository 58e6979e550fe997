"""Share paths between nearby thresholds: programs that differ only in the constant at which their total starts.

Each threshold falls in a bucket, and all that is drawn depends on the bucket alone. So a job's outcome is the same
whichever thresholds ran before it.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from runtime.engine.aiming import Aim, aim
from runtime.engine.branching import ONE, Rotation
from runtime.engine.drawing import Batch, Draw
from runtime.engine.evolution import Classes
from runtime.engine.probe import bits_probe
from runtime.engine.process import Process
from runtime.engine.structure import Structure
from runtime.support.console import Progress

_MOST_LOOSENING = 1.7  # of the bound on Pr(flag), from aiming at a bucket's lowest threshold
_MOST_BUCKETS = 8


@dataclass(frozen=True, eq=False)
class Bucket:
    aim: Aim
    seed: int
    width: int
    rounds: dict[tuple[int, ...], list[Classes]] = field(default_factory=dict)  # by the total, above the lowest level

    def batches(self, draws: list[Draw], height: int, draw_all: Callable[[list[Draw]], list[Batch]]) -> list[Batch]:
        """These draws, as a threshold sees them that lies `height` above the bucket's lowest."""
        if draws[0].seed not in self.rounds:
            sums = self.aim.mixture.twisting.sums
            found = draw_all([replace(draw, kept=(bits_probe(sums.total),)) for draw in draws])
            self.rounds[draws[0].seed] = [self._clipped(batch.classes) for batch in found]
        known = self.rounds[draws[0].seed]
        masses = (np.bincount(own.features[:, 0] >= height, own.weights, 2).astype(float) for own in known)
        return [Batch(pair, np.zeros((2, 0)), 0.0, Classes(np.array([[0, 0], [1, 1]]), pair)) for pair in masses]

    def _clipped(self, totals: Classes) -> Classes:
        sums = self.aim.mixture.twisting.sums
        heights = (totals.features[:, 0] - int(sums.level - sums.slack)).clip(-1, self.width)
        distinct, places = np.unique(heights, return_inverse=True)
        return Classes(distinct[:, None], np.bincount(places, totals.weights).astype(float))


_buckets: dict[bytes, Bucket] = {}


def bucket_of(structure: Structure, own: Aim, progress: Progress) -> tuple[Bucket, int] | None:
    """The bucket, and the threshold's height in it. None unless the program measures a total's top bit alone."""
    twisting = own.mixture.twisting
    sums = twisting.sums
    if structure.grids or not sums.total or structure.measured != sums.total[-1:] or structure.flag != sums.total[-1]:
        return None
    gap, width = int(sums.level - sums.starts.min()), _width(own)
    height = gap % width
    found = sums.scores.tobytes() + (sums.starts - sums.starts.min()).tobytes()
    name = repr((_without_constant(structure.process, sums.total), sums.total, gap - height, width))
    key = hashlib.sha256(found + name.encode()).digest()
    bucket = _buckets.pop(key, None)
    if bucket is None:
        lowest = aim(twisting.dice, replace(sums, level=sums.level - height), progress) if height else own
        bucket = Bucket(lowest, int.from_bytes(key[:4]), width)
    _buckets[key] = bucket
    if len(_buckets) > _MOST_BUCKETS:
        del _buckets[next(iter(_buckets))]
    return bucket, height


def _width(own: Aim) -> int:
    """The greatest power of two by which the threshold can fall before the twists stop serving."""
    twisting, survey = own.mixture.twisting, own.mixture.survey
    logs = np.log(own.mixture.cells.weights) + np.log(survey.bounds + 1e-300)
    twists, allowed = twisting.ladder[survey.twists], special.logsumexp(logs) + np.log(_MOST_LOOSENING)
    width = 1
    while width < 2 ** len(twisting.sums.total) and special.logsumexp(logs + 2 * width * twists) <= allowed:
        width *= 2
    return width


def _without_constant(process: Process, total: tuple[int, ...]) -> str:
    """A key of the process, less its x gates on the total."""
    logic = process.logic
    kept = logic[~(np.isin(logic[:, 0], total) & (logic[:, 1:] == ONE).all(axis=1))]
    return Process(process.width, [*(step for step in process.steps if isinstance(step, Rotation)), kept]).key
