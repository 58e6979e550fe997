"""Strict reading of JSON that someone else may have edited."""

import json
import math
import reprlib
import stat
from itertools import chain
from pathlib import Path
from typing import Any

from runtime.errors import InputError

MAX_JSON_BYTES = 128 * 2**20
MAX_JSON_NESTING = 32

_SHORT = reprlib.Repr()
_SHORT.maxstring, _SHORT.maxlevel = 100, 2


def brief(value: object) -> str:
    """A value as a message can quote it, however large it is."""
    return _SHORT.repr(value)


def check_file(path: Path, limit: int, fix: str) -> None:
    """Refuse what is missing, too large, or could block a reader, such as a pipe."""
    try:
        status = path.stat()
    except OSError as error:
        cause = "the file is missing" if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError(f"{path}: {cause}. {fix}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: this is not a regular file. {fix}")
    if status.st_size > limit:
        raise InputError(f"{path}: {status.st_size:,} bytes is over the limit of {limit:,}. {fix}")


def read_json(path: Path, fix: str) -> tuple[Any, bytes]:
    """The file's value and its bytes. Refuses NaN, infinities, repeated keys and deep nesting."""
    check_file(path, MAX_JSON_BYTES, fix)
    raw = path.read_bytes()
    too_deep = f"{path}: the JSON nests deeper than the limit of {MAX_JSON_NESTING} levels. {fix}"
    try:
        value = json.loads(raw, parse_float=_finite, parse_constant=_finite, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). {fix}") from None
    except UnicodeError:
        raise InputError(f"{path}: this is not JSON text. {fix}") from None
    except _Refused as error:
        raise InputError(f"{path}: {error}. {fix}") from None
    except ValueError:
        raise InputError(f"{path}: a number has too many digits. {fix}") from None
    except RecursionError:
        raise InputError(too_deep) from None
    level: list[Any] = [[value]]
    for _ in range(MAX_JSON_NESTING + 1):
        children = chain.from_iterable(item.values() if isinstance(item, dict) else item for item in level)
        level = [child for child in children if type(child) in (dict, list)]
    if level:
        raise InputError(too_deep)
    return value, raw


class _Refused(Exception):
    pass


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise _Refused(f"{text[:40]} is not a finite number")
    return number


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise _Refused(f"the key {brief(key)} appears twice in one object")
        found[key] = value
    return found
