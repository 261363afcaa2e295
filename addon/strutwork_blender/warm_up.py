"""Loads the solvers' libraries between redraws once the sidebar shows, so that no click waits."""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module

import bpy

#: In this order each is quick, as those before it have loaded what it needs.
_MODULES = [
    *(f"numpy.{name}" for name in ("random", "fft", "ma", "testing", "f2py", "polynomial")),
    *(f"scipy.{name}" for name in ("_lib._util", "sparse", "linalg", "sparse.linalg")),
    *(f"scipy.{name}" for name in ("sparse.csgraph", "special", "spatial", "fft", "optimize")),
    "shapely",
    "manifold3d",
    "strutwork.frame.analysis",
    "strutwork.grids.design",
    "strutwork.statics.plan",
    "strutwork.truss",
    "strutwork.walls.tracing",
    "strutwork.site.vaults",
    "strutwork.building.load_path",
    *("pyparsing", "fontTools.ttLib", "ezdxf"),
]
_left = _MODULES[::-1]


def start() -> None:
    if _left and not bpy.app.timers.is_registered(_load_one):
        bpy.app.timers.register(_load_one, first_interval=0.05, persistent=True)


def load_solver() -> None:
    """At once, as far as the frame analysis."""
    while "strutwork.frame.analysis" in _left:
        _load_one()


def _load_one() -> float | None:
    # A library that is missing is reported by the operator that needs it.
    with suppress(ImportError):
        if _left:
            import_module(_left.pop())
    return 0.01 if _left else None


def stop() -> None:
    if bpy.app.timers.is_registered(_load_one):
        bpy.app.timers.unregister(_load_one)
