"""Speaks in the scene's units. Forces are stored in kilonewtons."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy

_KIP, _FOOT = 4.4482216152605, 0.3048


@dataclass(frozen=True)
class Units:
    """`system` is Blender's; one Blender unit is `metres` long."""

    system: str
    metres: float

    @classmethod
    def of(cls, scene: Any) -> Units:
        units = scene.unit_settings
        return cls(units.system, 1.0 if units.system == "NONE" else as_typed(units.scale_length))

    def length(self, value: float) -> str:
        if self.system == "NONE":
            return figure(value)
        return bpy.utils.units.to_string(self.system, "LENGTH", value * self.metres, precision=3)

    def typed_length(self, number: float) -> float:
        """Blender units for a bare number of metres, or of feet in an imperial scene."""
        return number * (_FOOT if self.system == "IMPERIAL" else 1.0) / self.metres

    def force(self, value: float) -> str:
        return self._either(value, "kN", _KIP, "kip")

    def load_path(self, value: float) -> str:
        return self._either(value * self.metres, "kN·m", _KIP * _FOOT, "kip·ft")

    def _either(self, value: float, metric: str, factor: float, imperial: str) -> str:
        if self.system == "IMPERIAL":
            return f"{figure(value / factor)} {imperial}"
        return f"{figure(value)} {metric}" if self.system == "METRIC" else figure(value)


def figure(value: float) -> str:
    """Three digits, with no exponent in the everyday range."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def as_typed(value: float) -> float:
    """The decimal that the user gave to a float32 property: 0.1, not 0.10000000149."""
    return float(f"{value:.7g}")
