"""The sampling estimator's controls: jobs whose one outcome is known, and which so show the order of the bits."""

from collections.abc import Mapping

import numpy as np

from runtime.bundle.manifest import Control, Job, Manifest, Sampling
from runtime.decode.counts import bit_rows
from runtime.errors import CheckFailed
from runtime.tasks import Counts, Outcome

_MOST_WRONG = 0.35  # of a control's bits; an outcome that is the same in both orders gets half of them wrong


def control_answers(manifest: Manifest) -> dict[str, str]:
    """Each control job's one outcome, with bit 0 rightmost. Other estimators, and format 1, have none."""
    return {control.job: _answer(manifest, control) for control in _controls(manifest)}


def sample_jobs(manifest: Manifest) -> list[Job]:
    """The jobs that are not controls."""
    controls = {control.job for control in _controls(manifest)}
    return [job for job in manifest.jobs if job.id not in controls]


def order_job(manifest: Manifest) -> str | None:
    """The id of the job that shows the bit order."""
    plan = manifest.decoding
    return plan.order_control.job if isinstance(plan, Sampling) and plan.order_control else None


def is_reversed(manifest: Manifest, counts: Counts) -> bool | None:
    """Whether the counts of `order_job` have bit 0 leftmost. None if they fit neither order, or there is no job."""
    if (job := order_job(manifest)) is None:
        return None
    answer = control_answers(manifest)[job]
    rows, repeats = bit_rows(counts, len(answer))
    ones, (wanted,) = repeats @ rows / repeats.sum(), bit_rows({answer: 1}, len(answer))[0]
    telling = wanted != wanted[::-1]
    for backwards, bits in ((False, wanted), (True, wanted[::-1])):
        wrong = np.abs(ones - bits)
        if max(wrong.mean(), wrong[telling].mean()) <= _MOST_WRONG:
            return backwards
    return None


def check_order(manifest: Manifest, outcomes: Mapping[str, Outcome]) -> None:
    if (job := order_job(manifest)) is None:
        return
    backwards = is_reversed(manifest, outcomes[job].counts)
    if backwards:
        raise CheckFailed(
            f"The bits are in reverse order: job {job} gave its known outcome backwards. "
            "Use the other --bit-order. No estimate is given."
        )
    if backwards is None:
        raise CheckFailed(
            f"Job {job} has one possible outcome, and its counts show that in neither bit order. They are not this "
            "job's results, or the device's readout is far too noisy. No estimate is given."
        )


def _controls(manifest: Manifest) -> list[Control]:
    plan = manifest.decoding
    return list(plan.controls) if isinstance(plan, Sampling) else []


def _answer(manifest: Manifest, control: Control) -> str:
    bits, ones = (
        next(manifest.programs[job.program].bits for job in manifest.jobs if job.id == control.job),
        control.ones,
    )
    return "".join("1" if bit in ones else "0" for bit in reversed(range(bits)))
