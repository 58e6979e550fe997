"""Compare nested JSON values leaf by leaf."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_SHORT_LIST = 12


@dataclass(frozen=True)
class Change:
    """A value on each side. None stands for a value that is absent."""

    name: str
    old: Any
    new: Any


def changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> tuple[Change, ...]:
    return tuple(change for key in {**old, **new} for change in _walk(key, old.get(key), new.get(key)))


def _walk(name: str, old: Any, new: Any) -> Iterator[Change]:
    if old == new:
        return
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for change in changes(old, new):
            yield Change(f"{name}.{change.name}", change.old, change.new)
    elif isinstance(old, list | tuple) and isinstance(new, list | tuple) and not (_is_short(old) and _is_short(new)):
        for index in range(max(len(old), len(new))):
            sides = (side[index] if index < len(side) else None for side in (old, new))
            yield from _walk(f"{name}[{index}]", *sides)
    else:
        yield Change(name, old, new)


def _is_short(items: list[Any] | tuple[Any, ...]) -> bool:
    return len(items) <= _SHORT_LIST and not any(isinstance(item, Mapping | list | tuple) for item in items)
