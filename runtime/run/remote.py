"""Send jobs to a service so that a killed run neither loses one nor pays for one twice."""

import secrets
from collections.abc import Iterator, Sequence

from runtime.backends import BackendError, JobFailed, RemoteBackend
from runtime.backends.limits import merge_outcomes, split_shots
from runtime.backends.protocol import sdk_errors
from runtime.errors import InputError
from runtime.run.folder import RunFolder, Submission
from runtime.support.console import Progress
from runtime.tasks import Outcome, Task


def sample_remotely(
    backend: RemoteBackend, tasks: Sequence[Task], folder: RunFolder, *, yes: bool, progress: Progress
) -> Iterator[tuple[Task, Outcome]]:
    """Send all that the service does not have yet, then wait for each job in turn."""
    parts = {task.id: split_shots(task, backend.min_shots, backend.max_shots) for task in tasks}
    every_part = [part for task in tasks for part in parts[task.id]]
    remote_ids = {part.id: found for part in every_part if (found := _recall(backend, part, folder))}
    if unsent := [part for part in every_part if part.id not in remote_ids]:
        require_consent(backend.name, unsent, yes=yes, progress=progress)
    for part in unsent:
        remote_ids[part.id] = _send(backend, part, folder)
        progress(f"Sent {part.id} as {remote_ids[part.id]}")
    progress(f"Waiting for {backend.name}. It is safe to stop: repeating the command goes on waiting.")
    failures = []
    for task in tasks:
        outcomes = []
        for part in parts[task.id]:
            try:
                with sdk_errors(backend.name, f"Repeat the command to go on waiting for {remote_ids[part.id]}."):
                    outcomes.append(backend.wait(part, remote_ids[part.id]))
            except JobFailed as failure:
                folder.forget_submission(part.id)
                failures.append(f"- {part.id} ({remote_ids[part.id]}): {failure}")
        if len(outcomes) == len(parts[task.id]):
            yield task, merge_outcomes(outcomes)
    if failures:
        advice = "The others are saved. Repeat the command with --yes to send these again."
        raise BackendError("\n".join([f"jobs failed on {backend.name}:", *failures, advice]))


def require_consent(backend: str, tasks: Sequence[Task], *, yes: bool, progress: Progress) -> None:
    order = f"{len(tasks):,} job{'s' * (len(tasks) != 1)} of {sum(task.shots for task in tasks):,} shots in all"
    if not yes:
        raise InputError(f"{backend} may charge for {order}. Nothing was sent: add --yes to send them.")
    progress(f"Sending {order} to {backend}")


def _recall(backend: RemoteBackend, task: Task, folder: RunFolder) -> str | None:
    """The service's id for a job that an earlier run sent, even if that run died before it could save the id."""
    submission = folder.submission(task.id)
    if submission is None or submission.remote_id:
        return submission.remote_id if submission else None
    with sdk_errors(backend.name):
        remote_id = backend.find(submission.token)
    if remote_id:
        folder.save_submission(task.id, Submission(submission.token, remote_id))
    return remote_id


def _send(backend: RemoteBackend, task: Task, folder: RunFolder) -> str:
    submission = folder.submission(task.id) or Submission(f"tailshare-{secrets.token_hex(12)}")
    folder.save_submission(task.id, submission)
    with sdk_errors(backend.name, "Repeat the command to go on: no job is sent twice."):
        remote_id = backend.submit(task, submission.token)
    folder.save_submission(task.id, Submission(submission.token, remote_id))
    return remote_id
