"""The exact law of the group losses of a small book, outcome by outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from compiler.model.construction import distinct_rows
from compiler.model.factors import States
from compiler.model.figures import Outcomes
from compiler.model.method import PD_WORK, Method, Range, Steps
from compiler.model.parties import Parties
from runtime.support.arrays import Floats, Ints
from runtime.support.meter import Meter

_MAX_CELLS = 2**20  # outcomes times groups
_MAX_OBLIGORS = 1000
_MAX_INDEXED = 200_000  # losses moved per state


@dataclass(eq=False)
class _Block:
    """Groups that borrowers tie together, with every vector of their losses."""

    groups: Ints
    losses: Ints
    # For each obligor: its profile, and where each outcome so far goes if it survives and if it defaults.
    steps: list[tuple[int, Ints, Ints]] = field(default_factory=list)

    def add(self, profile: int, loss: Ints) -> None:
        both = np.vstack([self.losses, self.losses + loss])
        first, place = distinct_rows(*both.T)
        self.steps.append((profile, place[: len(self.losses)], place[len(self.losses) :]))
        self.losses = both[first]

    def law(self, pds: Floats) -> Floats:
        law = np.ones((1, pds.shape[1]))
        for profile, survives, defaults in self.steps:
            wider = np.zeros((defaults[-1] + 1, pds.shape[1]))
            wider[survives] = law * (1 - pds[profile])
            wider[defaults] += law * pds[profile]
            law = wider
        return law


class Enumeration(Method):
    """Blocks are independent given the factors. They form two halves, so that sums over states are matrix products."""

    name = "enumeration"

    def __init__(self, parties: Parties, blocks: list[_Block]) -> None:
        self.book = parties.book
        sizes = np.cumprod([len(block.losses) for block in blocks])
        split = int(np.searchsorted(sizes, math.sqrt(sizes[-1]), side="right"))
        self._halves = blocks[:split], blocks[split:]
        self._left, self._right = (self._losses(half) for half in self._halves)
        self._totals = np.add.outer(self._left.sum(axis=1), self._right.sum(axis=1))
        self.width = len(self._left) + len(self._right) + len(self.book.profiles.pd) + 20 * self.book.groups
        # Indexed steps are some 20 times slower than the recursion's.
        indexed = sum(len(step[1]) for block in blocks for step in block.steps)
        self.work = 20 * indexed + 10 * self.width + int(sizes[-1]) // 2 + PD_WORK * len(self.book.profiles.pd)

    @classmethod
    def of(cls, parties: Parties) -> "Enumeration | None":
        """None if there are too many outcomes."""
        groups = parties.book.groups
        if parties.count.sum() > _MAX_OBLIGORS or groups > _MAX_OBLIGORS or len(parties.random):
            return None
        losses = np.zeros((len(parties), groups), np.int64)
        losses[parties.piece_party, parties.piece_group] = parties.piece_units
        label = np.arange(groups)
        for loss in losses[(losses > 0).sum(axis=1) > 1]:
            label[np.isin(label, label[loss > 0])] = label[loss > 0].min()
        members = {name: np.flatnonzero(label == name) for name in np.unique(label)}
        blocks = {name: _Block(held, np.zeros((1, len(held)), np.int64)) for name, held in members.items()}
        outcomes, indexed = 1, 0
        for party in np.repeat(np.arange(len(parties)), parties.count):
            block = blocks[label[losses[party].argmax()]]
            before = len(block.losses)
            block.add(parties.profile[party], losses[party, block.groups])
            outcomes, indexed = outcomes // before * len(block.losses), indexed + before
            if outcomes * max(groups, 16) > _MAX_CELLS or indexed > _MAX_INDEXED:
                return None
        return cls(parties, list(blocks.values()))

    def law(self, states: States, meter: Meter) -> Steps:
        joint = np.zeros(1)
        for scores, weights in self.batches(states, meter):
            left, right = self._laws(scores)
            joint = joint + [((left[:, w > 0] * w[w > 0]) @ right[:, w > 0].T).ravel() for w in weights.T]
        totals, index = np.unique(self._totals.ravel(), return_inverse=True)
        masses = np.array([np.bincount(index, replicate) for replicate in joint], np.float64)
        losses = (self._left[:, None] + self._right).reshape(-1, self.book.groups)
        return Steps.of_masses(totals.astype(np.int64), masses, Outcomes(losses, joint.mean(axis=0)))

    def state_sums(self, scores: Floats, ranges: Sequence[Range], order: int) -> tuple[Floats, Floats]:
        left, right = self._laws(scores)
        chances, moments = [], []
        for low, high, _ in ranges:
            inside = (self._totals == self._totals.clip(low, high)).astype(np.float64)
            by_left, by_right = left * (inside @ right), right * (inside.T @ left)
            chances.append(by_left.sum(axis=0))
            moments.append([self._left.T**m @ by_left + self._right.T**m @ by_right for m in range(1, order + 1)])
        return np.array(chances), np.array(moments)

    def _losses(self, blocks: list[_Block]) -> Floats:
        losses = np.zeros((1, self.book.groups))
        for block in blocks:
            added = np.zeros((len(block.losses), self.book.groups))
            added[:, block.groups] = block.losses
            losses = (losses[:, None] + added).reshape(-1, self.book.groups)
        return losses

    def _laws(self, scores: Floats) -> list[Floats]:
        pds = np.ascontiguousarray(self.book.conditional_pds(scores).T)
        laws = [np.ones((1, len(scores)))] * 2
        for side, blocks in enumerate(self._halves):
            for block in blocks:
                laws[side] = (laws[side][:, None] * block.law(pds)).reshape(-1, len(scores))
        return laws
