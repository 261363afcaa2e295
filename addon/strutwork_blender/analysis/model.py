"""What the other workbenches need of the analysis.

A workbench that makes a frame's mesh calls `clear` before it writes the mesh, and `refresh` after.
Its tools may call `drag` and `release`. The input is the attributes of `scene.supports`, `load`
(kN, in the object's axes), and what `places` keeps. The frame is analysed as it stands in the
world, in metres.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.progress import Steps

from ..scene.meshes import own_mesh
from ..scene.supports import PIN, read_codes, write_codes, write_plane_supports
from . import live, reading
from .live import LIVE_MEMBERS, drag, outcome, refresh, release
from .reading import KEY, exact_sources, rotation
from .results import Outcome, check_editable, clear, write

if TYPE_CHECKING:
    from strutwork.frame import Analysis, Frame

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


def start_checking(context: Any, obj: Any) -> None:
    """Get an object ready for Check, which from then on follows it."""
    for prepare in before_check:
        prepare(context, obj)
    if is_fresh(obj):
        adopt(obj)
        obj.strutwork_analysis.live = True


def hold_in_plane(obj: Any, frame: Frame) -> None:
    """Give a mesh in its own plane z = 0 the frame's supports, and pins under other reactions."""
    normal, external, mesh = np.eye(3)[2], frame.external, own_mesh(obj)
    write_plane_supports(mesh, frame.supports, normal)
    codes, directions = read_codes(mesh)
    # A load that no member carries yet must fail the check, and not rest on a pin in mid-air.
    feet = np.intersect1d(external.nodes[~external.is_load], frame.members)
    codes[feet[codes[feet] == 0]] = PIN
    write_codes(mesh, codes, directions)
    with live.paused():
        obj.strutwork_analysis.hold_along = normal


def solve(context: Any, obj: Any) -> Steps[Analysis]:
    """Analyse the object by its settings. It is read before the first step."""
    found = reading.read(context, obj)
    checked = yield from live.checking(found)
    return live.viewed(obj, found, checked)
