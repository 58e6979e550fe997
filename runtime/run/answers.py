"""Whether a backend's answer to a job, or a saved one, is well formed."""

from numbers import Integral

from runtime.bundle.manifest import Manifest
from runtime.tasks import Outcome


def outcome_fault(manifest: Manifest, job_id: str, outcome: Outcome) -> str | None:
    # A search's later jobs are not in the manifest, but they run its programs.
    programs = [job.program for job in manifest.jobs if job.id == job_id] or manifest.programs
    widths = {manifest.programs[program].bits for program in programs}
    for bits, count in outcome.counts.items():
        if not isinstance(bits, str) or len(bits) not in widths or bits.strip("01"):
            return f"{bits!r} is not a string of {min(widths)} bits"
        if not isinstance(count, Integral) or count < 0:
            return f"the count of {bits} is {count!r}"
    if not 0 <= outcome.error < float("inf"):
        return f"its error is {outcome.error}"
    return None if sum(outcome.counts.values()) else "it has no shots"
