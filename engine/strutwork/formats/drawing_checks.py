"""Says how large a drawing is, and warns if its unit or its upward axis looks wrong."""

from __future__ import annotations

import math

from ..arrays import Floats
from ..lisp.library import LENGTH_UNITS
from .drawing import Drawing
from .files import folded

#: Metres across: of any structure, of a floor plan, and of a usual building.
STRUCTURE, FLOOR_PLAN, _USUAL = (0.5, 500.0), (1.5, 500.0), 14.0
#: The units that buildings are drawn in, each with a handicap for being less common.
_LIKELY = {"mm": 0.0, "m": 0.0, "cm": 0.3, "in": 0.3, "ft": 0.7}
_NAMES = {"mm": "millimetres", "m": "metres", "cm": "centimetres", "in": "inches", "ft": "feet"}


def size_note(extents: Floats, unit: str = " m") -> str:
    """`The model measures 5 × 4 m.`"""
    shown = extents[: 3 if extents[2] > 1e-9 * extents.max() else 2]
    return f"The model measures {' × '.join(_figure(each) for each in shown)}{unit}."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= value < 1e9 else f"{round(value, 12):.4g}"


def unit_warning(size: float, metres: float, usual: tuple[float, float] = STRUCTURE) -> str:
    """If no building is `size` metres across, the likely unit. It was read as one of `metres`."""
    if not size or usual[0] <= size <= usual[1]:
        return ""
    return f"No building is {_figure(size)} m across. {likely_unit(size, metres)}"


def likely_unit(size: float, metres: float) -> str:
    sizes = {unit: size / metres * LENGTH_UNITS[unit] for unit in _LIKELY}
    fitting = sorted(
        (unit for unit, each in sizes.items() if 2 <= each <= 300 and LENGTH_UNITS[unit] != metres),
        key=lambda unit: abs(math.log(sizes[unit] / _USUAL)) + _LIKELY[unit],
    )
    if not fitting:
        return "Check the unit, and look for stray lines far from the rest."
    best, *others = fitting[:3]
    rest = " or ".join(f"{_figure(sizes[unit])} m in {_NAMES[unit]}" for unit in others)
    return (
        f"The likely unit is {_NAMES[best]}, which makes it {_figure(sizes[best])} m"
        f"{f' (or {rest})' * bool(rest)}: give --units {best}."
    )


def up_warning(extents: Floats) -> str:
    """A roof or a slab is thinnest in its upward direction, and a plane frame is not level."""
    x, y, z = extents.tolist()
    remedy = "If Y is up in this file, give --up y."
    if z <= 1e-6 * y and x > 1e-6 * y:
        return f"The drawing lies flat in X and Y, and weight acts along Z. {remedy}"
    if 1e-6 * z < y < 0.7 * min(x, z):
        return f"Warning: The model is thinnest along Y, so it stands on edge. {remedy}"
    return ""


def outline_warning(extents: Floats) -> str:
    x, y, z = extents.tolist()
    upright = y <= 1e-6 * min(x, z) and min(x, z) > 0
    return "Warning: The drawing lies flat in X and Z. If Y is up in it, give --up y." * upright


def unit_of(opened: Drawing, units: str | None) -> float:
    """The metres in the unit that an opened drawing is read in."""
    return LENGTH_UNITS[folded(units)] if units else opened.metres or 1.0


def measured(drawing: Drawing, metres: float | None) -> Drawing:
    """With a note of its size, and a warning if that is no building's in a unit of `metres`.

    Without `metres` it is no building, and has no unit.
    """
    extents = drawing.extents
    if metres is None:
        return drawing.noting(size_note(extents, ""))
    warning = unit_warning(float(extents.max()), metres)
    return drawing.noting(size_note(extents), warning and f"Warning: {warning}")
