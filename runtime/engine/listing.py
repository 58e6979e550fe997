"""List every path through a branching gate, in chunks of bounded size."""

from collections.abc import Sequence

import numpy as np

from runtime.engine.bitslice import ALL, LANES, merge_rows, run_logic
from runtime.engine.evolution import Classes, merged
from runtime.engine.jit import CORES, threaded
from runtime.engine.probe import Probe
from runtime.engine.process import Process
from runtime.support.arrays import Floats, Ints, Words, chunks
from runtime.support.console import Progress, silent
from runtime.support.meter import Meter

_CHUNK_BITS = 16
_LANE_PATTERNS = [sum(1 << lane for lane in range(LANES) if lane >> bit & 1) for bit in range(6)]


def listed_qubits(process: Process, probes: Sequence[Probe]) -> tuple[list[int], list[int]]:
    """The leaves and the shared qubits that the probes depend on. All others are summed over."""
    needed = process.logic_for(probes)[1]
    return [q for q in process.leaves if needed[q]], [q for q in process.shared if needed[q]]


def list_paths(process: Process, probes: Sequence[Probe], progress: Progress = silent) -> Classes:
    logic = process.logic_for(probes)[0]
    leaves, shared = listed_qubits(process, probes)
    cell_weights = process.cell_weights()
    coins = _coins(process, leaves, len(cell_weights))

    # A path's number holds the leaves, then the shared qubits. Sorting the cells by the latter makes them blocks.
    every = np.arange(len(cell_weights))
    visible = sum((every >> process.shared.index(q) & 1) << i for i, q in enumerate(shared)) + 0 * every
    blocks = np.argsort(visible, kind="stable").reshape(1 << len(shared), -1)
    qubits = leaves + shared
    inner = min(len(qubits), _CHUNK_BITS)
    inner_leaves = min(len(leaves), inner)

    def weights_of(chunk: int) -> Floats:
        first = chunk << inner
        cells = blocks[first >> len(leaves) :][: 1 << inner - inner_leaves]
        outer = (first >> np.arange(inner_leaves, len(leaves)) & 1)[:, None, None]
        fixed = np.where(outer, coins[inner_leaves:, cells], 1 - coins[inner_leaves:, cells]).prod(axis=0)
        half = inner_leaves // 2
        total = np.zeros((len(cells), 1 << inner_leaves - half, 1 << half))
        for part in chunks(cells.shape[1], 4096):
            low = _joint_law(coins[:half, cells[:, part]])
            high = _joint_law(coins[half:inner_leaves, cells[:, part]])
            total += (high * (fixed * cell_weights[cells])[:, part, None]).transpose(0, 2, 1) @ low
        return total.ravel()

    def classes_of(chunk: int) -> Classes:
        state = process.blank(max(1, (1 << inner) // LANES), probes)
        words = (chunk << inner) // LANES + np.arange(state.shape[1])
        for bit, qubit in enumerate(qubits):
            state[qubit] = _LANE_PATTERNS[bit] if bit < 6 else np.where(words >> bit - 6 & 1, ALL, 0)
        run_logic(state, logic)  # A rotation's target is untouched before it, so it can be set from the start.
        return Classes(*merge_rows(read_features(state, probes)[: 1 << inner], weights_of(chunk)))

    found: list[Classes] = []
    meter = Meter(progress, "Listing the paths", 1 << len(qubits) - inner)
    for batch in meter.over(chunks(1 << len(qubits) - inner, 16 * CORES), 16 * CORES):
        found = [merged([*found, *threaded(classes_of, batch.tolist())])]
    return found[0]


def read_features(state: Words, probes: Sequence[Probe]) -> Ints:
    """One row per lane."""
    features = np.zeros((state.shape[1] * LANES, sum(probe.size for probe in probes)), dtype=np.int64)
    column = 0
    for probe in probes:
        probe.read(state, features, column)
        column += probe.size
    return features


def _coins(process: Process, leaves: Sequence[int], cell_count: int) -> Floats:
    """Pr(1) by leaf and cell."""
    rows = {qubit: row for row, qubit in enumerate(leaves)}
    coins = np.zeros((len(leaves), cell_count))
    for cells in chunks(cell_count, process.words_at_once):
        for target, probabilities in process.cell_laws(cells):
            if target in rows:
                coins[rows[target], cells] = probabilities
    return coins


def _joint_law(coins: Floats) -> Floats:
    """For independent coins along the first axis, the probability of each outcome along a new last axis."""
    law = np.ones((*coins.shape[1:], 1))
    for coin in coins[..., None]:
        law = np.concatenate([law * (1 - coin), law * coin], axis=-1)
    return law
