"""Where the factors' points lie: on a symmetric grid, or in a window on an even lattice."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from compiler.model import registers
from compiler.model.grid import Driver, FactorGrid, FactorLaw
from runtime.support.arrays import Floats

# By bits, the spacing of an axis across the window. Each gives unit variance, and the larger ones reach further.
CROSS_SPACINGS = {1: 2.0, 2: 1.5, 3: 1.0, 4: 0.6, 5: 0.35, 6: 0.2}
_LEAST_REACH = 6.0


@dataclass(frozen=True)
class Symmetric:
    """Every independent factor takes 2^bits even points from -reach to reach."""

    bits: int
    reach: float
    binned: bool = True  # the paper's bin masses; otherwise weights in proportion to the density

    def grid(self, directions: Floats, freedom: float | None) -> FactorGrid:
        """With a driver for each of the unit vectors `directions`."""
        normal = registers.normal_law(self.bits, self.reach)
        scale = None if freedom is None else registers.scale_law(self.bits, self.reach, freedom)
        if not self.binned:
            normal = registers.density_law(normal.values)
            if scale is not None and freedom is not None:
                weights = special.softmax(registers.scale_log_density(scale.values, freedom))
                scale = FactorLaw(scale.values, weights, binned=False)
        drivers = (registers.driver(row, normal) for row in registers.integer_weights(directions, self.bits))
        return FactorGrid((normal,) * directions.shape[1], scale, tuple(drivers))


@dataclass(frozen=True)
class Stretch:
    """2^bits neighbouring points of an even lattice."""

    low: float
    spacing: float
    bits: int

    @property
    def values(self) -> Floats:
        return self.low + self.spacing * np.arange(2**self.bits)

    @property
    def high(self) -> float:
        return float(f"{self.low + self.spacing * (2**self.bits - 1):.12g}")

    def lattice(self, low: float, high: float) -> Floats:
        """Its own points, and the lattice's others between these ends."""
        first = min(0, math.ceil((low - self.low) / self.spacing))
        last = max(2**self.bits - 1, math.floor((high - self.low) / self.spacing))
        return self.low + self.spacing * np.arange(first, last + 1)


@dataclass(frozen=True)
class Window:
    """The independent normals are turned so that the first lies along `axis`, and only a stretch of it is loaded.

    Under the t copula the scale has a stretch too, and the first normal is its register's value plus `slope` times
    the scale: the losses are the same along such a line, so the window follows the edge of the tail.
    """

    factor: Stretch
    axis: tuple[int, ...] = (1,)
    cross_bits: int = 0  # of each other normal register
    driver_bits: int = 0  # the most that a mix of registers keeps
    scale: Stretch | None = None
    slope: float = 0.0

    @property
    def bits(self) -> int:
        return self.factor.bits

    @property
    def reach(self) -> float:
        """The whole lattice runs from minus this to this."""
        slides = self.slope * (np.zeros(1) if self.scale is None else self.scale.values)
        nearest = np.abs(self.factor.values[[0, -1], None] + slides).min(axis=1)
        return max(_LEAST_REACH, math.ceil(nearest.max()) + 1.0)

    def grid(self, directions: Floats, freedom: float | None) -> FactorGrid:
        """With a driver for each of the unit vectors `directions`."""
        crosses: tuple[FactorLaw, ...] = ()
        if len(self.axis) > 1:
            places = np.arange(2**self.cross_bits) - (2**self.cross_bits - 1) / 2
            crosses = (registers.density_law(CROSS_SPACINGS[self.cross_bits] * places),) * (len(self.axis) - 1)
        grid = self._laws(self.factor.values, crosses, None if self.scale is None else self.scale.values, freedom)
        spacings = np.array([self.factor.spacing, *(CROSS_SPACINGS[self.cross_bits] for _ in crosses)])
        weights = registers.integer_weights(directions @ turned_axes(self.axis), self.driver_bits - 1, spacings)
        drivers = (registers.mixed_driver(row, grid.normals, self.driver_bits, self.slope) for row in weights)
        return replace(grid, drivers=tuple(drivers))

    def whole(self, loaded: FactorGrid, freedom: float | None) -> FactorGrid:
        """The lattice that `loaded` is a stretch of. Inside the window, every driver keeps its values."""
        scales = None
        if self.scale is not None and freedom is not None:
            scales = self.scale.lattice(*registers.scale_at(np.array([-self.reach, _LEAST_REACH]), freedom))
            scales = scales[scales > 0]
        slides = self.slope * (np.zeros(1) if scales is None else scales)
        values = self.factor.lattice(-self.reach - slides.max(), self.reach - slides.min())
        below = round((self.factor.low - values[0]) / self.factor.spacing)
        above = len(values) - below - 2**self.bits
        grid = self._laws(values, loaded.normals[1:], scales, freedom)
        return replace(grid, drivers=tuple(_extended(driver, below, above) for driver in loaded.drivers))

    def _laws(
        self, values: Floats, crosses: tuple[FactorLaw, ...], scales: Floats | None, freedom: float | None
    ) -> FactorGrid:
        if scales is None or freedom is None:
            return FactorGrid((registers.density_law(values), *crosses), None, ())
        logs = registers.scale_log_density(scales, freedom)[:, None] - (values + self.slope * scales[:, None]) ** 2 / 2
        joint = special.softmax(logs)
        first, scale = FactorLaw(values, joint.sum(axis=0), False), FactorLaw(scales, joint.sum(axis=1), False)
        return FactorGrid((first, *crosses), scale, (), joint)


Layout = Symmetric | Window


def turned_axes(axis: tuple[int, ...]) -> Floats:
    """Orthonormal columns, the first along `axis`: a reflection, which moves the other axes least."""
    unit = np.array(axis) / np.linalg.norm(axis)
    nearest = int(np.abs(unit).argmax())
    mirror = unit.copy()
    mirror[nearest] += np.sign(unit[nearest])
    reflection = np.eye(len(unit)) - 2 * np.outer(mirror, mirror) / (mirror @ mirror)
    return np.column_stack([unit, np.delete(reflection, nearest, axis=1)])


def _extended(driver: Driver, below: int, above: int) -> Driver:
    """The driver once its first register has more points at each end."""
    weight, cell = driver.weights[0], 2**driver.shift
    before, after = (abs(weight) * points for points in ((below, above) if weight > 0 else (above, below)))
    cells_before, cells_after = -(-before // cell), -(-after // cell)
    spacing = (driver.values[-1] - driver.values[0]) / (len(driver.values) - 1)
    values = driver.values[0] + spacing * np.arange(-cells_before, len(driver.values) + cells_after)
    return replace(driver, offset=cells_before * cell - before, values=values)
