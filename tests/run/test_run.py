import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from scipy.stats import binomtest

from benchmarks.trials import task_of
from compiler.__main__ import main as compiler_main
from compiler.build import build
from runtime import engine
from runtime.__main__ import main
from runtime.backends import BackendError, open_backend
from runtime.bundle import open_bundle
from runtime.engine import outcome_probabilities
from runtime.errors import CheckFailed, InputError
from runtime.run import run
from runtime.run.folder import load_result
from runtime.tasks import Outcome
from tests.backends.programs import counts, task
from tests.books import EXPECTED, ladder, three_loans, two_loans
from tests.run.doubles import Simulator, outcome_of, snapshot


def assert_within_epsilon(result, name):
    for group, exact in EXPECTED[name]["contributions"].items():
        interval = result.contributions[group]
        assert abs(interval.estimate - exact) <= result.epsilon
        assert interval.low <= exact <= interval.high


def test_aer_lands_within_epsilon_and_leaves_the_bundle_alone(bundle):
    before = snapshot(bundle)
    result = run(bundle, backend="aer", seed=1)
    assert_within_epsilon(result, "two_loans")
    assert result.backend == "aer"
    assert snapshot(bundle) == before
    (folder,) = Path("runs").iterdir()
    assert load_result(folder) == result


def test_the_command_prints_json_and_progress_apart(bundle, capsys):
    assert main(["run", str(bundle), "--seed", "3", "--json"]) == 0
    out, err = capsys.readouterr()
    data = json.loads(out)
    assert data["backend"] == "engine"
    assert data["cvar"] == pytest.approx(sum(entry["estimate"] for entry in data["contributions"].values()))
    assert {"estimate", "low", "high"} <= data["contributions"]["g0"].keys()
    assert "Chose backend engine" in err
    assert "[1/" in err


def test_a_reference_is_shown_beside_the_estimates(bundle, capsys):
    assert main(["run", str(bundle), "--reference", "exact.json"]) == 2
    assert not Path("runs").exists()
    Path("book.json").write_text(json.dumps(two_loans()))
    compiler_main(["reference", "book.json", "--json"])
    Path("exact.json").write_text(capsys.readouterr().out)
    assert main(["run", str(bundle), "--seed", "1", "--reference", "exact.json"]) == 0
    (row,) = (line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("g0"))
    assert float(row[5]) == pytest.approx(EXPECTED["two_loans"]["contributions"]["g0"], abs=1e-3)


def test_a_search_runs_batch_after_batch():
    book = {key: value for key, value in three_loans().items() if key != "threshold"}
    build(book, "search", measure="var", confidence=0.95)
    result = run("search", seed=1)
    assert len(result.steps) > 1
    assert result.total.estimate == 3  # Pr(L >= 3) is 0.14, and Pr(L >= 4) is 0.04.


@pytest.mark.parametrize(
    ("seconds", "exact_obstacle", "sampled_obstacle", "choice"),
    [
        (1.0, None, None, "engine: it is exact"),
        (1e3, None, None, "sampled: it is approximate"),
        (1e3, None, "odd", "engine: .*odd"),
        (float("inf"), "wide", None, "sampled: .*wide"),
    ],
)
def test_auto_says_which_engine_and_why(bundle, monkeypatch, seconds, exact_obstacle, sampled_obstacle, choice):
    monkeypatch.setattr(engine, "exact_seconds", lambda _: seconds)
    monkeypatch.setattr(engine, "exact_obstacle", lambda _: exact_obstacle)
    monkeypatch.setattr(engine, "sampled_obstacle", lambda _: sampled_obstacle)

    def stop(message):
        raise RuntimeError(message)

    with pytest.raises(RuntimeError, match=f"Chose backend {choice}"):
        run(bundle, progress=stop)


def test_a_bundle_too_large_is_refused_with_its_size_before_anything_is_written():
    build(ladder(12), "large", optimize="gates")
    with pytest.raises(InputError, match=r"cannot run large \(\d+ jobs, .* qubits, .* gates a shot\).*--backend auto"):
        run("large", backend="aer")
    assert not Path("runs").exists()


