"""A plan as SVG, with its lengths and areas in a host's own words."""

from __future__ import annotations

from collections.abc import Callable

from ...walls import Building
from .. import svg
from ..picture.units import METRIC, Units
from .picture import cautions, plan_picture

__all__ = ["cautions", "dump_plan"]


def dump_plan(
    building: Building,
    length: Callable[[float], str] | None = None,
    area: Callable[[float], str] | None = None,
    units: Units = METRIC,
) -> str:
    """`units` choose the scale and its bar, and word what `length` and `area` do not."""
    return svg.dumps(plan_picture(building, units, length, area))
