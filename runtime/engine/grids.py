"""The grid registers: small sets of qubits that are prepared, steer diagonal phases, and are read out."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from runtime.engine.diagonal import Generator
from runtime.engine.operations import Block, Unstructured
from runtime.engine.probe import Condition
from runtime.engine.statevector import evolve_state
from runtime.support.arrays import Complexes, Floats, Ints

MOST_GRID_QUBITS = 10


@dataclass(frozen=True, eq=False)
class Grid:
    qubits: tuple[int, ...]  # bit i of its value is qubits[i]
    amplitudes: Complexes  # as prepared
    ending: tuple[Block, ...]  # the gates after the phases
    features: Ints  # those of the generator that it multiplies
    multiples: Floats  # by its value, and by those features

    @property
    def size(self) -> int:
        return len(self.amplitudes)

    @cached_property
    def readout(self) -> Complexes:
        """The unitary of its ending."""
        return _columns(len(self.qubits), self.ending, self.size)

    def draw(self, count: int, random: np.random.Generator) -> Ints:
        """Values, as if it were measured straight after being prepared."""
        law = abs(self.amplitudes) ** 2
        return random.choice(self.size, count, p=law / law.sum())


def find_grids(before: Sequence[Block], after: Sequence[Block], generator: Generator) -> tuple[Grid, ...]:
    """Split the qubits of these blocks into sets that no gate and no phase term joins."""
    operations = [operation for block in (*before, *after) for operation in block.operations]
    if not operations:
        return ()
    ties = [operation.qubits for operation in operations]
    ties += [tuple(qubit for qubit, _ in condition) for condition, _, _ in generator.couplings if condition]
    ends = np.array([(tie[0], qubit) for tie in ties for qubit in tie]).T
    graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(ends.max() + 1,) * 2)
    owner = connected_components(graph, directed=False)[1].tolist()

    members: defaultdict[int, list[int]] = defaultdict(list)
    for qubit in np.unique(ends).tolist():
        members[owner[qubit]].append(qubit)
    for operation in operations:
        if len(members[owner[operation.qubits[0]]]) > MOST_GRID_QUBITS:
            raise Unstructured(operation.line, f"this gate joins more than {MOST_GRID_QUBITS} grid qubits")
    place = {qubit: bit for qubits in members.values() for bit, qubit in enumerate(qubits)}

    def by_grid(blocks: Sequence[Block]) -> defaultdict[int, list[Block]]:
        parts: defaultdict[int, list[Block]] = defaultdict(list)
        for times, block in blocks:
            for grid in dict.fromkeys(owner[operation.qubits[0]] for operation in block):
                own = (op for op in block if owner[op.qubits[0]] == grid)
                local = (op._replace(qubits=tuple(place[qubit] for qubit in op.qubits), line=0) for op in own)
                parts[grid].append(Block(times, tuple(local)))
        return parts

    preparations, readouts = by_grid(before), by_grid(after)
    couplings: defaultdict[int, list[tuple[Condition, int, int]]] = defaultdict(list)
    for condition, feature, multiple in generator.couplings:
        if condition:
            local = tuple((place[qubit], value) for qubit, value in condition)
            couplings[owner[condition[0][0]]].append((local, feature, multiple))
    return tuple(
        Grid(
            tuple(qubits),
            _columns(len(qubits), tuple(preparations[grid]), 1)[:, 0],
            tuple(readouts[grid]),
            *_multiples(len(qubits), couplings[grid]),
        )
        for grid, qubits in members.items()
    )


def constant_multiples(generator: Generator) -> Floats:
    """Each feature's multiple from the terms that no grid steers."""
    multiples = np.zeros(generator.probe.size)
    for condition, feature, multiple in generator.couplings:
        multiples[feature] += 0 if condition else multiple
    return multiples


def direction_multiples(generator: Generator, grids: Sequence[Grid], values: Sequence[Ints]) -> Floats:
    """Each feature's multiple in each direction, where values[i] lists grid i's value by direction."""
    multiples = np.tile(constant_multiples(generator), (len(values[0]), 1))
    for grid, own in zip(grids, values, strict=True):
        multiples[:, grid.features] += grid.multiples[own]
    return multiples


@lru_cache(maxsize=32)
def _columns(bits: int, blocks: tuple[Block, ...], count: int) -> Complexes:
    """A unitary's first columns. Rows of the identity, taken as one longer state, are evolved together."""
    rows = np.eye(count, 1 << bits, dtype=complex)
    evolve_state(rows.reshape(-1), blocks)
    return rows.T


def _multiples(bits: int, couplings: Sequence[tuple[Condition, int, int]]) -> tuple[Ints, Floats]:
    features = sorted({feature for _, feature, _ in couplings})
    multiples = np.zeros((1 << bits, len(features)))
    for condition, feature, multiple in couplings:
        mask, wanted = sum(1 << bit for bit, _ in condition), sum(value << bit for bit, value in condition)
        multiples[np.arange(1 << bits) & mask == wanted, features.index(feature)] += multiple
    return np.array(features, dtype=np.int64), multiples
