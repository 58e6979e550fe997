"""U_>=v: draw the factors and the defaults, add up the loss, and flag it."""

import math
from collections.abc import Sequence

import numpy as np

from compiler.circuit.oracle import Oracle, numbered
from compiler.circuit.registers import FLAG, Flag, Register, present
from compiler.circuit.terms import LossTerms
from compiler.circuit.words import ones
from compiler.model.summary import Event
from compiler.oracles.band import Band
from compiler.oracles.defaults import Defaults
from compiler.oracles.group_loss import GroupSums
from compiler.oracles.loss_sum import LossSum
from runtime.laws.thresholds import offset_digits


class Tail(Oracle):
    stem = name = "tail"

    def __init__(self, defaults: Defaults, event: Event | None, *, by_group: bool = False) -> None:
        """Without an `event`, the threshold comes in through the gate's parameters.

        With `by_group`, each group's loss is first summed into a register, which the direction phases can then read.
        """
        model = defaults.model
        self.defaults, self.event, self.by_group = defaults, event, by_group
        self.terms, self.group_sums = defaults.terms, None
        if by_group and not defaults.group_registers:
            self.group_sums = GroupSums(defaults.terms, defaults.style)
            self.terms = LossTerms.of_numbers([g.register for g in self.group_sums.groups], self.terms.group_names)
        # A tie counts as one more unit of loss, against a threshold that is one unit higher.
        ties = int(event is not None and event.tie < 1)
        self.tie = Flag("tie", "tied", ties, "1 where a loss of exactly v is marked")
        self.total = total = int(model.group_units.sum())
        reach = max(event.low + ties, total - event.low + 1) if event else max(total + 1, 2)
        self.bits = bits = (reach - 1).bit_length() + 1
        self.offset = (1 << bits - 1) - event.low - ties if event else 0
        self.parameters = [] if event else numbered("v", bits - 1)
        weights = np.append(self.terms.qubit_weights, np.ones(ties, dtype=np.int64))
        self.loss_sum = LossSum(present(*self.terms.registers, self.tie), weights, bits, defaults.style)

        bounded = event is not None and event.high is not None and event.high < total
        size = bits if bounded else bits - 1
        self.loss = Register(
            "loss", "l", size, "the loss plus an offset" + ("" if bounded else "; flag is its top bit")
        )
        self.band = Band(self.loss, (event.high or 0) - event.low + 1) if event and bounded else None
        self.sum_registers = present(self.loss) if bounded else present(self.loss, FLAG)
        by_groups = self.group_sums.outputs if self.group_sums else []
        self.registers = present(*defaults.registers, self.tie, *by_groups, self.loss, FLAG, self.loss_sum.carry)
        self.state = present(*defaults.state, self.tie)

        loaders = (loader for loader, _ in defaults.loaders)
        self.parts = [(part, 1) for part in (*loaders, defaults, self.group_sums, self.loss_sum, self.band) if part]
        self.own_gates = {"x": self.offset.bit_count(), "ry": len(self.parameters) + ties}

    @property
    def offset_places(self) -> list[int]:
        return ones(self.offset, self.bits)

    @property
    def tie_angle(self) -> float:
        return 2 * math.asin(math.sqrt(self.event.tie)) if self.event else 0.0

    @property
    def sum_qubits(self) -> list[str]:
        return [qubit for register in self.sum_registers for qubit in register.formals]

    @property
    def example_threshold(self) -> int:
        """Where the threshold is a parameter, the one at which the oracle's own file applies it."""
        return (self.total + 1) // 2

    @property
    def example_arguments(self) -> Sequence[float]:
        return [math.pi * digit for digit in offset_digits(self.example_threshold, len(self.parameters))]
