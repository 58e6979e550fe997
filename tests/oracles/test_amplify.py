import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.blocks.style import STYLES
from compiler.model import Event
from compiler.oracles.amplify import Amplify
from compiler.oracles.defaults import TableDefaults
from compiler.oracles.tail import Tail
from compiler.planner.amplification import Amplification, aimed
from tests.oracles.simulate import THREE, evolved, loss, model_of, number, paths


def amplified(rows, threshold, plan, optimize, bits=2):
    """Probabilities by flag, default pattern and factor index."""
    tail = Tail(TableDefaults(model_of(rows, bits), STYLES[optimize]), Event(threshold))
    state = evolved(Amplify(tail, plan))
    return (abs(state.reshape(-1, 2, 2**tail.loss.size, 2 ** len(rows), 2**bits)) ** 2).sum(axis=(0, 2))


def chebyshev_failure(plan, p):
    """Yoder, Low and Chuang's closed form."""
    reach = np.cosh(np.arccosh(plan.failure**-0.5) / plan.length)
    return plan.failure * np.polynomial.Chebyshev.basis(plan.length)(reach * np.sqrt(1 - p)) ** 2


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
def test_the_marked_part_keeps_its_shape(optimize):
    plan = Amplification(0.13849, 0.002)
    law = amplified(THREE, 3, plan, optimize)
    assert plan.length == 11
    assert law[0].sum() == pytest.approx(0.000293, abs=1e-6)
    for index, pattern, probability in paths(THREE):
        given_tail = probability * (loss(THREE, pattern) >= 3) / 0.13848969014
        assert law[1, number(pattern), index] == pytest.approx(given_tail * law[1].sum(), abs=1e-10)


@pytest.mark.parametrize("p", [0.005, 0.02, 0.021, 0.05, 0.2, 0.5, 0.9, 1.0])
def test_the_failure_probability_across_p(p):
    plan = Amplification(0.02, 0.01)
    failure = amplified([("g", 1, p, 0.0)], 1, plan, "qubits", bits=1)[0].sum()
    assert failure == pytest.approx(chebyshev_failure(plan, p), abs=1e-10)
    assert (failure <= 0.01) == (p >= 0.02)


def failure_of(plan, p):
    start = state = np.sqrt([1 - p, p]).astype(complex)
    for on_marked, on_zero in plan.phases:
        state = state * np.exp([0, 1j * on_marked])
        state = state + (np.exp(1j * on_zero) - 1) * (start @ state) * start
    return abs(state[0]) ** 2


@settings(max_examples=100)
@given(st.floats(1e-4, 1), st.floats(1e-8, 0.1), st.floats(0, 1))
def test_the_phases_keep_their_promise_above_the_floor(floor, failure, position):
    assert failure_of(Amplification(floor, failure), floor + position * (1 - floor)) <= failure * (1 + 1e-6)


@settings(max_examples=100)
@given(st.floats(1e-4, 1), st.floats(1, 2), st.floats(1e-12, 0.01), st.floats(0, 1))
def test_aimed_phases_keep_their_promise_over_the_whole_range(least, ratio, failure, position):
    most = min(least * ratio, 1)
    plan = aimed(least, most, failure)
    low, high = plan.probability_floor, plan.probability_ceiling
    assert low <= least * (1 + 1e-9) and most <= high
    assert failure_of(plan, low + position * (high - low)) <= plan.failure * (1 + 1e-6) <= failure * (1 + 2e-6)


@pytest.mark.parametrize(("p", "length"), [(0.45, 3), (0.2, 5), (0.138, 5), (0.036, 9), (0.011, 15), (0.001, 51)])
def test_a_known_probability_takes_no_more_calls_than_grovers_angle_needs(p, length):
    assert aimed(p, p, 1e-6).length == length
    assert Amplification(p, 1e-6).length > 3 * length


def test_aimed_gates_empty_the_unmarked_part():
    assert amplified(THREE, 3, aimed(0.13849, 0.13849, 1e-8), "qubits")[0].sum() < 1e-8


def test_a_small_change_of_probability_mostly_leaves_the_phases_alone():
    plans = [aimed(p, p, 2**-8) for p in np.linspace(0.4, 0.44, 41).tolist()]
    assert len(set(plans)) <= 3
