"""A model as settings in a manifest, and back. Together with the portfolio they make the same model again."""

import math
from collections.abc import Mapping
from typing import Any

from compiler.model.construction import laid_out
from compiler.model.discrete import DiscreteModel, Pin
from compiler.model.layout import CROSS_SPACINGS, MOST_LATTICE_POINTS, Layout, Stretch, Symmetric, Window
from compiler.model.rounding import units_above
from compiler.model.target import Target
from compiler.model.units import own_rounding, pin_at, rounded_book
from runtime.errors import InputError

_MOST_BITS = 16


def model_settings(model: DiscreteModel, *, continuous: bool) -> dict[str, Any]:
    """All but `factor_bits`, `factor_range`, `loss_unit` and `threshold`, which are enough for the paper's grid."""
    settings: dict[str, Any] = {"intervals": "continuous"} if continuous else {}
    if not model.normal.binned:
        settings["factor_weights"] = "density"
    if window := model.window:
        settings["factor_window"] = [window.factor.low, window.factor.high]
        if len(window.axis) > 1:
            settings |= {"factor_axis": list(window.axis), "cross_bits": window.cross_bits}
            settings["driver_bits"] = window.driver_bits
        if window.scale:
            settings |= {"scale_bits": window.scale.bits, "scale_window": [window.scale.low, window.scale.high]}
            settings["window_slope"] = window.slope
    if model.pin and model.portfolio.settings.measure == "es":
        settings["tie"] = model.pin.event.tie if model.pin.event.low == model.pin.threshold else 0.0
    return settings


class Recipe:
    """Reads the settings, and refuses any that no build writes."""

    def __init__(self, target: Target, settings: Mapping[str, Any]) -> None:
        self._target, self._settings = target, settings
        self.continuous = self._is("intervals", "continuous")
        if self.continuous and not target.is_defined:
            raise self._refusal("intervals", "left out, as no unrounded loss falls in the band")

    def model(self, *, rounds: bool) -> DiscreteModel:
        target, layout = self._target, self._layout()
        if rounds:
            unit = self._number("loss_unit", 1e-30, 1e30)
        else:
            unit = target.portfolio.settings.loss_unit or target.book.unit
        pin = None
        if isinstance(layout, Window):
            pin = self._pin(unit) if rounds else own_rounding(target, unit).pin
        return laid_out(target.portfolio, layout, unit, pin)

    def _layout(self) -> Layout:
        bits, is_density = self._whole("factor_bits", _MOST_BITS), self._is("factor_weights", "density")
        if "factor_window" not in self._settings:
            return Symmetric(bits, self._number("factor_range", 1e-6, 100), binned=not is_density)
        if not (is_density and self._target.measure.needs_prepass and self._target.is_defined):
            raise self._refusal("factor_window", "left out of a search for VaR, and of a grid with bin masses")
        axis, cross_bits, driver_bits, scale, slope = (1,), 0, 0, None, 0.0
        if (normals := self._target.loadings.directions.shape[1]) > 1:
            axis = self._settings.get("factor_axis", ())
            is_list = isinstance(axis, list | tuple) and len(axis) == normals
            if not (is_list and all(type(n) is int and abs(n) <= 1000 for n in axis) and any(axis)):
                raise self._refusal("factor_axis", f"{normals} small whole numbers, not all 0")
            cross_bits, driver_bits = self._whole("cross_bits", max(CROSS_SPACINGS)), self._whole("driver_bits", 14)
        factor = self._stretch("factor_window", bits, -1e4)
        if (freedom := self._target.portfolio.factors.degrees_of_freedom) is not None:
            scale = self._stretch("scale_window", self._whole("scale_bits", 14), 1e-12)
            slope = self._number("window_slope", -1e4, 1e4)
        window = Window(factor, tuple(axis), cross_bits, driver_bits, scale, slope)
        if window.reach > 100 or window.lattice_points(freedom) > MOST_LATTICE_POINTS:
            raise self._refusal("factor_window", "on a lattice that can be listed")
        return window

    def _pin(self, unit: float) -> Pin:
        book, asked = rounded_book(self._target, unit), self._target.portfolio.settings.threshold
        threshold = units_above(self._number("threshold", 0, unit * 2**60) if asked is None else asked, unit)
        return pin_at(book, threshold, self._number("tie", 0, 1) if self._target.measure.splits_ties else 1.0)

    def _stretch(self, key: str, bits: int, least: float) -> Stretch:
        ends = self._settings.get(key)
        if not (isinstance(ends, list | tuple) and len(ends) == 2 and all(map(_is_number, ends))):
            raise self._refusal(key, "two numbers")
        if not least <= ends[0] < ends[1] - 1e-9 < 1e4:
            raise self._refusal(key, f"two rising numbers from {least:g} to 1e4")
        return Stretch(float(ends[0]), float(f"{(ends[1] - ends[0]) / (2**bits - 1):.8g}"), bits)

    def _number(self, key: str, least: float, most: float) -> float:
        value: Any = self._settings.get(key)
        if not (_is_number(value) and least <= value <= most):
            raise self._refusal(key, f"a number from {least:g} to {most:g}")
        return float(value)

    def _whole(self, key: str, most: int) -> int:
        value = self._settings.get(key)
        if type(value) is not int or not 1 <= value <= most:
            raise self._refusal(key, f"a whole number from 1 to {most}")
        return value

    def _is(self, key: str, word: str) -> bool:
        if self._settings.get(key, word) != word:
            raise self._refusal(key, f"{word!r} or left out")
        return key in self._settings

    def _refusal(self, key: str, wanted: str) -> InputError:
        found = repr(self._settings[key])[:80] if key in self._settings else "missing"
        return InputError(f"The bundle's setting {key} is {found}, and must be {wanted}. Build the bundle again.")


def _is_number(value: object) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))
