"""What the release wrote in format 1 still opens, and its counts give the same estimates."""

import csv
import json
import shutil

import pytest

from compiler.build import build
from compiler.diff import diff
from compiler.verify import verify
from runtime.collect import collect
from runtime.export import export
from runtime.report import report
from runtime.run import run
from tests.released.cases import CASES, HERE, SEED

each_case = pytest.mark.parametrize("case", CASES)


def stored(path):
    return json.loads((HERE / path).read_text())


def assert_same_estimates(result, expected):
    """An interval may be mended, so it need only hold its estimate."""
    assert result.total.estimate == pytest.approx(expected["total"]["estimate"], rel=1e-9)
    assert {group: found.estimate for group, found in result.contributions.items()} == pytest.approx(
        {group: found["estimate"] for group, found in expected["contributions"].items()}, rel=1e-9
    )
    assert result.queries == expected["queries"]
    assert all(found.low <= found.estimate <= found.high for found in (result.total, *result.contributions.values()))


def assert_within_two_epsilon(result, expected):
    assert result.contributions.keys() == expected["contributions"].keys()
    for group, found in result.contributions.items():
        assert found.estimate == pytest.approx(expected["contributions"][group]["estimate"], abs=2 * result.epsilon)
    assert result.total.low <= expected["total"]["high"] and expected["total"]["low"] <= result.total.high


def counts_files(folder):
    return {file.name: file.read_bytes() for file in (folder / "counts").iterdir()}


@each_case
def test_stored_counts_decode_to_the_same_estimates(case, tmp_path):
    folder = shutil.copytree(HERE / "runs" / case, tmp_path / "run")
    result = run(HERE / "bundles" / case, backend=stored(f"runs/{case}/run.json")["backend"], output=folder)
    assert_same_estimates(result, stored(f"runs/{case}/result.json"))
    assert counts_files(folder) == counts_files(HERE / "runs" / case)


@each_case
def test_bundles_run_afresh(case, tmp_path):
    result = run(HERE / "bundles" / case, seed=SEED + 1, output=tmp_path)
    assert_within_two_epsilon(result, stored(f"runs/{case}/result.json"))


def test_a_half_finished_run_resumes(tmp_path):
    folder = shutil.copytree(HERE / "runs/half_finished", tmp_path / "run")
    before = counts_files(folder)
    result = run(HERE / "bundles/cvar", backend="engine", output=folder)
    assert before.items() < counts_files(folder).items()
    assert counts_files(folder).keys() == counts_files(HERE / "runs/cvar").keys()
    assert_within_two_epsilon(result, stored("runs/cvar/result.json"))


@each_case
def test_bundles_verify(case):
    book, settings = CASES[case]
    found = verify(HERE / "bundles" / case, HERE / "portfolios" / book, **settings)
    assert [check for check in found.checks if not check.passed] == []
    assert {"defaults", "tail"} <= {check.subject for check in found.checks}


def test_a_bundle_fails_against_another_portfolio():
    book = stored("portfolios/given.json")
    book["obligors"][0]["pd"] = 0.16
    found = verify(HERE / "bundles/cvar", book, **CASES["cvar"][1])
    assert "defaults" in {check.subject for check in found.checks if not check.passed}


def test_a_bundle_is_compared_with_a_new_one_and_then_rebuilt(tmp_path):
    book = stored("portfolios/given.json")
    book["obligors"][0]["pd"] = 0.16
    folder = shutil.copytree(HERE / "bundles/cvar", tmp_path / "bundle")
    assert diff(HERE / "bundles/cvar", folder).identical
    build(book, folder, **CASES["cvar"][1])
    found = diff(HERE / "bundles/cvar", folder)
    assert list(found.obligors.changed) == ["o0"]
    assert not (found.obligors.added or found.obligors.removed or found.warnings)


@each_case
def test_bundles_export(case, tmp_path):
    sheet = export(HERE / "bundles" / case, "flat" if case in ("cvar", "sampling") else "bound", tmp_path)
    jobs = stored(f"bundles/{case}/manifest.json")["jobs"]
    assert [(job.file, job.shots) for job in sheet.jobs] == [(f"{job['id']}.qasm", job["shots"]) for job in jobs]
    assert all("measure" in (tmp_path / job.file).read_text() for job in sheet.jobs)


@pytest.mark.parametrize(("case", "order"), [("cvar", "braket"), ("sampling", "qiskit"), ("var", "qiskit")])
def test_returned_counts_are_collected(case, order):
    result = collect(HERE / "bundles" / case, HERE / "returned" / case, order)
    assert_same_estimates(result, stored(f"returned/{case}.result.json"))


def test_a_search_that_a_vendor_has_begun_goes_on_with_the_same_jobs():
    waiting = collect(HERE / "bundles/var", HERE / "returned/var_first_batch", "qiskit")
    expected = stored("returned/var_first_batch.next.json")
    assert [{key: getattr(job, key) for key in expected[0]} for job in waiting.jobs] == expected


@each_case
def test_runs_are_reported(case, tmp_path):
    reference = HERE / f"references/{case}.json"
    page, sheet = tmp_path / "report.html", tmp_path / "report.csv"
    report(HERE / "runs" / case, page, sheet, reference=reference if reference.exists() else None)
    expected = stored(f"runs/{case}/result.json")
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert sum(float(row["estimate"]) for row in rows) == pytest.approx(expected["total"]["estimate"])
    assert all(("reference" in row) == reference.exists() for row in rows)
    assert all(group in page.read_text(encoding="utf-8") for group in expected["contributions"])
