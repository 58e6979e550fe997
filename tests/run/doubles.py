"""Backends that misbehave on request. Their counts come from the exact engine."""

import os
from dataclasses import dataclass
from pathlib import Path

from runtime.backends import JobFailed
from runtime.engine import sample_exactly

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
_outcomes = {}


class Killed(BaseException):
    """Stands for the end of the process: nothing may catch it."""


def outcome_of(task):
    key = task.qasm, task.id, task.shots, task.seed
    if key not in _outcomes:
        ((_, _outcomes[key]),) = sample_exactly([task])
    return _outcomes[key]


def snapshot(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


class Simulator:
    name = "simulator"

    def __init__(self, answer=outcome_of):
        self.answer, self.ran = answer, []

    def obstacle(self, tasks, size):
        return None

    def sample(self, tasks):
        for task in tasks:
            self.ran.append(task.id)
            yield task, self.answer(task)


class Service:
    name = "service"

    def __init__(self, min_shots=1, max_shots=10**6):
        self.min_shots, self.max_shots = min_shots, max_shots
        self.received = []  # (task, token); a job's id is its index
        self.failing = set()

    def obstacle(self, tasks, size):
        return None

    def submit(self, task, token):
        assert self.min_shots <= task.shots <= self.max_shots
        self.received.append((task, token))
        return str(len(self.received) - 1)

    def find(self, token):
        return next((str(index) for index, (_, mark) in enumerate(self.received) if mark == token), None)

    def wait(self, task, remote_id):
        if remote_id in self.failing:
            raise JobFailed("too warm")
        return outcome_of(self.received[int(remote_id)][0])


@dataclass
class DiesOnce:
    """The first process to reach a job ends on the spot."""

    marker: Path
    name: str = "dies-once"

    def obstacle(self, tasks, size):
        return None

    def sample(self, tasks):
        die_once(self.marker)
        return sample_exactly(tasks)


def die_once(marker, value=None):
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return value
    os._exit(1)
