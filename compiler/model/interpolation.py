"""Sums over very many PDs and loadings, by cubic interpolation between a few."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse, special

from compiler.model.discrete import Profiles
from compiler.model.parties import Parties
from runtime.support.arrays import Floats, Ints

# A conditional PD is Phi(c S - d X). The nodes are evenly spaced in asinh(c / 4) and asinh(d).
_SCALES, _SPACINGS = (4.0, 1.0), (0.015, 0.02)
_FARTHEST = 1e9  # stands for the infinite c of a PD of 1
_MAX_CELLS = 2**19  # groups times nodes
_LEAST_PROFILES = 500


class _Axis:
    def __init__(self, values: Floats, scale: float, spacing: float) -> None:
        self._places = np.arcsinh(values / scale) / spacing
        lowest, highest = self._places.min(), self._places.max()
        self._is_constant = highest - lowest < 1e-9
        self._start = lowest if self._is_constant else math.floor(lowest) - 1
        count = 1 if self._is_constant else math.floor(highest) - self._start + 3
        self.values: Floats = scale * np.sinh((self._start + np.arange(count)) * spacing)

    def stencil(self, chosen: Ints) -> tuple[Ints, Floats]:
        """The nodes around each chosen value, and Lagrange's weights for them."""
        if self._is_constant:
            return np.zeros((len(chosen), 1), np.int64), np.ones((len(chosen), 1))
        below = np.floor(self._places[chosen])
        x = self._places[chosen] - below
        outer, inner = x * (x - 1) / 6, (x + 1) * (x - 2) / 2
        weights = np.column_stack([outer * (2 - x), inner * (x - 1), -inner * x, outer * (x + 1)])
        return (below - self._start).astype(np.int64)[:, None] + np.arange(-1, 3), weights


class Nodes:
    """Gathers values by piece into matrices of groups by nodes. The nodes are `book`'s profiles."""

    def __init__(self, parties: Parties) -> None:
        self.book, index = parties.narrowed
        self._profile, self._group = index[parties.piece_party], parties.piece_group
        profiles = self.book.profiles
        self._parts: list[Floats] = []
        self.is_interpolated = False
        if self.count > _LEAST_PROFILES:
            root = np.sqrt(1 - profiles.loading**2)
            values = (profiles.barrier / root).clip(-_FARTHEST, _FARTHEST), profiles.loading / root
            self._axes = [_Axis(*each) for each in zip(values, _SCALES, _SPACINGS, strict=True)]
            self._shape = int(profiles.driver.max()) + 1, *(len(axis.values) for axis in self._axes)
            nodes = math.prod(self._shape)
            self.is_interpolated = nodes < self.count and nodes * self.book.groups <= _MAX_CELLS

    @property
    def count(self) -> int:
        return len(self.book.profiles.pd)

    def add(self, pieces: slice, columns: Floats) -> None:
        """The next pieces' values, a column for each matrix."""
        if not self.is_interpolated:
            self._parts.append(columns)
            return
        profile = self._profile[pieces]
        (rows, row_weights), (places, place_weights) = (axis.stencil(profile) for axis in self._axes)
        drivers, height, width = self._shape
        plane = self._group[pieces] * drivers + self.book.profiles.driver[profile]
        cells = ((plane[:, None] * height + rows) * width)[:, :, None] + places[:, None]
        weights = row_weights[:, :, None] * place_weights[:, None]
        starts = np.arange(len(profile) + 1) * weights[0].size
        shape = self.book.groups * math.prod(self._shape), len(profile)
        added = sparse.csc_array((weights.ravel(), cells.ravel(), starts), shape) @ columns
        self._parts = [sum(self._parts, added)]

    def matrices(self) -> list[Any]:
        """Dense or sparse, whichever multiplies faster. To be called once, after the last piece."""
        columns, groups = np.vstack(self._parts).T, self.book.groups
        self._parts = []
        if not self.is_interpolated:
            found = [sparse.csr_array((x, (self._group, self._profile)), (groups, self.count)) for x in columns]
            return [x.toarray() if 10 * x.nnz > math.prod(x.shape) else x for x in found]
        cube = columns.reshape(len(columns), groups, -1)
        used = np.flatnonzero(cube.any(axis=(0, 1)))
        driver, row, place = np.unravel_index(used, self._shape)
        c, d = self._axes[0].values[row], self._axes[1].values[place]
        root = np.sqrt(1 + d**2)
        self.book = replace(self.book, profiles=Profiles(special.ndtr(c / root), d / root, c / root, driver))
        return list(np.ascontiguousarray(cube[:, :, used]))
