"""Parse JSON, JSON lines, or counts as Python prints them. Nothing is evaluated."""

import ast
import json
import warnings
from collections import Counter
from typing import Any

from runtime.collect.faults import BadCounts, quoted

_MOST_PRINTED_CHARACTERS = 2**22  # Python's parser takes some 200 bytes for each.
_WRAPPERS = frozenset({"Counter", "OrderedDict", "array", "str_", "int64", "int32", "uint8", "int8", "float64"})
_WORDS = frozenset({"Zero", "One", "Loss"})


class NotJson(BadCounts):
    pass


def parse(text: str) -> Any:
    try:
        return _json(text)
    except json.JSONDecodeError as error:
        fault = f"line {error.lineno}: this is not valid JSON ({error.msg})."
    except (ValueError, RecursionError):
        raise BadCounts("it holds a number too long, or nests too deep, to be counts. Ask for the counts.") from None
    for reader in (_json_lines, _printed):
        try:
            return reader(text.strip())
        except (ValueError, SyntaxError, RecursionError, MemoryError):
            pass
    if "..." in text:
        raise BadCounts("it was printed with `...` in place of some shots. Save them with json.dump or numpy.savetxt.")
    raise NotJson(f"{fault} Ask for the whole file, written with json.dump.")


def _json(text: str) -> Any:
    return json.loads(text, object_pairs_hook=_without_repeats)


def _json_lines(text: str) -> list[Any]:
    return [_json(line) for line in text.splitlines() if line.strip()]


def _printed(text: str) -> Any:
    if len(text) > _MOST_PRINTED_CHARACTERS:
        raise ValueError
    with warnings.catch_warnings(action="ignore"):
        values = [_value(line.value if isinstance(line, ast.Expr) else line) for line in ast.parse(text).body]
    return values[0] if len(values) == 1 else values


def _value(node: ast.AST | None) -> Any:
    match node:
        case ast.Constant(value=str() | int() | float() | None as value):
            return value
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return list(map(_value, items))
        case ast.Dict(keys=keys, values=values):
            return _without_repeats([(str(_value(k)), _value(v)) for k, v in zip(keys, values, strict=True)])
        case ast.Name(id=word) | ast.Attribute(attr=word) if word in _WORDS:
            return word
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name), args=[inner]) if name in _WRAPPERS:
            return _value(inner)
    raise ValueError


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        repeated = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise BadCounts(f"{quoted(repeated)} is listed twice. List it once.")
    return members
