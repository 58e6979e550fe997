import difflib
import json
from itertools import product

import numpy as np
import openqasm3
import pytest
import qiskit_qasm3_import

from compiler.blocks.style import STYLES
from compiler.build import build
from compiler.oracles.arithmetic_defaults import ArithmeticDefaults
from compiler.oracles.fixed_point.conditional_angle import WordLengths
from runtime.engine import apply_logic
from runtime.qasm import Gate
from runtime.qasm.tree import evaluate
from runtime.run import run
from tests.books import EXPECTED, ladder
from tests.oracles.arithmetic_books import BOOKS, design_of, designed
from tests.oracles.on_words import assert_declared_cost, from_bits, gates_of, text_of, to_bits

STEMS = ["add", "multiply", "compare", "normal_cdf", "arccos_sqrt", "angle_rotation"]


def simulated_pds(oracle, contents):
    """Each obligor's probability of default, from the text, for each content of the factor registers."""
    gate, before = gates_of(oracle)[0], to_bits(oracle, contents)
    rows, pds, waiting = before, {}, []
    for call in gate.body:
        if not gate.qubits[call.qubits[-1]].startswith("y_"):
            waiting.append(call)
            continue
        rows, waiting = apply_logic(Gate("part", (), gate.qubits, tuple(waiting), 0), rows), []
        state = np.ones(len(rows), dtype=complex)  # The amplitudes of 0 and 1, as real and imaginary parts.
        for step in call.gate.body if call.gate else [call]:
            if step.name == "ry":
                state *= np.exp(0.5j * evaluate(step.arguments[0], {}))
            else:
                state = np.where(rows[:, call.qubits[step.qubits[0]]], 1j * state.conj(), state)
        pds[gate.qubits[call.qubits[-1]]] = state.imag**2
    after = apply_logic(Gate("part", (), gate.qubits, tuple(waiting), 0), rows)
    assert from_bits(oracle, after, len(contents[0])) == from_bits(oracle, before, len(contents[0]))
    return [pds[qubit] for qubit in oracle.obligors.formals]


@pytest.mark.parametrize("name", BOOKS)
def test_every_obligor_at_every_value_of_the_factors(name):
    oracle = design_of(name).tail.defaults
    model = oracle.model
    contents = list(product(*(range(2**register.size) for register in oracle.state[:-1])))
    registers = np.array(contents)
    scale = registers[:, -1] if model.scale else 0
    for profile, found in zip(model.profile_index.tolist(), simulated_pds(oracle, contents), strict=True):
        driver = model.drivers[model.profiles.driver[profile]]
        at = scale, driver.index(registers[:, : model.normal_registers], model.grid.tops)
        assert (np.abs(found - model.conditional_pd(profile)[at]) <= oracle.pd_tolerance(profile)[at]).all()
        np.testing.assert_allclose(found, oracle.encoded_pd(profile)[at], atol=1e-10, rtol=0)
    assert_declared_cost(oracle)


def test_the_stated_tolerance_is_small_beside_each_probability():
    oracle = design_of("ladder_12").tail.defaults
    for profile in range(10):
        assert (oracle.pd_tolerance(profile) <= 1e-3 * np.sqrt(oracle.model.conditional_pd(profile))).all()


def test_equal_obligors_share_an_angle_and_keep_their_lines():
    oracle = design_of("ladder_12").tail.defaults
    assert (oracle.calls["normal_cdf"], oracle.calls["angle_rotation"]) == (2 * 10, 12)
    lines = [line for line in text_of(oracle).splitlines() if "// {" in line]
    assert sorted(json.loads(line.split("//")[1])["id"] for line in lines) == sorted(f"o{k}" for k in range(12))


@pytest.mark.parametrize(("obligor", "pd"), [(0, 0.0101), (3, 0.0146), (10, 0.0099)])
def test_one_pd_edit_changes_few_lines(obligor, pd):
    edited = ladder(12)
    edited["obligors"][obligor]["pd"] = pd
    old, new = (text_of(planned.tail).splitlines() for planned in (design_of("ladder_12"), designed(edited)))
    signs = [line[0] for line in list(difflib.unified_diff(old, new, n=0))[2:]]
    assert 1 <= signs.count("-") <= 3 and 1 <= signs.count("+") <= 3


def test_qiskit_reads_every_template_through_openqasm3():
    oracle = ArithmeticDefaults(design_of("three_loans").model, STYLES["gates"], WordLengths(10, 14, 5))
    assert set(STEMS) < set(oracle.calls)
    circuit = qiskit_qasm3_import.convert(openqasm3.parse(text_of(oracle)))
    assert circuit.num_qubits == oracle.width
    assert circuit.data[0].operation.definition.count_ops()["angle_rotation"] == 3


def test_ladder_12_runs_within_epsilon(tmp_path):
    bundle = build(ladder(12), tmp_path / "bundle", oracles="arithmetic")
    assert {f"oracles/{stem}.qasm" for stem in STEMS} < set(bundle.manifest.files)
    result = run(bundle, backend="engine", seed=1, output=tmp_path / "run")
    estimates = {group: interval.estimate for group, interval in result.contributions.items()}
    assert estimates == pytest.approx(EXPECTED["ladder_12"]["contributions"], abs=0.05)
    assert any("fixed point" in note for note in result.approximations)
