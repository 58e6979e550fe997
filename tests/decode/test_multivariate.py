from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compiler.design import design
from compiler.portfolio import load_portfolio
from runtime.decode import decode
from runtime.errors import CheckFailed, InputError
from runtime.tasks import Outcome
from tests.books import ladder

TRUTH = [8.77, 9.93]


@pytest.fixture(scope="module", params=[3, 4])
def manifest(request):
    return replace(design(load_portfolio(ladder(12), grid_bits=request.param)).manifest({}), warnings=())


def ideal_outcomes(manifest, means, seed=0, shots=1.0, noise=0.0):
    """Counts from the estimator's ideal law, for any means at all."""
    random, bits = np.random.default_rng(seed), manifest.decoding.grid_bits
    values = np.arange(2**bits)
    gains = {round_.program: round_.gain for round_ in manifest.decoding.rounds}
    outcomes = {}
    for job in manifest.jobs:
        count, words = int(np.ceil(job.shots * shots)), 0
        for group, mean in enumerate(means):
            phase = values * (gains[job.program] * mean + 2 * np.pi * job.inputs["shift"]) / len(values)
            law = abs(np.fft.fft(np.sin(np.pi * (values + 1) / (len(values) + 1)) * np.exp(1j * phase))) ** 2
            words = words + (random.choice(values, count, p=law / law.sum()) << group * bits)
        width = len(means) * bits + 1
        words = np.where(random.random(count) < noise, random.integers(2**width, size=count), words + 2 ** (width - 1))
        outcomes[job.id] = Outcome(Counter(f"{word:0{width}b}" for word in words))
    return outcomes


def covers(result, means):
    return all(i.low <= mean <= i.high for i, mean in zip(result.contributions.values(), means, strict=True))


@given(st.floats(0, 23), st.floats(0, 25))
def test_any_means_up_to_the_exposures_are_found_with_no_prior(manifest, first, second):
    result = decode(replace(manifest, threshold=0), ideal_outcomes(manifest, [first, second]), "test")
    assert covers(result, [first, second])
    assert max(interval.radius for interval in result.contributions.values()) <= manifest.epsilon * (1 + 1e-9)
    assert not result.warnings


def test_fewer_shots_widen_the_intervals_and_more_narrow_them(manifest):
    results = [decode(manifest, ideal_outcomes(manifest, TRUTH, shots=shots), "test") for shots in (0.2, 1, 20)]
    few, planned, many = (result.contributions["g0"].radius for result in results)
    assert few > manifest.epsilon >= planned > 1.5 * many
    assert all(covers(result, TRUTH) for result in results)
    assert "wider than epsilon" in results[0].warnings[-1]


def test_each_round_narrows_the_intervals(manifest):
    radii = [step.intervals["g0"].radius for step in decode(manifest, ideal_outcomes(manifest, TRUTH), "test").steps]
    assert len(radii) > 1
    assert radii == sorted(set(radii), reverse=True)


def test_a_simulators_own_error_widens_the_intervals(manifest):
    outcomes = ideal_outcomes(manifest, TRUTH)
    inexact = {job: replace(outcome, error=0.1) for job, outcome in outcomes.items()}
    before, after = (decode(manifest, given, "test").contributions["g0"].radius for given in (outcomes, inexact))
    assert after - before == pytest.approx(0.1 * 2 * np.pi / manifest.decoding.rounds[-1].gain)


def test_unflagged_shots_widen_the_intervals_even_where_the_outcomes_fit(manifest):
    outcomes = ideal_outcomes(manifest, TRUTH)
    for job in (manifest.jobs[1], manifest.jobs[-1]):
        first, *others = Counter(outcomes[job.id].counts).elements()
        outcomes[job.id] = Outcome(Counter(["0" + first[1:], *others]))
    result = decode(manifest, outcomes, "test")
    assert "look like noise" in result.warnings[0]
    assert result.contributions["g0"].radius > 2 * manifest.epsilon


def test_many_unflagged_shots_fail_the_check_even_where_the_outcomes_fit(manifest):
    outcomes = ideal_outcomes(manifest, TRUTH)
    for job in manifest.jobs[:6]:
        first, *others = Counter(outcomes[job.id].counts).elements()
        outcomes[job.id] = Outcome(Counter(["0" + first[1:], *others]))
    with pytest.raises(CheckFailed, match="flag is 0 in 6 of"):
        decode(manifest, outcomes, "test")


def confidently_wrong(manifest, outcomes):
    try:
        return not covers(decode(manifest, outcomes, "test"), TRUTH)
    except CheckFailed:
        return False


@pytest.mark.parametrize("noise", [0.1, 0.3, 0.5, 0.8])
def test_noise_is_refused_or_covered(manifest, noise):
    wrong = sum(confidently_wrong(manifest, ideal_outcomes(manifest, TRUTH, seed, noise=noise)) for seed in range(200))
    assert wrong <= 200 * manifest.delta


@pytest.mark.parametrize("fault", ["random", "reversed", "swapped rounds", "another plan"])
def test_counts_that_cannot_be_these_programs_fail_the_check(manifest, fault):
    ids = [job.id for job in manifest.jobs]
    for seed in range(20):
        outcomes = ideal_outcomes(manifest, TRUTH, seed, noise=float(fault == "random"))
        if fault == "reversed":
            outcomes = {job: Outcome({bits[::-1]: n for bits, n in o.counts.items()}) for job, o in outcomes.items()}
        elif fault == "swapped rounds":
            outcomes = {job: outcomes[other] for job, other in zip(ids, ids[4:] + ids[:4], strict=True)}
        elif fault == "another plan":
            outcomes = ideal_outcomes(manifest, [1.0, 2.0], seed)
        with pytest.raises(CheckFailed, match="Likely causes"):
            decode(manifest, outcomes, "test")


def test_two_swapped_jobs_fail_unless_their_outcomes_nearly_coincide_and_never_mislead(manifest):
    size = 2**manifest.decoding.grid_bits
    gains = {round_.program: round_.gain for round_ in manifest.decoding.rounds}
    peaks = {job.id: np.array(TRUTH) * gains[job.program] / (2 * np.pi) + job.inputs["shift"] for job in manifest.jobs}
    for seed, (a, b) in enumerate(combinations(peaks, 2)):
        outcomes = ideal_outcomes(manifest, TRUTH, seed)
        outcomes[a], outcomes[b] = outcomes[b], outcomes[a]
        with suppress(CheckFailed):
            assert covers(decode(manifest, outcomes, "test"), TRUTH)
            assert abs((peaks[a] - peaks[b] + size / 2) % size - size / 2).max() < 1.75


def test_missing_jobs_are_named(manifest):
    outcomes = ideal_outcomes(manifest, TRUTH)
    del outcomes["r1-s2"]
    with pytest.raises(InputError, match="No counts for r1-s2"):
        decode(manifest, outcomes, "test")
