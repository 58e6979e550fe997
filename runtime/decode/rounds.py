"""What the decoders of both kinds of grid share."""

import numpy as np

from runtime.bundle.manifest import Manifest, Multivariate
from runtime.decode.counts import LIKELY_CAUSES
from runtime.errors import CheckFailed
from runtime.support.arrays import Floats
from runtime.support.console import amount


def nearest_period(positions: Floats, known: Floats, period: float) -> Floats:
    """A round gives each mean modulo its period. Take the values nearest to what is known."""
    return known + (positions - known + period / 2) % period - period / 2


def check_range(manifest: Manifest, estimates: Floats, radii: Floats) -> None:
    total = _clipped(manifest, estimates).sum()
    least = manifest.threshold if manifest.measure in ("cvar", "es") else None
    if least is not None and total + 2 * radii.sum() < least:
        raise CheckFailed(
            f"The contributions add up to {total:,.6g}, but the tail's mean cannot be below v = {least:,.12g}. "
            + LIKELY_CAUSES
        )


def round_notes(manifest: Manifest, plan: Multivariate, estimates: Floats) -> tuple[str, ...]:
    bias = plan.rounds[-1].bias
    notes = [
        "The estimator's non-linear phase and the amplification's failures may bias each estimate by "
        f"{amount(bias, bias)}, as planned from the classical pre-pass. The intervals include this."
    ]
    moved = float(_clipped(manifest, estimates).sum() - estimates.sum())
    if abs(moved) > manifest.epsilon:
        notes.append(
            "Epsilon is large beside many contributions. Holding their estimates between 0 and their exposures moved "
            f"the total by {amount(moved, manifest.epsilon)}, so the total and the shares are rough. "
            "A smaller epsilon sharpens them."
        )
    return tuple(notes)


def _clipped(manifest: Manifest, estimates: Floats) -> Floats:
    return estimates.clip(0, np.array([group.exposure for group in manifest.groups]))
