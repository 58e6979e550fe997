"""U_xi: write each group's loss into a register of its own."""

import json
from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from compiler.blocks.logic import LogicalAnd
from compiler.blocks.style import Style
from compiler.blocks.weighted_sum import Increments, WeightedSum
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import FLAG, Flag, Register, present, slug
from compiler.circuit.terms import LossTerms


class GroupSum(NamedTuple):
    register: Register
    inputs: list[int]  # among the terms' qubits
    sum: WeightedSum


class GroupLoss(Oracle):
    """As in the paper: flag times each loss, written around every direction phase and undone again."""

    stem = name = "group_loss"

    def __init__(self, terms: LossTerms) -> None:
        self.terms = terms
        self.groups = _group_sums(terms, Increments, "flag * loss of")
        self.counted = Flag("counted_default", "counted", 1, "flag AND one default; clean")
        self.carry = Register("group_carry", "gc", max(group.sum.carries for group in self.groups), "carries; clean")
        self.outputs = present(*(group.register for group in self.groups), self.counted, self.carry)
        self.registers = [FLAG, *terms.registers, *self.outputs]
        self.parts = [
            (LogicalAnd(), 2 * sum(len(group.inputs) for group in self.groups)),
            *(part for group in self.groups for part in group.sum.parts),
        ]


class GroupSums(Oracle):
    """The losses themselves, written once inside the tail oracle, which then only has to add up the groups."""

    stem = name = "group_loss"
    template = "oracles/group_sums.qasm.j2"

    def __init__(self, terms: LossTerms, style: Style) -> None:
        self.terms = terms
        self.groups = _group_sums(terms, style.weighted_sum, "the loss of")
        sizes = [group.sum.carries for group in self.groups]
        self.leaves_carries_set = style.weighted_sum.leaves_carries_set
        self.first_carries = list(accumulate(sizes, initial=0)) if self.leaves_carries_set else [0] * len(sizes)
        role = "carries, left set until the sums are undone" if self.leaves_carries_set else "carries; clean"
        self.carry = Register("group_carry", "gc", (sum if self.leaves_carries_set else max)(sizes), role)
        self.outputs = present(*(group.register for group in self.groups), self.carry)
        self.registers = [*terms.registers, *self.outputs]
        self.parts = [part for group in self.groups for part in group.sum.parts]
        self.own_gates = sum((Counter(group.sum.own_gates) for group in self.groups), Counter())


def _group_sums(terms: LossTerms, adder: type[WeightedSum], role: str) -> list[GroupSum]:
    sums = []
    for name, own in zip(terms.group_names, terms.by_group, strict=True):
        qubits, weights = terms.merged(own)
        bits = max(1, int(weights.sum()).bit_length())
        register = Register(f"losses_{slug(name)}", f"xi_{slug(name)}_", bits, f"{role} {json.dumps(name)}")
        sums.append(GroupSum(register, qubits.tolist(), adder(weights, bits)))
    return sums
