"""The law of the loss from its Laplace transform, which given the factors is a product over the obligors.

The transform is taken at s = (damping + 2 pi i k) / period. A sum over k then inverts it, but for an echo of the
losses one period higher, which the damping suppresses (Abate and Whitt, 1992).
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from compiler.model.factors import States
from compiler.model.method import PD_WORK, Law, Method, Range, Steps
from compiler.model.parties import Parties
from compiler.model.series import TERMS, SmallSum
from compiler.model.spectra import Spectrum, Tables, tables
from runtime.support.arrays import Complexes, Floats
from runtime.support.meter import Meter

_MAX_TABLE = 2**24  # frequencies times obligors
_LATTICE_DAMPING = 21.0


class Transform(Method):
    """It takes counts, borrowers and random LGDs. The obligors in `small` enter through their cumulants."""

    name = "transform"

    def __init__(self, parties: Parties, spectrum: Spectrum, reach: int, small: SmallSum | None = None) -> None:
        self.book, self.step, self._parties, self._small = parties.book, parties.step, parties, small
        self._spectrum, self._reach = spectrum, reach
        self._weights = lru_cache(maxsize=1)(lambda ranges: np.array([spectrum.weights(each) for each in ranges]))
        self._groups, starts = np.unique(parties.piece_group, return_index=True)
        self._starts = np.append(starts, len(parties.piece_group))
        frequencies, profiles = spectrum.count, min(len(parties), len(self.book.profiles.pd))
        each = len(parties) + len(parties.piece_party) + np.log2(parties.count).sum() + 8 * len(self._groups) + 10
        self.work = frequencies * (each + 60 * bool(small)) + PD_WORK * profiles + (small.work if small else 0)
        self.fits = frequencies * (len(parties) + 3 * len(parties.random) + 16) <= _MAX_TABLE
        self.width = max(2**13, frequencies + 4 * profiles + 20 * self.book.groups + (small.width if small else 0))
        growth = math.exp(spectrum.damping * min(reach / spectrum.period, 1))
        self.noise = 1e-16 * (10 + math.sqrt(parties.count.max(initial=1))) * growth

    @classmethod
    def on_lattice(cls, parties: Parties, reach: int) -> "Transform":
        """With every frequency, so that each loss below `reach` is told apart."""
        holds_all = parties.largest_loss + 2 < 3 * reach
        period = max(parties.largest_loss + 2, reach) + 1 if holds_all else 3 * reach + 8
        return cls(parties, Spectrum(period, 1.0 if holds_all else _LATTICE_DAMPING, period // 2 + 1), reach)

    def law(self, states: States, meter: Meter) -> Law:
        survival = self._spectrum.survival_on_lattice(self._summed(states, meter))
        return Steps(np.arange(self._reach + 1), survival[:, : self._reach + 1])

    def state_sums(self, scores: Floats, ranges: Sequence[Range], order: int) -> tuple[Floats, Floats]:
        from compiler.model import products  # Numba is slow to import, and small books do without it.

        real, imag, pds, indicator = self._transform(scores)
        weights, exponents = self._weights(tuple(ranges)), self._spectrum.exponents

        def summed(power: int) -> Floats:
            scaled = weights * exponents**power if power else weights
            found: Floats = np.ascontiguousarray(scaled.real) @ real - np.ascontiguousarray(scaled.imag) @ imag
            return found

        moments = np.zeros((len(ranges), order, self.book.groups, len(scores)))
        means = np.zeros((0, self.book.groups, len(scores)))
        if self._small:
            cumulants = self._small.group_cumulants(indicator, order)
            means, by_power = cumulants[0], np.array([summed(power) for power in range(order * (TERMS - 1) + 1)])
            moments[:, 0] = np.einsum("jrs,jgs->rgs", by_power[:TERMS], means)
            if order > 1:
                squares = np.pad(cumulants[1], ((0, TERMS - 1), (0, 0), (0, 0)))
                for power in range(TERMS):
                    squares[power : power + TERMS] += means[power] * means
                moments[:, 1] = np.einsum("jrs,jgs->rgs", by_power, squares)
        parties, (own, firsts, seconds, column) = self._parties, self._tables
        moments[:, :, self._groups] += products.moment_sums(
            real,
            imag,
            weights,
            exponents,
            (own, firsts, seconds),
            (self._starts, parties.piece_party, column, parties.piece_units),
            (parties.count, parties.narrowed[1], pds),
            np.ascontiguousarray(means[:, self._groups]),
            order,
        )
        return summed(0), moments

    @cached_property
    def _tables(self) -> Tables:
        return tables(self._parties, self._spectrum)

    def _summed(self, states: States, meter: Meter) -> Complexes:
        """The transform over all the states, replicates by frequencies."""
        total: Complexes = np.zeros(1, np.complex128)
        for scores, weights in self.batches(states, meter):
            real, imag, _, _ = self._transform(scores)
            total = total + (real @ weights + 1j * (imag @ weights)).T
        return total

    def _transform(self, scores: Floats) -> tuple[Floats, Floats, Floats, list[Floats]]:
        """Its two parts, frequencies by states; then the listed obligors' PDs and the small ones' cumulants."""
        from compiler.model import products

        exponents = self._spectrum.exponents
        real, imag = np.ones((len(exponents), len(scores))), np.zeros((len(exponents), len(scores)))
        indicator = []
        if self._small:
            indicator = self._small.indicator_cumulants(scores)
            powers, series = exponents[:, None] ** np.arange(1, TERMS + 1), self._small.log_transform(indicator)
            size, angle = powers.real @ series, powers.imag @ series
            matters = size > -60
            size, angle = np.exp(size[matters]), angle[matters]
            real[:] = 0
            real[matters], imag[matters] = size * np.cos(angle), size * np.sin(angle)
        book, index = self._parties.narrowed
        pds = np.ascontiguousarray(book.conditional_pds(scores).T)
        products.multiply(real, imag, self._tables.own, self._parties.count, index, pds)
        return real, imag, pds, indicator
