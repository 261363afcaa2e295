"""Speaks in the preferred units, or else the scene's. Forces are stored in kilonewtons."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy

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
        if self.length_unit in METRES:
            return f"{figure(value * self.metres / METRES[self.length_unit])} {self.length_unit}"
        if self.system == "NONE":
            return figure(value)
        return bpy.utils.units.to_string(self.system, "LENGTH", value * self.metres, precision=3)

    def typed_length(self, number: float) -> float:
        """Blender units for a bare number of metres, or of feet in an imperial scene."""
        return number * (FOOT if self.system == "IMPERIAL" else 1.0) / self.metres

    def force(self, value: float) -> str:
        if (force := self._force_symbol) is None:
            return figure(value)
        return f"{figure(value / KILONEWTONS[force])} {force}"

    def load_path(self, value: float) -> str:
        if (force := self._force_symbol) is None:
            return figure(value)
        usual = "ft" if force in ("kip", "lbf") else "m"
        length = self.length_unit if self.length_unit in METRES else usual
        size = value * self.metres / KILONEWTONS[force] / METRES[length]
        return f"{figure(size)} {force}·{length}"

    @property
    def _force_symbol(self) -> str | None:
        usual = {"METRIC": "kN", "IMPERIAL": "kip"}.get(self.system)
        return self.force_unit if self.force_unit in KILONEWTONS else usual


def figure(value: float) -> str:
    """Three digits, with no exponent in the everyday range."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def as_typed(value: float) -> float:
    """The decimal that the user gave to a float32 property: 0.1, not 0.10000000149."""
    return float(f"{value:.7g}")
