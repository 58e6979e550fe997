import numpy as np
import pytest
from qiskit import qasm3
from qiskit.quantum_info import Statevector

from compiler.blocks.style import STYLES
from compiler.model import Event
from compiler.oracles.defaults import TableDefaults
from compiler.oracles.tail import Tail
from tests.oracles.simulate import THREE, evolved, loss, model_of, number, paths, text_of, unrolled

EVENTS = [*(Event(v) for v in range(7)), Event(3, 3), Event(0, 0), Event(1, 3), Event(2, 5), Event(4, 6)]


def assert_marks(state, oracle, low, high):
    """Each path has its model probability, on the one basis state that holds its loss and flag."""
    law = abs(state.reshape(-1, 2 ** (oracle.loss.size + 1), 2**3, 2**2)) ** 2
    for index, pattern, probability in paths(THREE):
        total = loss(THREE, pattern)
        marked = low <= total <= (6 if high is None else high)
        register = (total + 2 ** (oracle.bits - 1) - low) % 2**oracle.loss.size | marked << oracle.loss.size
        assert law[:, register, number(pattern), index].max() == pytest.approx(probability, abs=1e-11)


@pytest.mark.parametrize("optimize", ["qubits", "gates"])
@pytest.mark.parametrize("event", EVENTS, ids=str)
def test_every_path_at_every_threshold(event, optimize):
    oracle = Tail(TableDefaults(model_of(THREE), STYLES[optimize]), event)
    assert_marks(evolved(oracle), oracle, event.low, event.high)


@pytest.mark.parametrize("threshold", [1, 3, 6, 7])
def test_the_threshold_as_parameters(threshold):
    oracle = Tail(TableDefaults(model_of(THREE), STYLES["gates"]), None)
    definitions, _, call = text_of(oracle).rpartition("\ntail(")
    angles = ", ".join(str(np.pi * (8 - threshold >> place & 1)) for place in range(3))
    circuit = qasm3.loads(f"{definitions}\ntail({angles}){call.partition(')')[2]}")
    assert_marks(Statevector(unrolled(circuit)).data, oracle, threshold, None)


@pytest.mark.parametrize("by_group", [False, True])
@pytest.mark.parametrize("threshold", [0, 3, 6])
def test_a_tie_marks_a_share_of_the_losses_at_the_threshold(threshold, by_group):
    oracle = Tail(TableDefaults(model_of(THREE), STYLES["qubits"]), Event(threshold, tie=0.3), by_group=by_group)
    marked = (abs(evolved(oracle).reshape(2, -1, 2**3, 2**2)[1]) ** 2).sum(axis=0)
    for index, pattern, probability in paths(THREE):
        share = np.interp(loss(THREE, pattern), [threshold - 1, threshold, threshold + 1], [0, 0.3, 1])
        assert marked[number(pattern), index] == pytest.approx(share * probability, abs=1e-11)
