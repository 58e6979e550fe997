"""Whole jobs on other people's simulators, against the outcome law that the engine computes from the bundle."""

import gc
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
from tests.conformance.consumers import CONSUMERS, compatibility_table, for_heron, on_aer, qdk_law, qir_law

pytestmark = pytest.mark.filterwarnings("ignore::qiskit.exceptions.ExperimentalWarning", "ignore::DeprecationWarning")

LOOSE = books.two_loans() | {"epsilon": 0.5, "delta": 0.1}
SAMPLING = {"estimator": "sampling", "epsilon": 0.5}
LOANS = books.obligors([("g0", 1, 0.02, 0.3), ("g0", 2, 0.03, 0.3), ("g1", 3, 0.02, 0.3)])
SEARCH = {key: value for key, value in books.three_loans().items() if key != "threshold"}
SEARCH |= {"measure": "var", "confidence": 0.9, "tail_error": 0.5}
BOOKS = {
    "sine": LOOSE | {"optimize": "qubits", "grid_bits": 2},
    "wide": LOOSE
    | {"optimize": "gates", "grid_bits": 5, "factor_bits": 1, "factor_range": 1, "threshold": 1}
    | {"obligors": books.obligors([("g0", 1, 0.4, 0.1), ("g0", 1, 0.45, 0.05)])},
    "shortfall": SAMPLING
    | {"measure": "es", "obligors": [LOANS[0] | {"borrower": "b"}, LOANS[1], LOANS[2] | {"borrower": "b"}]},
    "pooled": SAMPLING
    | {"oracles": "pooled", "threshold": 2, "factor_bits": 1, "factor_range": 1, "loss_unit": 1}
    | {"obligors": [{"id": "pool", "group": "g", "exposure": 3, "pd": 0.1, "rho": 0.1, "count": 3}]},
    "sampling": LOOSE | SAMPLING | {"epsilon": 0.1, "optimize": "gates"},
    "search": SEARCH,
    "46 qubits": SEARCH
    | {"optimize": "gates"}
    | {"obligors": books.obligors([("g0", 1255, 0.15, 0.1), ("g0", 2255, 0.25, 0.05), ("g1", 3255, 0.1, 0.2)])},
}
# A book, and the program whose last job is run: no input of that job is zero.
PROGRAMS = [
    ("sine", "round_1"),
    ("wide", "round_1"),
    ("shortfall", "sampling"),
    ("shortfall", "control"),
    ("pooled", "sampling"),
    ("search", "stage_2"),
]
SHORT = [("shortfall", "sampling"), ("pooled", "sampling")]
SLOW_FORMS = ("pennylane", "braket-basic", "qir")  # Their consumers take only the short programs.
ROUTES = [(name, form) for name, consumer in CONSUMERS.items() for form in consumer.forms]


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    @cache
    def built(name):
        path = tmp_path_factory.mktemp(name)
        build(BOOKS[name], path)
        return open_bundle(path)

    return built


def job_of(bundle, program):
    """The program's last job: its text, inputs and exact law."""
    job = [job for job in bundle.manifest.jobs if job.program == f"programs/{program}.qasm"][-1]
    qasm = bundle.read(job.program)
    return qasm, job.inputs, outcome_probabilities(qasm, job.inputs)


@pytest.fixture(autouse=True)
def cheap_collections():
    """The QDK's runs each end with a collection, which would walk every SDK's objects."""
    gc.freeze()
    yield
    gc.unfreeze()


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


def assert_samples(job, name, form, most_shots=math.inf):
    qasm, inputs, law = job
    consumer = CONSUMERS[name]
    shots = min(consumer.shots, most_shots)
    counts = consumer.counts(text_of(qasm, inputs, form), form, inputs, shots, len(next(iter(law))))
    assert sum(counts.values()) == shots
    assert fits({bits[::-1] if consumer.bit_order == "braket" else bits: n for bits, n in counts.items()}, law)


def test_the_books_have_what_they_stand_for(bundles):
    shortfall = bundles("shortfall").manifest
    assert shortfall.decoding.tie and shortfall.settings["factor_window"]
    assert len(set(shortfall.decoding.bit_places)) < len(shortfall.decoding.bit_places)  # a borrower's one bit
    assert "return_check" in bundles("wide").read("programs/round_1.qasm")
    assert "gate pool_" in bundles("pooled").read("programs/sampling.qasm")
    assert bundles("search").manifest.decoding.tiers
    assert bundles("46 qubits").manifest.programs["programs/stage_2.qasm"].qubits == 46


