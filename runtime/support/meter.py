"""Say how far a long step has come, and how long the rest should take."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from runtime.support.console import Progress

Item = TypeVar("Item")

QUIET_SECONDS = 3.0  # A step that ends sooner prints nothing.
_LONGEST_GAP_SECONDS = 30.0


class Meter:
    """Counts work towards `total`, in any unit of even cost. `total` may be revised. Threads may share a meter."""

    def __init__(
        self, progress: Progress, label: str, total: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.total, self.done = total, 0.0
        self._progress, self._label, self._clock = progress, label, clock
        self._start, self._due = clock(), QUIET_SECONDS
        self._lock = threading.Lock()

    def advance(self, amount: float = 1) -> None:
        with self._lock:
            self.done += amount
            elapsed = self._clock() - self._start
            if elapsed >= self._due and 0 < self.done < self.total:
                self._due = _next_due(elapsed)
                left = _rough_time(elapsed * (self.total / self.done - 1))
                self._progress(f"{self._label}: {int(100 * self.done / self.total)}%, about {left} left")

    def over(self, items: Iterable[Item], each: float = 1) -> Iterator[Item]:
        """The items, advancing as the caller finishes with each."""
        for item in items:
            yield item
            self.advance(each)


def pulse(progress: Progress, label: str, clock: Callable[[], float] = time.monotonic) -> Callable[[], None]:
    """For a search, whose length is not known in advance. Each call may say how long it has taken."""
    start, due = clock(), QUIET_SECONDS

    def beat() -> None:
        nonlocal due
        if (elapsed := clock() - start) >= due:
            due = _next_due(elapsed)
            progress(f"{label}: {_rough_time(elapsed)} so far")

    return beat


def _next_due(elapsed: float) -> float:
    return elapsed + min(max(elapsed / 2, QUIET_SECONDS), _LONGEST_GAP_SECONDS)


def _rough_time(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.0f} h"
