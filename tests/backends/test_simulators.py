import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm3, transpile
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator

from runtime.backends import open_backend, transpiling
from runtime.backends.aer import simulate
from runtime.backends.circuits import join, load_pieces
from runtime.backends.limits import merge_outcomes, split_shots
from runtime.errors import InputError
from runtime.tasks import Outcome
from tests.backends.programs import FEATURES, HEAD, counts, size, task

SDKS = {"aer": "qiskit_aer", "qdk": "qdk", "braket": "braket", "sampler": "qiskit", "engine": "numba"}


@pytest.fixture(params=SDKS)
def backend(request):
    pytest.importorskip(SDKS[request.param])
    return open_backend(AerSimulator() if request.param == "sampler" else request.param)


def assert_binomial(count, shots, probability):
    assert abs(count - shots * probability) <= 4 * math.sqrt(shots * probability * (1 - probability))


def test_each_job_follows_its_own_inputs_in_qiskits_bit_order(backend):
    tasks = [task(id=f"j{k}", shots=1000, turn=0.3, tilt=tilt) for k, tilt in enumerate((0.2, 1.8))]
    assert backend.obstacle(tasks, size()) is None
    outcomes = list(backend.sample(tasks))
    assert sorted(done.id for done, _ in outcomes) == ["j0", "j1"]
    for done, outcome in outcomes:
        assert set(outcome.counts) == {"0101", "0110"}
        assert sum(outcome.counts.values()) == 1000
        assert_binomial(outcome.counts["0101"], 1000, math.sin(0.3 + done.inputs["tilt"] / 2) ** 2)


def test_counts_depend_on_seed_and_id_but_not_on_the_other_jobs(backend):
    jobs = [task(id=f"j{k}", shots=100, turn=0.6, tilt=0.1 * k) for k in range(3)]
    together = {done.id: outcome.counts for done, outcome in backend.sample(jobs)}
    assert together == {job.id: counts(backend, job) for job in jobs}
    assert together != {job.id: counts(backend, task(id=job.id, shots=100, seed=2, **job.inputs)) for job in jobs}


def test_one_measured_bit(backend):
    assert counts(backend, task(HEAD + "qubit[2] q;\nbit[1] c;\nx q[1];\nc[0] = measure q[1];\n")) == {"1": 10}


@pytest.mark.parametrize("name", ["aer", "qdk", "braket"])
def test_a_long_batch_is_refused_without_reading_it(name):
    pytest.importorskip(SDKS[name])
    assert open_backend(name).obstacle([task("not read")], size(qubits=20, gates=9 * 10**6, jobs=999, shots=9999))


@pytest.mark.parametrize("name", ["aer", "braket"])
def test_a_wide_batch_is_refused(name):
    pytest.importorskip(SDKS[name])
    assert "qubits" in open_backend(name).obstacle([task("not read")], size(qubits=2000))


def test_the_qdk_takes_wide_programs_unless_they_are_dense():
    pytest.importorskip("qdk")

    def obstacle(gate):
        program = f"{HEAD}gate g a {{ {gate} a; }}\nqubit[90] q;\nbit[1] c;\ng q;\nc[0] = measure q[0];\n"
        return open_backend("qdk").obstacle([task(program)], size(qubits=90, gates=90))

    assert obstacle("x") is None
    assert "90 qubits are in superposition" in obstacle("ry(0.3)")


@st.composite
def calls(draw, names):
    qubits = draw(st.permutations("abcd"))
    if names and draw(st.booleans()):
        head = draw(st.sampled_from(["", "inv @ "])) + draw(st.sampled_from(names))
        return f"{head}({draw(st.sampled_from(['t0', '-t0', '2 * t0']))}) {', '.join(qubits)};"
    controls = draw(st.lists(st.sampled_from(["ctrl @ ", "negctrl @ "]), max_size=3))
    gate = draw(st.sampled_from(["x", "z", "p(t0)"] + ["h", "ry(t0)", "s"] * (not controls)))
    return f"{''.join(controls)}{gate} {', '.join(qubits[: len(controls) + 1])};"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@settings(max_examples=12)
@given(st.data(), st.sampled_from([("f", "g", "k"), ("g", "g_dg", "k")]))
def test_unrolling_keeps_the_operator(data, names):
    text = HEAD + "input float[64] phi;\n"
    for index, name in enumerate(names):
        body = data.draw(st.lists(calls(names[:index]), min_size=1, max_size=3))
        text += f"gate {name}(t0) a, b, c, d {{ {' '.join(body)} }}\n"
    uses = "".join(f"{use}(phi) q[2], q[0], q[3], q[1];\n" for use in (f"inv @ {names[0]}", *names))
    pieces = load_pieces(task(f"{text}qubit[4] q;\nfor int i in [1:2] {{\n{uses}}}\n", phi=0.7))
    ours = join((piece.bind({"phi": 0.7}) for piece in pieces), pieces[0].circuit.copy_empty_like())
    once = Operator(qasm3.loads(f"{text}qubit[4] q;\n{uses}".replace("(phi)", "(0.7)")))
    assert Operator(ours).equiv(once.compose(once))


