"""From the factor registers and one profile's constants to the angle arccos(sqrt(Phi(t))), in fixed point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from compiler.circuit.oracle import Oracle
from compiler.circuit.registers import Register
from compiler.circuit.words import Integers, integers, signed
from compiler.model.discrete import DiscreteModel
from compiler.oracles.add import Add
from compiler.oracles.angle_rotation import AngleRotation
from compiler.oracles.arccos_sqrt import ArccosSqrt
from compiler.oracles.multiply import Multiply
from compiler.oracles.normal_cdf import NormalCdf
from runtime.support.arrays import Bools, Floats

_STEEPEST_ANGLE = 0.4  # the largest slope of arccos(sqrt(Phi(t))), 1 / sqrt(2 pi), rounded up

_normal_cdf, _arccos_sqrt = lru_cache(8)(NormalCdf), lru_cache(8)(ArccosSqrt)


@dataclass(frozen=True)
class WordLengths:
    """The lengths of the words, the oracles that follow from them, and the error that their contracts allow."""

    angle_bits: int
    probability_bits: int
    integer_bits: int  # of Phi's argument, with its sign

    @cached_property
    def normal_cdf(self) -> NormalCdf:
        return _normal_cdf(self.angle_bits, self.probability_bits, self.integer_bits)

    @cached_property
    def arccos_sqrt(self) -> ArccosSqrt:
        return _arccos_sqrt(self.angle_bits, self.probability_bits)

    @cached_property
    def rotation(self) -> AngleRotation:
        return AngleRotation(self.angle_bits)

    @property
    def _turns(self) -> tuple[float, float]:
        """The errors in the angle from before U_Phi, whose argument is within one last place, and from after it."""
        return _STEEPEST_ANGLE / 2**self.normal_cdf.fraction_bits, self.arccos_sqrt.tolerance + self.rotation.tolerance

    @property
    def angle_tolerance(self) -> float:
        """A bound on the error in arccos(sqrt(P)), whatever P is."""
        return sum(self._turns) + math.asin(math.sqrt(self.normal_cdf.floor) + self.normal_cdf.relative)

    def pd_tolerance(self, exact: Floats) -> Floats:
        """A bound on |encoded - exact|. Turning the angle by d moves P by at most 2 sqrt(P (1 - P)) d + d^2."""
        before, after = self._turns
        spread = np.sqrt(exact * (1 - exact)) + before
        cdf = self.normal_cdf.floor + self.normal_cdf.relative * spread
        bound: Floats = 2 * spread * before + cdf + 2 * (spread + np.sqrt(cdf)) * after + after**2
        return bound


def varying_profiles(model: DiscreteModel) -> Bools:
    """Where the default probability depends on the factors. Elsewhere there is nothing to compute."""
    profiles = model.profiles
    varying: Bools = (profiles.pd > 0) & (profiles.pd < 1) & ((profiles.loading != 0) | (model.scale is not None))
    return varying


def argument_lines(model: DiscreteModel) -> Floats:
    """By profile, Phi's argument as an intercept, a slope on the driver's index, and any slope on the scale's."""
    profiles = model.profiles
    origin, spacing = np.array([_line(driver.values) for driver in model.drivers])[profiles.driver].T
    least_scale, scale_spacing = _line(model.scale.values) if model.scale else (1.0, 0.0)
    slope = np.array([driver.slope for driver in model.drivers])[profiles.driver]
    barrier = np.where(varying_profiles(model), profiles.barrier, 0.0) - profiles.loading * slope
    columns = [barrier * least_scale - profiles.loading * origin, -profiles.loading * spacing, barrier * scale_spacing]
    lines: Floats = np.column_stack(columns[: 3 if model.scale else 2]) / np.sqrt(1 - profiles.loading**2)[:, None]
    return lines


def index_bits(model: DiscreteModel, driver: int) -> tuple[int, ...]:
    """The lengths of the registers that those slopes multiply."""
    return (model.drivers[driver].bits, *([model.scale.bits] if model.scale else []))


def _line(values: Floats) -> tuple[float, float]:
    return values[0], (values[-1] - values[0]) / (len(values) - 1)


class Term(NamedTuple):
    """argument += slope * point, where point is the index of a factor's value."""

    point: Register
    slope: Register
    product: Register
    multiply: Multiply


class ConditionalAngle(Oracle):
    """Leaves its products, the argument and the probability in place, for its inverse to clear."""

    stem = "conditional_angle"
    published = False
    folder = "oracles/fixed_point"

    def __init__(self, lengths: WordLengths, index_bits: Sequence[int]) -> None:
        self.name = f"conditional_angle_{index_bits[0]}"
        self.normal_cdf, self.arccos_sqrt = lengths.normal_cdf, lengths.arccos_sqrt
        self.guard_bits = max(index_bits) + 1  # A slope's rounding error is multiplied by its index.
        self.fraction_bits = self.normal_cdf.fraction_bits + self.guard_bits
        bits = lengths.integer_bits + self.fraction_bits
        self.add = Add(bits)
        self.argument = Register("argument", "t", bits, "the intercept, and then Phi's argument")
        self.terms = []
        for number, size in enumerate(index_bits):
            slope = Register(f"slope_{number}", f"k{number}_", min(bits, bits - size + 2), "a slope")
            index = Register(f"index_{number}", f"n{number}_", size, "what that slope multiplies")
            product = Register(f"product_{number}", f"m{number}_", bits, "their product")
            self.terms.append(Term(index, slope, product, Multiply(size + 1, slope.size, bits)))
        self.probability = Register("probability", "r", lengths.probability_bits, "Phi of the argument")
        self.angle = lengths.rotation.angle
        needs = [self.add.ancillas, self.normal_cdf.ancillas, self.arccos_sqrt.ancillas]
        self.work = Register("work", "q", max(*needs, *(term.multiply.ancillas + 1 for term in self.terms)), "clean")

        self.constants = [self.argument, *(term.slope for term in self.terms)]
        scratch = [*(term.product for term in self.terms), self.probability, self.work]
        self.constant_bits, self.scratch_bits = (sum(r.size for r in group) for group in (self.constants, scratch))
        self.registers = [*(term.point for term in self.terms), *self.constants, self.angle, *scratch]
        once = [*(term.multiply for term in self.terms), self.normal_cdf, self.arccos_sqrt]
        self.parts = [(self.add, len(self.terms)), *((part, 1) for part in once)]

    def _words(self, lines: Floats) -> list[list[int]]:
        return [list(map(int, line)) for line in np.rint(np.ldexp(lines, self.fraction_bits)).tolist()]

    def packed(self, lines: Floats) -> list[int]:
        """For each of `argument_lines`, the contents of the constants' registers, end to end."""
        sizes = [register.size for register in self.constants]
        fields = list(zip(accumulate(sizes, initial=0), sizes, strict=False))
        return [
            sum(word % (1 << size) << start for word, (start, size) in zip(line, fields, strict=True))
            for line in self._words(lines)
        ]

    def action(self, lines: Floats) -> Integers:
        """The angle's word, bit for bit: by line, then by scale index (one row without a scale), then by driver's."""
        words = integers(self._words(lines), self.argument.size)[:, :, None, None]
        argument = words[:, 0]
        for number, term in enumerate(self.terms):
            index = np.arange(1 << term.point.size).reshape((-1, 1) if number else -1)
            product = term.multiply.action(index, signed(words[:, number + 1], term.slope.size))
            argument = self.add.action(product, argument)
        return self.arccos_sqrt.action(self.normal_cdf.action(argument >> self.guard_bits))
