"""The time that a batch of jobs still needs, by its pace so far."""

from collections.abc import Sequence
from time import monotonic

from runtime.backends.limits import duration
from runtime.bundle.manifest import Job, Manifest

_WORTH_SAYING = 10.0  # seconds, both spent and left


class BatchClock:
    def __init__(self, manifest: Manifest, jobs: Sequence[Job]) -> None:
        self._work_left = {job.id: job.shots * max(manifest.programs[job.program].gates, 1) for job in jobs}
        self._work_done = 0
        self._start = monotonic()

    def finish(self, job_id: str) -> str:
        """Count a job as done. Returns a clause for its line of progress, which is empty in a short batch."""
        self._work_done += self._work_left.pop(job_id, 0)
        spent = monotonic() - self._start
        left = spent * sum(self._work_left.values()) / max(self._work_done, 1)
        return f"; at this pace, {duration(left)} left in the batch" if min(spent, left) >= _WORTH_SAYING else ""
