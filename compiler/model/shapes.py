"""Laws of the group losses as a few thousand weighted rows, in which rare large losses keep their weight."""

import numpy as np

from compiler.model.figures import Outcomes
from compiler.model.summary import Event, Shape
from runtime.support.arrays import Floats

_MOST_CALIBRATED = 200  # groups
_SEED = 0


def marking(totals: Floats, event: Event) -> Floats:
    """The probability that each loss is marked."""
    return np.where(totals == totals.clip(event.low, event.high), np.where(totals == event.low, event.tie, 1.0), 0.0)


def shape_of(rows: Outcomes, *, exact: bool) -> Shape:
    return Shape(rows.losses, rows.probabilities / rows.probabilities.sum(), exact)


def thinned(rows: Outcomes, most: int) -> Shape:
    """All possible rows, or about `most` of them with their weights made up. Far rows are kept, however rare."""
    held = np.flatnonzero(rows.probabilities > 0)
    every = shape_of(Outcomes(rows.losses[held], rows.probabilities[held]), exact=True)
    if len(held) <= most:
        return every
    means = every.weights @ every.losses
    squares = ((every.losses - means) ** 2).sum(axis=1)
    moments = (every.weights * squares**power + 1e-300 for power in (1, 3))
    importance = every.weights + sum(moment / moment.sum() for moment in moments)
    importance = np.maximum(importance, 0.1 / len(held))
    chances = (importance * most / importance.sum()).clip(max=1)
    kept = np.random.default_rng(_SEED).random(len(rows.probabilities))[held] < chances
    return calibrated(shape_of(Outcomes(every.losses[kept], (every.weights / chances)[kept]), exact=False), means)


def calibrated(shape: Shape, means: Floats) -> Shape:
    """Tilt a sample's weights until it has the known means, which gives a rare large loss its true weight."""
    if len(means) > min(_MOST_CALIBRATED, len(shape.weights) / 10):
        return shape
    offsets = shape.losses - means
    offsets = offsets[:, np.ptp(offsets, axis=0) > 0]
    offsets = offsets / np.abs(offsets).max(axis=0)
    weights = shape.weights
    for _ in range(20):  # Newton's method, in short steps
        drift, spread = weights @ offsets, np.sqrt(weights @ offsets**2).clip(1e-150)
        if np.all(np.abs(drift) <= 1e-6 * weights @ np.abs(offsets)):
            return Shape(shape.losses, weights, exact=False)
        scaled = offsets / spread
        step = scaled @ np.linalg.lstsq((scaled.T * weights) @ scaled, drift / spread, rcond=1e-6)[0]
        weights = weights * np.exp(-step / max(1.0, np.abs(step).max()))
        weights /= weights.sum()
    return shape
