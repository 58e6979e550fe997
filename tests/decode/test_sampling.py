import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.design import design
from compiler.portfolio import load_portfolio
from runtime.bundle.checks import manifest_fault
from runtime.decode import decode
from runtime.decode.sampling_controls import control_answers, is_reversed
from runtime.decode.sampling_noise import Noise, Sample
from runtime.errors import CheckFailed
from runtime.tasks import Outcome
from tests.books import two_loans

# flag, second loan, first loan
SOUND = {"000": 6000, "001": 1000, "110": 2000, "111": 500}
ONE_DECIDES = {
    **{"factor_bits": 2, "factor_range": 2, "loss_unit": 1, "threshold": 10, "epsilon": 0.1},
    "obligors": [
        {"id": "a", "group": "big", "exposure": 10, "pd": 0.2, "rho": 0.1},
        {"id": "b", "group": "g1", "exposure": 3, "pd": 0.05, "rho": 0.1},
        {"id": "c", "group": "g2", "exposure": 4, "pd": 0.30, "rho": 0.1},
    ],
}
# The flag equals the first bit, so these contradict themselves in neither order.
ONE_DECIDES_COUNTS = {"0100": 14821, "0000": 37738, "1001": 8465, "1101": 4496, "0010": 1609, "1111": 422, "1011": 524}


def manifest_of(book):
    return design(load_portfolio(book, estimator="sampling")).manifest({})


@pytest.fixture(scope="module")
def manifest():
    return manifest_of(two_loans())


def without_controls(manifest):
    """As format 1 has it."""
    plan = replace(manifest.decoding, most_probability=None, order_control=None, noise_controls=())
    return replace(manifest, decoding=plan, jobs=manifest.jobs[:1])


def batch(manifest, counts, shots=4000):
    return {job: {answer: shots} for job, answer in control_answers(manifest).items()} | {"sample-1": counts}


def decoded(manifest, jobs):
    return decode(manifest, {job: Outcome(counts) for job, counts in jobs.items()}, "test")


def backwards(counts):
    return {bits[::-1]: count for bits, count in counts.items()}


def misread(counts, rises, falls):
    """The expected counts where each 0 is read as 1 with probability `rises`, and each 1 as 0 with `falls`."""
    chance = {"00": 1 - rises, "01": rises, "10": falls, "11": 1 - falls}
    return {
        "".join(read): round(
            sum(n * np.prod([chance[a + b] for a, b in zip(bits, read, strict=True)]) for bits, n in counts.items())
        )
        for read in product("01", repeat=len(next(iter(counts))))
    }


def test_the_flagged_shots_are_averaged(manifest):
    result = decoded(manifest, batch(manifest, SOUND))
    assert [interval.estimate for interval in result.contributions.values()] == pytest.approx([0.2, 2])
    assert result.contributions["g0"].radius < result.epsilon
    assert not result.warnings


def test_without_controls_contradictions_are_dropped_and_widen_the_intervals(manifest):
    old = without_controls(manifest)
    clean = decoded(old, {"sample-1": SOUND}).contributions["g0"]
    noisy = decoded(old, {"sample-1": SOUND | {"101": 125, "010": 125}})
    assert noisy.contributions["g0"].estimate == clean.estimate
    assert noisy.contributions["g0"].high == pytest.approx(clean.high + 0.1)
    assert "noise" in noisy.warnings[0]


@pytest.mark.parametrize("counts", [backwards(SOUND), {"000": 9000}, {"111": 8800}, {"000": 3000, "110": 6000}])
@pytest.mark.parametrize("controls", ["none", "clean", "noisy"])
def test_reversed_bits_and_flag_rates_too_low_or_too_high_fail(manifest, counts, controls):
    jobs = batch(manifest, counts)
    if controls == "noisy":
        jobs = {job: misread(found, 0.01, 0.02) for job, found in jobs.items()}
    with pytest.raises(CheckFailed):
        decoded(without_controls(manifest) if controls == "none" else manifest, jobs)


def test_the_control_shows_a_reversal_that_no_shot_contradicts():
    manifest = manifest_of(ONE_DECIDES)
    jobs = batch(manifest, ONE_DECIDES_COUNTS)
    right = decoded(manifest, jobs)
    assert [right.contributions[name].estimate for name in ("g1", "g2")] == pytest.approx([0.202, 1.420], abs=0.01)
    with pytest.raises(CheckFailed, match="reverse order"):
        decoded(manifest, {job: backwards(counts) for job, counts in jobs.items()})
    for counts in (ONE_DECIDES_COUNTS, backwards(ONE_DECIDES_COUNTS)):
        assert "fit both bit orders" in decoded(without_controls(manifest), {"sample-1": counts}).warnings[0]


