"""Widen the intervals from what the programs encode to the user's model, and say where they exceed epsilon."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from runtime.bundle.manifest import Job, Manifest
from runtime.decode.counts import Decoded, shots_of
from runtime.result import Interval
from runtime.tasks import Outcome

_WIDER = "wider than epsilon"


def own_epsilon(manifest: Manifest) -> float:
    """What the model's error leaves for the estimator. Where that error takes over half, the intervals are wider."""
    return max(manifest.epsilon - manifest.model_error.each, manifest.epsilon / 2)


def widened(manifest: Manifest, decoded: Decoded) -> Decoded:
    error = manifest.model_error
    exposures = {group.name: group.exposure for group in manifest.groups}
    whole = sum(exposures.values())

    def grown(intervals: Mapping[str, Interval]) -> dict[str, Interval]:
        most = exposures if decoded.contributions else {}
        return {name: _grown(interval, error.each, most.get(name, whole)) for name, interval in intervals.items()}

    return replace(
        decoded,
        contributions=grown(decoded.contributions),
        total=_grown(decoded.total, error.total if decoded.contributions else error.each, whole),
        steps=tuple(replace(step, intervals=grown(step.intervals)) for step in decoded.steps),
    )


def width_warnings(
    manifest: Manifest, decoded: Decoded, epsilon: float, jobs: Sequence[Job], outcomes: Mapping[str, Outcome]
) -> tuple[str, ...]:
    """Unless the decoder has said so already."""
    widest = max(interval.radius for interval in decoded.contributions.values() or [decoded.total])
    if widest <= epsilon * (1 + 1e-9) or any(_WIDER in warning for warning in decoded.warnings):
        return ()
    planned, got = sum(job.shots for job in jobs), sum(shots_of(outcomes[job.id]) for job in jobs)
    causes = {
        decoded.cause or "": decoded.cause is not None,
        f"a job has too few shots ({got:,} came back of {planned:,} planned)": any(
            shots_of(outcomes[job.id]) < job.shots for job in jobs
        ),
        "they include the distance to the model that you wrote": manifest.model_error.each > epsilon / 2,
    }
    found = [cause for cause, applies in causes.items() if applies]
    if not found and any(outcomes[job.id].error for job in jobs):
        found = ["they include the simulator's own error"]
    cause = ", and ".join(found) or "they include the model's own error"
    return (f"The intervals are {_WIDER}, by a factor of up to {widest / epsilon:,.3g}: {cause}.",)


def _grown(interval: Interval, error: float, most: float) -> Interval:
    if not error:
        return interval
    return Interval(
        interval.estimate, max(interval.low - error, 0.0), max(min(interval.high + error, most), interval.high)
    )
