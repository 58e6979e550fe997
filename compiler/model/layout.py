"""Where the factors' points lie: on a symmetric grid, or in a window on an even lattice."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from compiler.model import registers
from compiler.model.grid import Driver, FactorGrid, FactorLaw
from runtime.support.arrays import Floats, Ints

# By bits, the spacing of an axis across the window. Each gives unit variance, and the larger ones reach further.
CROSS_SPACINGS = {1: 2.0, 2: 1.5, 3: 1.0, 4: 0.6, 5: 0.35, 6: 0.2}
_LEAST_REACH = 6.0
MOST_LATTICE_POINTS = 2**22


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

    def side(self, values: Floats) -> Ints:
        """For points of the lattice: -1 below the stretch, 1 above it, and 0 in it."""
        return np.digitize(values, [self.low - self.spacing / 2, self.high + self.spacing / 2]).astype(np.int64) - 1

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
        drivers = registers.mixed_drivers(
            directions @ turned_axes(self.axis), grid.normals, self.driver_bits, self.slope
        )
        return replace(grid, drivers=tuple(drivers))

    def whole(self, loaded: FactorGrid, freedom: float | None) -> FactorGrid:
        """The lattice that `loaded` is a stretch of. Inside the window, every driver keeps its values."""
        values, scales = self._lattices(freedom)
        below = round((self.factor.low - values[0]) / self.factor.spacing)
        above = len(values) - below - 2**self.bits
        grid = self._laws(values, loaded.normals[1:], scales, freedom)
        return replace(grid, drivers=tuple(_extended(driver, below, above) for driver in loaded.drivers))

    def outside(self, loaded: FactorGrid, freedom: float | None) -> Iterator[tuple[float, FactorGrid]]:
        """The rest of the lattice, beyond each end in turn, with its probability as a multiple of the window's."""
        whole = self.whole(loaded, freedom)
        masses, first, scale = whole.first_by_scale, whole.normals[0], whole.scale
        sides = self.factor.side(first.values)[None]
        if self.scale is not None:
            sides = np.where(sides == 0, 2 * self.scale.side(whole.scale_values)[:, None], sides)
        for side in (-2, -1, 1, 2):
            held = masses * (sides == side)
            if weight := float(held.sum()):
                held /= weight
                normals = (replace(first, probabilities=held.sum(axis=0)), *whole.normals[1:])
                grid = replace(whole, normals=normals)
                if scale is not None:
                    grid = replace(grid, scale=replace(scale, probabilities=held.sum(axis=1)), joint=held)
                yield weight / float(masses[sides == 0].sum()), grid

    def share(self, freedom: float | None) -> float:
        """Of the whole lattice's probability, that in the window."""
        own = self.factor.values, None if self.scale is None else self.scale.values
        inside, whole = (special.logsumexp(self._log_density(*at, freedom)) for at in (own, self._lattices(freedom)))
        return float(np.exp(inside - whole))

    def lattice_points(self, freedom: float | None) -> float:
        """About how many the whole lattice has, on the first axis and the scale."""
        if self.scale is None or freedom is None:
            return 2 * self.reach / self.factor.spacing
        top = max(float(registers.scale_at(np.array([_LEAST_REACH]), freedom)[0]), self.scale.high)
        return (2 * self.reach + abs(self.slope) * top) / self.factor.spacing * top / self.scale.spacing

    def _lattices(self, freedom: float | None) -> tuple[Floats, Floats | None]:
        if self.scale is None or freedom is None:
            return self.factor.lattice(-self.reach, self.reach), None
        scales = self.scale.lattice(*registers.scale_at(np.array([-self.reach, _LEAST_REACH]), freedom))
        slides = self.slope * scales
        return self.factor.lattice(-self.reach - slides.max(), self.reach - slides.min()), scales

    def _log_density(self, values: Floats, scales: Floats | None, freedom: float | None) -> Floats:
        if scales is None or freedom is None:
            return -(values**2) / 2
        return registers.scale_log_density(scales, freedom)[:, None] - (values + self.slope * scales[:, None]) ** 2 / 2

    def _laws(
        self, values: Floats, crosses: tuple[FactorLaw, ...], scales: Floats | None, freedom: float | None
    ) -> FactorGrid:
        if scales is None or freedom is None:
            return FactorGrid((registers.density_law(values), *crosses), None, ())
        joint = special.softmax(self._log_density(values, scales, freedom))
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
