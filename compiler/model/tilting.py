"""Where the tail lies: a shift of the factors and a tilt of the default odds (Glasserman and Li, 2005).

Only the efficiency of the methods that use these depends on them, so they are rough and cheap.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from compiler.model.book import Book, ranks
from compiler.model.factors import States
from runtime.support.arrays import Floats, Ints

_LINE = np.arange(-4, 10, 0.25)
_MAX_TILT = 30.0  # in log odds
_LARGEST = 16
_PD_CLASSES = (1e-6, 0.5, 0.99)  # A tilt barely moves a nearly certain outcome, so those are kept apart.


class Buckets:
    """Obligors of about one size, which are tilted alike. The largest obligors have a bucket each.

    A kind is a pair of a bucket and a profile.
    """

    def __init__(self, book: Book) -> None:
        units, counts, profile_index = book.obligors
        pds = book.profiles.pd[profile_index]
        at_risk = np.flatnonzero((units > 0) & (pds > 0) & (counts == 1))
        if len(at_risk) > _LARGEST:
            at_risk = at_risk[units[at_risk] >= np.partition(units[at_risk], -_LARGEST)[-_LARGEST]]
        self.largest: Ints = at_risk[np.argsort(-units[at_risk], kind="stable")[:_LARGEST]]
        size_class = np.rint(3 * np.log2(units + 0.5)).astype(np.int64) + 3
        size_class[self.largest] = 1000 + np.arange(len(self.largest))
        _, self.index = ranks(size_class * (len(_PD_CLASSES) + 1) + np.digitize(pds, _PD_CLASSES))
        self.count = np.bincount(self.index, counts)
        self.size: Floats = np.bincount(self.index, units * counts) / self.count
        kinds, self.kind_index = ranks(self.index * len(book.profiles.pd) + profile_index)
        self.kind_bucket, self.kind_profile = np.divmod(kinds, len(book.profiles.pd))
        self.kind_count = np.bincount(self.kind_index, counts).astype(np.float64)

    def log_odds(self, pds: Floats) -> Floats:
        """The log odds of each bucket's mean PD, from PDs by profile."""
        starts = np.searchsorted(self.kind_bucket, np.arange(len(self.count)))
        defaults = np.add.reduceat(pds[:, self.kind_profile] * self.kind_count, starts, axis=1)
        odds: Floats = special.logit((defaults / self.count).clip(0, 1))
        return odds

    def tilts(self, theta: Floats) -> Floats:
        """What a tilt of exp(theta * loss) adds to each bucket's log odds."""
        return np.clip(theta[..., None] * self.size, -_MAX_TILT, _MAX_TILT)

    def solve(self, log_odds: Floats, low: float, high: float = np.inf) -> Floats:
        """In each state, the least tilt that brings the mean loss between `low` and `high`."""
        exposure = self.count * self.size
        mean = special.expit(log_odds) @ exposure
        target = mean.clip(low, high)
        sign = np.sign(target - mean)
        # Bisect the logarithm, as sizes can span many orders of magnitude.
        theta_log = np.full(len(mean), 0.0)
        step = np.log(1e4 * max(exposure.sum(), 1.0))
        for _ in range(14):
            step /= 2
            reached = special.expit(log_odds + self.tilts(sign * np.exp(theta_log + 4 - step))) @ exposure
            theta_log -= step * (sign * (reached - target) >= 0)
        theta: Floats = sign * np.exp(theta_log + 4)
        return theta


@dataclass(frozen=True, eq=False)
class Aim:
    """A mixture of normal laws for the scores: on the tail, beyond it, unshifted, and wide."""

    direction: Floats  # of rising losses; zero if the factors do not move them
    distance: float

    @property
    def centre(self) -> Floats:
        return self.distance * self.direction

    def states(self, normals: Floats, choices: Floats) -> States:
        """Turn standard normals, and uniforms that pick the component, into weighted states."""
        count, dimensions = normals.shape
        shares = np.array([0.65, 0.125, 0.125, 0.1])
        centres = np.outer([self.distance, self.distance + 1.5, 0, 0], self.direction)
        widths = np.array([1, 1, 1, 1 + 1.5 / np.sqrt(dimensions)])
        picked = np.searchsorted(np.cumsum(shares)[:-1], choices)
        scores = centres[picked] + widths[picked, None] * normals
        square = (scores**2).sum(axis=1)
        log_ratios = [
            np.log(share / width**dimensions) + (square - (((scores - centre) / width) ** 2).sum(axis=1)) / 2
            for share, centre, width in zip(shares, centres, widths, strict=True)
        ]
        return States(scores, np.exp(-np.logaddexp.reduce(log_ratios)) / count, sampled=True)


