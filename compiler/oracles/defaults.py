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
from compiler.circuit.registers import Register, obligor_qubits, present
from compiler.circuit.terms import LossTerms
from compiler.model.discrete import DiscreteModel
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
        bits, count = model.factor_bits, model.normal_registers
        self.factors = [
            Register(f"factor_{i}", f"x{i}_", bits, "an independent standard normal factor") for i in range(count)
        ]
        if count == 1:
            self.factors = [Register("factor", "x", bits, "the systematic factor")]
        self.scale = Register("mixing", "w", model.scale.bits if model.scale else 0, "the t copula's scale")
        self.obligors = obligor_qubits(model.portfolio.ids)
        self.state = present(*self.factors, self.scale, self.obligors)  # all else is a function of these
        self.driver_of = model.profiles.driver[model.profile_index]
        self.mixers = {
            number: DriverSum(number, model.drivers[number], self.factors, style)
            for number in np.unique(self.driver_of).tolist()
            if model.drivers[number].register is None
        }
        mixers = self.mixers.values()
        self.mixed = Register("mixed", "d", max((m.total.size for m in mixers), default=0), "a mix of factors; clean")
        self.mixed_carry = Register(
            "mixed_carry", "dc", max((m.carry.size for m in mixers), default=0), "carries of that mix; clean"
        )
        self.registers = present(*self.state, self.mixed, self.mixed_carry)
        self.parts = [(mixer, 2) for mixer in mixers]

    @cached_property
    def terms(self) -> LossTerms:
        book = self.model.portfolio
        return LossTerms([self.obligors], np.arange(len(book.ids)), self.model.units, book.group_index, book.groups)

    def sections(self) -> Iterator[Section]:
        order = np.argsort(self.driver_of, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(self.driver_of[order])) + 1):
            number = int(self.driver_of[members[0]])
            driver = self.model.drivers[number]
            mixed = self.mixed.formals[driver.shift : driver.shift + driver.bits]
            qubits = mixed if driver.register is None else self.factors[driver.register].formals
            yield Section(self.mixers.get(number), qubits, members.tolist())

    def pd_tolerance(self, profile: int) -> Floats:
        """The most by which the encoded conditional PDs may differ from the model's: here, by printing the angles."""
        exact = self.model.conditional_pd(profile)
        return 1e-9 * np.sqrt(exact * (1 - exact)) + 1e-15

    @cached_property
    def _rho(self) -> Floats:
        return self.model.portfolio.rho

    def facts(self, obligor: int) -> dict[str, Any]:
        """The comment on an obligor's line, which `diff` reads back."""
        book = self.model.portfolio
        facts = {
            "id": book.ids[obligor],
            "group": book.groups[book.group_index[obligor]],
            "exposure": _tidy(book.exposure[obligor]),
            "pd": _tidy(book.pd[obligor]),
            "rho": _tidy(self._rho[obligor]),
        }
        loadings = book.loadings[obligor]
        if len(loadings) > 1 or loadings[0] < 0:
            facts["loadings"] = {name: _tidy(a) for name, a in zip(book.factors.names, loadings, strict=True) if a}
        return facts


class TableDefaults(Defaults):
    """Exact angles, looked up by the factor registers."""

    def __init__(self, model: DiscreteModel, style: Style) -> None:
        super().__init__(model, style)
        profiles = model.profiles
        driver_bits = np.array([driver.bits for driver in model.drivers])[profiles.driver]
        certain = (profiles.pd == 0) | (profiles.pd == 1)
        self.controls = np.where(certain, 0, np.where(profiles.loading == 0, 0, driver_bits) + self.scale.size)
        sizes = Counter(self.controls[model.profile_index].tolist())
        self.parts = [*self.parts, *((Multiplexer(size), times) for size, times in sorted(sizes.items()) if size)]
        self.own_gates = {"ry": sizes[0]}
        angles = sum(times << size for size, times in sizes.items())
        # Decided without the PDs, so that editing one cannot rewrite every line.
        self.shares_profiles = len(model.units) << int(driver_bits.max()) + self.scale.size > MOST_ANGLES_WRITTEN_OUT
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


def _tidy(value: float) -> float:
    """Drop the last digits, which depend on whether the user gave rho or its root."""
    return float(f"{value:.13g}")
