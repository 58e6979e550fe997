"""Send jobs to a service so that a killed run neither loses one nor pays for one twice, and no job holds up another."""

import secrets
from collections.abc import Iterator, Sequence

from runtime.backends import Backend, BackendError, JobFailed, RemoteBackend
from runtime.backends.limits import merge_outcomes, split_shots
from runtime.backends.protocol import sdk_errors
from runtime.errors import TailshareError
from runtime.run.consent import require_consent
from runtime.run.folder import RunFolder, Submission
from runtime.support.console import Progress
from runtime.tasks import Outcome, Task


def sample_remotely(
    backend: RemoteBackend, tasks: Sequence[Task], folder: RunFolder, *, yes: bool, progress: Progress
) -> Iterator[tuple[Task, Outcome]]:
    """Send all that the service does not have yet, then wait for each job in turn. Failures are raised at the end."""
    parts = {task.id: split_shots(task, backend.min_shots, _most_shots(backend, task)) for task in tasks}
    remote_ids: dict[str, str] = {}
    unsent, failures = [], []
    for part in (part for task in tasks for part in parts[task.id]):
        try:
            if found := _recall(backend, part, folder):
                remote_ids[part.id] = found
            else:
                unsent.append(part)
        except TailshareError as failure:
            failures.append(f"{part.id}: {failure}")
    if unsent and yes:
        require_consent(backend, unsent, yes=yes, progress=progress)
        for part in unsent:
            try:
                remote_ids[part.id] = _send(backend, part, folder)
                progress(f"Sent {part.id} as {remote_ids[part.id]}")
            except BackendError as failure:
                failures.append(f"{part.id}: {failure}")
    if remote_ids:
        progress(f"Waiting for {backend.name}. It is safe to stop: repeating the command goes on waiting.")
    for task in tasks:
        outcomes = []
        for part in (part for part in parts[task.id] if part.id in remote_ids):
            try:
                outcomes.append(_fetch(backend, part, remote_ids[part.id], folder))
            except BackendError as failure:
                failures.append(f"{part.id} ({remote_ids[part.id]}): {failure}")
        if len(outcomes) == len(parts[task.id]):
            yield task, merge_outcomes(outcomes)
    if failures:
        raise _batch_failure(backend.name, failures)
    if unsent and not yes:  # only now, as what is paid for needs no consent
        require_consent(backend, unsent, yes=yes, progress=progress)


def sample_one_by_one(backend: Backend, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
    """For a paid backend whose jobs cannot be fetched again."""
    failures = []
    for task in tasks:
        try:
            with sdk_errors(backend.name, "Repeat the command with --yes to send it again."):
                yield from backend.sample([task])
        except BackendError as failure:
            failures.append(f"{task.id}: {failure}")
    if failures:
        raise _batch_failure(backend.name, failures)


def _batch_failure(backend: str, failures: Sequence[str]) -> BackendError:
    lines = [f"jobs failed on {backend}:", *(f"- {failure}" for failure in failures), "Any others are saved."]
    return BackendError("\n".join(lines))


def _most_shots(backend: RemoteBackend, task: Task) -> int:
    with sdk_errors(backend.name, "Nothing was sent."):
        return int(backend.most_shots(task)) if hasattr(backend, "most_shots") else backend.max_shots


def _fetch(backend: RemoteBackend, task: Task, remote_id: str, folder: RunFolder) -> Outcome:
    advice = (
        "Repeat the command to go on waiting. "
        f"If the result is lost for good, deleting {folder.submission_file(task.id)} sends the job again."
    )
    try:
        with sdk_errors(backend.name, advice):
            return backend.wait(task, remote_id)
    except JobFailed as failure:
        folder.forget_submission(task.id)
        raise JobFailed(f"{str(failure).rstrip('.')}. Repeat the command with --yes to send it again.") from None


def _recall(backend: RemoteBackend, task: Task, folder: RunFolder) -> str | None:
    """The service's id for a job that an earlier run sent, even if that run died before it could save the id."""
    submission = folder.submission(task.id)
    if submission is None or submission.remote_id:
        return submission.remote_id if submission else None
    with sdk_errors(backend.name, "Repeat the command to look for it again."):
        remote_id = backend.find(submission.token)
    if remote_id:
        folder.save_submission(task.id, Submission(submission.token, remote_id))
    return remote_id


def _send(backend: RemoteBackend, task: Task, folder: RunFolder) -> str:
    submission = folder.submission(task.id) or Submission(f"tailshare-{secrets.token_hex(12)}")
    folder.save_submission(task.id, submission)
    with sdk_errors(backend.name, "Repeat the command with --yes: no job is sent twice."):
        remote_id = backend.submit(task, submission.token)
    folder.save_submission(task.id, Submission(submission.token, remote_id))
    return remote_id
