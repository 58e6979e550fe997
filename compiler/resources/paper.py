"""The paper's query counts and advantage condition, and the same counts in our programs."""

import math
from dataclasses import dataclass

import numpy as np

from compiler.circuit.oracle import Oracle
from compiler.design import Design
from compiler.model.summary import Prepass
from compiler.oracles.group_loss import GroupLoss, GroupSums
from compiler.oracles.loss_sum import LossSum
from compiler.resources.classical import event_probability

_ARITHMETIC = frozenset({"add", "multiply", "compare", "normal_cdf", "arccos_sqrt"})


@dataclass(frozen=True)
class Queries:
    """Calls over the whole job."""

    u_sn: int
    arithmetic: int
    controlled_rotations: int


@dataclass(frozen=True)
class Advantage:
    """The paper expects an advantage where `ratio`, sigma_max^2 / (epsilon^2 p), is far above `groups`."""

    ratio: float
    groups: int
    paper_example: float  # `obligor_limit` at the paper's own figures


def obligor_limit(tail_probability: float, tail_pd: float, relative_epsilon: float) -> float:
    """The advantage condition with a group per obligor: a book must have far fewer obligors than this.

    `tail_pd` is a typical PD given L >= v, and `relative_epsilon` is epsilon / C_max.
    """
    return (1 - tail_pd) / (tail_probability * tail_pd * relative_epsilon**2)


def advantage(planned: Design, prepass: Prepass) -> Advantage:
    spread = float(prepass.sigmas.max()) * planned.model.loss_unit / planned.epsilon
    ratio = spread**2 / event_probability(planned, prepass)
    return Advantage(ratio, len(prepass.means), obligor_limit(0.01, 0.01, 0.01))


def paper_queries(planned: Design, prepass: Prepass) -> Queries:
    """Theorem 3 with its hidden factors set to 1, natural logarithms of at least 1, and sigma_max at least epsilon."""
    model, groups = planned.model, len(prepass.means)
    epsilon = planned.epsilon / model.loss_unit
    sigma = max(float(prepass.sigmas.max()), epsilon)
    precision = math.log(max(float(prepass.means.max()) / epsilon, float(model.group_units.max()) / sigma, math.e))
    confidence = math.log(max(groups / model.portfolio.settings.delta, math.e))
    u_sn = math.ceil(sigma * math.sqrt(groups / event_probability(planned, prepass)) / epsilon * precision * confidence)
    return Queries(u_sn, u_sn * model.portfolio.obligors, u_sn * model.portfolio.obligors)


def our_queries(planned: Design) -> Queries:
    estimator, defaults = planned.estimator, planned.tail.defaults
    rotated = sum(register.size for register in defaults.state) - sum(load.width for load, _ in defaults.loaders)
    known: dict[str, int] = {}

    def arithmetic(oracle: Oracle) -> int:
        """The paper counts an arithmetic oracle once, whatever it calls, and a sum as one addition per term."""
        if oracle.stem in _ARITHMETIC:
            return 1
        if isinstance(oracle, GroupLoss | GroupSums):
            return sum(len(group.inputs) for group in oracle.groups)
        if isinstance(oracle, LossSum):
            by_qubit = int(np.count_nonzero(planned.tail.terms.qubit_weights))
            return len(oracle.addends) if planned.tail.by_group or defaults.group_registers else by_qubit
        if oracle.name not in known:
            known[oracle.name] = sum(arithmetic(part) * times for part, times in oracle.parts)
        return known[oracle.name]

    shots = [(program, estimator.shots[program.path]) for program in estimator.programs]
    return Queries(
        u_sn=estimator.queries["u_tail"] * planned.model.normal_registers,
        arithmetic=sum(arithmetic(program) * times for program, times in shots),
        controlled_rotations=estimator.queries["u_tail"] * rotated,
    )
