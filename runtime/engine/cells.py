"""Survey cells: how likely each is, and how far to twist its dice to reach the flag."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from runtime.engine.bitslice import ALL, control_values
from runtime.engine.dice import Dice
from runtime.engine.sections import Section
from runtime.engine.sums import Sums
from runtime.support.arrays import Bools, Floats, Ints, chunks
from runtime.support.meter import Meter

_TWISTS = 64
_LARGEST_EXPONENT = 600.0
_NEGLIGIBLE_EXPONENT = 36.0
_UNSHIFTED_SHARE = 0.25


class Cells(NamedTuple):
    bits: Bools  # by cell qubit and cell
    weights: Floats  # each cell's probability, or in a random sample its importance weight
    chances: Floats  # like `bits`: the qubit's own Pr(1), given those before it. A listing keeps none.


class Survey(NamedTuple):
    """All by cell, but for the last."""

    twists: Ints  # the place on the ladder that gives the least bound
    log_norms: Floats  # log E[exp(twist * score)]
    bounds: Floats  # Chernoff's, on Pr(marked, with no rare face)
    tops: Floats  # a score that is all but never passed
    boosts: Floats  # the expected sum of the faces' boosts
    marginals: Floats  # by face: its probability over all cells


@dataclass(frozen=True, eq=False)
class Twisting:
    """A twist t multiplies each face's probability by exp(t score)."""

    dice: Dice
    sums: Sums
    scores: Floats  # by face
    boosts: Floats  # by face; above 0 for the rare faces, which are forced instead of twisted

    @cached_property
    def ladder(self) -> Floats:
        if not self.scores.any():
            return np.zeros(1)
        least = 0.1 / np.linalg.norm(self.dice.largest(self.scores))
        most = min(_LARGEST_EXPONENT / self.scores.max(), 50 / self.scores[self.scores > 0].min())
        return np.append(0, np.geomspace(least, most, _TWISTS - 1))

    @cached_property
    def gains(self) -> tuple[Floats, Ints]:
        """exp(t score) by twist and distinct score, and each face's place among those."""
        distinct, places = np.unique(self.scores, return_inverse=True)
        return np.exp(np.outer(self.ladder, distinct)), places

    def survey(self, cells: Cells, meter: Meter | None = None) -> Survey:
        parts = []
        for part in chunks(len(cells.weights), self.dice.process.words_at_once):
            parts.append(self._survey(cells.bits[:, part], cells.weights[part]))
            if meter:
                meter.advance(len(part))
        twists, log_norms, bounds, tops, boosts = map(np.concatenate, list(zip(*parts, strict=True))[:-1])
        return Survey(twists, log_norms, bounds, tops, boosts, np.sum([part.marginals for part in parts], axis=0))

    def _survey(self, bits: Bools, weights: Floats) -> Survey:
        dice, state = self.dice, self.dice.process.blank(len(weights))
        state[dice.cell_qubits] = np.where(bits, ALL, 0)
        norms, boosts = np.zeros((len(weights), len(self.ladder))), np.zeros(len(weights))
        marginals = np.zeros(len(self.scores))
        for section in dice.walk(state):
            if isinstance(section, Section):
                laws, places = section.laws(state)
                own_norms, own_boosts = self._by_setting(section, laws)
                norms += own_norms[places]
                boosts += own_boosts[places]
                dice.own(section, marginals)[:] = (np.bincount(places, weights, laws.shape[1]) @ laws)[section.kinds]
        totals = np.zeros(len(weights), dtype=np.int64)
        control_values(state, np.array(self.sums.total, dtype=np.int64), totals)
        exponents = norms - np.outer(self.sums.level - totals, self.ladder)
        twists = exponents.argmin(axis=1)
        tops = ((norms[:, 1:] + _NEGLIGIBLE_EXPONENT) / self.ladder[1:]).min(axis=1, initial=np.inf)
        bounds = np.exp(exponents.min(axis=1))
        return Survey(twists, norms[np.arange(len(twists)), twists], bounds, tops, boosts, marginals)

    def _by_setting(self, section: Section, laws: Floats) -> tuple[Floats, Floats]:
        if (known := self._known.get(section)) and known[0] is laws:
            return known[1]
        gains, places = self.gains
        places = places[self.dice.spans[section][1]].reshape(-1, section.faces)
        norms, boosts = np.zeros((laws.shape[1], len(gains))), np.zeros(laws.shape[1])
        for part in chunks(len(places), max(1, 2**18 // norms.size)):
            own = laws[section.kinds[part]]
            norms += np.log(own @ gains.T[places[part]]).sum(axis=0)
            boosts += np.einsum("dsf,df->s", own, self.dice.own(section, self.boosts)[part])
        self._known[section] = laws, (norms, boosts)
        return norms, boosts

    @cached_property
    def _known(self) -> dict[Section, tuple[Floats, tuple[Floats, Floats]]]:
        return {}


def every_cell(dice: Dice) -> Cells:
    count = len(dice.cell_qubits)
    bits = np.arange(1 << count) >> np.arange(count)[:, None] & 1 > 0
    weights = np.ones(1 << count)
    for part in chunks(len(weights), dice.process.words_at_once):
        state = dice.process.blank(len(part))
        state[dice.cell_qubits] = np.where(bits[:, part], ALL, 0)
        coins = (item for item in dice.walk(state) if isinstance(item, tuple))
        for own, (_, chances) in zip(bits[:, part], coins, strict=False):
            weights[part] *= np.where(own, chances, 1 - chances)
    return Cells(bits[:, weights > 0], weights[weights > 0], np.zeros((0, 0)))


def random_cells(dice: Dice, shifts: Mapping[int, float], count: int, random: np.random.Generator) -> Cells:
    """Most are drawn with `shifts` added to the qubits' log odds, and the others from their own law."""
    state, ratios = dice.process.blank(count), np.ones(count)
    unshifted = np.arange(count) + random.random() < _UNSHIFTED_SHARE * count
    bits, chances = np.zeros((len(shifts), count), dtype=bool), np.zeros((len(shifts), count))
    coins = (item for item in dice.walk(state) if isinstance(item, tuple))
    for row, (qubit, own) in zip(range(len(shifts)), coins, strict=False):
        moved = shifted(own, shifts[qubit])
        bits[row], chances[row] = random.random(count) < np.where(unshifted, own, moved), own
        ratios *= np.where(bits[row], moved, 1 - moved) / np.maximum(np.where(bits[row], own, 1 - own), 1e-100)
        state[qubit] = np.where(bits[row], ALL, 0)
    return Cells(bits, 1 / (count * (_UNSHIFTED_SHARE + (1 - _UNSHIFTED_SHARE) * ratios)), chances)


def shifted(probabilities: Floats, shift: float | Floats) -> Floats:
    return np.asarray(special.expit(special.logit(probabilities) + shift))
