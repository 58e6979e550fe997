"""A book's loans as the calculations take them: gathered by borrower and group, with equal ones counted."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compiler.model.book import Book, ranks
from compiler.model.construction import distinct_rows
from compiler.model.discrete import Profiles
from compiler.model.random_lgd import RandomLoans
from runtime.support.arrays import Bools, Floats, Ints

_MOST_MERGED_ROWS = 200_000  # Past this, finding equal loans takes longer than it saves.


@dataclass(frozen=True, eq=False)
class Parties:
    """A party is `count` equal obligors. A piece is what one of them loses in one group; pieces are sorted by group."""

    book: Book
    profile: Ints
    count: Ints
    cells: Ints  # one obligor's loss on its loans of fixed LGD, in steps: this decides which events it is in
    piece_party: Ints
    piece_group: Ints
    piece_units: Floats  # on its loans of fixed LGD: this is what contributions add up
    random: RandomLoans  # owned by pieces
    step: int = 1  # units in a cell
    are_remainders: bool = False  # if so, random loans count towards `cells` alone

    @classmethod
    def of(cls, book: Book) -> "Parties":
        rows, count = _merged_rows(book)
        group, units, loans = book.portfolio.group_index[rows], book.units.copy(), book.random_loans
        units[loans.owner] = 0
        owners, party = ranks(book.party_index[rows])
        pairs, piece = ranks(group * len(owners) + party)
        piece_group, piece_party = np.divmod(pairs, max(len(owners), 1))
        a_row = np.zeros(len(owners), np.int64)
        a_row[party] = np.arange(len(rows))
        place = np.full(len(units), -1)
        place[rows] = piece
        cells, amounts = np.bincount(party, units[rows]).astype(np.int64), np.bincount(piece, units[rows])
        parties = book.profile_index[rows[a_row]], count[a_row], cells
        return cls(book, *parties, piece_party, piece_group, amounts.astype(float), loans.among(place >= 0, place))

    def __len__(self) -> int:
        return len(self.count)

    @property
    def is_plain(self) -> bool:
        """Whether each obligor loses a fixed amount in one group."""
        return len(self.piece_party) == len(self) and not len(self.random)

    @property
    def random_party(self) -> Ints:
        return self.piece_party[self.random.owner]

    @cached_property
    def most(self) -> Floats:
        """The most that one obligor of each party can lose, in steps."""
        most: Floats = np.ceil(np.bincount(self.random_party, self.random.ead / self.step, len(self)), dtype=np.float64)
        return most + self.cells

    @cached_property
    def means(self) -> Floats:
        """The mean loss on one default, in steps."""
        random = np.bincount(self.random_party, self.random.cumulants()[0] / self.step, len(self))
        return random.astype(np.float64) + self.cells

    @property
    def largest_loss(self) -> int:
        return int(self.most @ self.count)

    def chosen(self, is_kept: Bools) -> "Parties":
        pieces = is_kept[self.piece_party]
        return replace(
            self,
            profile=self.profile[is_kept],
            count=self.count[is_kept],
            cells=self.cells[is_kept],
            piece_party=(np.cumsum(is_kept) - 1)[self.piece_party[pieces]],
            piece_group=self.piece_group[pieces],
            piece_units=self.piece_units[pieces],
            random=self.random.among(pieces, np.cumsum(pieces) - 1),
        )

    def coarsened(self, step: int) -> tuple["Parties", "Parties"]:
        """On cells of `step` units; and the same with what rounding took from each obligor as one group's losses."""
        coarse = replace(self, cells=np.rint(self.cells / step).astype(np.int64), step=step)
        return coarse, replace(
            coarse,
            piece_party=np.arange(len(self)),
            piece_group=np.zeros(len(self), np.int64),
            piece_units=(self.cells - step * coarse.cells).astype(np.float64),
            random=replace(self.random, owner=self.random_party),
            are_remainders=True,
        )

    @cached_property
    def narrowed(self) -> tuple[Book, Ints]:
        """A book that has only these parties' profiles, for its conditional PDs, and each party's place among them."""
        used, index = ranks(self.profile)
        old = self.book.profiles
        profiles = Profiles(old.pd[used], old.loading[used], old.barrier[used], old.driver[used])
        return replace(self.book, profiles=profiles), index


def _merged_rows(book: Book) -> tuple[Ints, Ints]:
    """One of each set of equal rows at risk, and the loans in each set. Rows that share a borrower stay apart."""
    rows, portfolio = book.at_risk, book.portfolio
    if not 0 < len(rows) <= _MOST_MERGED_ROWS:
        return rows, book.counts[rows]
    party = book.party_index[rows]
    columns = [portfolio.group_index, book.units, book.profile_index, portfolio.lgd, portfolio.lgd_sd]
    apart = np.where(np.bincount(party)[party] > 1, rows, -1)
    first, place = distinct_rows(*(column[rows] for column in columns if column is not None), apart)
    return rows[first], np.bincount(place, book.counts[rows]).astype(np.int64)
