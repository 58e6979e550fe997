"""Choose the law that paths are drawn from: a mixture, in which no marked path can weigh much.

Its parts are the process's own law; twisted dice, in cells chosen by their bound on Pr(marked); the same with one
large die forced off face 0; and a rare, large face forced in any cell. `docs/engine.md` gives the bounds.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runtime.engine.bitslice import LANES
from runtime.engine.cells import Cells, Survey, Twisting, every_cell, random_cells, shifted
from runtime.engine.dice import Dice
from runtime.engine.sums import Sums
from runtime.support.arrays import Floats
from runtime.support.console import Progress
from runtime.support.meter import Meter

MOST_LISTED_QUBITS = 18
PLAIN, TWISTED, RARE = range(3)
PLAIN_SHARE = 0.1
FORCED_SHARE = 0.125  # of the twisted paths
_EVEN_SHARE = 0.05  # of the twisted paths, spread evenly over the cells
_LEAST_SHARE = 0.1
_MOST_LISTING_WORK = 2e10  # cells times rows of logic
_PILOT_CELLS = 4096
_PILOTS = 6


@dataclass(frozen=True, eq=False)
class Mixture:
    """How often each part of the mixture visits each of some cells."""

    twisting: Twisting
    cells: Cells
    survey: Survey

    @cached_property
    def shares(self) -> Floats:
        """By part and cell."""
        weights = self.cells.weights
        twisted = (1 - _EVEN_SHARE) * _normalised(weights * self.survey.bounds) + _EVEN_SHARE / len(weights)
        laws = [_normalised(weights), _normalised(twisted), _normalised(weights * self.survey.boosts)]
        parts = PLAIN_SHARE, 1 - PLAIN_SHARE - self._rare_share, self._rare_share
        return np.array([part * law for part, law in zip(parts, laws, strict=True)])

    @cached_property
    def ends(self) -> Floats:
        return np.cumsum(self.shares)

    @cached_property
    def per_boost(self) -> float:
        """The rare part's probability of a path, over the path's own, for each unit of its faces' boosts."""
        return self._rare_share / float(self.cells.weights @ self.survey.boosts) if self._rare_share else 0.0

    @cached_property
    def heaviest(self) -> float:
        """No marked path weighs more."""
        return float(max(self._heaviest_twisted.max(), self._heaviest_rare))

    @cached_property
    def reach(self) -> float:
        """The most by which faces that are not rare can move an outcome."""
        twisting = self.twisting
        common = twisting.dice.largest(twisting.sums.moves * (twisting.boosts == 0)[:, None]).sum(axis=0)
        return float((common + twisting.sums.spreads).max(initial=0))

    @cached_property
    def weighted_reach(self) -> float:
        """The most that a marked path's weight times that distance can be."""
        sums, scores, sizes = self.twisting.sums, self.twisting.scores, _sizes(self.twisting.sums)
        reaches = np.full(len(self.cells.weights), self.reach)
        counted = (sizes > 0) & (self.twisting.boosts == 0)
        if counted.any() and scores[counted].all():
            per_score = (sizes[counted] / scores[counted]).max()
            reaches = np.minimum(reaches, per_score * self.survey.tops + sums.spreads.max(initial=0))
        return float(max((self._heaviest_twisted * reaches).max(), self._heaviest_rare * self.reach))

    @cached_property
    def rare_reach(self) -> float:
        """The most that any path's weight times the move of its rare faces can be."""
        return 1 / self.per_boost if self.per_boost else 0.0

    @cached_property
    def rare_mean(self) -> float:
        """The expected move of the rare faces."""
        return float(self.survey.marginals @ (_sizes(self.twisting.sums) * (self.twisting.boosts > 0)))

    @cached_property
    def forcing(self) -> Floats:
        """By die, its share of the forced paths."""
        return _normalised(self.twisting.dice.largest(_sizes(self.twisting.sums)) ** 2 + 1e-100)

    @property
    def _heaviest_twisted(self) -> Floats:
        return np.asarray(self.cells.weights * self.survey.bounds / ((1 - FORCED_SHARE) * self.shares[TWISTED]))

    @property
    def _heaviest_rare(self) -> float:
        boosts = self.twisting.boosts
        return 1 / (self.per_boost * boosts[boosts > 0].min()) if self.per_boost else 0.0

    @cached_property
    def _rare_share(self) -> float:
        if not self.cells.weights @ self.survey.boosts:
            return 0.0
        rare = 2 * self.survey.marginals[self.twisting.boosts > 0].sum()
        share = (1 - PLAIN_SHARE) * rare / (rare + self.cells.weights @ self.survey.bounds)
        return float(np.clip(share, _LEAST_SHARE, 1 - PLAIN_SHARE - _LEAST_SHARE))


