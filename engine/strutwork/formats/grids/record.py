"""Surfaces, outlines and designs as records: flat arrays, numbers and text, for a host to store."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np

from ...errors import InputError
from ...grids import Circle, Design, Mosaic, Outline, Patch, Projection, Radial, Shape, Surface
from ...grids.outline import Ring
from ...grids.shapes import fit_mesh
from ...polygons import Polygons

GRID, VERSION = "grids.grid", 1


@contextmanager
def _reading(record: Mapping[str, Any]) -> Iterator[None]:
    version = record.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError("The grid is from a newer Strutwork. Update Strutwork.")
    try:
        yield
    except (KeyError, TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(
            f"The grid's stored surface is damaged ({error}). Undo, or add it again."
        ) from error


def shape_record(ready: Shape) -> dict[str, Any]:
    """Everything that `load_shape` needs."""
    surface = ready.surface
    return {
        "kind": GRID,
        "version": VERSION,
        "centre" if surface.projection.finite else "direction": surface.projection.vector,
        "corners": np.ravel([patch.corners for patch in surface.patches]),
        "factors": surface.factors[surface.joins.numbers].ravel(),
        "smooth": int(surface.smooth),
        "creases": np.array(surface.creases, np.int64).ravel(),
        "parts": _rings_record(ready.outline.parts),
        "holes": _rings_record(ready.outline.holes),
    }


def fitted_record(mesh: Polygons, order: int, divisions: int) -> tuple[dict[str, Any], float]:
    """The `shape_record` of a fit to a mesh, and its largest miss."""
    fitted = fit_mesh(mesh, order, divisions)
    return shape_record(fitted), fitted.error


def load_shape(record: Mapping[str, Any]) -> Shape:
    """The surface and the outline in a record."""
    with _reading(record):
        projection = Projection(record.get("centre"), record.get("direction"))
        corners = np.reshape(record["corners"], (-1, 3, 3))
        factors = np.reshape(record["factors"], (len(corners), -1))
        patches = [Patch(*pair, projection) for pair in zip(corners, factors, strict=True)]
        creases = np.reshape(record["creases"], (-1, 2))
        surface = Surface(patches, bool(record["smooth"]), creases.tolist())
        return Shape(surface, Outline(_load_rings(record["parts"]), _load_rings(record["holes"])))


def _rings_record(rings: Sequence[Ring]) -> dict[str, Any]:
    """A circle is four numbers, its centre and radii; a polygon is six or more."""
    return {
        str(number): np.ravel([ring.centre, ring.radius] if isinstance(ring, Circle) else ring)
        for number, ring in enumerate(rings)
    }


def _load_rings(record: Mapping[str, Any]) -> list[Ring]:
    rings = (np.reshape(record[str(number)], (-1, 2)) for number in range(len(record)))
    return [Circle(ring[0], ring[1]) if len(ring) == 2 else ring for ring in rings]


def design_record(design: Design) -> dict[str, Any]:
    """A `shape_record`, with all else that a host needs to set the design up."""
    pattern = design.pattern
    if isinstance(pattern, Mosaic):
        fields = {"points": pattern.points, "bars": pattern.bars, "faces": pattern.tiles.to_lists()}
    elif isinstance(pattern, Radial):
        fields = asdict(pattern) | {"origin": design.radial_extent(pattern)[0]}
    else:
        fields = asdict(pattern) | {
            "origin": pattern.origin or design.surface.joins.triangles[0, 0]
        }
    return shape_record(Shape(design.surface, design.outline or Outline())) | {
        "pattern": fields,
        "layers": None if design.layers is None else asdict(design.layers),
        "clips": design.outline is not None,
        "edge": design.edge,
        "overhang": design.overhang,
        "supports": design.supports if isinstance(design.supports, str) else design.grid.supported,
    }
