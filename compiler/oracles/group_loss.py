"""U_xi: write flag times each group's loss into a register of its own."""

import json
from typing import NamedTuple

import numpy as np

from compiler.blocks.logic import LogicalAnd
from compiler.blocks.weighted_sum import Increments
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import FLAG, Flag, Register, present, slug
from compiler.model.discrete import DiscreteModel


class GroupSum(NamedTuple):
    register: Register
    obligors: list[int]
    sum: Increments


class GroupLoss(Oracle):
    stem = name = "group_loss"

    def __init__(self, model: DiscreteModel, obligors: Register) -> None:
        self.obligors = obligors
        book = model.portfolio
        order = np.argsort(book.group_index, kind="stable")
        members = np.split(order, np.cumsum(np.bincount(book.group_index))[:-1])
        self.groups = []
        for name, rows in zip(book.groups, members, strict=True):
            rows = rows[model.units[rows] > 0]
            bits = max(1, int(model.units[rows].sum()).bit_length())
            register = Register(f"losses_{slug(name)}", f"xi_{slug(name)}_", bits, f"flag * loss of {json.dumps(name)}")
            self.groups.append(GroupSum(register, rows.tolist(), Increments(model.units[rows], bits)))
        self.counted = Flag("counted_default", "counted", 1, "flag AND one default; clean")
        self.carry = Register("group_carry", "gc", max(group.sum.carries for group in self.groups), "carries; clean")
        self.outputs = present(*(group.register for group in self.groups), self.counted, self.carry)
        self.registers = [FLAG, obligors, *self.outputs]
        self.parts = [
            (LogicalAnd(), 2 * int(np.count_nonzero(model.units))),
            *(part for group in self.groups for part in group.sum.parts),
        ]
