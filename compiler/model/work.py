"""A count of the classical work that goes into a plan, the same on every machine. `resources` reports it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from runtime.support.console import Progress
from runtime.support.meter import pulse


@dataclass
class Work:
    samples: int = 0  # scenarios drawn
    steps: int = 0  # of recursion, enumeration and convolution: about a multiplication and an addition each


_Listener = Callable[[int, float], None]
_listeners: ContextVar[tuple[_Listener, ...]] = ContextVar("listeners", default=())


def spend(*, samples: int = 0, steps: float = 0) -> None:
    for listener in _listeners.get():
        listener(samples, steps)


@contextmanager
def counted() -> Iterator[Work]:
    work = Work()

    def add(samples: int, steps: float) -> None:
        work.samples += samples
        work.steps += int(steps)

    with _heard_by(add):
        yield work


def shown(progress: Progress) -> AbstractContextManager[None]:
    """Keep a long calculation from looking stuck."""
    beat = pulse(progress, "Refining the model")
    return _heard_by(lambda _samples, _steps: beat())


@contextmanager
def _heard_by(listener: _Listener) -> Iterator[None]:
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)