def test_depolarising_noise_has_the_stated_strength():
    program = HEAD + "qubit[2] q;\nbit[2] c;\nx q[0];\ncx q[0], q[1];\nc[0] = measure q[0];\nc[1] = measure q[1];\n"
    ((_, outcome),) = open_backend("aer", noise=0.2).sample([task(program, shots=20_000)])
    assert_binomial(outcome.counts["11"], 20_000, 0.9 * 0.8 + 0.2 / 4)
    assert_binomial(outcome.counts["01"], 20_000, 0.2 / 4)
    assert "0.2" in outcome.approximations[0]


def test_noise_reaches_multi_controlled_gates():
    program = HEAD + "qubit[4] q;\nbit[1] c;\nctrl(3) @ x q[0], q[1], q[2], q[3];\nc[0] = measure q[3];\n"
    assert counts(open_backend("aer", noise=0.02), task(program, shots=1000))["1"] > 50


def test_readout_noise_flips_each_bit():
    tasks = [task(id=name, shots=5000, turn=0.0, tilt=0.0) for name in "ab"]
    for _, outcome in open_backend("aer", readout_noise=0.1).sample(tasks):
        assert_binomial(outcome.counts["0110"], 5000, 0.9**4)


@pytest.mark.parametrize("noise", [-0.1, 1.5, math.nan])
def test_noise_must_be_a_probability(noise):
    with pytest.raises(InputError, match="--noise"):
        open_backend("aer", noise=noise)


def test_a_device_with_a_shot_limit_gets_independent_parts():
    class Limited(BasicSimulator):
        max_shots = 1

    found = counts(open_backend(Limited()), task(shots=40, turn=np.pi / 4, tilt=0.0))
    assert sum(found.values()) == 40
    assert len(found) == 2


def test_a_device_with_too_few_qubits_is_refused():
    assert open_backend(GenericBackendV2(3)).obstacle([task()], size()) == "the device has 3 qubits"


def test_a_fake_ibm_device_is_noisy_and_says_so():
    pytest.importorskip("qiskit_ibm_runtime")
    ((_, outcome),) = open_backend("fake:manila").sample([task(shots=500, turn=0.0, tilt=0.0)])
    assert max(outcome.counts, key=outcome.counts.get) == "0110"
    assert len(outcome.counts) > 1
    assert "noise" in outcome.approximations[0]


@given(st.integers(1, 10_000), st.integers(1, 100), st.integers(0, 500))
def test_shots_are_split_within_the_limits(shots, least, room):
    parts = split_shots(task(shots=shots), least, least + room)
    assert all(least <= part.shots <= least + room for part in parts)
    assert len({part.id for part in parts}) == len(parts) == math.ceil(shots / (least + room))
    assert sum(part.shots for part in parts) == max(shots, least * len(parts))


def test_merging_parts_keeps_the_largest_bias_and_the_largest_scatter():
    merged = merge_outcomes([Outcome({"0": 1}, 0.5, (), 0.375), Outcome({"0": 2}, 0.25)])
    assert merged == Outcome({"0": 3}, 0.625, (), 0.375)


def test_a_device_gets_no_free_parameter_and_opening_turns_land_on_their_qubits(monkeypatch):
    def bound_only(circuit, *arguments, **options):
        assert not circuit.parameters
        return transpile(circuit, *arguments, **options)

    monkeypatch.setattr(transpiling, "transpile", bound_only)
    device = GenericBackendV2(7, coupling_map=CouplingMap.from_line(7), seed=1)
    opening = FEATURES.replace("for int k in [1:3] {\n  lean(turn) coin[0];\n}\ninv @ lean(turn) coin[0];\n", "")
    for program, inputs, outcome in (
        (FEATURES, (0, 0), "0110"),
        (opening, (0, 0), "0110"),
        (opening, (0, np.pi), "0101"),
    ):
        circuit = transpiling.Transpiler(device).circuit(task(program, turn=inputs[0], tilt=inputs[1]))
        assert simulate(circuit, 20).get_counts() == {outcome: 20}


def test_a_fake_devices_noise_is_that_of_its_own_model():
    fake = pytest.importorskip("runtime.backends.fake")
    backend, job = fake.open_fake("manila"), task(shots=5000, turn=0.0, tilt=0.0)
    own = fake.fake_provider.FakeManilaV2().run(backend.transpiler.circuit(job), shots=5000, seed_simulator=5)
    found = [counts(backend, job)["0110"], own.result().get_counts()["0110"]]
    assert abs(found[0] - found[1]) < 3 * math.sqrt(5000 / 2)
