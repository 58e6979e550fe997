"""Compiled loops that add obligors one at a time to the law of the loss, given the factors.

A law is an array by loss whose last cell gathers all larger losses. Only positive numbers are added, so small
probabilities keep their relative precision. `span` is the range of the other cells outside which a law is zero.
Each state starts from a normal law for the obligors that are not added singly; with none, from zero loss.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from runtime.support.arrays import Floats, Ints

_NEGLIGIBLE = 1e-200  # Dropping these keeps spans short and subnormal numbers, which are slow, out.
_NORMAL_REACH = 8.0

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
def _start(laws: Floats, span: Ints, mean: float, deviation: float) -> None:
    """Put a normal law into row 0, and its cells' integrals of z and of z^2 - 1 into rows 1 and 2."""
    last = laws.shape[1] - 1
    _clear(laws, np.int64(0))
    low = int(min(max(mean - _NORMAL_REACH * deviation + 0.5, 0.0), last))
    high = int(min(max(mean + _NORMAL_REACH * deviation + 0.5, 0.0), last))
    above, density, moment = 1.0, 0.0, 0.0
    for cell in range(low, high + 1):
        laws[0, cell], laws[1, cell], laws[2, cell] = above, density, moment
        if cell < high:
            z = (cell + 0.5 - mean) / deviation
            above, density = math.erfc(z / math.sqrt(2)) / 2, math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            moment = z * density
            laws[0, cell] -= above
            laws[1, cell] -= density
            laws[2, cell] -= moment
    span[0], span[1] = low, min(high + 1, last)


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
    """Sum each row over three events of the loss plus the rest's: at least v, equal to v, and within the band.

    `rest` is mirrored, so that every loop runs forwards and can use vector instructions.
    """
    threshold, low, high = bounds[0], bounds[1], bounds[2]
    running = 0.0
    for cell in range(len(rest)):
        running += rest[cell]
        survival[cell] = running
    for row in range(3):
        law = laws[row]
        sums[0, row] = _reaching(law, span, survival, threshold, running) + law[-1]
        sums[1, row] = sums[2, row] = _reaching(law, span, rest, threshold, np.float64(0))
        if low < high:
            above = _reaching(law, span, survival, high + 1, running)
            sums[2, row] = _reaching(law, span, survival, low, running) - above


@compiled
def loss_law(last: int, cells: Ints, pds: Floats, means: Floats, deviations: Floats, weights: Floats) -> Floats:
    """The law of the total loss, summed over the states."""
    total, laws, moved = np.zeros(last + 1), np.zeros((3, last + 1)), np.zeros(last + 1)
    span = np.zeros(2, np.int64)
    for state in range(len(weights)):
        _start(laws, span, means[state], deviations[state])
        for k in range(len(cells)):
            _add(laws, span, np.int64(0), cells[k], np.float64(0), pds[state, k], moved)
        for cell in range(last + 1):
            total[cell] += weights[state] * laws[0, cell]
    return total


@compiled
def event_sums(
    bounds: Ints, order: int, starts: Ints, cells: Ints, amounts: Floats, pds: Floats, means: Floats, deviations: Floats
) -> Floats:
    """By state, part, event and row: the sums of `_contract`. Part 0 is the normal law, and the others are groups.

    Obligors are sorted by group, and `starts` says where each group begins. A backward pass stores the law of all
    later groups; a forward pass carries the earlier ones, so every group's moments cost one sweep together.
    """
    size, groups = bounds[2] + 2, len(starts) - 1
    sums = np.zeros((len(means), groups + 1, 3, 3))
    later, laws, scratch = np.zeros((groups + 1, size)), np.zeros((3, size)), np.zeros(size)
    span = np.zeros(2, np.int64)
    for state in range(len(means)):
        _start(laws, span, np.float64(0), np.float64(0))
        for part in range(groups, -1, -1):
            stored, law = later[part], laws[0]
            for cell in range(size):
                stored[cell] = law[np.uint64(size - 1 - cell)]
            for k in range(starts[max(part - 1, 0)], starts[part]):
                _add(laws, span, np.int64(0), cells[k], amounts[k], pds[state, k], scratch)
        _start(laws, span, means[state], deviations[state])
        for part in range(groups + 1):
            for k in range(starts[max(part - 1, 0)], starts[part]):
                _add(laws, span, np.int64(order), cells[k], amounts[k], pds[state, k], scratch)
            _contract(laws, span, later[part], bounds, scratch, sums[state, part])
            _clear(laws, np.int64(1))
    return sums