@pytest.mark.parametrize(
    ("book", "program", "name", "form"),
    [(*program, *route) for program in PROGRAMS for route in ROUTES if program in SHORT or route[1] not in SLOW_FORMS],
)
def test_a_consumer_samples_the_outcome_law(bundles, book, program, name, form):
    assert_samples(job_of(bundles(book), program), name, form)


@pytest.fixture(scope="module")
def wide_job(bundles):
    return job_of(bundles("46 qubits"), "stage_2")


@pytest.mark.parametrize("name", [name for name, consumer in CONSUMERS.items() if consumer.wide == "runs"])
def test_a_sparse_simulator_runs_46_qubits(wide_job, name):
    assert_samples(wide_job, name, CONSUMERS[name].forms[-1], most_shots=200)


def test_46_qubits_map_to_a_heron_device(wide_job):
    mapped = for_heron(export_text(*wide_job[:2], "bound"), "bound")
    assert mapped.count_ops().keys() <= {"rz", "sx", "x", "cz", "measure"}


@pytest.mark.parametrize(("name", "form"), [route for route in ROUTES if route[1] == "qasm2"])
def test_an_outcome_wider_than_a_register_keeps_its_order(name, form):
    ones = (0, 1, 31, 33, 64)
    qasm = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[70] r;\nbit[70] b;\n' + "".join(f"x r[{k}];\n" for k in ones)
    qasm += "".join(f"b[{k}] = measure r[{k}];\n" for k in range(70))
    assert_samples((qasm, {}, {format(sum(1 << k for k in ones), "070b"): 1.0}), name, form, most_shots=5)


@pytest.mark.parametrize("form", ["bundle", "bound", "qir"])
@pytest.mark.parametrize(("book", "program"), PROGRAMS)
def test_the_qdk_gives_the_exact_law(bundles, book, program, form):
    """It evolves each shot on its own, so the few shots above show little more than its bit order."""
    qasm, inputs, law = job_of(bundles(book), program)
    text = text_of(qasm, inputs, form)
    assert distance(qir_law(text) if form == "qir" else qdk_law(text, inputs), law) < 1e-9


def test_bound_spares_the_qdk_a_negative_factor():
    qasm = (
        'OPENQASM 3.0;\ninclude "stdgates.inc";\ngate turn(step) one { h one; p(-3 * step) one; s one; h one; }\n'
        "qubit[1] flag;\nbit[1] outcome;\nturn(0.4) flag[0];\noutcome[0] = measure flag[0];\n"
    )
    assert qdk_law(export_text(qasm, {}, "bound"), {})["0"] == pytest.approx((1 + math.sin(1.2)) / 2)


def test_the_comparison_notices_an_angle_that_is_off_by_a_tenth(bundles):
    bundle = bundles("sine")
    last = bundle.manifest.jobs[-1]
    qasm = bundle.read(last.program)
    wrong = export_text(qasm, {**last.inputs, "base_angle": 1.1 * last.inputs["base_angle"]}, "flat")
    assert not fits(on_aer(wrong, "flat", {}, 10_000), outcome_probabilities(qasm, last.inputs))


@pytest.mark.parametrize("name", CONSUMERS)
def test_a_bundle_goes_to_a_consumer_and_comes_back_within_epsilon(bundles, name, tmp_path):
    consumer = CONSUMERS[name]
    # The QDK takes each shot on its own, so it gets the estimator that needs few.
    bundle = bundles("sine" if name == "QDK" else "sampling")
    form = consumer.forms[-1]
    for job in export(bundle, form, tmp_path).jobs:
        counts = consumer.counts((tmp_path / job.file).read_text(), form, {}, job.shots, job.bits)
        (tmp_path / f"{job.id}.json").write_text(json.dumps({"label": job.label, "counts": counts}))
    result = collect(bundle, tmp_path, consumer.bit_order)
    estimates = {group: interval.estimate for group, interval in result.contributions.items()}
    assert estimates == pytest.approx(books.EXPECTED["two_loans"]["contributions"], abs=bundle.manifest.epsilon)


def test_the_docs_hold_the_table_of_what_is_tested():
    page = (Path(__file__).parents[2] / "docs" / "vendors.md").read_text(encoding="utf-8")
    table = re.search(r"(?m)^\| Consumer .*\n(\|.*\n)+", page)[0]
    assert table == compatibility_table(), "Paste in the output of `python -m tests.conformance.consumers`."
