"""Hold the sampling estimator's decoding against the rest of its manifest."""

from collections.abc import Iterator

from runtime.bundle.manifest import MOST_CORRECTED_BITS, Manifest, Sampling
from runtime.support.strict_json import brief


def sampled_bits(decoding: Sampling) -> int:
    """The bits that its programs measure: those of the terms, the tie's and the flag."""
    return max(decoding.bit_places, default=len(decoding.bit_groups) - 1) + 1 + decoding.tie + 1


def sampling_disagreements(manifest: Manifest, decoding: Sampling) -> Iterator[str]:
    if len(decoding.bit_groups) != len(decoding.bit_units):
        yield "decoding.bit_groups and decoding.bit_units differ in length"
    if decoding.bit_places and len(decoding.bit_places) != len(decoding.bit_units):
        yield "decoding.bit_places and decoding.bit_units differ in length"
    if (last := max(decoding.bit_groups, default=0)) >= len(manifest.groups):
        yield f"decoding.bit_groups names group {last:,}, and the last group is {len(manifest.groups) - 1:,}"
    if decoding.high is not None and decoding.high < decoding.low:
        yield "decoding.high is below decoding.low"
    if decoding.most_probability is not None and decoding.most_probability < decoding.probability:
        yield "decoding.most_probability is below decoding.probability"
    yield from _control_disagreements(manifest, decoding)


def _control_disagreements(manifest: Manifest, decoding: Sampling) -> Iterator[str]:
    bits, others = sampled_bits(decoding), {job.id for job in manifest.jobs}
    for control in decoding.controls:
        if control.job not in others:
            yield f"the control {brief(control.job)} is not listed under jobs, or appears twice"
        others.discard(control.job)
        if max(control.ones, default=0) >= bits:
            yield f"the control {brief(control.job)} sets a bit past the last, which is {bits - 1:,}"
    if not others:
        yield "every job is a control"
    if (order := decoding.order_control) and set(order.ones) == {bits - 1 - bit for bit in order.ones}:
        yield "decoding.order_control reads the same backwards"
    if not decoding.noise_controls:
        return
    if bits - 1 > MOST_CORRECTED_BITS:
        yield f"decoding.noise_controls can serve {MOST_CORRECTED_BITS + 1} bits, and the decoding reads {bits:,}"
    elif any(
        2 * sum(bit in control.ones for control in decoding.noise_controls) != len(decoding.noise_controls)
        for bit in range(bits - 1)
    ):
        yield "decoding.noise_controls do not set each bit as often as they clear it"
