"""The exact law of the group losses of a small book, outcome by outcome."""

import math
from dataclasses import dataclass

import numpy as np

from compiler.model.book import Book
from compiler.model.factors import States
from compiler.model.figures import Figures, Outcomes, Question, tie_share, var_index
from runtime.support.arrays import Floats, Ints

_MAX_CELLS = 2**20  # outcomes times groups
_MAX_OBLIGORS = 1000
_MAX_INDEXED = 200_000  # losses moved per state


@dataclass(frozen=True, eq=False)
class _Step:
    """Adding one obligor: where each of its group's losses so far goes if it survives, and if it defaults."""

    profile: int
    survives: Ints
    defaults: Ints


class Enumeration:
    """Groups are independent given the factors, so an outcome's probability is a product over them."""

    def __init__(self, book: Book, supports: list[Ints], steps: list[list[_Step]]) -> None:
        self._book, self._supports, self._steps = book, supports, steps
        sizes = np.cumprod([len(support) for support in supports])
        self._split = int(np.searchsorted(sizes, math.sqrt(sizes[-1]), side="right"))
        left = int(sizes[self._split - 1]) if self._split else 1
        self._width = left + int(sizes[-1]) // left + len(book.profiles.pd)
        # In steps of the recursion, which are some 20 times quicker than indexed ones.
        indexed = sum(len(step.survives) for group in steps for step in group)
        self.work_per_state = 20 * indexed + 5 * self._width + int(sizes[-1]) // 10

    @classmethod
    def of(cls, book: Book) -> "Enumeration | None":
        """None if there are too many outcomes."""
        at_risk = book.at_risk
        if len(at_risk) > _MAX_OBLIGORS or book.groups > _MAX_OBLIGORS:
            return None
        supports = [np.zeros(1, dtype=np.int64)] * book.groups
        steps: list[list[_Step]] = [[] for _ in supports]
        outcomes, indexed = 1, 0
        for obligor in at_risk:
            group = book.portfolio.group_index[obligor]
            before, after = supports[group], supports[group] + book.units[obligor]
            support = supports[group] = np.union1d(before, after)
            outcomes, indexed = outcomes // len(before) * len(support), indexed + len(before)
            if outcomes * max(book.groups, 16) > _MAX_CELLS or indexed > _MAX_INDEXED:
                return None
            places = np.searchsorted(support, before), np.searchsorted(support, after)
            steps[group].append(_Step(book.profile_index[obligor], *places))
        return cls(book, supports, steps)

    def figures(self, states: States, question: Question) -> Figures:
        outcomes = self._outcomes(states)
        threshold = question.threshold
        if threshold is None:
            assert question.alpha is not None
            totals, index = np.unique(outcomes.losses.sum(axis=1), return_inverse=True)
            law = np.bincount(index, outcomes.probabilities).astype(np.float64)
            threshold = int(totals[var_index(law, question.alpha)])
        tail = outcomes.between(threshold, np.inf).given()
        band = outcomes.between(threshold - question.band, threshold + question.band).given()
        above, at = outcomes.between(threshold + 1, np.inf), outcomes.between(threshold, threshold)
        tie = tie_share(float(above.probabilities.sum()), float(at.probabilities.sum()), question.alpha)
        shortfall = outcomes.between(threshold, np.inf, tie).given()
        return Figures(threshold, tail, band, "enumeration", states, outcomes=outcomes, shortfall=shortfall, tie=tie)

    def _outcomes(self, states: States) -> Outcomes:
        joint = np.zeros(1)
        for chunk in states.chunks(self._width):
            pds = np.ascontiguousarray(self._book.conditional_pds(chunk.scores).T)
            # Two halves, so that the sum over states is one matrix product.
            halves = [chunk.weights[None], np.ones((1, len(chunk)))]
            for group, steps in enumerate(self._steps):
                side = int(group >= self._split)
                halves[side] = (halves[side][:, None] * _group_law(steps, pds)).reshape(-1, len(chunk))
            joint = joint + (halves[0] @ halves[1].T).ravel()
        losses = np.empty((len(joint), len(self._supports)))
        repeats = len(joint)
        for group, support in enumerate(self._supports):
            repeats //= len(support)
            losses[:, group] = np.tile(np.repeat(support, repeats), len(joint) // repeats // len(support))
        return Outcomes(losses, joint)


def _group_law(steps: list[_Step], pds: Floats) -> Floats:
    law = np.ones((1, pds.shape[1]))
    for step in steps:
        wider = np.zeros((step.defaults[-1] + 1, pds.shape[1]))
        wider[step.survives] = law * (1 - pds[step.profile])
        wider[step.defaults] += law * pds[step.profile]
        law = wider
    return law
