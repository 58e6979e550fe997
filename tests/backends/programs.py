"""Small programs whose outcomes are known in closed form, and tasks for them."""

from runtime.backends import Size
from runtime.tasks import Accuracy, Task

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'

# Uses every feature of the dialect. Bit 0 is 1 with probability sin^2(turn + tilt / 2), bit 1 is its
# opposite, bit 2 is always 1 and bit 3 always 0. The inputs are not declared in alphabetical order.
FEATURES = (
    HEAD
    + """input float[64] turn;
input float[64] tilt;
gate lean(a) q { ry(a) q; }
gate oppose(a) c, d, t { negctrl(2) @ x c, d, t; p(2 * a) t; }
gate kick c, d, e, t { h t; ctrl(1) @ negctrl(2) @ z c, d, e, t; h t; }
qubit[2] work;
qubit[1] coin;
qubit other;
qubit one;
bit[4] outcome;
for int k in [1:3] {
  lean(turn) coin[0];
}
inv @ lean(turn) coin[0];
lean(tilt) coin[0];
oppose(tilt) coin[0], work[0], other;
x work[1];
kick work[1], work[0], coin[0], one;
cx coin[0], one;
outcome[0] = measure coin[0];
outcome[1] = measure other;
outcome[2] = measure one;
outcome[3] = measure work[0];
"""
)


def task(qasm=FEATURES, *, id="job", shots=10, seed=1, **inputs):
    return Task(id, "programs/test.qasm", qasm, inputs, shots, seed, Accuracy(0.01, 3.0))


def size(*, qubits=5, gates=20, jobs=1, shots=10):
    return Size(jobs, shots, qubits, gates, jobs * gates, shots * gates)


def counts(backend, one_task):
    ((_, outcome),) = backend.sample([one_task])
    return outcome.counts
