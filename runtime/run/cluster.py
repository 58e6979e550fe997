"""Spread a simulator's work over a Dask cluster. Dask repeats what a dead worker held, and the seeds travel with it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

from runtime.backends import Backend, Size
from runtime.backends.engines import SampledEngine
from runtime.backends.protocol import by_program
from runtime.backends.registry import missing_extra
from runtime.errors import InputError
from runtime.support.console import Progress
from runtime.tasks import Outcome, Task
from runtime.version import __version__

CONNECT_SECONDS = 10.0
_CHUNKS_IN_FLIGHT = 256


@contextmanager
def on_cluster(backend: Backend, address: str, progress: Progress) -> Iterator[Backend]:
    """The same backend, working on the cluster whose scheduler listens at `address`."""
    if find_spec("distributed") is None:
        raise missing_extra("--scheduler", "dask")
    from distributed import Client
    from distributed.comm import get_address_host_port

    try:
        get_address_host_port(address)  # A client that is given a malformed address hangs when it is freed.
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r} ({error}). Give the address that `dask scheduler` prints."
        ) from None
    with client:
        workers = _check_workers(client)
        progress(f"Dask workers at {address}: {workers}" + ("" if workers else "; waiting for one to join"))
        if isinstance(backend, SampledEngine):
            yield SampledEngine(mapper=partial(_map_in_order, client), progress=progress)
        else:
            yield _Spread(backend.name, backend, client)


@dataclass
class _Spread:
    name: str
    backend: Backend
    client: Any

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        return self.backend.obstacle(tasks, size)

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        from distributed import as_completed

        # The jobs of one program stay together where they share one evolution.
        shares_work = self.name in ("engine", "aer")
        groups = by_program(tasks) if shares_work else [[task] for task in tasks]
        waiting = {self.client.submit(partial(_sample, self.backend, group), pure=False): group for group in groups}
        for future in as_completed(list(waiting), loop=self.client.loop):
            outcomes = future.result()
            yield from ((task, outcomes[task.id]) for task in waiting.pop(future))


def _sample(backend: Backend, tasks: Sequence[Task]) -> dict[str, Outcome]:
    return {task.id: outcome for task, outcome in backend.sample(tasks)}


def _map_in_order(client: Any, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    futures: deque[Any] = deque()
    for item in items:
        # As an argument, an item would be searched for Dask's own keys and tasks.
        futures.append(client.submit(partial(function, item), pure=False))
        if len(futures) >= _CHUNKS_IN_FLIGHT:
            yield futures.popleft().result()
    while futures:
        yield futures.popleft().result()


def _check_workers(client: Any) -> int:
    def version() -> str:  # A local function is sent by value, so it also runs where Tailshare is missing.
        try:
            from runtime.version import __version__ as installed
        except ImportError:
            return "no tailshare"
        return f"tailshare {installed}"

    found = client.run(version, on_error="ignore")
    for worker, installed in found.items():
        if installed != f"tailshare {__version__}":
            raise InputError(f"Dask worker {worker} has {installed}. Install tailshare {__version__} on every worker.")
    return len(found)