def test_a_search_is_refused_at_the_start_for_a_program_that_only_a_later_batch_runs():
    book = {key: value for key, value in three_loans().items() if key != "threshold"}
    manifest = build(book, "search", measure="var", confidence=0.95).manifest
    deepest, backend = manifest.decoding.stages[-1].program, Simulator()
    assert deepest not in {job.program for job in manifest.jobs}
    backend.obstacle = lambda tasks, _: "too deep" if any(task.source == deepest for task in tasks) else None
    with pytest.raises(InputError, match="too deep"):
        run("search", backend=backend)
    assert not backend.ran


def test_a_backend_is_handed_the_runs_progress(sampling_bundle):
    backend, messages = Simulator(), []
    backend.progress = None
    run(sampling_bundle, backend=backend, seed=1, progress=messages.append, parent="elsewhere")
    backend.progress("last")
    assert messages[-1] == "last"
    assert [path.name for path in Path().iterdir()] == ["elsewhere"]


def test_the_qdk_runs_a_round_as_it_is_written(bundle):
    pytest.importorskip("qdk")
    opened = open_bundle(bundle)
    job = opened.manifest.jobs[0]
    found = counts(open_backend("qdk"), task(opened.read(job.program), shots=1, **job.inputs))
    assert [len(bits) for bits in found] == [opened.manifest.programs[job.program].bits]


def test_heavy_noise_fails_the_check_and_keeps_the_counts(sampling_bundle):
    with pytest.raises(CheckFailed):
        run(sampling_bundle, backend="aer", readout_noise=0.4, seed=1, output="noisy")
    assert list(Path("noisy/counts").iterdir())
    with pytest.raises(InputError, match="no result"):
        load_result("noisy")


@pytest.mark.parametrize("answer", [{}, {"1": 4}, {"0x3": 4}, {"0000": -1}, {"0000": 0.5}, {3: 1}])
def test_a_backends_malformed_counts_are_not_saved(sampling_bundle, answer):
    with pytest.raises(BackendError, match="wrongly"):
        run(sampling_bundle, backend=Simulator(lambda _: Outcome(answer)), output="run")
    assert not Path("run/counts").exists()


def test_a_backend_that_skips_a_job_ends_the_run(bundle):
    backend = Simulator()
    backend.sample = lambda tasks: [(tasks[1], outcome_of(tasks[1]))]
    with pytest.raises(BackendError, match="no counts for job"):
        run(bundle, backend=backend, seed=1)


def test_an_sdks_exception_becomes_a_message(bundle):
    with pytest.raises(BackendError, match=r"simulator failed \(ZeroDivisionError"):
        run(bundle, backend=Simulator(lambda _: 1 / 0))


@pytest.mark.parametrize("seed", [-1, 1.5, "7", True])
def test_a_seed_is_a_whole_number(bundle, seed):
    with pytest.raises(InputError, match="seed"):
        run(bundle, seed=seed)


def test_from_inside_the_bundle_the_default_folder_lies_outside_it(bundle, tmp_path, monkeypatch):
    copy = shutil.copytree(bundle, tmp_path / "copy")
    monkeypatch.chdir(copy)
    run(".", seed=1)
    assert snapshot(copy) == snapshot(bundle)
    assert len(list((tmp_path / "runs").iterdir())) == 1


def test_the_qdk_runs_a_wide_program_of_relative_phase_toffolis():
    pytest.importorskip("qdk")
    rows = [row | {"exposure": 1000 * row["exposure"] + 255} for row in three_loans()["obligors"]]
    options = {"measure": "var", "confidence": 0.9, "tail_error": 0.5, "optimize": "gates"}
    wide = build(three_loans() | {"obligors": rows}, "wide", **options)
    job = next(job for job in wide.manifest.jobs if job.id.startswith("v") and job.id.endswith("s2"))
    task = replace(task_of(wide, job, 1), shots=40)
    ((_, outcome),) = open_backend("qdk").sample([task])
    assert wide.manifest.programs[job.program].qubits > 35
    assert binomtest(outcome.counts.get("1", 0), 40, outcome_probabilities(task.qasm, job.inputs)["1"]).pvalue > 1e-3
