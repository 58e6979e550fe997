import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.trials import task_of
from compiler.build import build
from runtime import engine
from runtime.engine import exact, listing
from runtime.engine.fallback import gate_by_gate_probabilities
from runtime.engine.operations import Unstructured
from runtime.engine.structure import find_structure
from runtime.errors import InputError
from runtime.qasm import read_program
from runtime.tasks import Accuracy, Task
from tests.books import EXPECTED, ladder, obligors, three_loans, two_loans
from tests.engine.jobs import short_job
from tests.engine.on_aer import aer_probabilities, as_array
from tests.mutations import KINDS, mutated


def is_structured(text, inputs):
    try:
        find_structure(read_program(text), inputs)
    except Unstructured:
        return False
    return True


def assert_equals_aer(text, inputs):
    found = as_array(engine.outcome_probabilities(text, inputs))
    np.testing.assert_allclose(found, aer_probabilities(text, inputs), rtol=0, atol=1e-9)


ROWS = st.tuples(st.sampled_from("ab"), st.integers(1, 3), st.floats(0.3, 0.9) | st.just(1.0), st.floats(0, 0.6))


@settings(max_examples=8)
@given(
    st.lists(ROWS, min_size=1, max_size=3), st.sampled_from(["qubits", "gates"]), st.integers(0, 2), st.integers(1, 2)
)
def test_random_portfolios_equal_aer(rows, optimize, threshold, grid_bits):
    book = {"factor_bits": 1, "factor_range": 1, "loss_unit": 1, "epsilon": 0.3, "obligors": obligors(rows)}
    job = short_job(book, threshold=min(threshold, rows[0][1]), optimize=optimize, grid_bits=grid_bits)
    assert is_structured(*job)
    assert_equals_aer(*job)


@pytest.mark.parametrize(
    "options",
    [
        {"epsilon": 0.001, "grid_bits": 2},
        {"estimator": "sampling"},
        {"measure": "var", "confidence": 0.9},
        {"measure": "var-contributions", "grid_bits": 1},
        {"copula": "t", "degrees_of_freedom": 4, "grid_bits": 1},
    ],
    ids=str,
)
def test_every_kind_of_program_equals_aer(options):
    job = short_job(two_loans(), **options)
    assert is_structured(*job)
    assert_equals_aer(*job)


@pytest.fixture(scope="module", params=["qubits", "gates"])
def wide_job(request):
    """With steps so large that a good share of the shots leak."""
    book = {**two_loans(), "factor_bits": 1, "obligors": obligors([("a", 1, 0.6, 0.3), ("a", 2, 0.5, 0.2)])}
    text, inputs = short_job(book, threshold=2, optimize=request.param, grid_bits=5)
    return text, {**inputs, "base_angle": 0.11}


def test_the_return_check_has_aers_joint_law_with_the_grid(wide_job):
    text, inputs = wide_job
    assert find_structure(read_program(text), inputs).witness is not None
    law = aer_probabilities(text, inputs)
    assert 0.05 < law[:32].sum() < 0.95
    np.testing.assert_allclose(as_array(engine.outcome_probabilities(text, inputs)), law, rtol=0, atol=1e-9)
    task = Task("job", "job.qasm", text, inputs, 4000, 1, Accuracy(0.01, 3))
    for sample in engine.sample_exactly, engine.sample_paths:
        found, common = as_array(next(sample([task]))[1].counts), law * task.shots > 5
        assert stats.chisquare(found[common], law[common] / law[common].sum() * found[common].sum()).pvalue > 1e-3


def test_a_changed_return_check_passes_for_the_projector_only_if_it_still_is(wide_job):
    text, inputs = wide_job
    random = np.random.default_rng(0)
    changed = {mutated(text, kind, random, within="return_check") for kind in ["drop", "swap"] * 6}
    structured = [text for text in changed if is_structured(text, inputs)]
    assert len(structured) < len(changed)
    for text in structured:
        expected = as_array(gate_by_gate_probabilities(read_program(text), inputs))
        np.testing.assert_allclose(as_array(engine.outcome_probabilities(text, inputs)), expected, rtol=0, atol=1e-10)


@pytest.fixture(scope="module", params=["qubits", "gates"])
def small_job(request):
    book = {**two_loans(), "obligors": obligors([("a", 1, 0.6, 0.3), ("b", 3, 0.7, 0.2)])}
    return short_job(book, threshold=3, optimize=request.param, grid_bits=2, epsilon=0.02)


@pytest.mark.parametrize("kind", KINDS)
def test_programs_with_a_gate_changed_equal_aer(small_job, kind):
    text, inputs = small_job
    random = np.random.default_rng(len(text))
    for _ in range(2):
        assert_equals_aer(mutated(text, kind, random), inputs)


def test_whatever_structure_is_found_after_a_change_gives_the_gate_by_gate_law(small_job):
    text, inputs = small_job
    random = np.random.default_rng(1)
    changed = [mutated(text, kind, random) for kind in KINDS * 20]
    structured = [text for text in changed if is_structured(text, inputs)]
    assert 12 < len(structured) < 68
    for text in structured:
        expected = as_array(gate_by_gate_probabilities(read_program(text), inputs))
        np.testing.assert_allclose(as_array(engine.outcome_probabilities(text, inputs)), expected, rtol=0, atol=1e-10)


def test_names_and_comments_mean_nothing(small_job):
    text, inputs = small_job
    disguised = re.sub(r"//.*", "", text)
    names = list(read_program(text).gates)
    others = dict(zip(names, names[::-1], strict=True))
    disguised = re.sub(r"\w+", lambda word: others.get(word[0], word[0]), disguised)
    assert is_structured(disguised, inputs)
    assert engine.outcome_probabilities(disguised, inputs) == engine.outcome_probabilities(text, inputs)


def test_a_wide_program_without_structure_is_refused_by_line():
    text, inputs = short_job(ladder(12))
    text = text.replace("  cx a, overflow;", "  h overflow;")
    line = text[: text.index("  h overflow;")].count("\n") + 1
    with pytest.raises(InputError, match=f"round.qasm, line {line}: h is neither"):
        engine.outcome_probabilities(text, inputs, "round.qasm")


def test_shots_follow_the_law_and_do_not_depend_on_chunks_or_neighbours(tmp_path, monkeypatch):
    bundle = build(three_loans(), tmp_path, grid_bits=2)
    tasks = [replace(task_of(bundle, job, 3), shots=20_000) for job in bundle.manifest.jobs[-4:]]
    counts = next(engine.sample_exactly(tasks))[1].counts
    expected = as_array(engine.outcome_probabilities(tasks[0].qasm, tasks[0].inputs)) * 20_000
    found, common = as_array(counts), expected > 5
    assert stats.chi2.sf(((found - expected) ** 2 / expected)[common].sum(), common.sum()) > 1e-3
    monkeypatch.setattr(exact, "_AMPLITUDES_AT_ONCE", 16)
    assert next(engine.sample_exactly(tasks[:1]))[1].counts == counts


@pytest.mark.parametrize("chunk_bits", [7, 16])
def test_a_wide_tail_oracle_has_the_known_tail_probability(monkeypatch, chunk_bits):
    monkeypatch.setattr(listing, "_CHUNK_BITS", chunk_bits)
    monkeypatch.setattr(exact, "_listed", {})
    law = engine.outcome_probabilities(*short_job(ladder(12), estimator="sampling"))
    flagged = sum(probability for bits, probability in law.items() if bits[0] == "1")
    assert flagged == pytest.approx(EXPECTED["ladder_12"]["tail_probability"], rel=1e-9)
