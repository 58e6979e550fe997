"""The frequencies at which the loss's Laplace transform is taken, and each obligor's own transform at them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from compiler.model.method import Range
from compiler.model.parties import Parties
from runtime.support.arrays import Complexes, Floats, Ints

_EDGE = 7.5  # The filter falls from 1 to 0 over twice this many deviations of a normal law.
_BETA_POINTS = (8, 4096)  # in a period: for each frequency, and at least


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The first `count` frequencies of a period. Arrays have one more place at their start, for s = 0."""

    period: int  # in cells
    damping: float
    count: int

    @property
    def is_whole(self) -> bool:
        return self.count > self.period // 2

    @property
    def highest(self) -> float:
        return 2 * np.pi * self.count / self.period

    @cached_property
    def exponents(self) -> Complexes:
        """-s."""
        return np.append(0, -(self.damping + 2j * np.pi * np.arange(self.count)) / self.period)

    def shares(self, sharpness: float) -> Floats:
        """What each frequency counts for, with its mirror image. Unless all are there, a filter fades them out."""
        k = np.arange(self.count)
        shares = np.where((k == 0) | (2 * k == self.period), 1, 2) / self.period
        return shares if self.is_whole else shares * special.ndtr(_EDGE * (1 - 2 * k / (sharpness * self.count)))

    def weights(self, losses: Range) -> Complexes:
        """Their product with a transform has the sum over these losses as its real part."""
        if losses.high is None:
            return self.tail_weights(np.array([losses.low]), self.shares(losses.sharpness)).ravel()
        s, cells = -self.exponents[1:], losses.high - losses.low + 1
        return np.append(0, self.shares(losses.sharpness) * np.exp(s * losses.low) * np.expm1(s * cells) / np.expm1(s))

    def tail_weights(self, cells: Ints, shares: Floats | Complexes) -> Complexes:
        """The weights for L >= each cell."""
        s = -self.exponents[1:]
        weights = np.exp(np.outer(cells - 1, s)) * (shares / np.expm1(-s)) * (cells > 0)[:, None]
        return np.column_stack([(cells <= 0) - weights.sum(axis=1), weights])

    def survival_on_lattice(self, transforms: Complexes) -> Floats:
        """Pr(L >= cell) for every cell of the period, from every frequency."""
        damped = fft.irfft((transforms[:, 1:] - transforms[:, :1]) / np.expm1(self.exponents[1:]), self.period)
        return np.column_stack(
            [transforms[:, 0].real, damped * np.exp(np.arange(self.period) * self.damping / self.period)]
        )


class Tables(NamedTuple):
    """By frequency, for an obligor that defaults and loses Y, of which X in one piece."""

    own: Complexes  # E[exp(-s Y)] by party
    firsts: Complexes  # E[X exp(-s Y)] by piece that has a random loan
    seconds: Complexes  # E[X^2 exp(-s Y)]
    column: Ints  # each piece's in those two; -1 if it has none


def tables(parties: Parties, spectrum: Spectrum) -> Tables:
    cells, index = np.unique(parties.cells, return_inverse=True)
    own = np.exp(np.outer(spectrum.exponents, cells)).take(index, axis=1)
    loans, loan_party = parties.random, parties.random_party
    pieces = np.unique(loans.owner)
    column = np.full(len(parties.piece_party), -1)
    if not parties.are_remainders:
        column[pieces] = np.arange(len(pieces))
    amounts = parties.piece_units[pieces]
    firsts, seconds = np.zeros((2, len(own), len(pieces)), np.complex128)
    party_pieces = parties.piece_party[pieces]
    firsts[:], seconds[:] = own[:, party_pieces] * amounts, own[:, party_pieces] * amounts**2
    cumulants = loans.cumulants()
    for loan, party in enumerate(loan_party):
        plain, first, second = _beta_transforms(parties, loan, spectrum)
        plain[0], first[0], second[0] = 1, cumulants[0][loan], cumulants[0][loan] ** 2 + cumulants[1][loan]
        here, siblings = np.searchsorted(pieces, loans.owner[loan]), np.flatnonzero(party_pieces == party)
        added = own[:, party] * first, 2 * firsts[:, here] * first + own[:, party] * second
        own[:, party] *= plain
        for table, term in zip((firsts, seconds), added, strict=True):
            table[:, siblings] *= plain[:, None]
            table[:, here] += term
    return Tables(own, firsts, seconds, column)


def _beta_transforms(parties: Parties, loan: int, spectrum: Spectrum) -> Complexes:
    """E[X^m exp(-s X)] for m = 0, 1, 2, with an empty place for s = 0."""
    points = spectrum.period if spectrum.is_whole else max(_BETA_POINTS[0] * spectrum.count, _BETA_POINTS[1])
    spacing = parties.step * spectrum.period / points
    weights = parties.random.on_points(loan, spacing, points)
    places = np.arange(len(weights))
    terms = weights * np.exp(-spectrum.damping * places / points) * (places * spacing) ** np.arange(3)[:, None]
    found = np.zeros((3, spectrum.count + 1), np.complex128)
    found[:, 1:] = fft.rfft(terms, points)[:, : spectrum.count]
    return found
