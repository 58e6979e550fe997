"""Choosing factor_bits, factor_range and loss_unit, and measuring what they cost."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from compiler.model.book import Book, continuous_book
from compiler.model.construction import discrete_model, exposure_units, independent_loadings
from compiler.model.discrete import DiscreteModel
from compiler.model.evaluation import QUICK, evaluate, require_tail
from compiler.model.factors import RegisterFactors
from compiler.model.figures import Figures
from compiler.model.layout import Symmetric
from compiler.model.measures import MEASURES
from compiler.model.rounding import ladder_down, nearest_units, two_digits
from compiler.model.summary import Discretisation
from compiler.model.tilting import Buckets, Scout
from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Floats
from runtime.support.console import amount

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
_MAX_BITS_SEVERAL_FACTORS = 9  # A t copula's tables have twice as many address bits.
_NATURAL_MEAN_UNITS = 32  # A natural unit is kept if the mean exposure is at most this many of it.
_ZERO_SHARE = 0.002  # of the exposure may round to zero under a chosen unit
_UNIT_TRIALS = 9
_ROUGH_MARGIN = 0.8  # of the allowance is used where the distance is itself approximate
# Epsilon can be loose beside the total, so a chosen model also keeps the CVaR and a threshold's probability close.
_CVAR_TOLERANCE = 0.005
_PROBABILITY_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class _Result:
    book: Book
    figures: Figures


@dataclass(frozen=True, eq=False)
class _Trial:
    result: _Result
    strain: float  # the largest error as a share of what is allowed
    bits: int = 0
    factor_range: float = 0.0


def discretise(portfolio: Portfolio) -> Discretisation:
    """The smallest model within epsilon / 2 of the continuous one, as far as the settings leave the choice."""
    search = _Search(portfolio)
    chosen = search.best()
    result = chosen.result
    require_tail(result.book, result.figures)
    model = discrete_model(portfolio, chosen.bits, chosen.factor_range, result.book.unit)
    epsilon, cost = search.epsilon(result), search.cost(result, search.target)
    return Discretisation(model, epsilon, cost, search.notes(model, result, cost), _warnings(model, epsilon, cost))


class _Search:
    def __init__(self, portfolio: Portfolio) -> None:
        self._portfolio, self._settings = portfolio, portfolio.settings
        self._loadings = independent_loadings(portfolio)
        self.target = _evaluated(continuous_book(portfolio, self._loadings).pooled())
        require_tail(self.target.book, self.target.figures)
        self._measure = MEASURES[self._settings.measure]
        if self._measure.estimated(self.target.figures) is None:
            self._measure = MEASURES["cvar"]

    def best(self) -> _Trial:
        """Choose the unit under continuous factors, with half the allowance, and then the factors' grid."""
        settings = self._settings
        if settings.loss_unit is not None:
            fixed = settings.factor_bits is not None and settings.factor_range is not None
            rounded = replace(self.target, book=self._rounded(settings.loss_unit))
            return _first_good(self._grids(rounded if fixed else self._unit_trial(settings.loss_unit).result), 1)
        units = list(islice(self._units(), _UNIT_TRIALS))
        coarsest = _first_good(map(self._unit_trial, units), 0.5).result
        best = _first_good(self._grids(coarsest), 1)
        if best.strain <= 1:
            return best
        finer = [unit for unit in units if unit < coarsest.book.unit][:3]
        retries = (self._grid_trial(self._rounded(unit), best.bits, best.factor_range) for unit in finer)
        return _first_good([best, *retries], 1)

    def epsilon(self, result: _Result) -> float:
        tolerance = self._settings.epsilon
        if not tolerance.relative:
            return tolerance.value
        measure, cvar = (MEASURES[name].size(result.figures) for name in (self._settings.measure, "cvar"))
        # A share of nothing would be no tolerance, so a VaR of zero falls back on the CVaR, and that on one unit.
        return two_digits(tolerance.value * (measure or cvar or 1) * result.book.unit, up=False)

    def cost(self, result: _Result, target: _Result) -> float:
        found, wanted = self._estimated(result), self._estimated(target)
        if found is None or wanted is None:
            return two_digits(float(self._portfolio.exposure.sum()), up=True)
        distance = float(np.abs(found - wanted).max())
        return two_digits(distance, up=True) if distance > 1e-9 * wanted.max() else 0.0

    def notes(self, model: DiscreteModel, result: _Result, cost: float) -> tuple[str, ...]:
        points = f"{2**model.factor_bits:,} points from {-model.factor_range:g} to {model.factor_range:g}"
        notes = [f"{'The factor' if model.normal_registers == 1 else 'Each independent factor'} takes {points}."]
        if any(sum(map(abs, driver.weights)) > 1 for driver in model.drivers):
            notes.append("Correlated factors are sums of these with whole-number weights, cut to their top bits.")
        if model.scale is not None:
            notes.append(f"The t copula's scale takes {2**model.scale.bits:,} evenly spaced values.")
        if not np.allclose(model.units * model.loss_unit, self._portfolio.exposure, rtol=1e-12, atol=0):
            notes.append(f"Exposures are rounded to the nearest multiple of {model.loss_unit:,.12g}.")
        figure = self._measure.figure
        effect = f"moves {figure} by at most {cost:,.12g}" if cost else f"does not move {figure}"
        notes.append(f"Discretising {effect} from the continuous model's.")
        if found := dict.fromkeys(self.target.figures.approximations + result.figures.approximations):
            kinds = {"".join(filter(str.isalpha, phrase)): phrase for phrase in found}
            notes.append(f"That distance is itself an estimate, in which {', and '.join(kinds.values())}.")
        return tuple(notes)

    def _estimated(self, result: _Result) -> Floats | None:
        found = self._measure.estimated(result.figures)
        return None if found is None else found * result.book.unit

    def _strain(self, result: _Result, target: _Result) -> float:
        found, wanted = result.figures.tail, target.figures.tail
        if found is None or wanted is None or self._estimated(result) is None:
            return math.inf
        is_rough = result.figures.approximations or target.figures.approximations
        allowed = self.epsilon(result) / 2 * (_ROUGH_MARGIN if is_rough else 1)
        cvar = wanted.means.sum() * target.book.unit
        strains = [
            self.cost(result, target) / allowed,
            abs(found.means.sum() * result.book.unit - cvar) / max(allowed, _CVAR_TOLERANCE * cvar),
        ]
        if self._settings.threshold is not None:
            strains.append(abs(found.probability / wanted.probability - 1) / _PROBABILITY_TOLERANCE)
        return float(max(strains))

    def _units(self) -> Iterator[float]:
        """Units worth trying, from the coarsest to the one that rounds nothing."""
        portfolio, natural = self._portfolio, self.target.book.unit
        sizes = np.sort(portfolio.exposure[portfolio.exposure > 0])
        if len(sizes) and sizes.mean() > _NATURAL_MEAN_UNITS * natural:
            smallest_kept = sizes[np.searchsorted(np.cumsum(sizes), _ZERO_SHARE * sizes.sum())]
            if smallest_kept < 8 * sizes[0]:  # Three more bits are a fair price for losing no exposure.
                smallest_kept = sizes[0]
            for unit in ladder_down(min(1.99 * smallest_kept, sizes.mean())):
                if unit <= 2 * natural:
                    break
                if self._rounding_bias(unit) <= self.epsilon(self.target):
                    yield unit
        yield natural

    def _rounding_bias(self, unit: float) -> float:
        """A quick guess at a unit's cost: each contribution moves as its group's expected loss does."""
        portfolio, tail = self._portfolio, require_tail(self.target.book, self.target.figures)
        change = nearest_units(portfolio.exposure, unit) * unit - portfolio.exposure
        moved, expected = (
            np.bincount(portfolio.group_index, portfolio.pd * amounts, len(portfolio.groups))
            for amounts in (change, portfolio.exposure)
        )
        return float((np.abs(moved) / expected.clip(1e-300) * tail.means).max() * self.target.book.unit)

    def _rounded(self, unit: float) -> Book:
        return replace(self.target.book, unit=unit, units=exposure_units(self._portfolio, unit))

    def _unit_trial(self, unit: float) -> _Trial:
        result = self.target if unit == self.target.book.unit else _evaluated(self._rounded(unit))
        return _Trial(result, self._strain(result, self.target))

    def _grids(self, rounded: _Result) -> Iterator[_Trial]:
        """Grids from the smallest up, until more bits cannot help."""
        settings, book = self._settings, rounded.book
        most = max(_RANGES) if book.factors.dimensions == 1 else _MAX_BITS_SEVERAL_FACTORS
        all_bits = range(min(_RANGES), most + 1) if settings.factor_bits is None else [settings.factor_bits]
        depth = 0.0
        if settings.factor_range is None:
            aim = Scout(book).aim(Buckets(book), self.target.figures.threshold * self.target.book.unit / book.unit)
            depth = max(0, round(2 * (np.abs(aim.centre).max() - 2.5))) / 2
        for bits in all_bits:
            usual = _RANGES.get(min(bits, max(_RANGES)), (1.0, 1.5, 2.0))
            for factor_range in [settings.factor_range] if settings.factor_range else [r + depth for r in usual]:
                trial = self._grid_trial(book, bits, factor_range)
                yield trial
                if self._strain(trial.result, rounded) < 0.1:
                    return
                if trial.strain > 4 and len(book.units) > 64 and settings.factor_bits is None:
                    break

    def _grid_trial(self, book: Book, bits: int, factor_range: float) -> _Trial:
        grid = Symmetric(bits, factor_range).grid(self._loadings.directions, self._portfolio.factors.degrees_of_freedom)
        result = _evaluated(replace(book, factors=RegisterFactors(grid)))
        return _Trial(result, self._strain(result, self.target), bits, factor_range)


