from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.trials import task_of
from compiler.build import build
from runtime import engine
from runtime.engine import drawing, one_grid, sampled
from runtime.engine.bitslice import merge_rows, toss
from runtime.engine.structure import find_structure
from runtime.errors import InputError
from runtime.qasm import read_program
from runtime.run import run
from tests.books import EXPECTED, ladder, three_loans
from tests.engine.on_aer import as_array


@pytest.fixture(autouse=True)
def no_paths_kept(monkeypatch):
    monkeypatch.setattr(sampled, "_drawn", {})


@pytest.mark.parametrize("probability", [0.0, 1e-4, 0.3, 0.5, 0.999, 1.0])
def test_bit_sliced_coins_have_their_bias_on_every_lane(probability):
    words = np.zeros(20_000, dtype=np.uint64)
    toss(np.full(len(words), probability), words, np.array([5], dtype=np.uint64))
    lanes = np.unpackbits(words.view(np.uint8)).reshape(-1, 64).sum(axis=0)
    assert stats.binomtest(int(lanes.sum()), 64 * len(words), probability).pvalue > 1e-3
    assert min(stats.binomtest(int(ones), len(words), probability).pvalue for ones in lanes) > 1e-5


@given(st.lists(st.tuples(st.integers(-2, 2), st.sampled_from([0, 2**40]), st.floats(0, 1)), min_size=1))
def test_merging_rows_is_a_group_by(rows):
    expected = {}
    for *key, weight in rows:
        if weight:
            expected[tuple(key)] = expected.get(tuple(key), 0) + weight
    keys, sums = merge_rows(np.array([row[:2] for row in rows]), np.array([row[2] for row in rows]))
    assert dict(zip(map(tuple, keys.tolist()), sums, strict=True)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("book", "stratified_qubits", "classes"),
    [(three_loans(), 0, 1024), (three_loans(), 18, 1024), (ladder(14, 2) | {"epsilon": 0.5}, 18, 300)],
)
def test_each_grids_law_is_near_the_exact_one(tmp_path, monkeypatch, book, stratified_qubits, classes):
    monkeypatch.setattr(drawing, "MOST_STRATIFIED_QUBITS", stratified_qubits)
    monkeypatch.setattr(one_grid, "_MOST_CLASSES", classes)
    bundle = build(book, tmp_path, grid_bits=3)
    task = replace(task_of(bundle, bundle.manifest.jobs[-1], 1), shots=8000)
    ((_, outcome),) = engine.sample_paths([task])
    exact = as_array(engine.outcome_probabilities(task.qasm, task.inputs)).reshape(2, 8, 8)
    found = as_array(outcome.counts).reshape(2, 8, 8) / task.shots
    for others in ((0, 1), (0, 2), (1, 2)):
        assert abs(found.sum(axis=others) - exact.sum(axis=others)).sum() / 2 < 0.05
    assert 0 < outcome.error <= 1.001 * task.accuracy.tolerance


def test_a_measured_tail_oracle_is_sampled_without_approximation(tmp_path):
    bundle = build(three_loans(), tmp_path, estimator="sampling")
    task = replace(task_of(bundle, bundle.manifest.jobs[0], 1), shots=50_000)
    ((_, outcome),) = engine.sample_paths([task])
    expected = as_array(engine.outcome_probabilities(task.qasm, {})) * task.shots
    assert stats.chisquare(as_array(outcome.counts)[expected > 0], expected[expected > 0]).pvalue > 1e-3
    assert not outcome.approximations


def test_a_book_too_large_to_list_lands_within_epsilon_and_says_that_it_is_approximate(tmp_path):
    bundle = build(ladder(64), tmp_path / "bundle", epsilon="2%")
    assert "2^68 paths" in engine.exact_obstacle(task_of(bundle, bundle.manifest.jobs[0], 1))
    result = run(bundle, seed=1, output=tmp_path / "run")
    assert result.backend == "sampled"
    assert any("sampled engine is approximate" in note for note in result.approximations)
    for group, exact in EXPECTED["ladder_64"]["contributions"].items():
        found = result.contributions[group]
        assert abs(found.estimate - exact) <= result.epsilon
        assert found.low <= exact <= found.high
        assert found.radius <= 1.126 * result.epsilon


def test_at_its_limit_on_paths_it_says_so_and_reports_the_larger_error(tmp_path, monkeypatch):
    monkeypatch.setattr(sampled, "_MOST_SECONDS", 0)
    bundle = build(ladder(12), tmp_path)
    task = task_of(bundle, bundle.manifest.jobs[0], 1)
    ((_, outcome),) = engine.sample_paths([task])
    assert outcome.error > 3 * task.accuracy.tolerance
    assert "reached its limit" in outcome.approximations[-1]


def test_a_wide_program_without_structure_is_refused_by_line(tmp_path):
    bundle = build(ladder(12), tmp_path)
    task = task_of(bundle, bundle.manifest.jobs[0], 1)
    with pytest.raises(InputError, match=r"round_1\.qasm, line \d+: h is neither"):
        list(engine.sample_paths([replace(task, qasm=task.qasm.replace("  cx a, overflow;", "  h overflow;"))]))


def test_tilted_cells_find_the_tail_more_often_and_keep_its_probability(tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "MOST_STRATIFIED_QUBITS", 0)
    bundle = build(ladder(64), tmp_path, epsilon="5%")
    job, exact = bundle.manifest.jobs[0], EXPECTED["ladder_64"]["tail_probability"]
    structure = find_structure(read_program(bundle.read(job.program)), job.inputs)
    process, flag = structure.process, structure.probes[0]
    classes, marked = drawing.draw_classes(
        drawing.Draw(process, (flag,), drawing.aim(process, flag, (0,)), 40_000, (1,))
    )
    assert marked > 10 * exact * 64 * 40_000
    assert classes.weights[classes.features[:, 0] == 1].sum() == pytest.approx(exact, rel=0.05)
