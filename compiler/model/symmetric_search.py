"""Choosing a symmetric grid and a loss unit, for a model that has its own VaR."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from compiler.model.book import Book
from compiler.model.evaluation import QUICK, evaluate, require_tail
from compiler.model.factors import RegisterFactors
from compiler.model.figures import Figures
from compiler.model.layout import Symmetric
from compiler.model.rounding import two_digits
from compiler.model.summary import Amounts
from compiler.model.target import Target, distance
from compiler.model.tilting import Buckets, Scout
from compiler.model.units import rounded_book, unit_ladder

# Ranges to try for each number of bits, the likeliest first, for a tail about as deep as 99%.
_RANGES = {
    2: (2.0, 1.5, 2.5),
    3: (2.5, 3.0, 2.0),
    4: (3.5, 3.0, 4.0),
    5: (3.5, 4.0, 4.5),
    6: (4.0, 4.5),
    7: (4.5, 5.0),
    8: (4.5, 5.0),
    9: (5.0,),
    10: (5.5,),
    11: (5.5,),
    12: (6.0,),
}
_DENSITY_RANGES = {3: (3.5, 4.0), 4: (4.0, 4.5)}  # wider, as no outer bin gathers what lies beyond
_MOST_BINNED_BITS = 5  # Past these, density weights do at least as well.
_MAX_BITS_SEVERAL_FACTORS = 9  # A t copula's tables have twice as many address bits.
_ROUGH_MARGIN = 0.8  # of the allowance is used where the distance is itself approximate
# Epsilon can be loose beside the total, so a chosen model also keeps the CVaR and a threshold's probability close.
CVAR_TOLERANCE = 0.005
PROBABILITY_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class _Result:
    book: Book
    figures: Figures
    amounts: Amounts | None


@dataclass(frozen=True, eq=False)
class _Trial:
    result: _Result
    strain: float  # the largest error as a share of what is allowed
    layout: Symmetric | None = None


class SymmetricSearch:
    """The smallest model within `share` of epsilon of the continuous one, as far as the settings leave the choice."""

    def __init__(self, target: Target, unit: float | None, share: float, *, tries_density: bool = False) -> None:
        self._target, self._unit, self._share, self._tries_density = target, unit, share, tries_density
        self._settings = target.portfolio.settings
        self._wanted = _Result(target.book, target.figures, target.amounts)

    def best(self) -> tuple[Symmetric, float]:
        """The grid and the loss unit."""
        chosen = self._best_trial()
        require_tail(chosen.result.book, chosen.result.figures)
        assert chosen.layout
        return chosen.layout, chosen.result.book.unit

    def _best_trial(self) -> _Trial:
        """Choose the unit under continuous factors, with half the allowance, and then the factors' grid."""
        if self._unit is not None:
            return _first_good(self._grids(self._unit_trial(self._unit).result), 1)
        units = unit_ladder(self._target, 2 * self._share * self._target.epsilon)
        coarsest = _first_good(map(self._unit_trial, units), 0.5).result
        best = _first_good(self._grids(coarsest), 1)
        if best.strain <= 1 or best.layout is None:
            return best
        finer, layout = [unit for unit in units if unit < coarsest.book.unit][:3], best.layout
        return _first_good([best, *(self._grid_trial(rounded_book(self._target, unit), layout) for unit in finer)], 1)

    def _strain(self, result: _Result, target: _Result) -> float:
        found, wanted = result.amounts, target.amounts
        if found is None or wanted is None:
            return math.inf
        is_rough = result.figures.approximations or target.figures.approximations
        epsilon = self._target.epsilon_of(result.book, result.figures)
        allowed = epsilon * self._share * (_ROUGH_MARGIN if is_rough else 1)
        found_tail, wanted_tail = (require_tail(side.book, side.figures) for side in (result, target))
        cvar = wanted_tail.means.sum() * target.book.unit
        strains = [
            two_digits(distance(found, wanted).each, up=True) / allowed,
            abs(found_tail.means.sum() * result.book.unit - cvar) / max(allowed, CVAR_TOLERANCE * cvar),
        ]
        if self._settings.threshold is not None:
            strains.append(abs(found_tail.probability / wanted_tail.probability - 1) / PROBABILITY_TOLERANCE)
        return float(max(strains))

    def _evaluated(self, book: Book) -> _Result:
        figures = evaluate(book, budget=QUICK, spread=False)
        return _Result(book, figures, self._target.amounts_of(book, figures))

    def _unit_trial(self, unit: float) -> _Trial:
        book = rounded_book(self._target, unit)
        result = self._wanted if book is self._target.book else self._evaluated(book)
        return _Trial(result, self._strain(result, self._wanted))

    def _grids(self, rounded: _Result) -> Iterator[_Trial]:
        """Grids from the smallest up, until more bits cannot help."""
        settings, book = self._settings, rounded.book
        most = max(_RANGES) if book.factors.dimensions == 1 else _MAX_BITS_SEVERAL_FACTORS
        all_bits = range(min(_RANGES), most + 1) if settings.factor_bits is None else [settings.factor_bits]
        depth = 0.0 if settings.factor_range else self._depth(book)
        for bits in all_bits:
            for family in self._families(bits, depth):
                for layout in family:
                    trial = self._grid_trial(book, layout)
                    yield trial
                    if self._strain(trial.result, rounded) < 0.1:
                        return
                    if trial.strain > 4 and book.portfolio.obligors > 64 and settings.factor_bits is None:
                        break

    def _families(self, bits: int, depth: float) -> Iterator[list[Symmetric]]:
        if self._settings.factor_range:
            yield [Symmetric(bits, self._settings.factor_range)]
            return
        if not self._tries_density or bits <= _MOST_BINNED_BITS:
            yield [Symmetric(bits, reach + depth) for reach in _RANGES.get(min(bits, max(_RANGES)), (1.0, 1.5, 2.0))]
        if self._tries_density and bits >= min(_DENSITY_RANGES):
            yield [Symmetric(bits, reach + depth, binned=False) for reach in _DENSITY_RANGES.get(bits, (4.5, 5.0))]

    def _depth(self, book: Book) -> float:
        """How much further out than usual the tail lies."""
        pooled = book.pooled()
        aim = Scout(pooled).aim(Buckets(pooled), self._target.amounts.threshold / book.unit)
        return float(max(0, round(2 * (np.abs(aim.centre).max() - 2.5))) / 2)

    def _grid_trial(self, book: Book, layout: Symmetric) -> _Trial:
        grid = layout.grid(self._target.loadings.directions, book.portfolio.factors.degrees_of_freedom)
        result = self._evaluated(replace(book, factors=RegisterFactors(grid)))
        return _Trial(result, self._strain(result, self._wanted), layout)


def _first_good(trials: Iterable[_Trial], allowed: float) -> _Trial:
    """The first trial within `allowed`, or else the first that is nearly as good as any."""
    seen = []
    for trial in trials:
        if trial.strain <= allowed:
            return trial
        seen.append(trial)
    least = min(trial.strain for trial in seen)
    bar = min(1.2 * least, 1.0) if least <= 1 else 1.2 * least
    return next(trial for trial in seen if trial.strain <= bar)
