import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from compiler.verify.algebra import ONE, Algebra, combined

FREE, WIDTH = 4, 7
GATES = st.tuples(st.integers(0, WIDTH - 1), st.integers(-1, WIDTH - 1), st.integers(-1, WIDTH - 1))
LOGIC = st.lists(GATES.filter(lambda gate: gate[0] not in gate[1:]), max_size=10)


def by_enumeration(logic):
    """Wires by inputs. The last wire is always 1."""
    wires = np.arange(1 << FREE) >> np.arange(WIDTH + 1)[:, None] & 1
    wires[-1] = 1
    for target, a, b in logic:
        wires[target] ^= wires[a] & wires[b]
    return wires


def followed(logic):
    algebra = Algebra(range(FREE))
    inputs = [algebra.value(wire) for wire in range(FREE)]
    algebra.apply(np.array(logic, dtype=int).reshape(-1, 3))
    return algebra, inputs


@settings(max_examples=100)
@given(LOGIC, st.integers(0, 10), st.integers(0, (1 << FREE) - 1))
def test_it_proves_the_true_sum_and_none_that_is_wrong_on_a_single_input(logic, undone, wrong_input):
    logic += logic[:undone][::-1]
    (algebra, inputs), wires, register = followed(logic), by_enumeration(logic), [3, 4, 5]

    def interpolated(values):
        for bit in range(FREE):
            halves = values.reshape(-1, 2, 1 << bit)
            halves[:, 1] -= halves[:, 0]
        return {frozenset(v for bit, v in enumerate(inputs) if n >> bit & 1): int(c) for n, c in enumerate(values)}

    numbers = [1, 2, 4] @ wires[register]
    assert algebra.congruent(algebra.number(register), interpolated(numbers.copy()), 3)
    numbers[wrong_input] += 4
    assert not algebra.congruent(algebra.number(register), interpolated(numbers), 3)
    start = by_enumeration([])
    assert all((wires[wire] == start[wire]).all() for wire in range(WIDTH) if algebra.is_restored(wire))


def test_a_range_is_marked_by_its_own_gates_alone():
    # Wire 4 ends as (bit 3 and not bit 2), which marks 8 to 11.
    algebra, _ = followed([(2, -1, -1), (4, 3, 2), (2, -1, -1)])
    ranges = [(low, high) for low in range(16) for high in range(low, 16)]
    assert [span for span in ranges if algebra.marks_range(4, range(FREE), *span)] == [(8, 11)]
    assert not algebra.marks_range(4, [0, 1, 2], 0, 3)
    assert combined([({ONE: 2}, 1), ({ONE: 1}, -2)]) == {}
