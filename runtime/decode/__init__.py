"""Turn measured bits into estimates. Nothing here sees the portfolio."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scipy import special

from runtime.bundle.manifest import Job, Manifest, Multivariate, Search
from runtime.decode.counts import shots_of
from runtime.decode.multivariate import decode_rounds
from runtime.decode.sampling import decode_samples
from runtime.decode.search import decode_search, replay
from runtime.decode.wide import decode_wide
from runtime.decode.widening import own_epsilon, widened, width_warnings
from runtime.errors import InputError
from runtime.laws.budget import INTERVAL_SHARE, SIMULATOR_SHARE
from runtime.laws.thresholds import DEEP_THRESHOLDS, most_thresholds
from runtime.result import Result
from runtime.tasks import Accuracy, Outcome

__all__ = ["accuracy", "decode", "pending_jobs"]


def pending_jobs(manifest: Manifest, outcomes: Mapping[str, Outcome]) -> tuple[Job, ...]:
    """The jobs to run next. A search for VaR chooses them by the counts so far, so ask until there are none."""
    return tuple(_progress(manifest, outcomes)[1])


def accuracy(manifest: Manifest, job: Job) -> Accuracy:
    """How close an approximate simulator must come on this job."""
    plan = manifest.decoding
    figures = _most_figures(plan) if isinstance(plan, Search) else len(manifest.groups)
    deviations = -float(special.ndtri((1 - INTERVAL_SHARE) * manifest.delta / (4 * figures)))
    if isinstance(plan, Search):
        return Accuracy(plan.tail_error / 4, deviations, floor=1 - plan.confidence)
    if isinstance(plan, Multivariate):
        gain = next(round_.gain for round_ in plan.rounds if round_.program == job.program)
        return Accuracy(SIMULATOR_SHARE * manifest.epsilon * gain / (2 * math.pi), deviations)
    return Accuracy(0.0, deviations)


def decode(manifest: Manifest, outcomes: Mapping[str, Outcome], backend: str) -> Result:
    """Decode a finished run. Raises CheckFailed if the counts cannot have come from these programs."""
    jobs, missing = _progress(manifest, outcomes)
    if missing:
        raise InputError(f"No counts for {', '.join(job.id for job in missing)}. Run these jobs first.")
    plan, epsilon = manifest.decoding, manifest.epsilon
    encoded = replace(manifest, epsilon=own_epsilon(manifest))
    if isinstance(plan, Multivariate):
        decoded = (decode_rounds if plan.taper is None else decode_wide)(encoded, plan, outcomes)
    elif isinstance(plan, Search):
        decoded = decode_search(manifest, plan, outcomes)
        epsilon *= max(decoded.total.estimate, manifest.loss_unit) if plan.relative_epsilon else 1
    else:
        decoded = decode_samples(encoded, plan, outcomes)
    decoded = widened(manifest, decoded)
    ran = [(shots_of(outcomes[job.id]), manifest.programs[job.program]) for job in jobs]
    simulator_notes = dict.fromkeys(note for job in jobs for note in outcomes[job.id].approximations)
    return Result(
        measure=manifest.measure,
        estimator=plan.kind,
        backend=backend,
        epsilon=epsilon,
        delta=manifest.delta,
        threshold=manifest.threshold,
        contributions=decoded.contributions,
        total=decoded.total,
        exposures={group.name: group.exposure for group in manifest.groups},
        steps=decoded.steps,
        queries={
            "u_p": sum(shots * program.u_p for shots, program in ran),
            "u_tail": sum(shots * program.u_tail for shots, program in ran),
            "shots": sum(shots for shots, _ in ran),
        },
        qubits=max(program.qubits for _, program in ran),
        approximations=(*manifest.approximations, *decoded.approximations, *simulator_notes),
        warnings=(*decoded.warnings, *width_warnings(manifest, decoded, epsilon, jobs, outcomes), *manifest.warnings),
        figures={**_confidence(manifest), **decoded.figures},
        portfolio=manifest.portfolio,
        continuous=manifest.model_error.continuous,
    )


def _most_figures(plan: Search) -> int:
    return most_thresholds(plan.total_units) * (DEEP_THRESHOLDS if plan.tiers else 1) or 1


def _confidence(manifest: Manifest) -> dict[str, float]:
    level = manifest.settings.get("confidence")
    return {"confidence": level} if isinstance(level, float) else {}


def _progress(manifest: Manifest, outcomes: Mapping[str, Outcome]) -> tuple[Sequence[Job], Sequence[Job]]:
    """The jobs that count towards the result, and the jobs still to run."""
    for job_id, outcome in outcomes.items():
        if not shots_of(outcome):
            raise InputError(f"Job {job_id} has no shots. Run it again.")
    if isinstance(manifest.decoding, Search):
        return replay(manifest, manifest.decoding, outcomes)[:2]
    return manifest.jobs, [job for job in manifest.jobs if job.id not in outcomes]
