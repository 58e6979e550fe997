"""Plain counts in a parsed document: by outcome, as a list of shots, as records, or as columns."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from runtime.collect.columns import named_columns, names_outcomes, names_shares, plain_name
from runtime.collect.faults import BadCounts, quoted
from runtime.collect.tally import Entry, Tally, digit_of

_COUNTS_KEYS = ("counts", "measurementcounts", "histogram")
_OTHER_KEYS = ("shots", "data", "c")  # the last is the name of every export's register
_MOST_DEPTH = 5
_PROBABILITIES = "it holds probabilities. Ask for the whole number of shots that gave each outcome."


def read_plain(data: Any, tally: Tally, depth: int = 0) -> Counter[str]:
    if isinstance(data, list) and len(data) == 1 and isinstance(data[0], dict) and _is_wrapped(data[0]):
        data = data[0]
    if isinstance(data, dict) and not (columns := _columns(data)):
        if (key := _inner_key(data)) is not None and depth < _MOST_DEPTH:
            return checked_total(read_plain(data[key], tally, depth + 1), data.get("shots"))
        return tally.add_up(_records([data]) if any(map(names_outcomes, data)) else _by_outcome(data, tally.width))
    if isinstance(data, dict):
        return checked_total(tally.add_up(_numbered(columns)), data.get("shots"))
    if isinstance(data, list):
        return tally.add_up(_listed(data, tally.width))
    raise BadCounts('it holds no counts. Write them as {"0101": 3, ...}.')


def fields_named(name: str, data: Any, depth: int = 0) -> Iterator[Any]:
    """The values of a field wherever it stands, however its name is spelled."""
    if isinstance(data, list):
        for item in data:
            yield from fields_named(name, item, depth) if isinstance(item, dict) else ()
    for key, value in data.items() if isinstance(data, dict) else ():
        if isinstance(value, dict | list) and depth < _MOST_DEPTH:
            yield from fields_named(name, value, depth + 1)
        if value is not None and not key[:1].isdigit() and plain_name(key) == name:
            yield value


def checked_total(counts: Counter[str], stated: object) -> Counter[str]:
    if type(stated) is int and stated != counts.total():
        raise BadCounts(f"it states {quoted(stated)} shots and lists {counts.total()}. Ask for all of the job's shots.")
    return counts


def _is_wrapped(only: dict[str, Any]) -> bool:
    """Whether a list's one item holds all the counts, and is not one record of them."""
    if any(isinstance(only[key], dict | list) for key in only if plain_name(key) in _COUNTS_KEYS):
        return True
    return not any(map(names_outcomes, only))


def _inner_key(data: dict[str, Any]) -> str | None:
    nested = [key for key, value in data.items() if isinstance(value, dict | list)]
    for is_wanted in (_COUNTS_KEYS.__contains__, names_outcomes, _OTHER_KEYS.__contains__):
        if found := [key for key in nested if is_wanted(plain_name(key))]:
            return found[0]
    if names_shares(nested):
        raise BadCounts(_PROBABILITIES)
    if len(nested) > 1 and all(re.fullmatch(r"c_?[0-9]+", key) for key in nested):
        raise BadCounts("it lists each bit or register apart. Ask for each shot's bits together, as one outcome.")
    if nested and not any(key[:1].isdigit() or key[:1] in "[(" for key in nested):
        raise BadCounts(f'it has no key "counts" or "measurements", only {quoted(nested)}. Put the counts under one.')
    return None


def _by_outcome(data: dict[str, Any], width: int) -> Iterator[Entry]:
    counts = {key: count for key, count in data.items() if plain_name(key) not in ("label", "bitorder")}
    if all(type(count) is float for count in counts.values()) and abs(sum(counts.values()) - 1) < 1e-6:
        raise BadCounts(_PROBABILITIES)
    are_rows = len(counts) > 2 and list(counts) == list(map(str, range(len(counts))))  # as in a pandas Series
    if are_rows and all(
        isinstance(shot, str) and len(shot) == width and not shot.strip("01") for shot in counts.values()
    ):
        return ((f"shot {row}", shot, None) for row, shot in counts.items())
    return (("", key, "null" if count is None else count) for key, count in counts.items())


def _columns(data: dict[str, Any]) -> list[tuple[Any, Any]]:
    """Outcomes and counts side by side, as pandas writes a table by its columns or split."""
    if isinstance(rows := data.get("data"), list) and isinstance(names := data.get("columns"), list):
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            raise BadCounts("its rows do not fit its columns. Ask for the whole file.")
        data = {str(name): [row[place] for row in rows] for place, name in enumerate(names)}
    elif isinstance(rows, list) and isinstance(data.get("index"), list):
        data = {"bits": data["index"], "count": rows}
    nested = {key: value for key, value in data.items() if isinstance(value, dict | list)}
    if len({type(value) for value in nested.values()}) > 1 or any(plain_name(key) == "counts" for key in nested):
        nested = nested if _are_aligned(nested) else {}
    if not (places := named_columns(list(nested))):
        return []
    outcomes, counts = (list(nested.values())[place] for place in places)
    if not _are_aligned({"outcomes": outcomes, "counts": counts}):
        raise BadCounts("its outcomes and counts differ in number. Ask for the whole file.")
    if isinstance(outcomes, dict):
        return [(outcomes[row], counts[row]) for row in outcomes]
    return list(zip(outcomes, counts, strict=True))


def _are_aligned(columns: dict[str, Any]) -> bool:
    return len({frozenset(rows) if isinstance(rows, dict) else len(rows) for rows in columns.values()}) == 1


def _numbered(pairs: list[Any]) -> Iterator[Entry]:
    return ((f"row {row}", bits, "null" if count is None else count) for row, (bits, count) in enumerate(pairs, 1))


def _listed(items: list[Any], width: int) -> Iterator[Entry]:
    if items and all(isinstance(item, dict) for item in items):
        return _records(items)
    if items and all(isinstance(item, list) and len(item) == 2 for item in items):
        are_counted = all(type(count) in (int, float) for _, count in items)
        if are_counted and any(isinstance(bits, str | list) or count > 1 for bits, count in items):
            return _numbered(items)
    if any(type(item) is float and 0 < item < 1 for item in items):
        raise BadCounts(_PROBABILITIES)
    if len(items) == width and all(map(digit_of, items)):
        items = [items]  # a job of one shot
    return ((f"shot {number}", shot, None) for number, shot in enumerate(items, 1))


def _records(records: list[dict[str, Any]]) -> Iterator[Entry]:
    names = list(records[0])
    if places := named_columns(names):
        return _numbered([[record.get(names[place]) for place in places] for record in records])
    outcomes = [name for name in names if names_outcomes(name)]
    if len(outcomes) != 1 or {*names} - {*outcomes, "shot", "index"}:
        raise BadCounts(f"it is not clear which of the keys {quoted(names)} holds what. Name two bits and count.")
    return ((f"shot {number}", record.get(outcomes[0]), None) for number, record in enumerate(records, 1))
