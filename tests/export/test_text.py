"""Each target's text against the program it came from, as Qiskit simulates both."""

import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Statevector, random_statevector
from qiskit.transpiler.passes import UnrollForLoops

from runtime.errors import InputError
from runtime.export import export_text
from runtime.export.unrolled import DIALECTS, Unrolled
from runtime.qasm import read_program

pytestmark = pytest.mark.filterwarnings("ignore::qiskit.exceptions.ExperimentalWarning", "ignore::DeprecationWarning")

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
NESTED = (
    HEAD
    + """// Acme has a PD of 0.0123.
input float[64] retail_angle;
gate unused_acme acme { x acme; }
gate acme_default(acme_a, acme_b) acme, globex { ry(acme_a) acme; cp(-3 * acme_b) acme, globex; rz(-acme_a) globex; }
gate retail(retail_t) acme, globex, initech {
  h acme; s globex; h globex; t acme;
  acme_default(retail_t, retail_t + retail_t) acme, globex;
  inv @ acme_default(pi / 3, 0.00001) initech, acme;
  negctrl(2) @ p(retail_t) acme, globex, initech;
  swap acme, initech;
}
qubit[2] acme_bits;
qubit[2] retail_grid;
bit[2] retail_out;
for int i in [1:3] { retail(retail_angle) acme_bits[0], acme_bits[1], retail_grid[1]; h retail_grid[0]; }
inv @ retail(2 * retail_angle) retail_grid[0], acme_bits[0], retail_grid[1];
retail_out[0] = measure retail_grid[1];
retail_out[1] = measure acme_bits[1];
"""
)
INPUTS = {"retail_angle": 0.7}
BRAKET_NAMES = {"cnot": "cx", "ccnot": "ccx", "phaseshift": "p", "cphaseshift": "cp", "si": "sdg", "ti": "tdg"}


def circuit_of(text, target):
    if target == "qasm2":
        return qasm2.loads(text, strict=True)
    if target.startswith("braket") or target == "pennylane":
        text = re.sub(r"(?m)^\w+", lambda name: BRAKET_NAMES.get(name[0], name[0]), text)
        text = text.replace("OPENQASM 3.0;\n", HEAD)
    return qasm3.loads(text) if target == "bound" else qasm3.loads_experimental(text)


def law(circuit):
    circuit = UnrollForLoops()(circuit)
    reads = {circuit.find_bit(op.clbits[0]).index: op.qubits[0] for op in circuit.data if op.name == "measure"}
    qubits = [circuit.find_bit(reads[bit]).index for bit in sorted(reads)]
    return Statevector(circuit.remove_final_measurements(inplace=False)).probabilities(qubits)


def assert_same_action(source, target):
    original, exported = UnrollForLoops()(qasm3.loads(source)), circuit_of(export_text(source, {}, target), target)
    state = random_statevector(2**original.num_qubits, seed=1)
    expected = state.evolve(original)
    if exported.num_qubits > original.num_qubits:  # The work qubit starts and must end at zero.
        state, expected = state.expand(Statevector([1, 0])), expected.expand(Statevector([1, 0]))
    assert abs(state.evolve(exported).inner(expected)) == pytest.approx(1, abs=1e-10)


def one_gate(statement, qubits, width):
    return f"{HEAD}qubit[{width}] r;\n{statement} {', '.join(f'r[{qubit}]' for qubit in qubits)};\n"


@pytest.mark.parametrize("target", ["bound", *DIALECTS])
def test_an_export_keeps_the_outcome_law_and_drops_every_name(target):
    text = export_text(NESTED, INPUTS, target)
    original = qasm3.loads(NESTED).assign_parameters(INPUTS)
    state = Statevector(circuit_of(text, target).remove_final_measurements(inplace=False))
    np.testing.assert_allclose(state.probabilities([0, 1]), law(original), atol=1e-12)
    assert not re.search("(?i)acme|globex|initech|retail|0.0123|input|for ", text)
    reads = [re.findall(r"\d+", line) for line in text.splitlines() if "measure" in line]
    assert reads == ([] if target == "pennylane" else [["0", "0"], ["1", "1"]])


@pytest.mark.parametrize("times", [1, 2, 5, 12])
def test_bound_repeats_a_loop_as_often_without_one(times):
    source = f"{HEAD}qubit[3] r;\nfor int i in [1:{times}] {{ ry(0.2) r[2]; cx r[2], r[0]; }}\nh r[1];\n"
    assert_same_action(source, "bound")


