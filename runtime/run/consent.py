"""What the user is told before jobs go to a device, and the consent that a paid one needs."""

from collections.abc import Sequence

from runtime.backends import Backend, RemoteBackend
from runtime.backends.protocol import Sent, sdk_errors
from runtime.errors import InputError
from runtime.support.console import Progress
from runtime.tasks import Task

_HOPELESS = 0.01  # the chance of a clean shot below which no decoder here gives a result


def is_paid(backend: Backend | RemoteBackend) -> bool:
    return isinstance(backend, RemoteBackend) or bool(getattr(backend, "paid", False))


def as_sent(backend: Backend | RemoteBackend, tasks: Sequence[Task]) -> list[Sent]:
    """Each job as the device gets it; nothing if the backend runs the text as it stands."""
    with sdk_errors(backend.name, "Nothing was sent."):
        return [backend.sent(task) for task in tasks] if hasattr(backend, "sent") else []


def outlook(backend: Backend | RemoteBackend, tasks: Sequence[Task]) -> str:
    """A sentence on the job that is least likely to give a clean shot; empty if the device states no error rates."""
    rated = [
        (sent.clean_chance, task.id, sent.two_qubit_gates)
        for task, sent in zip(tasks, as_sent(backend, tasks), strict=False)
        if sent.clean_chance is not None
    ]
    if not rated:
        return ""
    chance, job, gates = min(rated)
    found = f"a shot of job {job}, with {gates:,} two-qubit gates, is clean"
    if chance >= _HOPELESS:
        return f"By the device's error rates, {found} at most {chance:.0%} of the time."
    rate = f"once in {1 / chance:,.0f} shots" if chance > 1e-6 else "less than once in a million shots"
    return (
        f"Warning: the device's error rates leave next to no chance of a result: {found} {rate}. "
        "Today's devices can run only --estimator sampling, on a few loans."
    )


def require_consent(backend: Backend | RemoteBackend, tasks: Sequence[Task], *, yes: bool, progress: Progress) -> None:
    order = f"{len(tasks):,} job{'s' * (len(tasks) != 1)} of {sum(task.shots for task in tasks):,} shots in all"
    if sent := as_sent(backend, tasks):
        order += f", with up to {max(job.gates for job in sent):,} gates a shot"
    note = outlook(backend, tasks)
    if not yes:
        raise InputError(
            f"{backend.name} may charge for {order}. Nothing was sent: add --yes to send them. {note}".strip()
        )
    if note:
        progress(note)
    progress(f"Sending {order} to {backend.name}")
