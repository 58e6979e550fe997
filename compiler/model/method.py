"""What every noise-free method offers: the law of the total loss, and the groups' moments over ranges of it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from compiler.model.book import Book
from compiler.model.factors import States
from compiler.model.figures import TIE, Outcomes
from compiler.model.quadrature import REPLICATES
from compiler.model.work import spend
from runtime.support.arrays import Floats, Ints
from runtime.support.meter import Meter

PD_WORK = 30  # one conditional PD, in steps of the recursion


class Range(NamedTuple):
    """The losses from `low` to `high`, in cells."""

    low: int
    high: int | None = None
    sharpness: float = 1.0  # below 1, a method that smooths does so more, to see what that changes


class Place(NamedTuple):
    """Where v lies among a method's cells."""

    cell: int  # the first in the tail
    threshold: int  # v, in units
    doubt: float = 0.0  # the probability of outcomes that may be on the wrong side of v
    distance: float = 0.0  # how far the losses near v can be off, in units
    roughness: float = 1.0  # the most by which that changes the probability of a narrow band, as a share of it


class Law(ABC):
    """Of the total loss, up to the cell `last`."""

    last: int
    outcomes: Outcomes | None = None

    @abstractmethod
    def survival(self, cells: Ints, sharpness: float = 1.0) -> Floats:
        """Pr(L >= cell), replicates by cells."""

    def var(self, alpha: float) -> int:
        """The last cell whose tail probability exceeds alpha: the paper's VaR."""
        low, high = 0, self.last + 1
        while high - low > 1:
            cells = np.unique(np.linspace(low, high, 9).astype(np.int64))
            exceeds = self.survival(cells[1:-1]).mean(axis=0) > alpha * (1 + TIE)
            found = int(np.flatnonzero(np.append(True, exceeds))[-1])
            low, high = int(cells[found]), int(cells[found + 1])
        return low


class Steps(Law):
    """A law on listed, rising losses."""

    def __init__(self, losses: Ints, survival: Floats, outcomes: Outcomes | None = None) -> None:
        self.losses, self.last, self.outcomes = losses, int(losses[-1]), outcomes
        self._survival = np.pad(survival, ((0, 0), (0, 1)))

    @classmethod
    def of_masses(cls, losses: Ints, masses: Floats, outcomes: Outcomes | None = None) -> "Steps":
        return cls(losses, np.cumsum(masses[:, ::-1], axis=1)[:, ::-1], outcomes)

    def survival(self, cells: Ints, sharpness: float = 1.0) -> Floats:
        return self._survival[:, np.searchsorted(self.losses, cells)]


class Method(ABC):
    book: Book
    name: str
    work: float  # per state, in steps of the recursion
    width: int  # numbers held per state
    fits = True  # the book, and memory
    step = 1  # units in a cell
    noise = 0.0  # the rounding error of a probability
    precision = 0.0  # the relative error of what no check looks at
    frequency = math.inf  # the highest that the method sees in the law of the loss, per unit
    checks: tuple[float, ...] = ()  # the sharpnesses to compare with
    approximations: tuple[str, ...] = ()

    @abstractmethod
    def law(self, states: States, meter: Meter) -> Law: ...

    @abstractmethod
    def state_sums(self, scores: Floats, ranges: Sequence[Range], order: int) -> tuple[Floats, Floats]:
        """The chances by range and state, and E[L_K^m; range] by range, m from 1 to `order`, group and state."""

    def place(self, states: States, cell: int, threshold: int | None, meter: Meter) -> Place:
        """For the VaR found in this cell, or for a threshold that rounds to it."""
        return Place(cell, cell)

    @property
    def cell_noise(self) -> float:
        """That of a few cells' probability. Under smoothing it shrinks with the cells."""
        return 0.0 if self.checks else self.noise

    @property
    def batch(self) -> int:
        """How many states to take at a time."""
        return max(1, 2**21 // self.width)

    def batches(self, states: States, meter: Meter) -> Iterator[tuple[Floats, Floats]]:
        """Scores, and their weights by state and replicate. Two passes make up the method's work."""
        replicates, size = REPLICATES if states.sampled else 1, self.batch
        for start in range(0, len(states), size):
            chosen = np.arange(start, min(start + size, len(states)))
            owners = chosen[:, None] % replicates == np.arange(replicates)
            yield states.scores[chosen], replicates * states.weights[chosen, None] * owners
            meter.advance(len(chosen) * self.work / 2)
            spend(steps=len(chosen) * self.work)

    def sums(self, states: States, ranges: Sequence[Range], order: int, meter: Meter) -> tuple[Floats, Floats]:
        """E[L_K^m; range] by range, m from 0 to 2, replicate and group; and the first range's chance in each state."""
        found = np.zeros((len(ranges), 3, self.book.groups, REPLICATES if states.sampled else 1))
        held = [i for i, (low, high, _) in enumerate(ranges) if high is None or high >= max(low, 0)]
        asked = [ranges[i]._replace(low=max(ranges[i].low, 0)) for i in held]
        first = []
        for scores, weights in self.batches(states, meter):
            chances, moments = self.state_sums(scores, asked, order)
            found[held, 0] += (chances @ weights)[:, None]
            found[held, 1 : order + 1] += moments @ weights
            first.append(chances[0])
        return found.swapaxes(2, 3), np.concatenate(first)
