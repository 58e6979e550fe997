from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.noise import ON_THE_GRIDS, runs_with_noisy_grids, tallied
from benchmarks.trials import true_values
from compiler.build import build
from compiler.design import design
from compiler.portfolio import load_portfolio
from runtime.bundle.manifest import ModelError
from runtime.decode import decode
from runtime.errors import CheckFailed
from runtime.laws.wide import mean_radius
from runtime.tasks import Outcome
from tests.books import EXPECTED, ladder

TRUTH = list(EXPECTED["ladder_12"]["contributions"].values())


@pytest.fixture(scope="module")
def manifest():
    return replace(design(load_portfolio(ladder(12))).manifest({}), warnings=())


def kaiser_law(bits, taper, position):
    values = np.arange(2**bits)
    law = abs(
        np.fft.fft(np.kaiser(2 * len(values) + 1, taper)[1::2] * np.exp(2j * np.pi * values * position / 2**bits))
    )
    return law**2 / (law**2).sum()


def ideal_outcomes(manifest, means=TRUTH, seed=0, shots=1):
    random, plan = np.random.default_rng(seed), manifest.decoding
    gains = {round_.program: round_.gain for round_ in plan.rounds}
    outcomes = {}
    for job in manifest.jobs:
        words = 1 << len(means) * plan.grid_bits
        for group, mean in enumerate(means):
            law = kaiser_law(plan.grid_bits, plan.taper, gains[job.program] * mean / (2 * np.pi) + job.inputs["shift"])
            words = words + (random.choice(len(law), job.shots * shots, p=law) << group * plan.grid_bits)
        outcomes[job.id] = Outcome(Counter(f"{word:b}" for word in words))
    return outcomes


def flipped(outcomes, job, place):
    """With one bit of a job's one shot inverted. Place 0 is the leak bit."""
    (bits,) = outcomes[job].counts
    return outcomes | {job: Outcome({bits[:place] + "10"[int(bits[place])] + bits[place + 1 :]: 1})}


def covers(result, means=TRUTH):
    pairs = zip([*result.contributions.values(), result.total], [*means, sum(means)], strict=True)
    return all(interval.low <= mean <= interval.high for interval, mean in pairs)


def widest(result):
    return max(interval.radius for interval in result.contributions.values())


@pytest.mark.parametrize("position", [0.0, 0.17, 0.5])
def test_the_radius_holds_the_mean_of_three_shots_and_is_not_much_too_large(position):
    law = kaiser_law(6, 7.0, 32 + position)
    total = np.convolve(np.convolve(law, law), law)
    errors = abs(np.arange(len(total)) / 3 - 32 - position)
    radius = mean_radius(6, 7.0, 0.0, 3, 1e-3)
    assert total[errors > radius].sum() <= 1e-3 < total[errors > 0.7 * radius].sum()


@given(st.floats(0, 23), st.floats(0, 25))
def test_any_means_up_to_the_exposures_are_found_with_no_prior(manifest, first, second):
    result = decode(replace(manifest, threshold=0), ideal_outcomes(manifest, [first, second]), "test")
    assert covers(result, [first, second])
    assert widest(result) <= manifest.epsilon or "differ by more" in result.warnings[0]


def test_more_shots_narrow_the_intervals(manifest):
    planned, many = (decode(manifest, ideal_outcomes(manifest, shots=shots), "test") for shots in (1, 20))
    assert covers(many) and not many.warnings
    assert widest(many) < widest(planned) / 2


def test_a_simulators_error_fits_inside_epsilon_and_a_larger_one_is_announced(manifest):
    def with_error(share):
        step = {round_.program: 2 * np.pi / round_.gain for round_ in manifest.decoding.rounds}
        errors = {job.id: share * manifest.epsilon / step[job.program] for job in manifest.jobs}
        ideal = ideal_outcomes(manifest)
        return decode(manifest, {j: replace(ideal[j], error=e, bias=e / 4) for j, e in errors.items()}, "test")

    assert widest(with_error(0)) < widest(with_error(1 / 8)) <= manifest.epsilon
    assert not with_error(1 / 8).warnings
    assert "wider than epsilon" in with_error(1).warnings[0] and "simulator" in with_error(1).warnings[0]


