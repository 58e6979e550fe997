"""What the columns of a table, and the keys of a record, are called."""

import re
from collections.abc import Iterable

from runtime.collect.faults import BadCounts

Row = tuple[int, list[str]]  # the line, and its cells

_OUTCOME = re.compile(r"(bit|bitstring|outcome|state|result|measurement|sample|key|value)s?|hex|readout|memory")
_COUNT = re.compile(r"(measurement)?counts?|(n|num|numberof)?shots|freq|frequency|occurrences|n")
_SHARE = re.compile(r"probab|percent|%|share|fraction|quasi|proportion")


def plain_name(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def names_outcomes(name: str) -> bool:
    return bool(_OUTCOME.fullmatch(plain_name(name)))


def names_counts(name: str) -> bool:
    return bool(_COUNT.fullmatch(plain_name(name)))


def names_shares(names: Iterable[str]) -> bool:
    return any(_SHARE.search(name.lower()) for name in names)


def named_columns(names: list[str]) -> tuple[int, int] | None:
    """The places of the outcome and of its count, if one name says each."""
    outcomes = [place for place, name in enumerate(names) if names_outcomes(name)]
    counts = [place for place, name in enumerate(names) if names_counts(name)]
    if len(counts) > 1:  # Beside "count", a column "shots" holds the job's total.
        counts = [place for place in counts if "count" in names[place].lower()]
    if len(outcomes) == len(counts) == 1:
        return outcomes[0], counts[0]
    if len(names) > 1 and outcomes and names_shares(names):
        raise BadCounts("the table has shares of the shots. Ask for a column of whole counts.")
    return None
