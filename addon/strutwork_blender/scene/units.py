"""Speaks in the preferred units, or else the scene's. Forces are stored in kilonewtons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import bpy
import numpy as np
from numpy.typing import ArrayLike

from strutwork.arrays import Floats
from strutwork.rounding import NO_FORCE, NO_LENGTH, beside, fitting_unit

from ..preferences import chosen
from .figures import FOOT, KILONEWTONS, METRES


@dataclass(frozen=True)
class Units:
    """`system` is Blender's; one Blender unit is `metres` long.

    `force_unit` and `length_unit` are symbols, or SCENE to go by the system.
    """

    system: str
    metres: float
    force_unit: str = "SCENE"
    length_unit: str = "SCENE"

    @classmethod
    def of(cls, scene: Any) -> Units:
        units, preferred = scene.unit_settings, chosen()
        metres = 1.0 if units.system == "NONE" else as_typed(units.scale_length)
        return cls(units.system, metres, preferred.force_unit, preferred.length_unit)

    def length(self, value: float) -> str:
        value = 0.0 if abs(value * self.metres) < NO_LENGTH else value
        if self.length_unit in METRES:
            return f"{figure(value * self.metres / METRES[self.length_unit])} {self.length_unit}"
        if self.system == "NONE":
            return figure(value)
        return bpy.utils.units.to_string(self.system, "LENGTH", value * self.metres, precision=3)

    def typed_length(self, number: float) -> float:
        """Blender units for a bare number of metres, or of feet in an imperial scene."""
        return number * (FOOT if self.system == "IMPERIAL" else 1.0) / self.metres

    def force(self, value: float, largest: float = 0.0) -> str:
        """In a unit that fits it; or in that of the `largest` beside it, and no finer than that."""
        return self._fitted(value, largest, 1.0, "")

    def forces(self, values: ArrayLike) -> Callable[[float], str]:
        """What words each of some forces, beside the largest of them."""
        return partial(self.force, largest=float(np.abs(values).max(initial=0.0)))

    def load_path(self, value: float, largest: float = 0.0) -> str:
        """Or a moment, of kilonewtons times Blender units."""
        if self._force_symbol is None:
            return self._fitted(value, largest, 1.0, "")
        usual = "ft" if self._force_symbol in ("kip", "lbf") else "m"
        length = self.length_unit if self.length_unit in METRES else usual
        return self._fitted(value * self.metres, largest * self.metres, METRES[length], length)

    def _fitted(self, value: float, largest: float, arm: float, length: str) -> str:
        value, largest = (0.0 if abs(each) < NO_FORCE else each for each in (value, largest))
        if (force := self._force_symbol) is None:
            return figure(beside(value, largest, 3))
        size = KILONEWTONS[force] * arm
        force, times = fitting_unit(max(abs(value), largest) / size, force)
        shown = figure(beside(value * times / size, largest * times / size, 3))
        return f"{shown} {force}" + f"·{length}" * bool(length)

    @property
    def _force_symbol(self) -> str | None:
        usual = {"METRIC": "kN", "IMPERIAL": "kip"}.get(self.system)
        return self.force_unit if self.force_unit in KILONEWTONS else usual


def figure(value: float) -> str:
    """Three digits, with no exponent in the everyday range."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value + 0.0:.3g}"


def degrees(angle: float) -> str:
    """To a thousandth at the finest."""
    return f"{figure(round(angle, 3))}°"


def as_typed(value: float) -> float:
    """The decimal that the user gave to a float32 property: 0.1, not 0.10000000149."""
    return float(f"{value:.7g}")


def typed_vector(vector: Any) -> Floats:
    """Each part `as_typed`."""
    return np.array([as_typed(part) for part in vector])
