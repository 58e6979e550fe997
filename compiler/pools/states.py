"""The factor values that the pooled model's figures are summed over: all of them, or a sample near the tail."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.model.factors import RegisterFactors, States
from compiler.model.grid import FactorGrid
from compiler.model.tilting import Aim, quasi_random_states
from compiler.pools.parts import Part
from runtime.support.arrays import Floats, Ints

BATCHES = 8  # of a sample, whose differences give its error
_FIRST_STAGE = 2**17
_PILOT = 2**11
_MOST_MATCHED = 12  # drivers
_LEAST_SHARE = 0.03  # States that cannot reach the tail are still drawn this often, for the law outside it.


@dataclass(frozen=True, eq=False)
class TableStates:
    rows: Ints  # states by drivers: the row of that driver's tables
    weights: Floats
    batch: Ints | None = None  # None where every state is listed

    def __len__(self) -> int:
        return len(self.weights)


class Bounds:
    """Chernoff's bounds on the total loss in each state, in grains."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self.span = sum(part.span for part in parts)
        rising = 2.0 ** np.arange(-math.log2(self.span + 1) - 2, 5, 0.75)
        self.tilts = np.concatenate([-rising[::-1], [0.0], rising])
        self._zero = len(rising)
        logs: dict[int, Floats] = {}
        for part in parts:
            logs[part.driver] = logs.get(part.driver, 0) + part.log_moments(self.tilts)
        self._logs: Mapping[int, Floats] = logs

    def window(self, rows: Ints, chance: float) -> tuple[Ints, Ints]:
        """The least and the greatest total, but for this chance on each side."""
        tilts = np.where(self.tilts == 0, 1, self.tilts)
        ends = (self._log_moments(rows) - math.log(chance)) / tilts
        low, high = ends[:, : self._zero].max(axis=1), ends[:, self._zero + 1 :].min(axis=1)
        return np.floor(low).clip(0).astype(np.int64), np.ceil(high).clip(0, self.span).astype(np.int64)

    def towards(self, rows: Ints, low: float, high: float = math.inf) -> tuple[Floats, Floats]:
        """The tilt that best brings the total between `low` and `high`, and the log of a bound on that event."""
        exponents = self._log_moments(rows) - self.tilts * np.where(self.tilts > 0, low, min(high, self.span))
        return self.tilts[exponents.argmin(axis=1)], exponents.min(axis=1)

    def rough_means(self, rows: Ints) -> Floats:
        """By state and driver."""
        up, down = self._zero + 1, self._zero - 1
        columns = [(logs[:, up] - logs[:, down])[rows[:, driver]] for driver, logs in self._logs.items()]
        means: Floats = np.column_stack(columns) / (2 * self.tilts[up])
        return means

    def guesses(self, rows: Ints, threshold: float) -> Floats:
        """By state, two cheap guesses at Pr(L >= threshold): Chernoff's bound, and a normal law's."""
        logs, tilt = self._log_moments(rows), self.tilts[self._zero + 1]
        up, down = logs[:, self._zero + 1], logs[:, self._zero - 1]
        bound = (logs - self.tilts * threshold)[:, self._zero :].min(axis=1)
        deviation = np.sqrt((up + down).clip(0) / tilt**2 + 0.25)
        return np.column_stack([np.exp(bound), special.ndtr(((up - down) / (2 * tilt) - threshold + 0.5) / deviation)])

    def _log_moments(self, rows: Ints) -> Floats:
        return np.asarray(sum(logs[rows[:, driver]] for driver, logs in self._logs.items()))


def listed_states(grid: FactorGrid, limit: float) -> TableStates | None:
    factors = RegisterFactors(grid)
    states = factors.listed(np.zeros(factors.dimensions), limit)
    return None if states is None else TableStates(_rows(grid, states), states.weights)


def candidate_states(grid: FactorGrid, bounds: Bounds, probability: float) -> TableStates:
    """Quasi-random states, shifted along the line on which the mean loss rises, towards a tail of this probability."""
    dimensions = RegisterFactors(grid).dimensions
    distance = max(0.0, round(-4 * float(special.ndtri(min(probability, 0.5)))) / 4)
    direction = np.zeros(dimensions)
    for _ in range(2):
        pilot = quasi_random_states(Aim(direction, distance), _PILOT)
        means = bounds.rough_means(_rows(grid, pilot)).sum(axis=1)
        slope = np.linalg.lstsq(np.column_stack([pilot.scores, np.ones(len(pilot))]), means)[0][:-1]
        direction = (slope / max(float(np.linalg.norm(slope)), 1e-300)).round(1)
    states = quasi_random_states(Aim(direction, distance), _FIRST_STAGE)
    return TableStates(_rows(grid, states), states.weights, np.arange(len(states)) * BATCHES // len(states))


def thinned(states: TableStates, bounds: Bounds, threshold: float, count: int) -> TableStates:
    """About `count` of them, evenly spread over the mean loss, and mostly where the threshold is within reach."""
    assert states.batch is not None
    order = np.lexsort((bounds.rough_means(states.rows).sum(axis=1), states.batch))
    rows, weights, batch = states.rows[order], states.weights[order], states.batch[order]
    guesses = bounds.guesses(rows, threshold)
    reaching = weights * guesses[:, 0] ** 0.75
    shares = (1 - _LEAST_SHARE) * reaching / max(reaching.sum(), 1e-300) + _LEAST_SHARE * weights / weights.sum()
    chances = np.minimum(count * shares, 1)
    kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))

    # The kept states are weighted so as to agree with all of them on the guesses, and on where the losses then lie.
    means = bounds.rough_means(rows)
    means = means[:, np.argsort(-means.std(axis=0), kind="stable")[: min(_MOST_MATCHED, count // BATCHES // 32)]]
    means = np.column_stack([np.ones(len(rows)), (means - means.mean(axis=0)) / means.std(axis=0).clip(1e-300)])
    matched = (guesses[:, :, None] * means[:, None]).reshape(len(rows), -1)
    found = weights[kept] / chances[kept]
    for number in range(BATCHES):
        every, own = batch == number, batch[kept] == number
        found[own] = _calibrated(found[own], matched[kept[own]], weights[every] @ matched[every])
    return TableStates(rows[kept], found, batch[kept])


def _calibrated(weights: Floats, values: Floats, totals: Floats) -> Floats:
    """The nearest weights under which the values have these totals by least squares, within limits."""
    sizes = np.sqrt(weights @ values**2).clip(1e-300)
    scaled = values / sizes
    slopes = np.linalg.lstsq((scaled.T * weights) @ scaled, (totals - weights @ values) / sizes, rcond=1e-5)[0]
    calibrated: Floats = weights * (1 + scaled @ slopes).clip(0.2, 5)
    return calibrated


def _rows(grid: FactorGrid, states: States) -> Ints:
    drivers, scale = RegisterFactors(grid).values(states.scores)
    scale_index = np.searchsorted(grid.scale_values, scale)
    columns = []
    for driver, values in zip(grid.drivers, drivers.T, strict=True):
        place = (values - driver.slope * scale - driver.values[0]) / (driver.values[1] - driver.values[0])
        columns.append(scale_index * len(driver.values) + np.rint(place).astype(np.int64))
    return np.column_stack(columns)
