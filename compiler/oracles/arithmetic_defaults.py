"""The second arrow of U_>=v by the paper's route: compute each angle in fixed point, rotate by it, and undo it."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from compiler.blocks.multiplexer import multiplexer_angles
from compiler.blocks.style import Style
from compiler.circuit.registers import Register
from compiler.circuit.words import ones
from compiler.model.discrete import DiscreteModel
from compiler.oracles.defaults import Defaults, Section
from compiler.oracles.fixed_point.conditional_angle import (
    ConditionalAngle,
    WordLengths,
    argument_lines,
    index_bits,
    varying_profiles,
)
from runtime.support.arrays import Floats

_PRINTED_PD_TOLERANCE = 1e-12  # of a single rotation by a printed angle


class Share(NamedTuple):
    """The obligors of one profile, who share one computed angle."""

    profile: int
    obligors: list[int]
    angle: ConditionalAngle | None  # None where the probability is a constant
    loaded: list[str]  # the qubits that are 1 in its constants


class ArithmeticDefaults(Defaults):
    template = "oracles/arithmetic_defaults.qasm.j2"

    def __init__(self, model: DiscreteModel, style: Style, lengths: WordLengths) -> None:
        super().__init__(model, style)
        self.lengths = lengths
        self.varies = varying_profiles(model)
        self._lines = lines = argument_lines(model)
        driver_bits = np.array([driver.bits for driver in model.drivers])[model.profiles.driver]
        self._computed: dict[int, tuple[ConditionalAngle, int]] = {}
        for bits in np.unique(driver_bits[self.varies]).tolist():
            profiles = np.flatnonzero(self.varies & (driver_bits == bits))
            angle = ConditionalAngle(lengths, index_bits(model, model.profiles.driver[profiles[0]]))
            for profile, constants in zip(profiles.tolist(), angle.packed(lines[profiles]), strict=True):
                self._computed[profile] = angle, constants

        uses = Counter(angle for angle, _ in self._computed.values())
        rotated = int(self.varies[self.profile_of].sum())
        self.parts = [*self.parts, *((angle, 2 * times) for angle, times in uses.items()), (lengths.rotation, rotated)]
        loads = sum(constants.bit_count() for _, constants in self._computed.values())
        self.own_gates = {"x": 2 * loads, "ry": self.obligors.size - rotated}
        if uses:
            self.constants = Register("constants", "k", max(a.constant_bits for a in uses), "of one profile; clean")
            self.angle = Register("theta", "th", lengths.angle_bits, "that profile's angle; clean")
            self.scratch = Register("scratch", "q", max(a.scratch_bits for a in uses), "for the arithmetic; clean")
            self.registers = [*self.registers, self.constants, self.angle, self.scratch]

    def shares(self, section: Section) -> Iterator[Share]:
        """In the order of PD and loading, so that an edit to one obligor moves no other."""
        members: dict[int, list[int]] = {}
        for obligor, profile in zip(section.obligors, self.profile_of[section.obligors].tolist(), strict=True):
            members.setdefault(profile, []).append(obligor)
        for profile, obligors in sorted(members.items()):
            angle, constants = self._computed.get(profile, (None, 0))
            loaded = [self.constants.formals[place] for place in ones(constants, constants.bit_length())]
            yield Share(profile, obligors, angle, loaded)

    def angle_qubits(self, angle: ConditionalAngle, section: Section) -> list[str]:
        constants, scratch = self.constants.formals[: angle.constant_bits], self.scratch.formals[: angle.scratch_bits]
        return [*section.driver_qubits, *self.scale.formals, *constants, *self.angle.formals, *scratch]

    def fixed_angle(self, profile: int) -> Floats:
        return multiplexer_angles(self.model.conditional_pd(profile)[0, :1])

    def encoded_pd(self, profile: int) -> Floats:
        """The conditional PDs that the gates give, shaped like `model.conditional_pd(profile)`."""
        if profile not in self._computed:
            return self.model.conditional_pd(profile)
        words = self._computed[profile][0].action(self._lines[[profile]])[0]
        encoded: Floats = np.cos(self.lengths.rotation.step * words.astype(np.float64)) ** 2
        return encoded

    def pd_tolerance(self, profile: int) -> Floats:
        """The stated bound on |encoded - exact|, shaped like `model.conditional_pd(profile)`."""
        exact = self.model.conditional_pd(profile)
        return self.lengths.pd_tolerance(exact) if self.varies[profile] else np.full(exact.shape, _PRINTED_PD_TOLERANCE)
