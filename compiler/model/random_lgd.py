"""Loans whose LGD is beta-distributed."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.portfolio.types import Portfolio
from runtime.support.arrays import Bools, Floats, Ints

MOST_DRAWN = 16  # The LGDs of more defaults in one row are summed by a single draw.


@dataclass(frozen=True, eq=False)
class RandomLoans:
    """Each loses `ead` times a Beta(a, b) share on default."""

    owner: Ints
    ead: Floats
    a: Floats
    b: Floats

    @classmethod
    def of(cls, portfolio: Portfolio, units: Ints) -> "RandomLoans":
        """By row, from one loan's mean loss."""
        if portfolio.lgd is None or portfolio.lgd_sd is None:
            return cls(np.zeros(0, np.int64), *np.zeros((3, 0)))
        rows = np.flatnonzero((portfolio.lgd_sd > 0) & (units > 0) & (portfolio.pd > 0))
        mean = portfolio.lgd[rows]
        size = (mean * (1 - mean) / portfolio.lgd_sd[rows].clip(1e-7) ** 2 - 1).clip(1e-12)
        return cls(rows, units[rows] / mean, mean * size, (1 - mean) * size)

    def __len__(self) -> int:
        return len(self.owner)

    def among(self, is_kept: Bools, place: Ints) -> "RandomLoans":
        """Those whose owners are kept, with the owners' new places."""
        kept = is_kept[self.owner]
        return RandomLoans(place[self.owner[kept]], self.ead[kept], self.a[kept], self.b[kept])

    def cumulants(self) -> list[Floats]:
        """The first four of each loan's loss."""
        a, b, size = self.a, self.b, self.a + self.b
        variance = a * b / (size**2 * (size + 1))
        third = 2 * variance * (b - a) / (size * (size + 2))
        fourth = 6 * variance**2 * ((a - b) ** 2 * (size + 1) / (a * b) - size - 2) / ((size + 2) * (size + 3))
        return [value * self.ead**power for power, value in enumerate((a / size, variance, third, fourth), 1)]

    def on_points(self, loan: int, spacing: float, most: int) -> Floats:
        """Weights on at most `most` points from 0, which keep the mass, mean and variance of the loss near each.

        Losses past the last point are left out. A weight can be slightly negative.
        """
        a, b, top = self.a[loan], self.b[loan], self.ead[loan] / spacing
        centres = np.arange(1, max(min(int(top + 0.5), most - 2), 1) + 1)
        edges = np.append(0, (centres + 0.5) / top).clip(max=1)
        mass, first, second = (np.diff(special.betainc(a + power, b, edges)) for power in range(3))
        first *= top * a / (a + b)
        second *= top**2 * a * (a + 1) / ((a + b) * (a + b + 1))
        offset, square = first - centres * mass, second - 2 * centres * first + centres**2 * mass
        weights = np.zeros(len(centres) + 2)
        weights[:-2] += (square - offset) / 2
        weights[1:-1] += mass - square
        weights[2:] += (square + offset) / 2
        return weights

    def drawn(self, defaults: Ints, random: np.random.Generator) -> Floats:
        """The summed loss of so many defaults, loans by draws."""
        loan, draw = np.nonzero(defaults)
        times, a, b = defaults[loan, draw], self.a[loan], self.b[loan]
        # The mean of many shares is drawn from the beta law that has its mean and variance.
        is_many = times > MOST_DRAWN
        growth = np.where(is_many, (times * (a + b + 1) - 1) / (a + b), 1)
        shares = random.beta(a * growth, b * growth) * np.where(is_many, times, 1)
        further = np.repeat(np.arange(len(times)), np.where(is_many, 0, times - 1))
        shares += np.bincount(further, random.beta(a[further], b[further]), len(times))
        losses = np.zeros(defaults.shape)
        losses[loan, draw] = shares * self.ead[loan]
        return losses
