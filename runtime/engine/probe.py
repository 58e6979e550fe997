"""Integer features of basis states, read from bit-sliced wires: 64 states to a machine word."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from runtime.engine.bitslice import add_features, run_logic, sum_features
from runtime.engine.branching import NO_LOGIC, ONE, Logic
from runtime.support.arrays import Floats, Ints, Words

Condition = tuple[tuple[int, bool], ...]  # qubits and the values that they must have
BITS_PER_FEATURE = 50


class Stage(NamedTuple):
    """Run the logic; then, where all of a row's wires differ from its `rejected` values, add its weight."""

    logic: Logic
    wires: Ints
    rejected: Ints
    features: Ints
    weights: Ints


@dataclass(frozen=True, eq=False)
class Probe:
    """It leaves the wires as it found them."""

    size: int  # the number of features
    stages: tuple[Stage, ...]

    @cached_property
    def key(self) -> str:
        arrays = (array for stage in self.stages for array in stage)
        return hashlib.sha256(b"".join(repr(array.shape).encode() + array.tobytes() for array in arrays)).hexdigest()

    @cached_property
    def wires(self) -> Ints:
        """Every wire that it reads or uses."""
        return np.unique(np.concatenate([[ONE], *(a.ravel() for s in self.stages for a in (s.logic, s.wires))]))

    @cached_property
    def ranges(self) -> Floats:
        """The most by which each feature can vary."""
        return self._by_feature(weighted=True)

    @cached_property
    def distinct_values(self) -> Floats:
        """The most values that each feature can take."""
        return np.asarray(np.minimum(self.ranges + 1, 2 ** np.minimum(self._by_feature(weighted=False), 64)))

    def read(self, state: Words, out: Ints, first_column: int) -> None:
        for logic, wires, rejected, features, weights in self.stages:
            run_logic(state, logic)
            add_features(state, wires, rejected, features + first_column, weights, out)

    def add_up(self, state: Words, paths: Floats, out: Floats) -> None:
        """Add the features' sums to `out`, under each of two weightings of the `paths`."""
        for logic, wires, rejected, features, weights in self.stages:
            run_logic(state, logic)
            sum_features(state, wires, rejected, features, weights, paths, out)

    def _by_feature(self, *, weighted: bool) -> Floats:
        totals = np.zeros(self.size)
        for stage in self.stages:
            np.add.at(totals, stage.features, abs(stage.weights) if weighted else 1)
        return totals


def probe_of(logic: Sequence[Logic], features: Sequence[Sequence[tuple[tuple[int, Condition], int]]]) -> Probe:
    """Each feature is a weighted sum of conditions, each read after some number of the logic tables."""
    readings: list[list[tuple[Condition, int, int]]] = [[] for _ in range(len(logic) + 1)]
    for feature, entries in enumerate(features):
        for (stage, condition), weight in entries:
            readings[stage].append((condition, feature, weight))
    stages = []
    for table, rows in zip([NO_LOGIC, *logic], readings, strict=True):
        width = max([1, *(len(condition) for condition, _, _ in rows)])
        padded = [condition + ((ONE, True),) * (width - len(condition)) for condition, _, _ in rows]
        literals = np.array(padded, dtype=np.int64).reshape(len(rows), width, 2)
        columns = (np.array([row[column] for row in rows], dtype=np.int64) for column in (1, 2))
        stages.append(Stage(table, literals[..., 0].copy(), 1 - literals[..., 1], *columns))
    return Probe(len(features), tuple(stages))


def bits_probe(qubits: Sequence[int]) -> Probe:
    """The qubits' values, packed into as few features as hold them."""
    packs = [qubits[start : start + BITS_PER_FEATURE] for start in range(0, len(qubits), BITS_PER_FEATURE)]
    return probe_of([], [[((0, ((qubit, True),)), 1 << bit) for bit, qubit in enumerate(pack)] for pack in packs])


def unpack_bits(features: Ints, count: int) -> Ints:
    """Undo `bits_probe`: one column per qubit."""
    places = np.arange(count)
    return features[:, places // BITS_PER_FEATURE] >> places % BITS_PER_FEATURE & 1
