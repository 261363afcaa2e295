"""Takes the numbers that a user typed past Blender's single precision, and writes them back."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed

if TYPE_CHECKING:
    from strutwork.statics import Sketch
    from strutwork.statics.wording import Wording

_FOOT = 0.3048


def tidy(value: float) -> float:
    """A product or sum of typed numbers, without the last digit's rounding."""
    return float(f"{value:.13g}") + 0.0


def typed(vector: Any) -> tuple[float, float]:
    return as_typed(vector[0]), as_typed(vector[1])


def size_of(obj: Any) -> float:
    """The object's scale in its plane. It has six digits, as a turn spoils a matrix's seventh."""
    axes = world_matrix(obj)[:3, :2]
    return float(f"{np.linalg.norm(np.cross(*axes.T)) ** 0.5:.6g}")


def metres_of(context: Any, obj: Any) -> float:
    """How many metres one length of the sketch is."""
    return tidy(Units.of(context.scene).metres * size_of(obj))


def square_to(slope: float) -> tuple[float, float]:
    """The direction that stands on a bed, whose slope was typed in degrees and kept in radians."""
    angle = math.radians(float(f"{math.degrees(slope):.6g}"))
    return round(-math.sin(angle), 15) + 0.0, round(math.cos(angle), 15) + 0.0


def per_length(units: Units, each_metre: float) -> str:
    """A line load, from kilonewtons on each metre."""
    if units.system == "IMPERIAL":
        return f"{units.force(each_metre * _FOOT)}/ft"
    return f"{units.force(each_metre)}/m"


def wording(context: Any, obj: Any, sketch: Sketch) -> Wording:
    """Words for a sketch's constraints, in the scene's units."""
    from strutwork.statics.wording import Wording

    units, size = Units.of(context.scene), size_of(obj)
    return Wording(sketch, units.force, lambda length: units.length(length * size))