def _evaluated(book: Book) -> _Result:
    return _Result(book, evaluate(book, budget=QUICK, spread=False))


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


def _warnings(model: DiscreteModel, epsilon: float, cost: float) -> tuple[str, ...]:
    portfolio, warnings = model.portfolio, []
    lost = np.flatnonzero((model.units == 0) & (portfolio.exposure > 0))
    if len(lost):
        names = ", ".join(repr(portfolio.ids[k]) for k in lost[:5]) + (", ..." if len(lost) > 5 else "")
        total = float(portfolio.exposure[lost].sum())
        subject = "1 exposure rounds" if len(lost) == 1 else f"{len(lost):,} exposures round"
        warnings.append(
            f"{subject} to zero at loss_unit {model.loss_unit:,.12g} ({names}): {amount(total)}, or "
            f"{100 * total / portfolio.exposure.sum():.2g}% of the book. A smaller loss_unit keeps more."
        )
    if cost > epsilon / 2:
        settings = portfolio.settings
        given = [key for key in ("factor_bits", "factor_range", "loss_unit") if getattr(settings, key) is not None]
        fix = (
            f"Refine {', '.join(given)}, or leave {'it' if len(given) == 1 else 'them'} out to have the model chosen."
            if given
            else "No model tried does better; a VaR near a jump between two losses does this. Try a threshold, "
            "a band for VaR contributions, or a larger epsilon."
        )
        warnings.append(f"Discretising costs up to {cost:,.12g}, more than half of epsilon {epsilon:,.12g}. {fix}")
    return tuple(warnings)
