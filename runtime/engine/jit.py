"""Compiled kernels, and the threads that run them side by side."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

import numba

from runtime.support.meter import Meter

Function = TypeVar("Function", bound=Callable[..., object])
Item = TypeVar("Item")
Value = TypeVar("Value")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def kernel(function: Function) -> Function:
    # Reordering sums lets them vectorise. The other fast-math liberties stay off.
    compiled = numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")
    return cast(Function, compiled(function))


def inlined(function: Function) -> Function:
    """A part of other kernels, too small to be worth a call."""
    return cast(Function, numba.njit(inline="always")(function))


def threaded(function: Callable[[Item], Value], items: Iterable[Item], meter: Meter | None = None) -> list[Value]:
    return list(meter.over(in_threads(function, items)) if meter else in_threads(function, items))


def in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    work = list(items)
    if len(work) < 2:
        yield from map(function, work)
        return
    pool = ThreadPoolExecutor(CORES)
    try:
        yield from pool.map(function, work)
    finally:
        pool.shutdown(cancel_futures=True)
