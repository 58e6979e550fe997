import numpy as np
import pytest

from compiler.blocks.style import STYLES
from compiler.model import Event
from compiler.oracles.amplify import Amplify
from compiler.oracles.defaults import TableDefaults
from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.estimator_step import EstimatorStep
from compiler.oracles.tail import Tail
from compiler.planner.amplification import Amplification
from tests.oracles.simulate import THREE, evolved, loss, model_of


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
def test_it_is_half_a_phase_a_reflection_and_half_a_phase(optimize):
    model, base = model_of(THREE), 0.11
    tail = Tail(TableDefaults(model, STYLES[optimize]), Event(3))
    amplify = Amplify(tail, Amplification(0.13, 0.2))
    step = EstimatorStep(amplify, DirectionPhase(tail.terms, 1))
    prepared = evolved(amplify)
    patterns = [[index >> 2 + k & 1 for k in range(3)] for index in range(len(prepared))]
    xi = np.array([[loss(THREE, y, group) * (loss(THREE, y) >= 3) for group in ("g0", "g1")] for y in patterns])
    u = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 4
    half = np.exp(1j * (8 * base / 2) * u @ xi.T)
    # Any reachable state will do, so scramble the prepared one's phases.
    start = prepared * np.exp(1j * np.random.default_rng(0).normal(size=half.shape)) / 2
    middle = half * start
    expected = half * (middle - 2 * np.outer(middle @ prepared.conj(), prepared))
    np.testing.assert_allclose(evolved(step, start.ravel(), [base]), expected.ravel(), atol=1e-10)
