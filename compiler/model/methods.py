"""The methods that suit a book, and what they cost."""

import math
from functools import cached_property, lru_cache, partial
from itertools import takewhile

import numpy as np

from compiler.model.book import Book
from compiler.model.coarse import Coarse
from compiler.model.enumeration import Enumeration
from compiler.model.factors import States
from compiler.model.grain import Grain
from compiler.model.lattice import Lattice
from compiler.model.method import Method
from compiler.model.parties import Parties
from compiler.model.quadrature import ContinuousFactors
from compiler.model.rounding import ladder_down
from compiler.model.series import Split
from compiler.model.smooth import Smooth
from compiler.model.tilting import Aim, Buckets, Scout
from compiler.model.transform import Transform
from runtime.support.arrays import Floats

FREQUENCIES = (96, 384, 1536, 6144, 24576)
CELLS = ((2**10, 2**14), (2**15, 2**17))  # the least and the most, of a coarse lattice and of a finer one
_MOST_ROUNDED_DEFAULTS = 3000  # The rounding of more adds up, and they make the law smooth anyway.
_MAX_LISTED_STATES = 2**20
_SCOUTING_WIDTH = 0.1
_CHEAP = 2e8  # Up to this much work, the recursion is preferred for its precision.
_TRANSFORM_SETUP = 40  # Its tables and its inversion cost about as much as this many states.
_MAX_TRANSFORM_SAVING = 4  # Beyond it, unless the transform is this many times quicker.


class Methods:
    """For the book less its `certain` losses by group, which add up to `floor`.

    `reach` is the loss in units up to which a method must hold, and `states` how many it must afford.
    """

    def __init__(self, book: Book, budget: float) -> None:
        self.budget = budget
        self.book, self.certain, self.parties, self.pooled, self.scout, self._buckets, self._split = _prepared(book)
        self.floor = int(self.certain.sum())
        self._grains: dict[int, Grain] = {}

    @cached_property
    def enumeration(self) -> Enumeration | None:
        return Enumeration.of(self.parties)

    def aim(self, loss: float) -> Aim:
        return self.scout.aim(self._buckets, loss)

    def affords(self, method: Method, states: float) -> bool:
        return method.fits and method.work * states <= self.budget

    def exact(self, reach: int, states: float) -> Method | None:
        if self.enumeration and self.affords(self.enumeration, states):
            return self.enumeration
        if reach * len(self.parties) * states > self.budget:
            return None
        method = self._on_lattice(self.parties, reach, states)
        setup = _TRANSFORM_SETUP if isinstance(method, Transform) else 0
        return method if self.affords(method, states + setup) else None

    def coarse(self, reach: int, states: float, cells: tuple[int, int] = (CELLS[0][0], CELLS[1][1])) -> Method | None:
        """On the finest lattice that is affordable."""
        if self.grain(reach).defaults > _MOST_ROUNDED_DEFAULTS:
            return None
        most = min(cells[1], self.budget / states / max(len(self.parties), 1))
        steps = takewhile(lambda step: step >= max(2, reach / most), ladder_down(reach / cells[0]))
        for step in reversed(list(steps)):
            method = Coarse(self.parties, int(step), reach, partial(self._on_lattice, states=states))
            if self.affords(method, states):
                return method
        return None

    def smooth(self, reach: int, frequencies: int) -> Method:
        if frequencies >= reach:
            return self._on_lattice(self.parties, reach, math.inf)
        return Smooth(self._split, reach, frequencies, self.grain(reach))

    def grain(self, reach: int) -> Grain:
        if reach not in self._grains:
            aim = self.aim(0.8 * reach)
            self._grains[reach] = Grain(self.parties, aim.centre - np.outer([0.5, 0.4], aim.direction), reach)
        return self._grains[reach]

    def listed(self, aim: Aim, reach: int, frequency: float = math.inf) -> States | None:
        """The states that a method needs which sees this frequency in the loss, unless they are too many to list."""
        factors = self.book.factors
        if isinstance(factors, ContinuousFactors):
            if math.isfinite(frequency):
                # The scout's steps are too long to see all of the slope under a high loading.
                loading = self.book.profiles.loading.max()
                sharpness = loading / math.sqrt(1 - loading**2)
                margin = (1 + sharpness / 6) * (1 if factors.dimensions == 1 else 1.3)
                frequency = frequency * margin * self.scout.steepness(reach) + 8 * sharpness
            factors = factors.resolving(frequency)
        return factors.listed(aim.centre, _MAX_LISTED_STATES if factors.dimensions == 1 else _MAX_LISTED_STATES / 4)

    def _on_lattice(self, parties: Parties, reach: int, states: float) -> Method:
        recursion, transform = Lattice(parties, reach), Transform.on_lattice(parties, reach)
        is_cheap = recursion.work * states <= min(_CHEAP, self.budget)
        is_dear = transform.fits and recursion.work > _MAX_TRANSFORM_SAVING * transform.work
        return recursion if recursion.fits and (is_cheap or not is_dear) else transform


@lru_cache(maxsize=1)  # A search asks many questions of one book, and a million loans take a second to prepare.
def _prepared(whole: Book) -> tuple[Book, Floats, Parties, Book, Scout, Buckets, Split]:
    book, certain = whole.without_certain_losses()
    parties, pooled = Parties.of(book), book.pooled(_SCOUTING_WIDTH)
    return book, certain, parties, pooled, Scout(pooled), Buckets(pooled), Split(parties)
