"""Integrating over the factors: by the trapezoid rule, or by importance on quasi-random points."""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy import special

from compiler.model.factors import States
from compiler.model.registers import scale_at
from runtime.support.arrays import Floats

REPLICATES = 8  # Sampled states are this many independent sets, dealt out in turn.
_REACH = 7.5  # The trapezoid rule covers this many deviations around zero and around the tail's centre.
_MOST_CROSSED = 6
_SHARES = (4, 1, 1)  # of the points: on the tail, wide around it, and from the factors' own law


@dataclass(frozen=True, eq=False)
class ContinuousFactors:
    """Normal factors, and under the t copula a chi-square scale as the last dimension.

    `information` bounds the Fisher information of all defaults about each score. No outcome's probability is a
    narrower function of a score than its inverse root, and at that spacing the trapezoid rule errs by about
    exp(-2 pi^2), or 3e-9.
    """

    directions: Floats
    freedom: float | None
    information: Floats
    least_spacing: float = 0.004

    @property
    def dimensions(self) -> int:
        return len(self.information)

    def values(self, scores: Floats) -> tuple[Floats, Floats]:
        drivers = scores[:, : self.directions.shape[1]] @ self.directions.T
        return drivers, np.ones(len(scores)) if self.freedom is None else scale_at(scores[:, -1], self.freedom)

    def resolving(self, frequency: float) -> "ContinuousFactors":
        """With no more points than a function needs that varies at most at this frequency along a score."""
        return replace(self, least_spacing=2 * math.pi / (frequency + 2 * _REACH))

    def listed(self, centre: Floats, limit: float) -> States | None:
        """The trapezoid rule's points, unless there are more than `limit`."""
        widest = 0.3 if self.dimensions == 1 else 0.5
        spacings = np.minimum(np.maximum((1 + self.information) ** -0.5, self.least_spacing), widest)
        ends = [
            (math.floor((min(middle, 0) - _REACH) / spacing), math.ceil((max(middle, 0) + _REACH) / spacing) + 1)
            for middle, spacing in zip(centre, spacings, strict=True)
        ]
        if math.prod(high - low for low, high in ends) > limit * 2 ** (self.dimensions > 2):
            return None
        axes = [spacing * np.arange(*pair) for pair, spacing in zip(ends, spacings, strict=True)]
        scores = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
        weights = reduce(np.multiply.outer, (special.softmax(-(points**2) / 2) for points in axes)).ravel()
        if self.dimensions == 1:
            return States(scores, weights)
        near = np.minimum(np.linalg.norm(scores, axis=1), np.linalg.norm(scores - centre, axis=1)) <= _REACH
        return States(scores[near], weights[near])


@dataclass(frozen=True, eq=False)
class Proposal:
    """A normal law for the scores in the tail. A wider one and their own law are mixed in, to bound the weights."""

    centre: Floats
    axes: Floats  # orthonormal columns; the first points at rising losses
    widths: Floats
    # The first coordinate is shifted by a quadratic in the others, so that the tail's edge lies along the rows of
    # quasi-random points. A step across them would cost most of their advantage.
    bend: Floats | None = None

    @classmethod
    def around(cls, direction: Floats, distance: float) -> "Proposal":
        axes = np.linalg.qr(np.column_stack([direction, np.eye(len(direction))]))[0]
        return cls(distance * direction, axes, np.full(len(direction), 1 + 0.5 / len(direction) ** 0.5))

    def fitted(self, states: States, chances: Floats) -> "Proposal":
        """To the states given an event of these chances, unless too few of them matter."""
        weights = states.weights * chances.clip(0)
        weights = weights / (weights.sum() or 1)
        dimensions, size = len(self.centre), 1 / ((weights**2).sum() or 1)
        if size < 10 + dimensions:
            return self
        centre = weights @ states.scores
        axes = Proposal.around(centre, 1).axes
        offsets = (states.scores - centre) @ axes
        covariance = (weights * offsets.T) @ offsets
        across, turn = np.linalg.eigh(covariance[1:, 1:])
        axes[:, 1:] = axes[:, 1:] @ turn[:, ::-1]
        # Sampling noise alone makes the largest eigenvalues this much too large.
        across = np.maximum(across[::-1] / (1 + math.sqrt(dimensions / size)) ** 2, 1) * (1 + 1.5 / dimensions)
        plain = Proposal(centre, axes, np.sqrt([max(2 * covariance[0, 0], 0.3), *across]))
        terms, roots = plain._terms(states.scores @ axes), np.sqrt(weights)
        if size < 10 * terms.shape[1]:
            return plain
        bend = np.linalg.lstsq(terms * roots[:, None], offsets[:, 0] * roots, rcond=None)[0]
        left = weights @ (offsets[:, 0] - terms @ bend) ** 2
        return Proposal(centre, axes, np.sqrt([max(2 * left, 0.3), *across]), bend)

    def states(self, limit: float) -> States:
        """At most `limit` states, from scrambled Sobol sequences with fixed seeds."""
        from scipy.stats import qmc

        dimensions = len(self.centre)
        each = 2 ** max(int(math.log2(limit / REPLICATES / sum(_SHARES))), 0)
        wide = np.maximum(self.widths, 1) * (1 + 0.8 / math.sqrt(dimensions))
        centre = self.centre @ self.axes
        laws = [(centre, self.widths), (centre, wide), (np.zeros(dimensions), np.ones(dimensions))]
        sets = []
        for seed in range(REPLICATES):
            normals = special.ndtri(qmc.Sobol(dimensions, seed=seed).random(each * _SHARES[0]) + 2.0**-31)
            parts = (mean + widths * normals[: each * n] for (mean, widths), n in zip(laws, _SHARES, strict=True))
            sets.append(np.vstack(list(parts)))
        points = np.stack(sets, axis=1).reshape(-1, dimensions)
        shifts = np.zeros(points.shape)
        if self.bend is not None:
            shifts[:, 0] = self._terms(points) @ self.bend
        bent = each * REPLICATES * sum(_SHARES[:2])
        points[:bent] += shifts[:bent]
        log_counts = [
            math.log(share * each * REPLICATES) - np.log(widths).sum() - (((x - mean) / widths) ** 2).sum(axis=1) / 2
            for (mean, widths), share, x in zip(laws, _SHARES, [points - shifts] * 2 + [points], strict=True)
        ]
        weights = np.exp(-(points**2).sum(axis=1) / 2 - np.logaddexp.reduce(log_counts))
        return States(points @ self.axes.T, weights, sampled=True)

    def _terms(self, points: Floats) -> Floats:
        """1, the coordinates across the first axis, and their products; among many, only their squares."""
        across = ((points - self.centre @ self.axes) / self.widths)[:, 1:].clip(-3, 3)
        first, second = np.triu_indices(across.shape[1])
        kept = (first == second) | (second < _MOST_CROSSED)
        return np.column_stack([np.ones(len(points)), across, across[:, first[kept]] * across[:, second[kept]]])
