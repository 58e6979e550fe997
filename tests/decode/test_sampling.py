import pytest

from compiler.design import design
from compiler.portfolio import load_portfolio
from runtime.decode import decode
from runtime.errors import CheckFailed
from runtime.tasks import Outcome
from tests.books import two_loans

# flag, second loan, first loan
SOUND = {"000": 6000, "001": 1000, "110": 2000, "111": 500}


def decoded(counts):
    manifest = design(load_portfolio(two_loans(), estimator="sampling")).manifest({})
    return decode(manifest, {manifest.jobs[0].id: Outcome(counts)}, "test")


def test_the_flagged_shots_are_averaged():
    result = decoded(SOUND)
    assert [interval.estimate for interval in result.contributions.values()] == pytest.approx([0.2, 2])
    assert result.contributions["g0"].radius < result.epsilon
    assert not result.warnings


def test_contradictions_are_dropped_and_widen_the_intervals():
    clean, noisy = decoded(SOUND).contributions["g0"], decoded(SOUND | {"101": 125, "010": 125})
    assert noisy.contributions["g0"].estimate == clean.estimate
    assert noisy.contributions["g0"].high == pytest.approx(clean.high + 0.1)
    assert "noise" in noisy.warnings[0]


@pytest.mark.parametrize("counts", [{bits[::-1]: count for bits, count in SOUND.items()}, {"000": 9000}])
def test_reversed_bits_and_a_dead_device_fail_the_check(counts):
    with pytest.raises(CheckFailed):
        decoded(counts)
