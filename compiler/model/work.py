"""A count of the classical work that goes into a plan, the same on every machine. `resources` reports it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Work:
    samples: int = 0  # scenarios drawn
    steps: int = 0  # of recursion, enumeration and convolution: about a multiplication and an addition each


_counting: ContextVar[Work | None] = ContextVar("counting", default=None)


def spend(*, samples: int = 0, steps: float = 0) -> None:
    if work := _counting.get():
        work.samples += samples
        work.steps += int(steps)


@contextmanager
def counted() -> Iterator[Work]:
    work = Work()
    token = _counting.set(work)
    try:
        yield work
    finally:
        _counting.reset(token)
