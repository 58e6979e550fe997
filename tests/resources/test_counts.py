"""The counts against the emitted text, and the prices against Qiskit's decompositions."""

import math
from collections import Counter
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit.library import XGate
from qiskit.quantum_info import Statevector
from qiskit.synthesis import synth_mcx_1_clean_kg24

from compiler.build import bundle_files
from compiler.circuit.oracle import gate_key
from compiler.design import design
from compiler.portfolio import load_portfolio
from compiler.resources import depth
from compiler.resources.counts import logical_costs
from compiler.resources.paper import our_queries
from compiler.resources.prices import price
from runtime.qasm import Repeat, read_program
from tests.books import ladder, obligors, three_loans

FIELDS = ("depth", "toffolis", "rotations", "cx", "t")


def sectors(**more):
    rows = obligors([("a", 1, 0.15, 0.1), ("a", 2, 0.25, 0.05), ("b", 3, 0.1, 0.2)])
    rows = [{**row, "sector": sector} for row, sector in zip(rows, "NSS", strict=True)]
    factors = {"factors": ["N", "S"], "factor_correlation": [[1, 0.3], [0.3, 1]]}
    return {**three_loans(), **factors, "epsilon": 0.5, "obligors": rows, **more}


def searched():
    return {key: value for key, value in three_loans().items() if key != "threshold"} | {"confidence": 0.9}


def windowed(book):
    return {key: value for key, value in book.items() if key not in ("factor_bits", "factor_range")}


def borrowers():
    rows = obligors([("a", 1, 0.15, 0.1), ("b", 2, 0.15, 0.1), ("b", 3, 0.1, 0.2)])
    return {**three_loans(), "obligors": [{**row, "borrower": name} for row, name in zip(rows, "xxy", strict=True)]}


POOLS = [
    {"id": "small", "group": "a", "count": 200, "exposure": 100, "pd": 0.03, "rho": 0.1},
    {"id": "large", "group": "b", "exposure": 30, "pd": 0.02, "rho": 0.2},
]
COARSE = {**three_loans(), "epsilon": 0.5}
BOOKS = {
    "cvar": COARSE,
    "wide": {**ladder(12), "epsilon": 2},
    "band": {**COARSE, "measure": "var-contributions", "band": 1},
    "var": {**searched(), "measure": "var", "tail_error": 0.2},
    "sampling": {**COARSE, "estimator": "sampling"},
    "es": {**searched(), "measure": "es", "epsilon": 0.5, "grid_bits": 5},
    "factors": sectors(),
    "t": sectors(copula="t", degrees_of_freedom=8),
    "window t": windowed(sectors(copula="t", degrees_of_freedom=8)),
    "borrowers": {**borrowers(), "epsilon": 0.5, "amplification": "fixed-point"},
    "pooled": {"obligors": POOLS, "oracles": "pooled", "confidence": 0.95, "epsilon": "10%"},
    "arithmetic": {**COARSE, "oracles": "arithmetic"},
    "arithmetic t": sectors(copula="t", degrees_of_freedom=8, oracles="arithmetic", estimator="sampling"),
}


def calls_in(body):
    for item in body:
        yield from ((call, item.times) for call in item.body) if isinstance(item, Repeat) else [(item, 1)]


def key_of(call):
    return gate_key(call.name, len(call.controls))


def tally(body):
    """Standard gates by key, and calls to defined gates under `call <name>`."""
    total = Counter()
    for call, times in calls_in(body):
        inner = gate_tally(call.gate) + Counter([f"call {call.name}"]) if call.gate else Counter([key_of(call)])
        total.update({key: count * times for key, count in inner.items()})
    return total


@cache
def gate_tally(gate):
    return tally(gate.body)


def unrolled(gate, wires):
    gates = []
    for call in gate.body:
        qubits = [wires[qubit] for qubit in call.qubits]
        inner = unrolled(call.gate, qubits) if call.gate else [(price(key_of(call)), qubits)]
        gates += inner[::-1] if call.inverse else inner
    return gates


@cache
def gate_depth(gate, limit):
    if gate.size > limit:
        return depth_in_series(gate.body, limit)
    ends = Counter()
    for cost, qubits in unrolled(gate, gate.qubits):
        wires = [*qubits, "the work qubits"] if cost.work_qubits else qubits
        dict.update(ends, dict.fromkeys(wires, max(ends[wire] for wire in wires) + cost.layers))
    return max(ends.values(), default=0)


def depth_in_series(body, limit):
    return sum(
        times * (gate_depth(call.gate, limit) if call.gate else price(key_of(call)).layers)
        for call, times in calls_in(body)
    )


def counts_of_text(program, t_each):
    found = tally(program.body)
    gates = {key: count for key, count in found.items() if not key.startswith("call ")}
    ands = found["call logical_and"]

    def total(field):
        return sum(getattr(price(key), field) * count for key, count in gates.items())

    rotations = total("rotations") - 4 * ands
    return {
        "qubits": program.width,
        "gates": gates,
        "depth": depth_in_series(program.body, depth.MOST_GATES_SCHEDULED),
        "toffolis": total("toffolis") + ands,
        "rotations": rotations,
        "cx": total("cx"),
        "t": total("t") + 4 * ands + t_each * rotations,
    }