@pytest.mark.parametrize(
    ("target", "names"),
    [
        ("flat", "include x h t tdg ry rz cx"),
        ("braket-basic", "x h t ti ry rz cnot"),
        ("braket", "x z h s si t ti ry rz phaseshift cnot cz cphaseshift ccnot swap"),
    ],
)
def test_unrolled_targets_hold_only_their_gates(target, names):
    text = export_text(NESTED, INPUTS, target)
    assert set(re.findall(r"(?m)^\w+", text)) <= {"OPENQASM", "qubit", "bit", "c", *names.split()}
    assert not re.search("[@{*]", text)
    assert all("." in angle for angle in re.findall(r"\((.*)\)", text))


@st.composite
def controlled_gates(draw):
    name = draw(st.sampled_from(["x", "z", "p(-2.1)", "p(7.0)", "ry(0.4)", "rz(-5.0)", "h", "s", "t", "sx", "swap"]))
    controls = draw(st.lists(st.sampled_from(["ctrl(1) @ ", "negctrl(1) @ "]), max_size=3))
    size = len(controls) + (2 if name == "swap" else 1)
    width = size + draw(st.integers(0, 2))
    qubits = draw(st.permutations(range(width)))[:size]
    return one_gate(draw(st.sampled_from(["", "inv @ "])) + "".join(controls) + name, qubits, width)


@given(controlled_gates(), st.sampled_from(["bound", *DIALECTS]))
def test_any_controlled_gate_acts_the_same_on_a_random_state(source, target):
    assert_same_action(source, target)


@pytest.mark.parametrize("idle", [0, 1, 3])
@pytest.mark.parametrize("gate", ["negctrl(6) @ x", "ctrl(6) @ z", "inv @ negctrl(6) @ p(0.9)"])
def test_many_controls_return_borrowed_and_work_qubits(gate, idle):
    assert_same_action(one_gate(gate, range(idle, idle + 7), 7 + idle), "flat")


@pytest.mark.parametrize("gate", ["x", "p(0.9)"])
def test_many_controls_cost_gates_in_proportion(gate):
    for controls in (40, 400):
        text = export_text(one_gate(f"negctrl({controls}) @ {gate}", range(controls + 1), controls + 2), {}, "flat")
        assert text.count("\ncx ") <= 24 * controls


@pytest.mark.parametrize("target", DIALECTS)
def test_the_size_given_first_is_that_of_the_text(target):
    unrolled = Unrolled(read_program(NESTED), DIALECTS[target])
    text = export_text(NESTED, INPUTS, target)
    written = Counter(re.findall(r"(?m)^(?!qubit|qreg|measure)(\w+)(?:\(.*\))? q\[", text))
    assert written == {DIALECTS[target].spellings[name]: count for name, count in unrolled.counts.items()}
    assert len(text) <= unrolled.most_bytes() <= 1.5 * len(text)


def test_text_too_large_to_keep_is_streamed_unchanged(monkeypatch):
    kept = export_text(NESTED, INPUTS, "flat")
    monkeypatch.setattr("runtime.export.unrolled._MOST_GATES_KEPT", 10)
    monkeypatch.setattr("runtime.export.unrolled._MOST_CHARACTERS_KEPT", 100)
    assert export_text(NESTED, INPUTS, "flat") == kept


def test_a_huge_program_is_refused_flat_and_still_exports_bound():
    huge = NESTED.replace("[1:3]", "[1:1000000000000]")
    with pytest.raises(InputError, match=r"unrolls to [\d,]{18} gates"):
        export_text(huge, INPUTS, "flat")
    text = export_text(huge, INPUTS, "bound")
    assert len(text) < 6000
    assert read_program(text).size == read_program(huge).size


def test_bound_parameters_sort_as_they_are_declared():
    names = [f"t{k:02}" for k in range(12)]
    body = " ".join(f"ry({name}) a; rz(0.5) a;" for name in names)
    angles = ", ".join(f"0.{k + 10}" for k in range(12))
    assert_same_action(f"{HEAD}gate g({', '.join(names)}) a {{ {body} }}\nqubit[1] r;\ng({angles}) r[0];\n", "bound")


def test_bad_requests_are_named():
    with pytest.raises(InputError, match="no value for input retail_angle"):
        export_text(NESTED, {}, "flat")
    with pytest.raises(InputError, match="no export target 'quil'"):
        export_text(NESTED, INPUTS, "quil")
    with pytest.raises(InputError, match="not a finite number"):
        export_text(NESTED, {"retail_angle": 1e308}, "flat")
