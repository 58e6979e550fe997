"""U_>=v: draw the factors and the defaults, add up the loss, and flag it."""

import math
from collections.abc import Sequence

from compiler.circuit.oracle import Oracle, numbered
from compiler.circuit.registers import FLAG, Register, present
from compiler.model.summary import Event
from compiler.oracles.band import Band
from compiler.oracles.defaults import Defaults
from compiler.oracles.loss_sum import LossSum
from compiler.oracles.normal import Normal, Scale
from runtime.laws.thresholds import offset_digits


class Tail(Oracle):
    stem = name = "tail"

    def __init__(self, defaults: Defaults, event: Event | None) -> None:
        """Without an `event`, the threshold comes in through the gate's parameters."""
        model = defaults.model
        self.defaults, self.event = defaults, event
        self.total = total = int(model.units.sum())
        reach = max(event.low, total - event.low + 1) if event else total + 1
        self.bits = bits = (reach - 1).bit_length() + 1
        self.offset = (1 << bits - 1) - event.low if event else 0
        self.parameters = [] if event else numbered("v", bits - 1)
        self.loss_sum = LossSum(defaults.obligors, model.units, bits, defaults.style)

        bounded = event is not None and event.high is not None and event.high < total
        size = bits if bounded else bits - 1
        self.loss = Register(
            "loss", "l", size, "the loss plus an offset" + ("" if bounded else "; flag is its top bit")
        )
        self.band = Band(self.loss, (event.high or 0) - event.low + 1) if event and bounded else None
        self.sum_registers = present(self.loss) if bounded else present(self.loss, FLAG)
        self.registers = present(*defaults.registers, self.loss, FLAG, self.loss_sum.carry)
        self.state = defaults.state

        loaders = [(Normal(model.normal), len(defaults.factors)), *([(Scale(model.scale), 1)] if model.scale else [])]
        self.parts = [*loaders, (defaults, 1), (self.loss_sum, 1), *([(self.band, 1)] if self.band else [])]
        self.own_gates = {"x": self.offset.bit_count(), "ry": len(self.parameters)}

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
