from dataclasses import replace

import pytest
from scipy import stats

from benchmarks.trials import task_of
from compiler.build import build
from runtime import engine
from runtime.engine import one_grid, paths
from runtime.errors import InputError
from runtime.run import run
from runtime.support import meter
from tests.books import EXPECTED, ladder, three_loans
from tests.engine.on_aer import as_array


@pytest.fixture(autouse=True)
def no_paths_kept(monkeypatch):
    monkeypatch.setattr(paths, "_drawn", {})


@pytest.mark.parametrize(
    ("book", "bits", "classes"),
    [(three_loans(), 3, 1024), (ladder(10, 2) | {"epsilon": 0.5}, 3, 100), (ladder(10, 2) | {"epsilon": 1}, 5, 100)],
)
def test_each_grids_law_is_near_the_exact_one(tmp_path, monkeypatch, book, bits, classes):
    monkeypatch.setattr(one_grid, "_MOST_CLASSES", classes)
    bundle = build(book, tmp_path, grid_bits=bits)
    task = task_of(bundle, bundle.manifest.jobs[-1], 1)
    task = replace(task, shots=3000, accuracy=replace(task.accuracy, tolerance=0.05))
    ((_, outcome),) = engine.sample_paths([task])
    exact = as_array(engine.outcome_probabilities(task.qasm, task.inputs)).reshape(2, 1 << bits, -1)
    found = as_array(outcome.counts).reshape(2, 1 << bits, -1) / task.shots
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
    monkeypatch.setattr(paths, "MOST_SECONDS", 0)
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


@pytest.mark.parametrize(("backend", "step"), [("sampled", "Drawing paths"), ("engine", "Evolving the directions")])
def test_a_long_step_tells_the_run_how_much_time_is_left(tmp_path, monkeypatch, backend, step):
    monkeypatch.setattr(meter, "QUIET_SECONDS", 0)
    lines = []
    run(build(three_loans(), tmp_path / "b"), backend=backend, seed=1, output=tmp_path / "r", progress=lines.append)
    assert any(line.startswith(step) and line.endswith(" left") for line in lines)
