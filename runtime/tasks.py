"""What a backend is given and what it gives back. It sees QASM text and inputs, and nothing of the portfolio."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

Counts = Mapping[str, int]  # by bit string, with bit 0 rightmost

# Applies a picklable function to each item, here or on a cluster, and yields the results in order.
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


@dataclass(frozen=True)
class Accuracy:
    """How close an approximate simulator must come.

    `tolerance` bounds `deviations` standard errors: of a grid register's mean outcome, in steps of the register; or,
    in a program without grids, of the tail oracle's probabilities, as a share of max(Pr(flag), `floor`).
    """

    tolerance: float
    deviations: float
    floor: float = 0.0


@dataclass(frozen=True)
class Task:
    id: str
    source: str  # the program's path, for messages
    qasm: str
    inputs: Mapping[str, float]
    shots: int
    seed: int  # the run's; a backend mixes the id into it with `task_seed`
    accuracy: Accuracy


@dataclass(frozen=True)
class Outcome:
    counts: Counts
    error: float = 0.0  # an approximate simulator's own, in the units of Accuracy.tolerance
    approximations: tuple[str, ...] = ()
    bias: float = 0.0  # the part of `error` that is a bound; the rest is Accuracy.deviations standard errors


def task_seed(task: Task) -> int:
    """A 31-bit seed that depends on the run's seed and the job's id alone, not on the order of the jobs."""
    return int.from_bytes(hashlib.sha256(f"{task.seed}/{task.id}".encode()).digest()[:4]) >> 1
