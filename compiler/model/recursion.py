"""Compiled loops that add obligors one at a time to the law of the loss, given the factors.

A law is an array by loss whose last cell gathers all larger losses. Only positive numbers are added, so small
probabilities keep their relative precision. `span` is the range of the other cells outside which a law is zero.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from runtime.support.arrays import Floats, Ints

_NEGLIGIBLE = 1e-200  # Dropping these keeps spans short and subnormal numbers, which are slow, out.

# Constants are passed as NumPy scalars, as Numba would compile a function anew for each literal.

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    options = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder for the cache can be written to.
        return cast(_Function, numba.njit(**options)(function))


@compiled
def _clear(laws: Floats, first_row: np.int64) -> None:
    for row in range(first_row, 3):
        law = laws[row]
        for cell in range(len(law)):
            law[cell] = 0.0


@compiled
def _start(laws: Floats, span: Ints) -> None:
    _clear(laws, np.int64(0))
    laws[0, 0], span[0], span[1] = 1.0, 0, 1


@compiled
def _add(laws: Floats, span: Ints, order: np.int64, cells: int, amount: float, pd: float, moved: Floats) -> None:
    """Add an obligor. Row m holds E[X^m; loss] for the current group's loss X, up to m = `order`."""
    last = laws.shape[1] - 1
    low, high = span[0], span[1]
    size = high - low
    inside = max(0, min(size, last - low - cells))
    plain, first = laws[0, low:high], laws[1, low:high]
    for row in range(order, -1, -1):
        law = laws[row, low:high]
        if row == 0:
            for i in range(size):
                moved[i] = pd * law[i]
                law[i] *= 1 - pd
        else:
            by_first, by_plain = 2 * amount * (row - 1), amount**row
            for i in range(size):
                moved[i] = pd * (law[i] + by_first * first[i] + by_plain * plain[i])
            for i in range(size):
                law[i] *= 1 - pd
            laws[row, last] += pd * (by_first * laws[1, last] + by_plain * laws[0, last])
        target = laws[row, low + cells : low + cells + inside]
        for i in range(inside):
            target[i] += moved[i]
        beyond, overflow = moved[inside:size], 0.0
        for i in range(size - inside):
            overflow += beyond[i]
        laws[row, last] += overflow
    if inside:
        high = max(high, low + cells + inside)
    while high > low and laws[0, high - 1] < _NEGLIGIBLE:
        high -= 1
        laws[0, high] = laws[1, high] = laws[2, high] = 0.0
    while low < high and laws[0, low] < _NEGLIGIBLE:
        laws[0, low] = laws[1, low] = laws[2, low] = 0.0
        low += 1
    span[0], span[1] = low, high


@compiled
def _reaching(law: Floats, span: Ints, mirrored: Floats, loss: int, past: float) -> float:
    """The sum of law[x] f(loss - x), where `mirrored` is f from its last cell down, and f is `past` below zero."""
    end = max(span[0], min(span[1], loss + 1))
    short, beyond = law[span[0] : end], law[end : span[1]]
    needed = mirrored[len(mirrored) - 1 - loss + span[0] :]
    total = 0.0
    for i in range(len(short)):
        total += short[i] * needed[i]
    for i in range(len(beyond)):
        total += past * beyond[i]
    return total


@compiled
def _contract(laws: Floats, span: Ints, rest: Floats, bounds: Ints, survival: Floats, sums: Floats) -> None:
    """Sum each row over ranges of the loss plus the rest's. A range whose upper bound is negative has none.

    `rest` is mirrored, so that every loop runs forwards and can use vector instructions.
    """
    running = 0.0
    for cell in range(len(rest)):
        running += rest[cell]
        survival[cell] = running
    for event in range(len(bounds)):
        low, high = bounds[event, 0], bounds[event, 1]
        for row in range(sums.shape[1]):
            law = laws[row]
            if low == high:
                sums[event, row] = _reaching(law, span, rest, low, np.float64(0))
            else:
                beyond = -law[-1] if high < 0 else _reaching(law, span, survival, high + 1, running)
                sums[event, row] = _reaching(law, span, survival, low, running) - beyond


@compiled
def loss_law(last: int, cells: Ints, pds: Floats, weights: Floats) -> Floats:
    """The law of the total loss, summed over the states with each column of weights."""
    total, laws, moved = np.zeros((weights.shape[1], last + 1)), np.zeros((3, last + 1)), np.zeros(last + 1)
    span = np.zeros(2, np.int64)
    for state in range(len(weights)):
        _start(laws, span)
        for k in range(len(cells)):
            _add(laws, span, np.int64(0), cells[k], np.float64(0), pds[state, k], moved)
        for column in range(weights.shape[1]):
            weight = weights[state, column]
            if weight > 0:
                for cell in range(last + 1):
                    total[column, cell] += weight * laws[0, cell]
    return total


@compiled
def event_sums(size: int, bounds: Ints, order: int, starts: Ints, cells: Ints, amounts: Floats, pds: Floats) -> Floats:
    """By state, group, range and row: the sums of `_contract`, on laws of `size` cells.

    Obligors are sorted by group, and `starts` says where each group begins. A backward pass stores the law of all
    later groups; a forward pass carries the earlier ones, so every group's moments cost one sweep together.
    """
    groups = len(starts) - 1
    sums = np.zeros((len(pds), groups, len(bounds), order + 1))
    later, laws, scratch = np.zeros((groups, size)), np.zeros((3, size)), np.zeros(size)
    span = np.zeros(2, np.int64)
    for state in range(len(pds)):
        _start(laws, span)
        for group in range(groups - 1, -1, -1):
            stored, law = later[group], laws[0]
            for cell in range(size):
                stored[cell] = law[np.uint64(size - 1 - cell)]
            for k in range(starts[group], starts[group + 1] if group else 0):
                _add(laws, span, np.int64(0), cells[k], amounts[k], pds[state, k], scratch)
        _start(laws, span)
        for group in range(groups):
            for k in range(starts[group], starts[group + 1]):
                _add(laws, span, np.int64(order), cells[k], amounts[k], pds[state, k], scratch)
            _contract(laws, span, later[group], bounds, scratch, sums[state, group])
            _clear(laws, np.int64(1))
    return sums
