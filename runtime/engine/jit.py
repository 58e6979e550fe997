"""Compiled kernels, and the threads that run them side by side."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])
Item = TypeVar("Item")
Value = TypeVar("Value")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def kernel(function: Function) -> Function:
    # Reordering sums lets them vectorise. The other fast-math liberties stay off.
    return cast(Function, numba.njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})(function))


def threaded(function: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    work = list(items)
    if len(work) < 2:
        return list(map(function, work))
    pool = ThreadPoolExecutor(CORES)
    try:
        return list(pool.map(function, work))
    finally:
        pool.shutdown(cancel_futures=True)