def check_against_text(planned):
    costs = logical_costs(planned)
    files = bundle_files(planned)
    texts = {path: read_program("".join(chunks), path) for path, chunks in files if path.endswith(".qasm")}
    rows = {f"oracles/{stem}.qasm": counts for stem, counts in costs.oracles.items()} | dict(costs.programs)
    assert rows.keys() == texts.keys()
    expected = {path: counts_of_text(program, costs.t_per_rotation) for path, program in texts.items()}
    for path, counts in rows.items():
        assert {field: getattr(counts, field) for field in expected[path]} == expected[path], path

    shots = Counter()
    for job in planned.estimator.jobs if planned.prepass else planned.estimator.decoding.stages:
        shots[job.program] += job.shots * planned.estimator.plan.get("most_thresholds", 1)
    for field in FIELDS:
        assert getattr(costs.job, field) == sum(expected[path][field] * times for path, times in shots.items())
    assert costs.job.qubits == max(texts[path].width for path in shots)
    assert costs.job.runs == shots.total()

    def job_calls(name):
        return sum(tally(texts[path].body)[f"call {name}"] * times for path, times in shots.items())

    assert costs.oracles["tail"].runs == job_calls("tail")
    assert our_queries(planned).u_sn == sum(map(job_calls, ("normal", "cross_normal", "sliding_normal")))
    declared = texts["oracles/defaults.qasm"].registers
    rotated = sum(len(qubits) for name, qubits in declared.items() if name.startswith(("obligor_", "value_")))
    assert our_queries(planned).controlled_rotations == job_calls("defaults") * rotated


MODES = {name: ["gates"] for name in ("arithmetic", "window t", "borrowers", "es")} | {"arithmetic t": ["qubits"]}


@pytest.mark.parametrize(("name", "optimize"), [(n, mode) for n in BOOKS for mode in MODES.get(n, ["gates", "qubits"])])
def test_counts_equal_those_of_the_text(name, optimize, monkeypatch):
    planned = design(load_portfolio(BOOKS[name], optimize=optimize))
    check_against_text(planned)
    monkeypatch.setattr(depth, "MOST_GATES_SCHEDULED", 25)  # as in a large book, where few gates are scheduled whole
    check_against_text(planned)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.lists(
        st.tuples(st.sampled_from("ab"), st.integers(0, 90), st.sampled_from([0, 0.02, 1]), st.sampled_from([0, 0.2])),
        max_size=6,
    ),
    st.sampled_from(["gates", "qubits"]),
)
def test_counts_equal_those_of_the_text_on_random_books(rows, optimize):
    book = {**three_loans(), "epsilon": 30, "obligors": obligors([("a", 3, 0.3, 0.1), *rows])}
    check_against_text(design(load_portfolio(book, optimize=optimize, estimator="sampling")))


def test_depth_and_cx_equal_qiskits_where_no_gate_has_two_controls():
    planned = design(load_portfolio(BOOKS["wide"], optimize="gates", estimator="sampling"))
    text = next("".join(chunks) for path, chunks in bundle_files(planned) if path == "oracles/tail.qasm")
    circuit = transpile(qasm3.loads(text), basis_gates=["cx", "u"], optimization_level=0)
    counts = logical_costs(planned).oracles["tail"]
    assert (counts.qubits, counts.cx, counts.depth) == (circuit.num_qubits, circuit.count_ops()["cx"], circuit.depth())


def many_controlled_phase(controls, angle):
    """The construction that the price stands for. The last two qubits are the work qubits."""
    circuit = QuantumCircuit(controls + 3)
    wires = [*range(controls), controls + 1, controls + 2]
    circuit.compose(synth_mcx_1_clean_kg24(controls), wires, inplace=True)
    circuit.cp(angle, controls + 1, controls)
    return circuit.compose(synth_mcx_1_clean_kg24(controls), wires)


def construction(name, controls):
    if controls > 2:
        return synth_mcx_1_clean_kg24(controls) if name == "x" else many_controlled_phase(controls, 0.3)
    circuit = QuantumCircuit(controls + 1)
    if name == "x":
        circuit.append(XGate().control(controls), circuit.qubits)
    else:
        circuit.mcp(0.3, list(range(controls)), controls)
    return circuit


@pytest.mark.parametrize("name", "xp")
@pytest.mark.parametrize("controls", [1, 2, 3, 4, 5, 6, 11, 40])
def test_prices_are_those_of_real_circuits(name, controls):
    basis = ["cx", "h", "x", "t", "tdg", "rz"]
    circuit = transpile(construction(name, controls), basis_gates=basis, optimization_level=0)
    found, cost = Counter(circuit.count_ops()), price(gate_key(name, controls))
    assert (cost.cx, cost.rotations, cost.t) == (found["cx"], found["rz"], found["t"] + found["tdg"])
    assert cost.work_qubits == circuit.num_qubits - controls - 1
    assert circuit.depth() <= cost.layers <= 1.25 * circuit.depth()


def test_the_priced_phase_is_a_many_controlled_phase():
    start = Statevector.from_label("00" + "+" * 5)
    expected = start.data.copy()
    expected[31] *= np.exp(0.3j)
    assert np.allclose(start.evolve(many_controlled_phase(4, 0.3)).data, expected)


def test_rotations_share_the_synthesis_budget():
    costs = logical_costs(design(load_portfolio(COARSE, delta=0.05, estimator="sampling")))
    assert costs.synthesis_error == pytest.approx(0.005)
    assert costs.t_per_rotation == math.ceil(0.53 * math.log2(costs.job.rotations / 0.005) + 4.86)


def test_a_gate_without_a_price_is_not_free():
    with pytest.raises(ValueError, match="cry"):
        price("cry")