class Scout:
    """The book along the line on which its mean loss rises fastest."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._exposure = book.by_profile(book.row_units)
        steps = 1.5 * np.eye(book.factors.dimensions)
        self.direction = np.zeros(len(steps))
        for _ in range(3):
            here = 2 * self.direction
            slope = (book.conditional_pds(here + steps) - book.conditional_pds(here - steps)) @ self._exposure
            if slope.any():
                slope /= np.abs(slope).max()  # Its square could underflow.
                self.direction = (slope / np.linalg.norm(slope)).round(1 if len(steps) < 20 else 2)
        self._pds = book.conditional_pds(np.outer(_LINE, self.direction))
        self._log_weights = special.log_softmax(-(_LINE**2) / 2)

    def rough_var(self, alpha: float) -> float:
        """The VaR if the loss were normal given the factors."""
        mean = self._pds @ self._exposure
        units, counts, profile_index = self._book.obligors
        variance = (self._pds * (1 - self._pds)) @ np.bincount(profile_index, counts * units**2, len(self._exposure))
        losses = np.geomspace(1, self._book.largest_loss + 1, 1000)
        survival = special.ndtr((mean - losses[:, None]) / np.sqrt(variance + 0.25)) @ np.exp(self._log_weights)
        return float(losses[min((survival > alpha).sum(), len(losses) - 1)])

    def chance_of_loss(self) -> float:
        return 1 - float(self._book.chance_of_no_loss(self._pds) @ np.exp(self._log_weights))

    def steepness(self, reach: float) -> float:
        """The most that the mean loss rises per unit of a score, until it passes `reach`.

        Large loans can take the mean past it in states where they mostly survive, so the others are also taken alone.
        """
        units, counts, profile_index = self._book.obligors
        slopes = []
        for sizes in (units.clip(max=reach), units * (units < reach / 50)):
            mean = self._pds @ np.bincount(profile_index, counts * sizes, len(self._exposure))
            slopes.append((np.diff(mean) / np.diff(_LINE))[mean[:-1] <= reach].max(initial=0.0))
        return float(max(slopes))

    def aim(self, buckets: Buckets, low: float, high: float = np.inf) -> Aim:
        """Centre on the mean score given a loss in this range, with Chernoff's bound for its probability."""
        log_odds = buckets.log_odds(self._pds).clip(-700, 700)
        theta = buckets.solve(log_odds, low, high)
        tilts = buckets.tilts(theta)
        tilted = special.expit(log_odds + tilts)
        log_moments = np.logaddexp(0, log_odds + tilts) - np.logaddexp(0, log_odds)
        divergence = (tilted * tilts - log_moments) @ buckets.count
        # Where even the strongest tilt falls short, the event is out of reach and must not count as likely.
        reached = tilted @ (buckets.count * buckets.size)
        divergence += np.abs(theta * (reached.clip(low, high) - reached))
        distance = special.softmax(self._log_weights - divergence) @ _LINE
        # A coarse aim stays put under a small edit, and with it the random numbers.
        return Aim(self.direction, round(4 * float(distance) + 0.5) / 4)


def quasi_random_states(aim: Aim, count: float) -> States:
    """At most `count` states from a scrambled Sobol sequence with a fixed seed."""
    from scipy.stats import qmc

    points = qmc.Sobol(len(aim.direction) + 1, seed=0).random_base2(int(np.log2(count))) + 2.0**-31
    return aim.states(special.ndtri(points[:, 1:]), points[:, 0])
