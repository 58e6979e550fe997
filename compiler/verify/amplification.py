"""Check the reflections about the tail oracle's state, and that they amplify the model's tail as the plan says."""

import math
from collections.abc import Sequence

import numpy as np

from compiler.circuit.registers import FLAG
from compiler.oracles.return_check import ReturnCheck
from compiler.oracles.zero_phase import ZeroPhase
from compiler.planner.amplification import AimedAmplification, Amplification
from compiler.verify.subject import Subject, require, same_phase
from runtime.engine.inspection import Reflections

_PROBABILITIES_TRIED = 17
_PRINTED_PHASE_ERROR = 1e-12


def check_zero_phase(subject: Subject, oracle: ZeroPhase) -> str:
    """At an angle of 1."""
    tested = set(subject.wires(*oracle.tested))
    require(same_phase(subject.gate.phase_on_zero(tested), 1.0), "its phase is not its angle")
    return f"a phase on the all-zero state of {len(tested):,} qubits and on no other, and clean ancillas"


def check_return(subject: Subject, oracle: ReturnCheck) -> str:
    tested = set(subject.wires(*oracle.tested))
    subject.gate.marks_zero(tested, *subject.wires(FLAG))
    return f"the flag on the all-zero state of {len(tested):,} qubits and on no other"


def check_sequence(levels: Sequence[Reflections], tail: Subject, plan: Amplification) -> None:
    require(len(levels) == (plan.length > 1), "it is not one sequence of reflections about the tail oracle's state")
    for level in levels:
        require(2 * level.steps + 1 == plan.length, f"it does not call tail {plan.length:,} times, as the plan says")
        require(level.acts_on_alone(*tail.wires(FLAG)), "its phases do not act on the flag alone")
        _check_phases(level, plan.phases)


def check_failure(levels: Sequence[Reflections], plan: Amplification, least: float, most: float) -> str:
    """Follow the text's own phases, over a range that must hold all that the model's Pr(flag) can be."""
    ceiling = plan.probability_ceiling if isinstance(plan, AimedAmplification) else most
    require(0 < plan.probability_floor <= least * (1 + 1e-9), "the tail is rarer than the plan assumes")
    require(most <= ceiling * (1 + 1e-9), "the tail is likelier than the plan assumes")
    tried = [least, most, *np.linspace(plan.probability_floor, min(ceiling, 1), _PROBABILITIES_TRIED).tolist()]
    failure = max(levels[0].failure(probability) if levels else 1 - probability for probability in tried)
    allowed = (plan.failure**0.5 * (1 + 1e-6) + plan.length * _PRINTED_PHASE_ERROR) ** 2
    require(
        failure <= allowed + 1e-15 * (not levels), f"it fails with probability {failure:.3g}, past {plan.failure:.3g}"
    )
    return f"{plan.length - 1:,} phases; it fails with probability {max(failure, 0):.2g}, within {plan.failure:.2g}"


def check_grover(level: Reflections, tail: Subject, iterations: int) -> None:
    require(level.acts_on_alone(*tail.wires(FLAG)), "its phases do not act on the flag alone")
    require(level.steps == iterations, f"it does not have {iterations:,} iterations")
    *turns, last = (move[1:] for move in level.moves)
    require(same_phase(turns, math.pi) and same_phase(last, 0), "an iteration is not two reflections")


def _check_phases(level: Reflections, phases: Sequence[tuple[float, float]]) -> None:
    found = np.repeat([move[1:] for move in level.moves], [move[0] for move in level.moves], axis=0)
    wanted = np.array([*phases, (0, 0)])
    step = int(abs(np.exp(1j * found) - np.exp(1j * wanted)).max(axis=1).argmax())
    is_same = same_phase(found[step], wanted[step])
    require(is_same, f"step {step + 1} has the phases {found[step].tolist()}, not {wanted[step].tolist()}")
