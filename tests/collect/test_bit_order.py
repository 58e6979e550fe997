"""A book whose counts fit both bit orders: one loan decides the flag, so no shot contradicts itself backwards."""

import json
from dataclasses import replace

import pytest

from compiler.build import build
from runtime.collect import collect
from runtime.decode.sampling_controls import control_answers
from runtime.errors import CheckFailed, InputError
from tests import books

BOOK = {"factor_bits": 2, "factor_range": 2, "loss_unit": 1, "threshold": 10, "epsilon": 0.1, "estimator": "sampling"}
BOOK["obligors"] = books.obligors([("big", 10, 0.2, 0.1), ("g1", 3, 0.05, 0.1), ("g2", 4, 0.3, 0.1)])
# Bit 0 is leftmost.
SAMPLES = {
    "0010": 14821,
    "0000": 37738,
    "1001": 8465,
    "1011": 4496,
    "0100": 1609,
    "1111": 422,
    "0110": 925,
    "1101": 524,
}
TRUTH = {"big": 10, "g1": 0.202, "g2": 1.420}


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    return build(BOOK, tmp_path_factory.mktemp("bundle"))


@pytest.fixture(scope="module")
def uncontrolled(bundle):
    """As format 1 has it."""
    plan = replace(bundle.manifest.decoding, order_control=None, noise_controls=(), most_probability=None)
    return replace(bundle, manifest=replace(bundle.manifest, decoding=plan, jobs=bundle.manifest.jobs[:1]))


def returned(bundle, folder, write=lambda job, counts: counts):
    answers = control_answers(bundle.manifest)
    for job in bundle.manifest.jobs:
        counts = {answers[job.id][::-1]: job.shots} if job.id in answers else SAMPLES
        (folder / f"{job.id}.json").write_text(json.dumps(write(job.id, counts)))
    return folder


def stating(order, only=None):
    return lambda job, counts: {"bit_order": order, "counts": counts} if only in (None, job) else counts


def assert_true(result):
    assert {name: part.estimate for name, part in result.contributions.items()} == pytest.approx(TRUTH, abs=0.01)


@pytest.mark.parametrize(
    "write",
    [
        lambda job, counts: counts,
        lambda job, counts: {bits[::-1]: count for bits, count in counts.items()},
        lambda job, counts: {int(bits[::-1], 2): count for bits, count in counts.items()},
        stating("braket"),
    ],
    ids=["braket", "qiskit", "integers", "stated"],
)
def test_the_control_gives_the_order_without_a_flag(bundle, tmp_path, write):
    assert_true(collect(bundle, returned(bundle, tmp_path, write)))


@pytest.mark.parametrize(
    ("write", "flag", "message"),
    [
        (stating("braket"), "qiskit", "states the bit order braket, and --bit-order is qiskit"),
        (stating(None), "qiskit", "--bit-order is qiskit, but the known outcome of control-order shows"),
        (stating("qiskit"), None, "it states qiskit, but the known outcome"),
        (stating("qiskit", only="sample-1"), None, "sample-1.json: it states qiskit, but"),
        (lambda job, counts: {"1111": sum(counts.values())}, "qiskit", "in neither bit order"),
    ],
)
def test_a_claim_that_the_file_or_the_control_contradicts_fails(bundle, tmp_path, write, flag, message):
    with pytest.raises(CheckFailed, match=message):
        collect(bundle, returned(bundle, tmp_path, write), flag)


def test_a_control_in_another_form_vouches_for_no_plain_counts(bundle, tmp_path):
    def write(job, counts):
        data = {"counts": {hex(int(bits[::-1], 2)): count for bits, count in counts.items()}}
        result = {"backend_name": "device", "results": [{"success": True, "shots": None, "data": data}]}
        return counts if job == "sample-1" else result

    with pytest.raises(InputError, match=r"sample-1\.json: it holds plain counts"):
        collect(bundle, returned(bundle, tmp_path, write), "qiskit")


def test_without_a_control_the_stated_order_holds_and_a_bare_flag_is_doubted(uncontrolled, tmp_path):
    assert_true(collect(uncontrolled, returned(uncontrolled, tmp_path, stating("braket"))))
    with pytest.raises(CheckFailed, match="states the bit order braket"):
        collect(uncontrolled, tmp_path, "qiskit")
    doubted = collect(uncontrolled, returned(uncontrolled, tmp_path), "qiskit")
    assert any("fit both bit orders" in warning for warning in doubted.warnings)


def test_text_files_are_read_and_a_log_beside_the_counts_is_not(bundle, tmp_path):
    returned(bundle, tmp_path)
    (tmp_path / "sample-1.json").rename(tmp_path / "sample-1.txt")
    (tmp_path / "control-order.txt").write_text("queued at 10:00\n")
    assert_true(collect(bundle, tmp_path))
