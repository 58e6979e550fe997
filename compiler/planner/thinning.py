"""A pre-pass with fewer rows, for planning many times over: the planner's time is in proportion to them."""

from dataclasses import replace

import numpy as np

from compiler.model.summary import Prepass, Shape

_MOST_ROWS = 300


def thinned(prepass: Prepass) -> Prepass:
    return replace(prepass, shape=_thinned(prepass.shape))


def _thinned(shape: Shape) -> Shape:
    """A systematic sample of the rows that favours the far ones, since those limit the planner's steps."""
    if len(shape.weights) <= _MOST_ROWS:
        return shape
    distances = ((shape.losses - shape.weights @ shape.losses) ** 2).sum(axis=1)
    order = np.argsort(distances, kind="stable")
    favour = (1 + (distances[order] / (shape.weights @ distances or 1)) ** 2) ** 0.5
    reach = np.cumsum(shape.weights[order] * favour)
    places, times = np.unique(
        np.searchsorted(reach, (np.arange(_MOST_ROWS) + 0.5) * reach[-1] / _MOST_ROWS), return_counts=True
    )
    weights = times / favour[places]
    return Shape(shape.losses[order[places]], weights / weights.sum(), shape.exact)
