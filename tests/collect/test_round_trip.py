"""Export, let a stand-in vendor run the exported files, and collect."""

import json
import re
import shlex
import shutil
from functools import cache

import numpy as np
import pytest

from compiler.build import build
from runtime.__main__ import main
from runtime.collect import collect
from runtime.engine import outcome_probabilities
from runtime.errors import CheckFailed, InputError
from runtime.export import export
from runtime.run.folder import load_result
from tests import books

BOOK = books.two_loans() | {"epsilon": 0.2, "grid_bits": 2}
EXACT = books.EXPECTED["two_loans"]["contributions"]


@cache
def law_of(text):
    return outcome_probabilities(text, {})


def run_as_vendor(source, destination, times=1):
    """Sees only the exported folder. Returns bit 0 leftmost."""
    destination.mkdir(exist_ok=True)
    random = np.random.default_rng(5)
    for job in json.loads((source / "sheet.json").read_text())["jobs"]:
        law = law_of((source / job["file"]).read_text())
        shots = random.multinomial(job["shots"] * times, np.array([*law.values()]) / sum(law.values()))
        counts = {bits[::-1]: int(count) for bits, count in zip(law, shots, strict=True) if count}
        (destination / f"{job['id']}.json").write_text(json.dumps(counts))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("hand-off")
    build(BOOK, home / "bundle")
    export(home / "bundle", "bound", home / "jobs")
    run_as_vendor(home / "jobs", home / "counts")
    return home


@pytest.fixture
def counts(home, tmp_path):
    return shutil.copytree(home / "counts", tmp_path / "counts")


def test_collected_counts_give_the_answer_and_a_run_that_report_reads(home, counts, tmp_path, capsys):
    (counts / "invoice.csv").write_text("item,price\nshots,12.50\n")
    run = tmp_path / "run"
    words = ["collect", home / "bundle", counts, "--bit-order", "braket", "-o", run, "--device", "trap 2", "--json"]
    assert main(list(map(str, words))) == 0
    printed = json.loads(capsys.readouterr().out)
    assert {"cvar", "epsilon", "delta"} <= printed.keys()
    assert (printed["backend"], printed["finished"], printed["warnings"]) == ("trap 2", True, [])
    for group, exact in EXACT.items():
        found = printed["contributions"][group]
        assert found["low"] <= exact <= found["high"]
        assert found["estimate"] == pytest.approx(exact, abs=BOOK["epsilon"])
    assert load_result(run) == collect(home / "bundle", counts, "braket", device="trap 2")
    assert main(["report", str(run), "-o", str(tmp_path / "report.html")]) == 0


def test_the_wrong_bit_order_fails_the_check_and_saves_nothing(home, tmp_path, capsys):
    words = ["collect", home / "bundle", home / "counts", "--bit-order", "qiskit", "-o", tmp_path / "run"]
    assert main(list(map(str, words))) == 1
    assert "bit order" in capsys.readouterr().err
    assert not (tmp_path / "run").exists()


def test_more_shots_than_planned_narrow_the_intervals_and_are_named(home, counts):
    planned = collect(home / "bundle", counts, "braket")
    run_as_vendor(home / "jobs", counts, times=20)
    more = collect(home / "bundle", counts, "braket")
    assert more.queries["shots"] == 20 * planned.queries["shots"]
    assert more.total.high - more.total.low < planned.total.high - planned.total.low
    assert "differ from the plan" in more.warnings[0]


def test_all_faults_are_named_together(home, counts):
    missing, narrow, doubled, *_ = sorted(counts.iterdir())
    missing.rename(counts / "results.json")
    narrow.write_text('{"01": 2}')
    doubled.with_suffix(".CSV").touch()
    with pytest.raises(InputError) as refusal:
        collect(home / "bundle", counts, "braket")
    _, *lines = str(refusal.value).split("\n")
    assert len(lines) == 3
    assert f"jobs: {missing.stem}." in lines[0] and "results.json" in lines[0]
    assert f"all named after job {doubled.stem}" in lines[1]
    assert f"{narrow.name}: outcome '01' has 2 bits, and this job measures 5" in lines[2]


