import numpy as np
import pytest

from runtime.laws.grid import grid_amplitudes, least_radius, outcome_law


@pytest.mark.parametrize("bits", [1, 3, 6])
def test_the_law_adds_up_to_one_and_follows_the_fourier_transform(bits):
    size, position = 2**bits, 0.37
    law = outcome_law(bits, np.arange(size) - position)
    state = grid_amplitudes(bits) * np.exp(2j * np.pi * np.arange(size) * position / size)
    assert law.sum() == pytest.approx(1, abs=1e-4)
    np.testing.assert_allclose(law, abs(np.fft.fft(state, norm="ortho")) ** 2, atol=0.07)


@pytest.mark.parametrize(("bits", "shots"), [(1, 40), (2, 12), (3, 6), (3, 12), (5, 6)])
def test_the_radius_is_missed_less_often_than_stated_but_is_not_wasteful(bits, shots):
    size, trials, random = 2**bits, 20_000, np.random.default_rng(0)
    positions, candidates = random.random(trials) * size, np.arange(size * 16) / 16
    scores = np.zeros((trials, len(candidates)), dtype=np.float32)
    for shot in range(shots):
        places = np.arange(size) - shot % 4 / 4
        ends = outcome_law(bits, places - positions[:, None]).cumsum(axis=1)
        outcomes = (ends < random.random((trials, 1)) * ends[:, -1:]).sum(axis=1)
        scores += np.log(outcome_law(bits, places[:, None] - candidates), dtype=np.float32)[outcomes]
    errors = abs((candidates[scores.argmax(axis=1)] - positions + size / 2) % size - size / 2)
    for chance in (0.05, 0.003):
        assert chance / 6 < np.mean(errors > least_radius(bits, shots, chance)) < chance