def test_the_order_is_read_through_noise_and_never_from_a_constant(manifest):
    noisy = misread(batch(manifest, SOUND)["control-order"], 0.1, 0.3)
    found = [is_reversed(manifest, counts) for counts in (noisy, backwards(noisy), {"111": 100}, {"000": 100})]
    assert found == [False, True, None, None]
    with pytest.raises(CheckFailed, match="neither bit order"):
        decoded(manifest, batch(manifest, SOUND) | {"control-order": {"111": 100}})


def test_lopsided_readout_noise_is_corrected(manifest):
    result = decoded(manifest, {job: misread(counts, 0.01, 0.05) for job, counts in batch(manifest, SOUND).items()})
    assert result.contributions["g0"].estimate == pytest.approx(0.2, abs=0.002)
    assert result.contributions["g0"].radius < 0.1
    assert "corrected" in result.warnings[0]


@pytest.mark.parametrize(("in_controls", "in_samples"), [(0.0, 0.03), (0.002, 0.03), (0.03, 0.0)])
def test_controls_with_other_noise_than_the_samples_correct_nothing(manifest, in_controls, in_samples):
    jobs = {job: misread(counts, in_controls, in_controls) for job, counts in batch(manifest, SOUND).items()}
    result = decoded(manifest, jobs | {"sample-1": misread(SOUND, in_samples, in_samples)})
    assert any("not corrected" in warning for warning in result.warnings)
    assert result.contributions["g0"].low < 0.2 < result.contributions["g0"].high


def test_controls_returned_under_each_others_names_fail(manifest):
    jobs = batch(manifest, SOUND)
    with pytest.raises(CheckFailed):
        decoded(manifest, jobs | {"control-1": jobs["control-2"], "control-2": jobs["control-1"]})


def random_channel(random, bits):
    """Correlated flips, then a lopsided readout; as the chance of each outcome read, by the true one."""
    outcomes = np.arange(1 << bits)
    flips = 0.1 * random.dirichlet(np.ones(1 << bits)) + 0.9 * (outcomes == 0)
    readout = np.ones((1, 1))
    for rises, falls in random.uniform(0, 0.06, (bits, 2)):
        readout = np.kron([[1 - rises, falls], [rises, 1 - falls]], readout)
    return readout @ flips[outcomes[:, None] ^ outcomes]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(0, 10**6))
def test_the_correction_inverts_correlated_flips_and_a_lopsided_readout(bits, seed):
    random = np.random.default_rng(seed)
    channel, law, answers = random_channel(random, bits), random.dirichlet(np.ones(1 << bits)), [1, (1 << bits) - 2]
    noise = Noise(answers, [Sample(channel[:, answer], 1000) for answer in answers])
    assert noise.corrected(channel @ law) == pytest.approx(law)


def test_the_corrections_stated_variance_is_that_of_repeated_runs(monkeypatch):
    monkeypatch.setattr("runtime.decode.sampling_noise.sum_radius", lambda variance, *_: np.sqrt(variance))
    random = np.random.default_rng(1)
    channel, law, answers = random_channel(random, 3), random.dirichlet(np.ones(8)), [0, 7, 5, 2]
    functions = np.column_stack([np.arange(8) & 1, np.arange(8) >= 6]).astype(float)

    def draw(law, shots):
        return Sample(random.multinomial(shots, law) / shots, shots)

    runs = [
        (Noise(answers, [draw(channel[:, a], 500) for a in answers]), draw(channel @ law, 8000)) for _ in range(400)
    ]
    scatter = np.std([noise.corrected(sample.law) @ functions for noise, sample in runs], axis=0)
    stated = np.mean([noise.radii(sample, functions, 0.01, mismatch=0) for noise, sample in runs[:20]], axis=0)
    assert stated == pytest.approx(scatter, rel=0.12)


def test_faults_that_the_flag_cannot_show_are_allowed_for_where_the_draws_are_most_of_the_gates():
    manifest = manifest_of(two_loans() | {"factor_bits": 11})
    assert not manifest.decoding.noise_controls
    result = decoded(manifest, batch(manifest, SOUND | {"101": 2}))
    assert result.contributions["g0"].radius > 0.5


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("order_control", {"job": "other", "ones": [0]}, "not listed under jobs"),
        ("order_control", {"job": "control-order", "ones": [1]}, "the same backwards"),
        ("order_control", {"job": "control-order", "ones": [3]}, "past the last"),
        ("noise_controls", [{"job": "control-1", "ones": [0]}], "as often as"),
        ("bit_places", [0], "differ in length"),
        ("tie", True, "the decoding reads 4"),
        ("most_probability", 0.01, "is below"),
    ],
)
def test_a_manifest_whose_controls_do_not_fit_is_refused(manifest, key, value, words):
    data = json.loads(json.dumps(replace(manifest, files=dict.fromkeys(manifest.programs, "0" * 64)).to_json()))
    assert manifest_fault(data) is None
    data["decoding"] |= {key: value} | ({"noise_controls": []} if key == "tie" else {})
    assert words in manifest_fault(data)
