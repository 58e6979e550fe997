"""Tailshare's own two simulators, and the choice between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from runtime import engine
from runtime.backends.protocol import Size, by_program
from runtime.support.console import Progress, silent
from runtime.tasks import Mapper, Outcome, Task

AUTO_SECONDS = 90.0


@dataclass
class ExactEngine:
    name: str = "engine"
    progress: Progress = silent

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        return next(filter(None, (engine.exact_obstacle(group[0]) for group in by_program(tasks))), None)

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        return engine.sample_exactly(tasks, self.progress)


@dataclass
class SampledEngine:
    name: str = "sampled"
    mapper: Mapper = map
    progress: Progress = silent

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        return next(filter(None, (engine.sampled_obstacle(group[0]) for group in by_program(tasks))), None)

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        return engine.sample_paths(tasks, self.mapper, self.progress)


def choose_engine(tasks: Sequence[Task], size: Size) -> tuple[ExactEngine | SampledEngine, str]:
    """The engine for `auto`, and why. The choice rests on the programs alone, so a resumed run repeats it."""
    exact, sampled = ExactEngine(), SampledEngine()
    if obstacle := exact.obstacle(tasks, size):
        return sampled, f"the exact engine cannot run this bundle: {obstacle}"
    seconds = sum(engine.exact_seconds(group[0]) for group in by_program(tasks))
    cost = f"about {max(seconds, 1):,.0f} s"
    if seconds <= AUTO_SECONDS:
        return exact, f"it is exact, and should take {cost}"
    if obstacle := sampled.obstacle(tasks, size):
        return exact, f"it should take {cost}, and the sampled engine cannot run this bundle: {obstacle}"
    return sampled, f"it is approximate, but the exact engine would take {cost}"
