"""How many qubits each group's grid gets.

Wide grids make the job several times cheaper, but each of their qubits doubles the work of simulating it exactly.
"""

import math

import numpy as np

from compiler.circuit.terms import LossTerms
from compiler.estimators.problem import Problem
from compiler.model import Prepass
from compiler.planner.plan import EstimatorPlan, Goal
from compiler.planner.rounds import plan_estimator
from compiler.planner.wide import plan_wide
from compiler.routes import Encoding
from runtime.laws.wide import LEAST_WIDE_BITS
from runtime.support.engine_limits import MOST_PATH_QUBITS, MOST_SHARED_QUBITS

SMALL_GRID_BITS = 3

_MOST_BITS_ALONE = 8  # where one round then spans the exposure
_USUAL_BITS = 7  # An earlier round then costs about 3% of the next.
_MOST_GRID_VALUES = 4096  # over all groups, as the sampled engine's time is in proportion
_STEP_SHARE = 0.4  # about how much of epsilon one step of a wide grid is
# Rough counts of arithmetic for simulating every direction: some seconds, and the most that `auto` would choose.
_QUICK_WORK, _MOST_WORK = 1e10, 4e11
_TINY_STEP = 0.4  # times the root of the covariance's trace; 1 to 2 is usual
_STEPS_PER_SPREAD = (12, 3)  # of a deep and of a shallow shot, per sqrt(trace of the covariance) / epsilon


def plan_on_grids(prepass: Prepass, goal: Goal, bits: int) -> EstimatorPlan:
    return (plan_wide if bits >= LEAST_WIDE_BITS else plan_estimator)(prepass, goal, bits)


def choose_grid_bits(problem: Problem, encoding: Encoding) -> int:
    """The widest that pays, unless that takes a small book out of an exact simulator's reach."""
    defaults, groups = encoding.defaults, len(problem.known.means)
    if problem.fits_statevector(groups * SMALL_GRID_BITS):
        return SMALL_GRID_BITS
    spanning = math.ceil(math.log2(problem.discretisation.exposures.max() / (_STEP_SHARE * problem.epsilon) + 8))
    bits = spanning if spanning <= _MOST_BITS_ALONE else _USUAL_BITS
    bits = max(LEAST_WIDE_BITS, min(bits, (_MOST_GRID_VALUES // groups).bit_length() - 1))
    summed = sum(register.size for register in defaults.terms.registers)
    if summed > MOST_PATH_QUBITS or defaults.steering_qubits > MOST_SHARED_QUBITS:
        return bits

    deep, shallow = (_work_per_direction(defaults.terms, steps * _spread(problem)) for steps in _STEPS_PER_SPREAD)
    for fewer in range(bits, LEAST_WIDE_BITS - 1, -1):
        if deep * 2.0 ** (groups * fewer) <= (_QUICK_WORK if fewer > LEAST_WIDE_BITS else _MOST_WORK / 4):
            return fewer
    narrow = narrow_bits(groups)
    return narrow if shallow * 2.0 ** (groups * narrow) <= _MOST_WORK else bits


def narrow_bits(groups: int) -> int:
    return 4 if groups <= 3 else SMALL_GRID_BITS


def is_held_back(plan: EstimatorPlan, problem: Problem) -> bool:
    """Whether rare outcomes force tiny steps on wide grids. Many shallow shots can afford to lose a few to them."""
    last = plan.rounds[-1]
    largest = last.step_size * max(abs(multiple) for _, multiple in last.stages)
    return plan.taper is not None and last.steps > 20 and largest * math.hypot(*problem.known.sigmas) < _TINY_STEP


def _spread(problem: Problem) -> float:
    return float(np.linalg.norm(problem.known.sigmas)) * problem.discretisation.model.loss_unit / problem.epsilon


def _work_per_direction(terms: LossTerms, steps: float) -> float:
    values = (min(2.0 ** len(own), terms.weights[own].sum() + 1.0) for own in terms.by_group)
    return math.prod(values) * (steps + 100) + 1000
