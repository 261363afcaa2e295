"""Sets a design from a specification in a scene, as a grid that can be edited."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import grids

from ..scene.selection import select_only
from ..scene.staged import Staged
from ..scene.supports import write_pins
from . import model, results

if TYPE_CHECKING:
    from strutwork.grids import Shape


def shifted(ready: Shape, shift: np.ndarray) -> Shape:
    """The same shape, less `shift`."""
    surface = ready.surface
    rays, flat = surface.projection, surface.plane.axes @ shift
    rays = grids.Projection(rays.vector - shift) if rays.finite else rays
    patches = [grids.Patch(patch.corners - shift, patch.factors, rays) for patch in surface.patches]
    parts, holes = (
        [
            grids.Circle(r.centre - flat, r.radius) if isinstance(r, grids.Circle) else r - flat
            for r in rings
        ]
        for rings in (ready.outline.parts, ready.outline.holes)
    )
    return grids.Shape(
        grids.Surface(patches, surface.smooth, surface.creases, mend=True),
        grids.Outline(parts, holes),
    )


def place_design(context: Any, record: Mapping[str, Any], name: str) -> Any:
    """The object for a `design_record`."""
    from strutwork.formats.grids.record import load_shape

    ready, pattern = load_shape(record), dict(record["pattern"])
    corners = ready.surface.corners
    # A mesh has single precision, so a distant site's coordinates go into the object's location.
    far = np.abs(corners[0]).max() > 10 * np.ptp(corners, axis=0).max()
    shift = (corners[0] * far).astype(np.float32).astype(np.float64)
    flat, own, supports = ready.surface.plane.axes @ shift, None, record["supports"]
    settings = {
        "clip": "SHAPE" if record["clips"] else "NONE",
        "edge": (record["edge"] or "auto").upper(),
        "overhang": record.get("overhang", 0.0),
        "supports": supports.upper() if isinstance(supports, str) else "NONE",
    }
    if "points" in pattern:
        own = grids.Mosaic.drawn(
            np.array(pattern["points"]) - flat, pattern["bars"], pattern["faces"]
        )
    else:
        settings["pattern"] = model.pattern_identifier(pattern.pop("name"))
        placing = {
            "angle": math.radians(pattern["angle"]),
            "origin": np.array(pattern["origin"]) - flat,
        }
        settings |= {key: value for key, value in (pattern | placing).items() if value is not None}
    if layers := dict(record["layers"] or {}):
        settings["layers"] = layers.pop("layout").upper()
        settings |= layers | {"offset": layers["offset"].upper()}
    obj = results.new_grid(context, name, shifted(ready, shift) if far else ready, settings, own)
    obj.location = shift
    if not isinstance(supports, str):
        write_pins(obj.data, supports)
    select_only(context, [obj])
    return obj


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    from ..analysis.staging import light_struts, show_struts

    obj = place_design(context, record, "Grid")
    show_struts(obj)
    layers = "Double" if record["layers"] else "Single"
    counts = f"{len(obj.data.vertices):,} nodes, {len(obj.data.edges):,} members"
    return Staged(
        [obj], f"{layers}-layer grid of {counts}. Not analysed", lambda: light_struts(obj)
    )
