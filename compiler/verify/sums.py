"""Prove that the adders give the model's losses, on every pattern of defaults. Each check returns what it covered."""

from collections.abc import Sequence

import numpy as np

from compiler.circuit.registers import FLAG
from compiler.circuit.terms import LossTerms
from compiler.oracles.group_loss import GroupLoss, GroupSums
from compiler.oracles.loss_sum import LossSum
from compiler.verify.algebra import Algebra, Polynomial, combined, times
from compiler.verify.subject import Subject, require


def check_loss_sum(subject: Subject, oracle: LossSum) -> str:
    addends, loss = subject.wires(*oracle.addends), subject.wires(oracle.loss)
    algebra = Algebra([*addends, *loss])
    expected = combined([(algebra.number(loss), 1), (algebra.weighted(addends, oracle.sum.weights.tolist()), 1)])
    apply_logic(algebra, subject)
    require_sum(algebra, loss, expected, "the loss register")
    kept = addends if oracle.sum.leaves_carries_set else subject.others(oracle.loss)
    require(all(map(algebra.is_restored, kept)), "it changes an input or leaves a carry set")
    return f"the sum of {len(addends):,} weighted qubits, proved for all their values"


def check_group_loss(subject: Subject, oracle: GroupLoss | GroupSums) -> str:
    inputs = subject.wires(*oracle.terms.registers)
    flag = subject.wires(FLAG) if isinstance(oracle, GroupLoss) else []
    algebra = Algebra([*inputs, *flag])
    expected = group_losses(algebra, oracle.terms, inputs, *flag)
    apply_logic(algebra, subject)
    for group, loss in zip(oracle.groups, expected, strict=True):
        require_sum(algebra, subject.wires(group.register), loss, f"register {group.register.name}")
    is_clean = isinstance(oracle, GroupLoss) or not oracle.leaves_carries_set
    kept = subject.others(*(group.register for group in oracle.groups)) if is_clean else inputs
    require(all(map(algebra.is_restored, kept)), "it changes an input or leaves an ancilla set")
    return f"each of {len(expected):,} groups' losses, proved for all patterns of defaults"


def group_losses(algebra: Algebra, terms: LossTerms, wires: Sequence[int], flag: int | None = None) -> list[Polynomial]:
    """Each group's loss, times the flag if one is given. `wires` hold the terms' qubits."""
    places = np.array(wires)[terms.qubits]
    losses = [algebra.weighted(places[own].tolist(), terms.weights[own].tolist()) for own in terms.by_group]
    return losses if flag is None else [times(loss, algebra.value(flag)) for loss in losses]


def require_sum(algebra: Algebra, register: Sequence[int], expected: Polynomial, what: str) -> None:
    is_right = algebra.congruent(algebra.number(register), expected, len(register))
    require(is_right, f"{what} cannot be shown to hold the sum of the model's exposures")


def apply_logic(algebra: Algebra, subject: Subject) -> None:
    require(not subject.gate.rotated, "a rotation stands where reversible logic is expected")
    algebra.apply(subject.gate.logic)
