"""JSON documents, lists of rows and DataFrames."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from compiler.portfolio.columns.headers import header_key
from compiler.portfolio.limits import MAX_NESTING
from compiler.portfolio.settings import setting_name
from compiler.portfolio.table import Table, check_size
from compiler.portfolio.wording import quoted, ranges
from runtime.errors import InputError

_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_EXAMPLE = '{"id": "a", "exposure": 100, "pd": 0.02, "rho": 0.1}'


def parse_json(text: str, source: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        value = dict(pairs)
        if len(value) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{source}: the key {quoted(key)} is given twice in {quoted(value)}. Keep one.")
        return value

    too_deep = InputError(
        f"{source}: nested deeper than the limit of {MAX_NESTING} levels. Check that it is a portfolio."
    )
    if _depth(text) > MAX_NESTING and _depth(_STRING.sub("", text)) > MAX_NESTING:
        raise too_deep
    try:
        return json.loads(text, object_pairs_hook=without_repeats, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source}: line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}) at "
            f"{quoted(text[error.pos : error.pos + 20])}. JSON needs double quotes and closed brackets, and allows no "
            "comment and no comma after the last item."
        ) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"{source}: a number has thousands of digits. Check that the file is a portfolio.") from None


def _depth(text: str) -> int:
    brackets = np.frombuffer(text.encode("ascii", "ignore").translate(None, _NOT_BRACKETS), dtype=np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))


def split_document(document: object, source: str) -> tuple[Table, dict[Any, object]]:
    """A document's obligors, and its other keys."""
    if isinstance(document, list | tuple):
        return _records(document, source), {}
    if not isinstance(document, Mapping):
        raise InputError(f"{source}: {quoted(document)} is not a portfolio. Give a file, a list of obligors or a dict.")
    keys = [key for key in document if setting_name(key) == "obligors"]
    if len(keys) != 1 or not isinstance(document[keys[0]], list | tuple):
        raise InputError(
            f'{source}: it needs one key "obligors" that holds a list, such as [{_EXAMPLE}]. '
            f"Its keys are {', '.join(map(quoted, list(document)[:20])) or 'none'}."
        )
    return _records(document[keys[0]], source), {key: value for key, value in document.items() if key != keys[0]}


def _records(rows: Sequence[Any], source: str) -> Table:
    check_size(source, rows=len(rows))
    if not all(issubclass(kind, Mapping) for kind in set(map(type, rows))):
        strays = ranges(number for number, row in enumerate(rows, 1) if not isinstance(row, Mapping))
        raise InputError(f"{source}: obligor {strays} is not an object. Write each like {_EXAMPLE}.")
    keys = dict.fromkeys(chain.from_iterable(rows))
    check_size(source, columns=len(keys))
    spellings: dict[str, list[Any]] = {}  # Obligors may differ in how they spell a key.
    for key in keys:
        spellings.setdefault(header_key(str(key)) or str(key), []).append(key)
    columns = list(spellings.values())

    def cells(column: int) -> list[Any]:
        first, *others = columns[column]
        values = [row.get(first) for row in rows]
        for key in others:
            for number, row in enumerate(rows):
                if values[number] is None:
                    values[number] = row.get(key)
                elif row.get(key) is not None:
                    raise InputError(f"{source}: obligor {number + 1} gives {quoted(key)} in two spellings. Keep one.")
        return values

    return Table(source, [str(keys[0]) for keys in columns], cells, range(1, len(rows) + 1), "obligor", keyed=True)


def frame_table(frame: Any, source: str) -> Table:
    """A pandas DataFrame's columns, and the named levels of its index."""
    check_size(source, rows=len(frame), columns=len(frame.columns))
    levels = [name for name in frame.index.names if name is not None and name not in list(frame.columns)]
    frame = frame.reset_index(level=levels) if levels else frame

    def cells(column: int) -> list[Any]:
        series = frame.iloc[:, column]
        # A narrow float goes through its shortest text, or 0.1 would become 0.100000001.
        narrow = str(series.dtype).lower() in ("float16", "float32")
        values = [float(str(value)) for value in series.fillna(0).to_numpy()] if narrow else series.tolist()
        gaps = series.isna().tolist()
        return [None if gap else v.strip() if isinstance(v, str) else v for v, gap in zip(values, gaps, strict=True)]

    table = Table(source, [str(name) for name in frame.columns], cells, range(1, len(frame) + 1), "row")
    return table.without(set(np.flatnonzero(frame.isna().all(axis=1)).tolist()), "empty")
