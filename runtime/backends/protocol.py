"""What `run` asks of a backend."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from runtime.bundle.manifest import Job, Manifest
from runtime.errors import TailshareError
from runtime.tasks import Outcome, Task


class BackendError(TailshareError):
    """A simulator or service could not do what was asked."""


class JobFailed(BackendError):
    """The service ended a job without a result, so that sending it again repeats nothing."""


@dataclass(frozen=True)
class Size:
    """A batch of jobs as the manifest declares it, so that a backend can refuse it without reading a program."""

    jobs: int
    shots: int
    qubits: int  # of the widest program
    gates: int  # of the longest program, unrolled
    job_gates: int  # with every job's program run once
    shot_gates: int  # with every shot run on its own

    @classmethod
    def of(cls, manifest: Manifest, jobs: Sequence[Job]) -> "Size":
        programs = [manifest.programs[job.program] for job in jobs]
        return cls(
            jobs=len(jobs),
            shots=sum(job.shots for job in jobs),
            qubits=max((program.qubits for program in programs), default=0),
            gates=max((program.gates for program in programs), default=0),
            job_gates=sum(program.gates for program in programs),
            shot_gates=sum(job.shots * program.gates for job, program in zip(jobs, programs, strict=True)),
        )

    def __str__(self) -> str:
        jobs = "1 job" if self.jobs == 1 else f"{self.jobs:,} jobs"
        return f"{jobs}, {self.shots:,} shots, {self.qubits:,} qubits, up to {self.gates:,} gates a shot"


@dataclass(frozen=True)
class Sent:
    """One job as a device gets it, per shot."""

    gates: int
    two_qubit_gates: int
    clean_chance: float | None  # that no gate or measurement errs, by the device's own figures, if it gives any


@runtime_checkable
class Backend(Protocol):
    """Runs tasks while the caller waits.

    Optional: `paid = True` makes it need the user's consent, `seconds(tasks, size)` announces a long wait,
    `sent(task)` gives a `Sent` for the preview, and an attribute `progress` is set to the run's own.
    """

    name: str  # with every option that changes the counts: a run folder belongs to one name

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        """Why this batch cannot run here, as a clause such as "it has 5 qubits"; or None."""

    def sample(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        """Yield each outcome as soon as it is known, in any order. It must not depend on the other tasks given."""


@runtime_checkable
class RemoteBackend(Protocol):
    """A paid service whose jobs outlive this process.

    Optional: `sent(task)` and `progress` as for `Backend`, and `most_shots(task)` where the limit depends on the job.
    """

    name: str
    min_shots: int
    max_shots: int  # `run` splits a larger job

    def obstacle(self, tasks: Sequence[Task], size: Size) -> str | None:
        """As for `Backend`."""

    def submit(self, task: Task, token: str) -> str:
        """Send one job, marked with `token`, and return the service's id for it."""

    def find(self, token: str) -> str | None:
        """The id of the job that was sent with `token`, if one arrived."""

    def wait(self, task: Task, remote_id: str) -> Outcome:
        """Wait for a job. Raise `JobFailed` only if the service says that it failed or was cancelled."""


@contextmanager
def sdk_errors(backend: str, advice: str = "Finished jobs are saved: repeat the command to go on.") -> Iterator[None]:
    """Every SDK has exceptions of its own. Report them all as a `BackendError`."""
    try:
        yield
    except TailshareError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:1000].rstrip('. ')}"
        raise BackendError(f"backend {backend} failed ({cause}). {advice}") from error


def by_program(tasks: Sequence[Task]) -> list[list[Task]]:
    groups: dict[str, list[Task]] = {}
    for task in tasks:
        groups.setdefault(task.qasm, []).append(task)
    return list(groups.values())
