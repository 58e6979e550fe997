"""The factors' registers, the gates that load them, and the gates that mix them into drivers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from compiler.blocks.driver import DriverSum
from compiler.blocks.style import Style
from compiler.circuit.registers import Register
from compiler.model.discrete import DiscreteModel
from compiler.oracles.normal import CrossNormal, LawLoader, Normal, Scale, SlidingNormal


@dataclass(frozen=True, eq=False)
class Joined(Register):
    """Registers end to end, as one gate sees them."""

    parts: Sequence[Register] = ()

    @cached_property
    def formals(self) -> list[str]:
        return [qubit for part in self.parts for qubit in part.formals]

    @cached_property
    def actuals(self) -> list[str]:
        return [qubit for part in self.parts for qubit in part.actuals]


class FactorRegisters:
    def __init__(self, model: DiscreteModel, used_drivers: Iterable[int], style: Style) -> None:
        self._model, grid = model, model.grid
        self.factors = [
            Register(f"factor_{i}", f"x{i}_", law.bits, "an independent standard normal factor")
            for i, law in enumerate(grid.normals)
        ]
        if len(grid.normals) == 1:
            self.factors = [Register("factor", "x", model.factor_bits, "the systematic factor")]
        self.scale = Register("mixing", "w", grid.scale.bits if grid.scale else 0, "the t copula's scale")
        self.mixers = {
            number: DriverSum(number, grid.drivers[number], self.factors, style)
            for number in used_drivers
            if grid.drivers[number].register is None
        }
        mixers = self.mixers.values()
        self.mixed = Register("mixed", "d", max((m.total.size for m in mixers), default=0), "a mix of factors; clean")
        self.mixed_carry = Register(
            "mixed_carry", "dc", max((m.carry.size for m in mixers), default=0), "carries of that mix; clean"
        )

    @cached_property
    def loaders(self) -> list[tuple[LawLoader, Register]]:
        """Each gate that loads a law, with the register that it acts on."""
        grid, window, (first, *others) = self._model.grid, self._model.window, self.factors
        normal = Normal(grid.normals[0])
        cross = CrossNormal(grid.normals[1]) if window and others else normal
        crosses: list[tuple[LawLoader, Register]] = [(cross, register) for register in others]
        if window and grid.scale and grid.joint is not None:
            both = Joined(first.name, first.prefix, first.size + self.scale.size, first.role, (first, self.scale))
            return [(SlidingNormal(grid.normals[0], grid.scale, grid.joint, window.slope), both), *crosses]
        return [(normal, first), *crosses, *([(Scale(grid.scale), self.scale)] if grid.scale else [])]

    def driver_qubits(self, number: int) -> list[str]:
        """Where a driver's index stands, once its mixer, if it has one, has run."""
        driver = self._model.drivers[number]
        if driver.register is not None:
            return self.factors[driver.register].formals
        return self.mixed.formals[driver.shift : driver.shift + driver.bits]
