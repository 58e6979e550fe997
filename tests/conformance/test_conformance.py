"""Whole jobs on other people's simulators, against the outcome law that the engine computes from the bundle."""

import json
import math
import re
from functools import cache
from pathlib import Path

import pytest
from scipy.stats import binom

from compiler.build import build
from runtime.bundle import open_bundle
from runtime.collect import collect
from runtime.engine import outcome_probabilities
from runtime.export import export, export_text
from tests import books
from tests.conformance.consumers import CONSUMERS, compatibility_table, on_aer, qdk_law, qir_law

pytestmark = pytest.mark.filterwarnings("ignore::qiskit.exceptions.ExperimentalWarning", "ignore::DeprecationWarning")

LOOSE = books.two_loans() | {"epsilon": 0.5, "delta": 0.1}
BOOKS = {
    "few-qubits": LOOSE | {"optimize": "qubits", "grid_bits": 2},
    "few-gates": LOOSE | {"optimize": "gates", "grid_bits": 1},
    "sampling": books.three_loans() | {"estimator": "sampling", "optimize": "gates"},
    "var-search": {key: value for key, value in books.three_loans().items() if key != "threshold"}
    | {"measure": "var", "confidence": 0.9, "tail_error": 0.3},
}
ROUTES = [(name, form) for name, consumer in CONSUMERS.items() for form in consumer.forms]


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    @cache
    def built(name):
        path = tmp_path_factory.mktemp(name)
        build(BOOKS[name], path)
        return open_bundle(path)

    return built


@pytest.fixture(scope="module", params=BOOKS)
def job(request, bundles):
    """The last job, which is the longest and has no input at zero: its program, inputs and exact law."""
    bundle = bundles(request.param)
    last = bundle.manifest.jobs[-1]
    qasm = bundle.read(last.program)
    return qasm, last.inputs, outcome_probabilities(qasm, last.inputs)


def text_of(qasm, inputs, form):
    if form == "qir":
        pytest.importorskip("qdk")
    return qasm if form == "bundle" else export_text(qasm, inputs, form)


def fits(counts, law):
    """No outcome's count lies in a binomial tail of one in a million."""
    shots = sum(counts.values())
    cells = [(counts.get(bits, 0), min(1.0, law.get(bits, 0.0))) for bits in {*counts, *law}]
    return all(min(binom.cdf(n, shots, p), binom.sf(n - 1, shots, p)) > 1e-6 for n, p in cells)


def distance(law, other):
    return max(abs(law.get(bits, 0.0) - other.get(bits, 0.0)) for bits in {*law, *other})


@pytest.mark.parametrize(("name", "form"), ROUTES)
def test_a_consumer_samples_the_outcome_law(job, name, form):
    qasm, inputs, law = job
    consumer = CONSUMERS[name]
    counts = consumer.run(text_of(qasm, inputs, form), form, inputs, consumer.shots)
    assert sum(counts.values()) == consumer.shots
    assert fits({bits[::-1] if consumer.bit_order == "braket" else bits: n for bits, n in counts.items()}, law)


@pytest.mark.parametrize("form", ["bundle", "bound", "qir"])
def test_the_qdk_gives_the_exact_law(job, form):
    """It evolves each shot on its own, so the few shots above show little more than its bit order."""
    qasm, inputs, law = job
    text = text_of(qasm, inputs, form)
    assert distance(qir_law(text) if form == "qir" else qdk_law(text, inputs), law) < 1e-9


def test_bound_spares_the_qdk_a_negative_factor():
    qasm = (
        'OPENQASM 3.0;\ninclude "stdgates.inc";\ngate turn(step) one { h one; p(-3 * step) one; s one; h one; }\n'
        "qubit[1] flag;\nbit[1] outcome;\nturn(0.4) flag[0];\noutcome[0] = measure flag[0];\n"
    )
    assert qdk_law(export_text(qasm, {}, "bound"), {})["0"] == pytest.approx((1 + math.sin(1.2)) / 2)


def test_the_comparison_notices_an_angle_that_is_off_by_a_tenth(bundles):
    bundle = bundles("few-qubits")
    last = bundle.manifest.jobs[-1]
    qasm = bundle.read(last.program)
    wrong = export_text(qasm, {**last.inputs, "base_angle": 1.1 * last.inputs["base_angle"]}, "flat")
    assert not fits(on_aer(wrong, "flat", {}, 10_000), outcome_probabilities(qasm, last.inputs))


@pytest.mark.parametrize("name", CONSUMERS)
def test_a_bundle_goes_to_a_consumer_and_comes_back_within_epsilon(bundles, name, tmp_path):
    bundle, consumer = bundles("few-qubits"), CONSUMERS[name]
    form = consumer.forms[-1]
    for job in export(bundle, form, tmp_path).jobs:
        counts = consumer.run((tmp_path / job.file).read_text(), form, {}, 2 * job.shots)
        (tmp_path / f"{job.id}.json").write_text(json.dumps({"label": job.label, "counts": counts}))
    result = collect(bundle, tmp_path, consumer.bit_order)
    estimates = {group: interval.estimate for group, interval in result.contributions.items()}
    assert estimates == pytest.approx(books.EXPECTED["two_loans"]["contributions"], abs=LOOSE["epsilon"])


def test_the_docs_hold_the_table_of_what_is_tested():
    page = (Path(__file__).parents[2] / "docs" / "vendors.md").read_text(encoding="utf-8")
    table = re.search(r"(?m)^\| Consumer .*\n(\|.*\n)+", page)[0]
    assert table == compatibility_table(), "Paste in the output of `python -m tests.conformance.consumers`."
