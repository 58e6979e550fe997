"""The second arrow of U_>=v: rotate each obligor's qubit by its default probability given the factors."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from compiler.blocks.driver import DriverSum
from compiler.blocks.multiplexer import Multiplexer, multiplexer_angles
from compiler.blocks.style import Style
from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register, present
from compiler.circuit.terms import LossTerms
from compiler.model.discrete import DiscreteModel
from compiler.oracles.factors import FactorRegisters
from compiler.oracles.obligors import Obligors
from runtime.support.arrays import Floats

# Past this many angles, each profile's angles stand once, in a gate of their own that its obligors call.
MOST_ANGLES_WRITTEN_OUT = 20_000


class Section(NamedTuple):
    """The obligors that load on one driver."""

    mixer: DriverSum | None  # computes the driver first, unless a factor register holds it
    driver_qubits: list[str]
    obligors: list[int]


class Defaults(Oracle):
    """What the table route and the arithmetic route share: registers, drivers and the obligors' comments."""

    stem = name = "defaults"
    written_angles = 0  # the number of table entries in its text
    group_registers: Sequence[Register] = ()  # each group's loss, if this gate itself adds them up

    def __init__(self, model: DiscreteModel, style: Style) -> None:
        self.model, self.style = model, style
        self._obligors = Obligors(model)
        self.obligors, self.qubit_rows = self._obligors.register, self._obligors.rows
        self.profile_of = model.profile_index[self.qubit_rows]  # by qubit
        self.driver_of = model.profiles.driver[self.profile_of]
        self._inputs = inputs = FactorRegisters(model, np.unique(self.driver_of).tolist(), style)
        self.factors, self.scale, self.mixers = inputs.factors, inputs.scale, inputs.mixers
        self.loaders = inputs.loaders  # for `tail` to apply first
        self.state = present(*self.factors, self.scale, self.obligors)  # all else is a function of these
        self.registers = present(*self.state, inputs.mixed, inputs.mixed_carry)
        self.parts = [(mixer, 2) for mixer in self.mixers.values()]

    @cached_property
    def terms(self) -> LossTerms:
        return self._obligors.terms

    @property
    def steering_qubits(self) -> int:
        """How many rotated qubits choose the angles of others."""
        return sum(register.size for register in (*self.factors, self.scale))

    def sections(self) -> Iterator[Section]:
        order = np.argsort(self.driver_of, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(self.driver_of[order])) + 1):
            number = int(self.driver_of[members[0]])
            yield Section(self.mixers.get(number), self._inputs.driver_qubits(number), members.tolist())

    def pd_tolerance(self, profile: int) -> Floats:
        """The most by which the encoded conditional PDs may differ from the model's: here, by printing the angles."""
        exact = self.model.conditional_pd(profile)
        return 1e-9 * np.sqrt(exact * (1 - exact)) + 1e-15

    def facts(self, obligor: int) -> list[dict[str, Any]]:
        return self._obligors.facts(obligor)


class TableDefaults(Defaults):
    """Exact angles, looked up by the factor registers."""

    def __init__(self, model: DiscreteModel, style: Style) -> None:
        super().__init__(model, style)
        profiles = model.profiles
        driver_bits = np.array([driver.bits for driver in model.drivers])[profiles.driver]
        certain = (profiles.pd == 0) | (profiles.pd == 1)
        self.controls = np.where(certain, 0, np.where(profiles.loading == 0, 0, driver_bits) + self.scale.size)
        sizes = Counter(self.controls[self.profile_of].tolist())
        self.parts = [*self.parts, *((Multiplexer(size), times) for size, times in sorted(sizes.items()) if size)]
        self.own_gates = {"ry": sizes[0]}
        angles = sum(times << size for size, times in sizes.items())
        # Decided without the PDs, so that editing one cannot rewrite every line.
        widest = int(driver_bits.max()) + self.scale.size
        self.shares_profiles = self.obligors.size << widest > MOST_ANGLES_WRITTEN_OUT
        self.written_angles = int((1 << self.controls).sum()) if self.shares_profiles else angles

    def angles(self, profile: int) -> Floats:
        table = self.model.conditional_pd(profile)
        if self.controls[profile] == 0:
            table = table[:1, :1]
        elif self.model.profiles.loading[profile] == 0:
            table = table[:, :1]
        return multiplexer_angles(table.ravel())

    def selector(self, profile: int, section: Section) -> list[str]:
        """The qubits that index this profile's table."""
        if self.controls[profile] == 0:
            return []
        return (section.driver_qubits if self.model.profiles.loading[profile] else []) + self.scale.formals

    def table_index(self, profile: int) -> list[str]:
        """The names of those qubits inside a shared profile's definition."""
        return [f"c{bit}" for bit in range(self.controls[profile])]

    @cached_property
    def profile_names(self) -> list[str]:
        """Named by content, so that a new profile renames no other."""
        profiles, drivers = self.model.profiles, self.model.drivers
        contents = zip(profiles.pd.tolist(), profiles.loading.tolist(), profiles.driver, strict=True)
        keys = (f"{pd!r} {loading!r} {drivers[driver].weights}" for pd, loading, driver in contents)
        return [f"profile_{hashlib.sha256(key.encode()).hexdigest()[:12]}" for key in keys]
