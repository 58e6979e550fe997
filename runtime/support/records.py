"""Read a JSON file into a dataclass, holding every value to its declared type."""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from runtime.errors import InputError

Record = TypeVar("Record")

_KINDS = {str: "text", int: "a whole number", float: "a finite number", bool: "true or false"}
_LARGEST = 10**300


def read_record(path: Path, kind: type[Record], fix: str) -> Record:
    """Keys that `kind` lacks are ignored. `fix` tells the user what to do about a damaged file."""
    try:
        return cast(Record, _convert(json.loads(path.read_bytes()), kind, "the file"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged: {error}. {fix}") from None


def _convert(value: Any, kind: Any, place: str) -> Any:
    if kind is Any:
        return value
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        (present,) = set(arguments) - {NoneType}
        return None if value is None else _convert(value, present, place)
    if origin is tuple:
        _require(isinstance(value, list), place, "a list")
        return tuple(_convert(item, arguments[0], f"an item of {place}") for item in value)
    if origin is Mapping:
        _require(isinstance(value, dict), place, "an object")
        return {key: _convert(item, arguments[1], f"{key!r} in {place}") for key, item in value.items()}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        _require(isinstance(value, dict), place, "an object")
        for field in dataclasses.fields(kind):
            optional = field.default is not dataclasses.MISSING or field.default_factory is not dataclasses.MISSING
            _require(optional or field.name in value, f"{field.name!r} in {place}", "present")
        hints = get_type_hints(kind)
        return kind(**{key: _convert(item, hints[key], repr(key)) for key, item in value.items() if key in hints})
    allowed = (int, float) if kind is float else (kind,)
    _require(type(value) in allowed, place, _KINDS[kind])
    if kind in (int, float):
        _require(abs(value) < _LARGEST and math.isfinite(value), place, _KINDS[kind])
    return value


def _require(condition: bool, place: str, wanted: str) -> None:
    if not condition:
        raise ValueError(f"{place} is not {wanted}")
