"""What the other workbenches need of the analysis.

A workbench that makes a frame's mesh calls `clear` before it writes the mesh, and `refresh` after.
Its tools may call `drag` and `release`, and its panel calls `verdict.draw_check`. The input is the
attributes of `scene.supports`, `load` (kN, in the object's axes), and what `places` keeps. The
frame is analysed as it stands in the world, in metres.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from strutwork.progress import Steps

from . import live, reading
from .live import LIVE_MEMBERS, drag, outcome, refresh, release
from .reading import KEY, exact_sources, rotation
from .results import Outcome, check_editable, clear, write

if TYPE_CHECKING:
    from strutwork.frame import Analysis

__all__ = [
    "KEY",
    "LIVE_MEMBERS",
    "Outcome",
    "check_editable",
    "clear",
    "drag",
    "exact_sources",
    "outcome",
    "refresh",
    "release",
    "rotation",
    "write",
]

#: Each may bring an object's mesh up to date for Check, if the object is its workbench's.
before_check: list[Callable[[Any, Any], None]] = []


def is_frame(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH"


def is_fresh(obj: Any) -> bool:
    """Whether the object has never been analysed, so that its settings have no meaning to keep."""
    return KEY not in obj and not obj.strutwork_analysis.live


def adopt(obj: Any) -> None:
    """Start a fresh object on automatic joints and real sections, unless others were chosen.

    The properties' own defaults are what older files and scripts mean by leaving them unset.
    """
    chosen = obj.strutwork_analysis
    if is_fresh(obj):
        series = "TIMBER" if chosen.material == "TIMBER" else "CHS"
        for name, value in (("joints", "AUTO"), ("sections", series)):
            if not chosen.is_property_set(name):
                setattr(chosen, name, value)


def solve(context: Any, obj: Any) -> Steps[Analysis]:
    """Analyse the object by its settings. It is read before the first step."""
    found = reading.read(context, obj)
    checked = yield from live.checking(found)
    return live.viewed(obj, found, checked)
