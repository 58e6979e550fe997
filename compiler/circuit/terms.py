"""The losses as a weighted sum of qubits: all that the adders and the phases know of a route."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compiler.circuit.registers import Register
from runtime.support.arrays import Ints


@dataclass(frozen=True, eq=False)
class LossTerms:
    """Term i adds weights[i] loss units to group groups[i] where qubit qubits[i] is 1. A qubit may have several."""

    registers: Sequence[Register]  # their qubits, end to end, are what `qubits` counts
    qubits: Ints
    weights: Ints
    groups: Ints
    group_names: Sequence[str]

    @classmethod
    def of_numbers(cls, registers: Sequence[Register], group_names: Sequence[str]) -> "LossTerms":
        """Each register holds one group's loss."""
        places = np.concatenate([np.arange(register.size) for register in registers])
        groups = np.repeat(np.arange(len(registers)), [register.size for register in registers])
        return cls(registers, np.arange(len(places)), 1 << places, groups, group_names)

    @cached_property
    def formals(self) -> list[str]:
        return [qubit for register in self.registers for qubit in register.formals]

    @cached_property
    def qubit_weights(self) -> Ints:
        """What each qubit adds to the total loss."""
        totals = np.zeros(sum(register.size for register in self.registers), dtype=np.int64)
        np.add.at(totals, self.qubits, self.weights)
        return totals

    @cached_property
    def by_group(self) -> list[Ints]:
        """Each group's terms of positive weight."""
        terms = np.flatnonzero(self.weights > 0)
        order = terms[np.argsort(self.groups[terms], kind="stable")]
        return np.split(order, np.searchsorted(self.groups[order], np.arange(1, len(self.group_names))))

    def merged(self, terms: Ints) -> tuple[Ints, Ints]:
        """The distinct qubits of these terms, and each one's weight. An adder takes no qubit twice."""
        qubits, places = np.unique(self.qubits[terms], return_inverse=True)
        weights = np.zeros(len(qubits), dtype=np.int64)
        np.add.at(weights, places, self.weights[terms])
        return qubits, weights
