"""The columns chosen so far, and the questions that only the user can answer."""

from collections.abc import Collection, Sequence
from statistics import median

from compiler.portfolio.columns.headers import Headers
from compiler.portfolio.columns.meaning import AMOUNTS, Claim
from compiler.portfolio.columns.remarks import column_meaning
from compiler.portfolio.columns.values import Values
from compiler.portfolio.options import NAME_FIELDS, Options
from compiler.portfolio.table import Table
from compiler.portfolio.wording import listed, quoted
from runtime.errors import InputError
from runtime.support import hints

_NOUNS = {
    "pd": "the PD",
    "lgd": "the LGD",
    "recovery": "the recovery rate",
    "lgd_sd": "the LGD's standard deviation",
    "rho": "the asset correlation",
    "loading": "the factor loading",
    "ead": "the amount at risk",
    "exposure": "the amount at risk",
    "undrawn": "the undrawn amount",
    "limit": "the credit limit",
    "ccf": "the conversion factor",
}


def column_flag(field: str, header: str = "") -> str:
    """The flag that gives a column to a field, ready for a shell. Without a header, it does without the field."""
    name = " ".join("".join(sign if sign.isprintable() else " " for sign in header[:300]).split())
    return f"--column {field}={hints.quoted(name) if name else ''}"


def _typical(numbers: list[float]) -> float:
    return median([number for number in numbers if number] or [0])


class Choice:
    def __init__(self, table: Table, options: Options, settings: Collection[str]) -> None:
        self.table = table
        self.options = options
        self.settings = settings  # the names of those that are given
        self.headers = Headers(table.headers)
        self.meanings = [column_meaning(table, column) for column in range(len(table.headers))]
        self.values = Values(table)
        self.chosen: dict[str, int] = {}
        self.questions: list[str] = []
        self.notes: list[str] = []
        for field, name in options.columns.items():
            if name and not self.headers.named(name):
                raise InputError(f"{table.source}: there is no column {quoted(name)} for {field}. {self.listing}")
            if name:
                self.only(field, self.headers.named(name))
        self._given = {column for field, column in self.chosen.items() if field not in NAME_FIELDS}

    @property
    def listing(self) -> str:
        names = listed([name for name in self.table.headers if name], 40)
        return f"The {'keys' if self.table.keyed else 'columns'} are {names}."

    def name(self, column: int) -> str:
        return quoted(self.table.headers[column])

    def flag(self, field: str, column: int) -> str:
        return column_flag(field, self.table.headers[column])

    def is_open(self, *fields: str) -> bool:
        """Whether the user has left all of these fields to the reader."""
        return not any(field in self.options.columns for field in fields)

    def ask(self, question: str) -> None:
        self.questions.append(f"{self.table.source}: {question}")

    def spare(self) -> list[int]:
        """The columns that hold no figure in use."""
        figures = {column for field, column in self.chosen.items() if field not in NAME_FIELDS}
        return [column for column in range(len(self.meanings)) if column not in figures]

    def claims(self, *fields: str) -> list[int]:
        """The columns whose header claims an open field, best first."""
        wanted = [field for field in fields if self.is_open(field)]
        found = [at for at, said in enumerate(self.meanings) if said.field in wanted and at not in self._given]
        return sorted(found, key=lambda at: (self.meanings[at].claim, len(self.headers.keys[at]), self.name(at)))

    def plausible(self, columns: Sequence[int]) -> list[int]:
        """Those whose values could be what the header claims."""
        return [
            column
            for column in columns
            if (numbers := self.values.numbers(column))
            and (self.meanings[column].field in AMOUNTS or self.meanings[column].unit or _typical(numbers) <= 100)
        ]

    def only(self, field: str, columns: Sequence[int]) -> None:
        if len(columns) == 1:
            self.chosen[field] = columns[0]
        elif columns:
            self.ask_which(field, columns)

    def ask_which(self, field: str, columns: Sequence[int]) -> None:
        names = [self.table.headers[column] for column in columns]
        flags = " or ".join(column_flag("ead" if field == "exposure" else field, name) for name in names[:8])
        fix = f"Choose with {flags}." if len(set(names)) == len(names) and "." not in field else "Rename all but one."
        self.ask(f"the columns {listed(names)} could each give {_NOUNS.get(field, field)}. {fix}")

    def pick(self, field: str, columns: Sequence[int], *, needed: bool = False) -> None:
        """Take the one column that is clearly meant, or else ask. `columns` come best first."""
        claim = {column: self.meanings[column].claim for column in columns}
        live = self.plausible(columns)
        if not live and (needed or field in ("lgd", "rho", "loading")):  # Its faults will be listed by line.
            live = [column for column in columns if claim[column] <= (Claim.YIELDING if needed else Claim.PLAIN)][:1]
        if not live:
            return
        best, *others = live
        if claim[best] > Claim.YIELDING:
            self._ask_whether(field, best, needed)
            return
        rivals = [
            column
            for column in others
            if claim[column] != Claim.OTHER
            and (claim[column] != Claim.YIELDING or claim[best] == Claim.YIELDING)
            and not (claim[column] == Claim.DOUBTFUL and self._is_a_grade(column, best))
            and not self.values.repeats(best, column, (self.meanings[best], self.meanings[column]))
        ]
        if rivals:
            self.ask_which(field, sorted([best, *rivals]))
        else:
            self.chosen[self.meanings[best].field or field] = best

    def _is_a_grade(self, column: int, beside: int) -> bool:
        said = self.meanings[column]
        return said.field not in AMOUNTS and not said.unit and self.values.whole(column) > self.values.whole(beside)

    def _ask_whether(self, field: str, column: int, needed: bool) -> None:
        said, name = self.meanings[column], self.name(column)
        flag = self.flag("ead" if field == "exposure" else field, column)
        other = f"name another column. {self.listing}"[:-1] if needed else f"pass {column_flag(field)} to ignore it"
        if field == "pd" and said.years not in (None, 1):
            self.ask(
                f"{name} is not a one-year PD, and the horizon is one year. Add a column of one-year PDs. To measure "
                f"the risk over this column's horizon instead, pass {flag}."
            )
        elif "shape" in said.tags and any(word in self.headers.keys[column] for word in ("alpha", "beta")):
            self.ask(f"{name} may describe a random LGD. Add a column lgd_sd with its standard deviation, or {other}.")
        elif "shape" in said.tags:
            self.ask(
                f"{name} may describe a random LGD. If it is its standard deviation, pass {flag}, or else {other}."
            )
        elif field in ("undrawn", "limit"):
            self.ask(
                f"{name} may show credit that can still be drawn. Pass {self.flag('undrawn', column)} if it is the "
                f"undrawn part, {self.flag('limit', column)} if it includes what is drawn, or {column_flag('undrawn')} "
                "to leave it out."
            )
        else:
            self.ask(f"it is not clear that {name} is {_NOUNS[field]}. Pass {flag} if it is, or else {other}.")
