"""Seeded draws of the defaults: plain, or by importance with a defensive mixture."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from compiler.model.book import Book
from compiler.model.factors import States
from compiler.model.summary import Event
from compiler.model.tilting import Buckets, Scout
from compiler.model.work import spend
from runtime.support.arrays import Bools, Floats, Ints

_CHUNK_CELLS = 2**19
_BLOCK = 2**16  # Factors are drawn this many at a time.
# Shares of the tilts: none, onto the event, deeper, and far enough to do without the largest obligor.
_TILT_SHARES = np.array([0.05, 0.7, 0.125, 0.125])
_COIN_SHARES = np.array([0.5, 0.1, 0.1, 0.7])  # of each tilt's draws redraw one of the largest obligors as a fair coin


@dataclass(frozen=True, eq=False)
class Draws:
    """Some of a sample. Over all of it, the weights add up to about 1."""

    numbers: Ints  # each draw's place in the sample; those below any bound are a sample too
    weights: Floats
    totals: Floats
    defaults: Bools | Floats  # obligors by draws; where some stand for several loans, how many of them default
    random_losses: Floats  # by loan with a random LGD, and draw


class Sampler:
    def __init__(self, book: Book, event: Event | None) -> None:
        """Draw towards `event`, or with None from the model itself."""
        self._book, self._event = book, event
        self._units, counts, self._profile_index = book.obligors
        self._pools = np.flatnonzero(counts > 1)
        self._pool_counts, obligors = counts[self._pools, None], np.arange(len(counts))
        self._loans, groups = book.random_loans, book.portfolio.group_index
        fixed = book.units.astype(np.float64)
        fixed[self._loans.owner] = 0
        self._fixed = np.bincount(book.party_index, fixed)
        self._by_group = sparse.csc_array((fixed, (groups, book.party_index)), (book.groups, len(obligors)))
        self._loan_obligors, loans = book.party_index[self._loans.owner], np.arange(len(self._loans))
        members = np.ones(len(loans)), (groups[self._loans.owner], loans)
        self._loans_by_group = sparse.csc_array(members, (book.groups, len(loans)))
        if event is not None:
            self._buckets = Buckets(book)
            self._range = event.low, np.inf if event.high is None else event.high
            self._aim = Scout(book).aim(self._buckets, *self._range)
            self._by_bucket = sparse.csc_array((np.ones(len(obligors), np.float32), (self._buckets.index, obligors)))

    def group_losses(self, draws: Draws, chosen: Bools) -> Floats:
        """Chosen draws by groups."""
        fixed = self._by_group @ draws.defaults[:, chosen].astype(np.float64)
        losses: Floats = (fixed + self._loans_by_group @ draws.random_losses[:, chosen]).T
        return losses

    def draws(self, count: int, seed: int) -> Iterator[Draws]:
        """The same seed uses the same random numbers whatever the PDs, so a small edit changes few draws."""
        spend(samples=count)
        random = np.random.default_rng(seed)
        # Counts and LGDs take as many random numbers as they need, so they have a stream of their own.
        uneven = np.random.default_rng([seed, 1])
        size = max(4, _CHUNK_CELLS // max(len(self._units), 64))
        for first in range(0, count, _BLOCK):
            block = min(_BLOCK, count - first)
            normals = random.standard_normal((block, self._book.factors.dimensions))
            if self._event is None:
                states = States(normals, np.full(block, 1 / block))
            else:
                states = self._aim.states(normals, random.random(block))
            order = np.argsort(states.scores[:, 0], kind="stable")  # Neighbours then often share their PDs.
            for start in range(0, block, size):
                chunk = order[start : start + size]
                defaults, ratios = self._defaults(states.scores[chunk], random, uneven)
                weights = states.weights[chunk] * ratios * block / count
                losses = self._loans.drawn(defaults[self._loan_obligors].astype(np.int64), uneven)
                yield Draws(
                    first + chunk, weights, np.rint(self._fixed @ defaults + losses.sum(axis=0)), defaults, losses
                )

    def _counted(self, defaults: Bools, pds: Floats, uneven: np.random.Generator) -> Bools | Floats:
        """With binomial numbers of defaults for the rows that stand for several loans."""
        if not len(self._pools):
            return defaults
        numbers = defaults.astype(np.float64)
        numbers[self._pools] = uneven.binomial(self._pool_counts, pds[self._pools].clip(0, 1))
        return numbers

    def _defaults(
        self, scores: Floats, random: np.random.Generator, uneven: np.random.Generator
    ) -> tuple[Bools | Floats, Floats]:
        """Defaults in these states, and their likelihood ratios."""
        book = self._book
        values = np.column_stack(book.factors.values(scores))
        is_new = np.append(True, (values[1:] != values[:-1]).any(axis=1))
        state = np.cumsum(is_new) - 1
        pds = book.conditional_pds(scores[is_new])
        uniforms = random.random((len(self._units), len(scores)))
        if self._event is None:
            own = pds.T[:, state].take(self._profile_index, axis=0)
            return self._counted(uniforms < own, own, uneven), np.ones(len(scores))

        buckets = self._buckets
        tilts = self._tilts(pds)  # levels by states by buckets
        plain = pds[:, buckets.kind_profile]
        boosted = plain * np.exp(tilts).take(buckets.kind_bucket, axis=2)
        norms = boosted + (1 - plain)
        level_choice, coin_choice = random.random((2, len(scores)))
        level = np.searchsorted(np.cumsum(_TILT_SHARES)[:-1], level_choice)
        tilted = np.ascontiguousarray((boosted[level, state] / norms[level, state]).T)
        own = tilted.take(buckets.kind_index, axis=0)
        defaults = uniforms < own

        coin_ratio = np.ones((1, 1))
        if len(buckets.largest):
            odds = self._units[buckets.largest] ** 2
            chances = 0.75 * odds / odds.sum() + 0.25 / len(odds)
            pick = coin_choice / _COIN_SHARES[level]
            tossed = np.flatnonzero(pick < 1)
            obligor = buckets.largest[np.searchsorted(np.cumsum(chances)[:-1], pick[tossed])]
            defaults[obligor, tossed] = uniforms[obligor, tossed] < 0.5
            kinds = buckets.kind_index[buckets.largest]
            as_drawn = np.where(defaults[buckets.largest].T, boosted[..., kinds][:, state], 1 - plain[:, kinds][state])
            with np.errstate(divide="ignore", over="ignore"):  # A coin can show the impossible, which weighs nothing.
                by_coin = (0.5 * chances * norms[..., kinds][:, state] / as_drawn).sum(axis=2)
            coin_ratio = 1 - _COIN_SHARES[:, None] + _COIN_SHARES[:, None] * by_coin

        numbers = self._counted(defaults, own, uneven)
        counts = (self._by_bucket @ (numbers if len(self._pools) else defaults.astype(np.float32))).T
        log_ratios = (tilts[:, state] * counts).sum(axis=2) - (np.log(norms) @ buckets.kind_count)[:, state]
        log_ratios += np.log(_TILT_SHARES[:, None] * coin_ratio)
        return numbers, np.exp(-np.logaddexp.reduce(log_ratios))

    def _tilts(self, pds: Floats) -> Floats:
        buckets = self._buckets
        log_odds = buckets.log_odds(pds)
        onto = buckets.solve(log_odds, *self._range)
        chance = special.expit(log_odds + buckets.tilts(onto))
        deviation = np.sqrt((chance * (1 - chance)) @ (buckets.count * buckets.size**2))
        deeper = onto + 2 / np.maximum(deviation, buckets.size.max() / 2 + 1)
        without_largest = buckets.solve(log_odds, self._range[0] + buckets.size.max())
        return buckets.tilts(np.stack([np.zeros(len(onto)), onto, deeper, without_largest]))