def test_the_models_error_widens_every_interval_and_past_epsilon_is_announced(manifest):
    outcomes = ideal_outcomes(manifest)
    plain, result = (decode(replace(manifest, model_error=ModelError(e, 3 * e)), outcomes, "test") for e in (0, 0.04))
    assert widest(result) == pytest.approx(widest(plain) + 0.04)
    assert result.total.radius == pytest.approx(plain.total.radius + 0.12)
    assert "the model that you wrote" in result.warnings[0]


def test_a_leaked_shot_is_left_out_with_a_warning(manifest):
    last = manifest.jobs[-1].id
    result = decode(manifest, flipped(flipped(ideal_outcomes(manifest), last, 0), last, 1), "test")
    assert "1 leaked" in result.warnings[0] and "wider than epsilon" in result.warnings[-1]
    assert covers(result) and widest(result) < 8 * manifest.epsilon


def test_a_shot_that_strays_unannounced_is_outvoted_and_its_round_narrows_nothing(manifest):
    result = decode(manifest, flipped(ideal_outcomes(manifest), manifest.jobs[-1].id, 1), "test")
    assert "1 landed far from the others" in result.warnings[0]
    assert [interval.estimate for interval in result.contributions.values()] == pytest.approx(TRUTH, abs=0.06)
    assert widest(result) > 20 * manifest.epsilon


def test_several_leaks_fail_the_check(manifest):
    outcomes = ideal_outcomes(manifest)
    for job in (manifest.jobs[0], manifest.jobs[-2], manifest.jobs[-1]):
        outcomes = flipped(outcomes, job.id, 0)
    with pytest.raises(CheckFailed, match="3 report that they leaked"):
        decode(manifest, outcomes, "test")


@pytest.mark.parametrize("fault", ["random", "reversed", "swapped rounds", "another plan"])
def test_counts_that_cannot_be_these_programs_fail_the_check(manifest, fault):
    ids = [job.id for job in manifest.jobs]
    for seed in range(20):
        outcomes = ideal_outcomes(manifest, [1.0, 2.0] if fault == "another plan" else TRUTH, seed)
        if fault == "random":
            words = np.random.default_rng(seed).integers(2**13, size=len(ids))
            outcomes = {job: Outcome({f"{word:013b}": 1}) for job, word in zip(ids, words, strict=True)}
        elif fault == "reversed":
            outcomes = {job: Outcome({bits[::-1]: n for bits, n in o.counts.items()}) for job, o in outcomes.items()}
        elif fault == "swapped rounds":
            outcomes = {job: outcomes[other] for job, other in zip(ids, ids[3:] + ids[:3], strict=True)}
        with pytest.raises(CheckFailed, match="Likely causes"):
            decode(manifest, outcomes, "test")


def test_any_two_swapped_jobs_fail_the_check(manifest):
    for seed, (a, b) in enumerate(combinations([job.id for job in manifest.jobs], 2)):
        outcomes = ideal_outcomes(manifest, seed=seed)
        with pytest.raises(CheckFailed):
            decode(manifest, outcomes | {a: outcomes[b], b: outcomes[a]}, "test")


def test_a_slice_of_the_study_with_noise_on_the_grids_alone(tmp_path):
    book = ON_THE_GRIDS["wide grid, 1 group"]
    bundle = build(book, tmp_path)
    right, warned, refused, wrong = tallied(
        runs_with_noisy_grids(bundle, 0.5, "XYZ", 150), true_values(book, bundle.manifest)
    )
    assert wrong <= 3 and min(right, warned, refused) > 0