@dataclass(frozen=True, eq=False)
class Aim:
    mixture: Mixture  # over every cell, or over a pilot's sample of them
    shifts: Mapping[int, float] | None  # of the cell qubits' log odds, where the cells are too many to list

    def mixture_for(self, words: int, random: np.random.Generator) -> Mixture:
        if self.shifts is None:
            return self.mixture
        twisting = self.mixture.twisting
        cells = random_cells(twisting.dice, self.shifts, 2 * max(words, LANES), random)
        return Mixture(twisting, cells, twisting.survey(cells))


def aim(dice: Dice, sums: Sums, progress: Progress) -> Aim:
    # A face that reaches the flag alone needs no more twist than one that just does.
    scores = np.minimum(sums.scores, max(sums.level - sums.starts.min(), 1))
    plain = Twisting(dice, sums, scores, np.zeros(len(scores)))
    qubits = len(dice.cell_qubits)
    work = 2.0 ** min(qubits, 64) * (len(dice.process.logic) + 500 * len(dice.sections))
    listed = qubits <= MOST_LISTED_QUBITS and (work <= _MOST_LISTING_WORK or 1 << qubits <= _PILOT_CELLS)
    cells, shifts = (every_cell(dice), None) if listed else _shifted_cells(plain, progress)
    meter = Meter(progress, "Aiming the paths", len(cells.weights))
    found = [Mixture(plain, cells, plain.survey(cells, meter))]
    others = list(_with_rare_faces(found[0]))
    meter.total *= 1 + len(others)
    found += [Mixture(twisting, cells, twisting.survey(cells, meter)) for twisting in others]
    return Aim(min(found, key=lambda each: (each.weighted_reach or each.heaviest) + each.rare_reach), shifts)


def _with_rare_faces(plain: Mixture) -> Iterator[Twisting]:
    """Choices of faces to force: the largest of those that are rarer than the flag, in sets of falling probability."""
    twisting, marginals = plain.twisting, plain.survey.marginals
    sizes, bound = _sizes(twisting.sums), float(plain.cells.weights @ plain.survey.bounds)
    usual = (marginals @ sizes) / (marginals[sizes > 0].sum() or 1.0)
    order = np.argsort(-sizes, kind="stable")
    order = order[(marginals[order] > 0) & (sizes[order] > 2 * usual)]
    seen = set()
    for budget in bound / 2 / 8.0 ** np.arange(5):
        rare = order[marginals[order] <= budget]
        rare = rare[np.cumsum(marginals[rare]) <= budget]
        if len(rare) and rare.tobytes() not in seen:
            seen.add(rare.tobytes())
            boosts = np.zeros(len(sizes))
            boosts[rare] = sizes[rare] + np.average(sizes[rare], weights=marginals[rare])
            yield Twisting(twisting.dice, twisting.sums, np.where(boosts > 0, 0, twisting.scores), boosts)


def _shifted_cells(twisting: Twisting, progress: Progress) -> tuple[Cells, dict[int, float]]:
    """The cross-entropy method: move each cell qubit's odds towards those that it has where the bound is high."""
    dice, random = twisting.dice, np.random.default_rng(0)
    shifts = np.zeros(len(dice.cell_qubits))
    meter = Meter(progress, "Finding the factor values that matter", _PILOTS * _PILOT_CELLS)
    for _ in range(_PILOTS):
        cells = random_cells(dice, dict(zip(dice.cell_qubits, shifts, strict=True)), _PILOT_CELLS, random)
        bounds = twisting.survey(cells, meter).bounds + 1e-300
        # While a few cells hold most of the bound, aim at a flatter target.
        targets = (_normalised(cells.weights * bounds**0.6**power) for power in range(20))
        target = next((each for each in targets if each @ each < 1 / 200), cells.weights)
        moved = shifted(cells.chances, shifts[:, None])
        shifts += np.clip((cells.bits - moved) @ target / ((moved * (1 - moved)) @ target + 1e-3), -1, 1)
    found = dict(zip(dice.cell_qubits, shifts.tolist(), strict=True))
    return random_cells(dice, found, _PILOT_CELLS, random), found


def _sizes(sums: Sums) -> Floats:
    """By face, its largest move of an outcome, or without grids its score."""
    return np.asarray(sums.moves.max(axis=1)) if sums.moves.size else sums.scores


def _normalised(weights: Floats) -> Floats:
    return weights / (weights.sum() or 1.0)
