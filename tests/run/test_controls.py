"""The sampling estimator's controls, from the emitted text to the result."""

import json
from collections import Counter
from pathlib import Path

import pytest

from benchmarks.trials import task_of
from compiler.build import build
from compiler.reference import reference
from runtime.collect import collect
from runtime.decode.sampling_controls import control_answers, sample_jobs
from runtime.engine import outcome_probabilities
from runtime.run import run
from tests.books import EXPECTED, ladder, obligors, three_loans, two_loans


def at_confidence(book, confidence):
    return {key: value for key, value in book.items() if key != "threshold"} | {"confidence": confidence}


def one_borrower_in_two_groups():
    rows = obligors([("g0", 1, 0.2, 0.1), ("g1", 2, 0.2, 0.1), ("g1", 2, 0.3, 0.2)])
    return three_loans() | {"obligors": [row | {"borrower": name} for row, name in zip(rows, "aab", strict=True)]}


BOOKS = {
    "three loans": three_loans(),
    "few gates": three_loans() | {"optimize": "gates"},
    "a tie": at_confidence(two_loans(), 0.8) | {"measure": "es"},
    "a band": three_loans() | {"measure": "var-contributions"},
    "a borrower": one_borrower_in_two_groups(),
    "a certain default": three_loans()
    | {"obligors": obligors([("g0", 1, 1, 0), ("g0", 2, 0.2, 0), ("g1", 2, 0.1, 0.3)])},
}


@pytest.mark.parametrize("name", BOOKS)
def test_each_control_has_its_one_outcome_and_the_samples_give_the_reference(name):
    bundle = build(BOOKS[name], "bundle", estimator="sampling")
    answers = control_answers(bundle.manifest)
    assert len(answers) == 5
    for job in bundle.manifest.jobs[1:]:
        assert outcome_probabilities(bundle.read(job.program), job.inputs)[answers[job.id]] == pytest.approx(
            1, abs=1e-12
        )
    keys = {"cvar": "contributions", "es": "es_contributions", "var-contributions": "var_contributions"}
    result = run(bundle, seed=1)
    for group, exact in reference(BOOKS[name]).to_json()[keys[result.measure]].items():
        assert result.contributions[group].low - 1e-9 <= exact <= result.contributions[group].high + 1e-9
    assert not result.warnings


def test_a_book_too_large_for_a_device_gets_the_order_control_alone():
    manifest = build(ladder(12), "bundle", estimator="sampling", epsilon=2).manifest
    assert control_answers(manifest) == {"control-order": "0000000001011"}


def test_shots_is_a_least_number():
    planned, few, many = (
        sum(job.shots for job in sample_jobs(build(two_loans(), "b", estimator="sampling", **given).manifest))
        for given in ({}, {"shots": 10}, {"shots": 250_001})
    )
    assert planned == few < 250_001 <= many


def test_on_a_fake_device_the_controls_share_their_jobs_gates_and_the_margin_is_a_tenth():
    fake = pytest.importorskip("runtime.backends.fake")
    bundle, device = build(two_loans(), "bundle", estimator="sampling"), fake.open_fake("kingston")
    result = run(bundle, backend=device, seed=1, output="run")
    for group, exact in EXPECTED["two_loans"]["contributions"].items():
        assert result.contributions[group].low <= exact <= result.contributions[group].high
        assert result.contributions[group].radius <= 0.1
    assert "corrected" in result.warnings[0]

    Path("returned").mkdir()
    for file in Path("run/counts").iterdir():
        counts = {bits[::-1]: count for bits, count in json.loads(file.read_text())["counts"].items()}
        Path("returned", file.name).write_text(json.dumps({"counts": counts}))
    assert collect(bundle, "returned", "braket").contributions == result.contributions

    def wiring(job):
        steps = device.transpiler.circuit(task_of(bundle, job, 0)).data
        return Counter((step.name, step.qubits, step.clbits) for step in steps if step.name in ("cz", "measure"))

    sample, _, *controls = bundle.manifest.jobs
    assert [wiring(job) for job in controls] == [wiring(sample)] * 4