def test_a_file_of_a_kind_that_is_not_read_is_named(home, counts):
    saved = next(path for path in sorted(counts.iterdir()) if path.name != "sheet.json")
    saved.rename(saved.with_suffix(".npy"))
    with pytest.raises(InputError, match=rf"Only JSON and text tables are read.*{saved.stem}\.npy"):
        collect(home / "bundle", counts, "braket")


def test_results_of_another_bundle_are_named(home, counts, tmp_path):
    edited = json.loads(json.dumps(BOOK))
    edited["obligors"][0]["pd"] = 0.151
    build(edited, tmp_path / "edited")
    shutil.copy(home / "jobs" / "sheet.json", counts)
    with pytest.raises(InputError, match="came from another bundle"):
        collect(tmp_path / "edited", counts, "braket")
    (counts / "r9-s9.json").write_text('{"00001": 2}')
    with pytest.raises(InputError, match=r"r9-s9\.json: these counts are named after no job of this bundle"):
        collect(home / "bundle", counts, "braket")


def test_bad_requests_are_named(home, tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        collect(home / "bundle", tmp_path / "nowhere", "braket")
    with pytest.raises(InputError, match="no counts for"):
        collect(home / "bundle", tmp_path, "braket")
    with pytest.raises(InputError, match="Give --bit-order"):
        collect(home / "bundle", home / "counts")
    with pytest.raises(InputError, match="no bit order 'Braket'"):
        collect(home / "bundle", home / "counts", "Braket")


@pytest.mark.parametrize(
    "settings", [{"estimator": "sampling"}, {"grid_bits": 5}, {"measure": "var", "threshold": None}], ids=str
)
def test_the_sheets_example_returned_as_a_result_fails(tmp_path, settings):
    book = {key: value for key, value in (BOOK | settings).items() if value is not None}
    bundle = build(book, tmp_path / "bundle")
    jobs = export(bundle, "bound", tmp_path / "jobs").jobs
    example = re.search(r'{"label".*', (tmp_path / "jobs" / "SHEET.md").read_text())[0]
    for job in jobs:
        (tmp_path / "jobs" / f"{job.id}.json").write_text(example.replace(jobs[0].label, job.label))
    with pytest.raises(CheckFailed, match="the sheet's example"):
        collect(bundle, tmp_path / "jobs", "qiskit")


def test_all_ones_fail_on_the_smallest_grid(tmp_path):
    bundle = build(BOOK | {"epsilon": 0.5, "delta": 0.1}, tmp_path / "bundle")
    for job in bundle.manifest.jobs:
        (tmp_path / f"{job.id}.json").write_text(json.dumps({"11111": job.shots}))
    with pytest.raises(CheckFailed, match="every bit of every shot is 1"):
        collect(bundle, tmp_path, "qiskit")


@pytest.mark.parametrize("counts_name", ["the jobs", "the counts"])
def test_a_search_for_var_is_finished_by_following_the_printed_commands(tmp_path, capsys, counts_name):
    book = books.three_loans() | {"measure": "var", "confidence": 0.8, "tail_error": 0.3}
    del book["threshold"]
    book["obligors"][2]["exposure"] = 30.0  # too many thresholds for one batch
    bundle, jobs, counts = tmp_path / "bundle", tmp_path / "the jobs", tmp_path / counts_name
    build(book, bundle)
    export(bundle, "bound", jobs)
    words = []
    for batch in range(2, 8):
        run_as_vendor(jobs, counts)
        assert main(["collect", str(bundle), str(counts), "--bit-order", "braket", "--json"]) == 0
        state = json.loads(capsys.readouterr().out)
        if state["finished"]:
            break
        words = shlex.split(state["next_command"])[3:]
        assert state["batch"] == batch
        assert words[words.index("--target") + 1] == "bound"
        assert main(words) == 0
        capsys.readouterr()
        jobs = tmp_path / words[words.index("-o") + 1]
        assert {path.stem for path in jobs.glob("*.qasm")} == {job["id"] for job in state["next_jobs"]}
    assert words
    assert state["var"] == 2  # Pr(L >= 2) is about 0.32, and Pr(L >= 3) is 0.138.
    assert main(words) == 2
    assert "completes the search" in capsys.readouterr().err
