"""Check the phases between the grids and the losses, and the grids' readout."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from compiler.circuit.registers import FLAG
from compiler.oracles.direction_phase import DirectionPhase
from compiler.oracles.inverse_qft import InverseQft
from compiler.verify.algebra import Algebra, Polynomial, combined
from compiler.verify.patterns import default_patterns
from compiler.verify.subject import ANGLE_TOLERANCE, Subject, bits_of, require
from compiler.verify.sums import group_losses
from runtime.engine.inspection import Reflections
from runtime.laws.grid import grid_directions
from runtime.support.arrays import Complexes

_GAIN_TOLERANCE = 1e-11


def check_direction_phase(subject: Subject, oracle: DirectionPhase) -> str:
    """The gate alone, at a base angle of 1. `prove_phases` holds each program to the same on every state."""
    terms, bits = oracle.terms, oracle.grids[0].size
    patterns = np.tile(default_patterns(terms.qubit_weights), (1 + oracle.flagged, 1))
    values = np.random.default_rng(0).integers(1 << bits, size=(len(patterns), len(oracle.grids)))
    rows, grids = subject.blank(len(patterns)), subject.wires(*oracle.grids)
    rows[:, subject.wires(*terms.registers)] = patterns
    rows[:, grids] = bits_of(values.ravel(), bits).reshape(len(rows), -1)
    directions = (2 << bits) * grid_directions(bits)[values]
    expected = np.array(
        [(y[terms.qubits] * terms.weights) @ u[terms.groups] for y, u in zip(patterns, directions, strict=True)]
    )
    if oracle.flagged:
        rows[len(rows) // 2 :, subject.wires(FLAG)] = True
        expected[: len(rows) // 2] = 0
    found = subject.gate.phases(rows, set(grids))
    worst = int(abs(found - expected).argmax())
    close = abs(found[worst] - expected[worst]) <= _GAIN_TOLERANCE * abs(expected).max()
    require(close, f"a direction phase is {found[worst]:.9g} where it should be {expected[worst]:.9g}")
    return f"the phase on {len(rows):,} basis states, and clean ancillas"


def prove_phases(
    steps: Reflections, tail: Subject, oracle: DirectionPhase, grids: Sequence[Sequence[int]], gain: float
) -> None:
    """Require that all the steps' phases add up to gain * u . xi, whatever the tail oracle's qubits hold.

    With M values to a grid, that is gain / 2M times xi_K (2 n_K - M + 1), summed over the groups.
    """
    algebra, top = Algebra(range(tail.width)), (1 << len(grids[0])) - 1
    flag = tail.wires(FLAG) if oracle.flagged else []
    expected = group_losses(algebra, oracle.terms, tail.wires(*oracle.terms.registers), *flag)
    ratio = steps.scale * 2 * (top + 1) / gain
    is_whole = math.isclose(ratio, round(ratio), rel_tol=_GAIN_TOLERANCE)
    require(is_whole, f"its direction phases do not add up to the gain of {gain:.9g} per loss unit")
    by_condition = _phase_polynomials(steps, algebra, round(ratio))

    found = []
    for grid, loss, name in zip(grids, expected, oracle.terms.group_names, strict=True):
        by_bit = [by_condition.pop(((wire, True),), {}) for wire in grid]
        found.append(own := {monomial: coefficient // 2 for monomial, coefficient in by_bit[0].items()})
        is_linear = all(part == combined([(own, 2 << bit)]) for bit, part in enumerate(by_bit))
        # Both lie between 0 and 2^bits, so they are equal if they are congruent.
        bits = max(sum(own.values()), sum(loss.values())).bit_length()
        is_loss = min(own.values(), default=1) > 0 and algebra.congruent(own, loss, bits)
        require(is_linear and is_loss, f"the direction phase of {name!r} is not the gain times that group's loss")
    is_centred = by_condition.pop((), {}) == combined((own, -top) for own in found)
    require(is_centred and not any(by_condition.values()), "it has a direction phase that the estimator does not")


def _phase_polynomials(steps: Reflections, algebra: Algebra, scale: int) -> dict[object, Polynomial]:
    """By condition on the grids, the phase as a polynomial in the other qubits."""
    features = steps.features()
    by_stage = defaultdict(list)
    for feature, readings in enumerate(features):
        for stage, condition, weight in readings:
            by_stage[stage].append((feature, condition, weight))
    parts: list[list[tuple[Polynomial, int]]] = [[] for _ in features]
    for stage, logic in enumerate(steps.logic):
        algebra.apply(logic)
        for feature, condition, weight in by_stage[stage]:
            require(all(value for _, value in condition), "a direction phase acts where a qubit is 0")
            parts[feature].append(({frozenset(algebra.value(wire) for wire, _ in condition): 1}, weight))
    polynomials = list(map(combined, parts))
    terms = defaultdict(list)
    for on_grids, feature, multiple in steps.couplings:
        terms[on_grids].append((polynomials[feature], multiple * scale))
    return {on_grids: combined(own) for on_grids, own in terms.items()}


def check_inverse_qft(subject: Subject, oracle: InverseQft) -> str:
    require(subject.width == oracle.width, f"it has {subject.width:,} qubits; a grid has {oracle.width}")
    error = abs(subject.gate.matrix() - readout(oracle.width, 0)).max()
    require(error <= ANGLE_TOLERANCE, "it is not the inverse Fourier transform")
    return "its whole matrix"


def readout(bits: int, shift: float) -> Complexes:
    values = np.arange(1 << bits)
    return np.asarray(np.exp(2j * np.pi * np.outer(shift - values, values) / len(values)) / math.sqrt(len(values)))
