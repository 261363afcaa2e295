"""Reads a grid's design from its object: the surface from a record, the rest from settings."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, Polygons, grids
from strutwork.arrays import Floats, Ints

from ..scene import memo, storage
from ..scene.meshes import read_edges, read_lines, read_points, read_polygons
from ..scene.sources import world_matrix
from ..scene.units import as_typed

if TYPE_CHECKING:
    from strutwork.grids import Design, Mosaic, Radial, Shape, Tiling

GRID = "grids.grid"


@dataclass(frozen=True, eq=False)
class Drawing:
    """A mesh's or a curve's `faces` and `lines`, in the grid's coordinates."""

    faces: Polygons
    lines: Ints
    stamp: str


def is_grid(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH" and storage.kind_of(obj) == GRID


def check_writable(obj: Any) -> None:
    from strutwork.formats.grids.record import VERSION

    storage.check_writable(obj, VERSION)


def grid_in_hand(context: Any) -> Any:
    """The active grid, or the grid that the active object is the mosaic or the outline of."""
    active = context.view_layer.objects.active
    if active is None or is_grid(active):
        return active
    grids = filter(is_grid, context.view_layer.objects)
    return next((obj for obj in grids if active in sources_of(obj).values()), None)


def sources_of(obj: Any) -> dict[str, Any]:
    """The objects that the grid follows, by their setting. One that is not chosen yet is None."""
    chosen = obj.strutwork_grid
    used = {"mosaic": chosen.pattern == "OWN", "outline": chosen.clip == "OBJECT"}
    return {name: getattr(chosen, name) for name in used if used[name]}


def shape_of(obj: Any, known: Shape | None = None) -> Shape:
    """The stored surface and outline. One that was just stored is `known`, and not read again."""
    from strutwork.formats.grids.record import load_shape

    key = storage.revision(obj)
    return memo.remembered(obj, "shape", key, lambda: known or load_shape(storage.read(obj)))


def drawings(obj: Any, depsgraph: Any) -> dict[str, Drawing]:
    found = {}
    for name, source in sources_of(obj).items():
        if source is None or source.type not in ("MESH", "CURVE") or is_grid(source):
            raise InputError(f"Choose a mesh or a curve as the {name}.")
        if source.parent == obj:
            matrix = np.array(source.matrix_parent_inverse @ source.matrix_basis, np.float64)
        else:
            matrix = np.linalg.pinv(np.nan_to_num(world_matrix(obj))) @ world_matrix(source)
        found[name] = _drawing(source, matrix, depsgraph)
    return found


def _drawing(source: Any, matrix: Floats, depsgraph: Any) -> Drawing:
    def read() -> Drawing:
        evaluated = source.evaluated_get(depsgraph)
        try:
            mesh = evaluated.to_mesh()
            if mesh is None:
                raise InputError(f'"{source.name}" is empty. Draw something in it.')
            faces, lines = read_polygons(mesh), read_edges(mesh)
        finally:
            evaluated.to_mesh_clear()
        points = faces.points @ matrix[:3, :3].T + matrix[:3, 3]
        parts = points.astype("<f4"), lines.astype("<i4"), faces.corners.astype("<i4")
        stamp = hashlib.blake2b(b"".join(part.tobytes() for part in parts), digest_size=8)
        return Drawing(Polygons(points, faces.corners, faces.starts), lines, stamp.hexdigest())

    return memo.remembered(source, "drawn", (memo.edits(source), matrix.tobytes()), read)


def pattern_name(identifier: str) -> str:
    """`TILING_4_8_8` is `4.8.8`, and `LAMELLA` is `lamella`."""
    return identifier.removeprefix("TILING_").replace("_", ".").lower()


def is_radial(name: str) -> bool:
    """Tilings are named by their numbers, and radial patterns by a word."""
    return not name[0].isdigit()


def pattern_identifier(name: str) -> str:
    return name.upper() if is_radial(name) else "TILING_" + name.replace(".", "_")


def _ready_pattern(chosen: Any) -> Tiling | Radial:
    name, angle = pattern_name(chosen.pattern), float(f"{math.degrees(chosen.angle):.6g}")
    origin = as_typed(chosen.origin[0]), as_typed(chosen.origin[1])
    if not is_radial(name):
        return grids.Tiling(name, as_typed(chosen.size), angle, origin)
    reach = as_typed(chosen.radius) or None, as_typed(chosen.opening)
    return grids.Radial(name, chosen.rings, chosen.sectors, *reach, angle, origin)


def design_of(obj: Any, depsgraph: Any) -> Design:
    """The design as the object has it now. Raises `InputError` if it cannot be read."""
    ready, chosen, drawn = shape_of(obj), obj.strutwork_grid, drawings(obj, depsgraph)
    pattern = None if "mosaic" in drawn else _ready_pattern(chosen)
    layers = None
    if chosen.layers != "SINGLE":
        choices = chosen.offset.lower(), chosen.layers.lower()
        layers = grids.Layers(as_typed(chosen.depth), *choices, chosen.start, chosen.flip)
    edge, supports = None if chosen.edge == "AUTO" else chosen.edge.lower(), chosen.supports.lower()
    overhang = as_typed(chosen.overhang)

    def mosaic(drawing: Drawing) -> Mosaic:
        flat = ready.surface.plane.flat(drawing.faces.points)
        return grids.Mosaic.drawn(flat, drawing.lines, drawing.faces)

    def make() -> Design:
        outline = {"SHAPE": ready.outline, "PATCHES": grids.Outline((), ready.outline.holes)}.get(
            chosen.clip
        )
        if "outline" in drawn:
            outline = grids.Outline.round_about(
                mosaic(drawn["outline"]), len(drawn["outline"].faces) > 0
            )
        own = pattern or mosaic(drawn["mosaic"])
        return grids.Design(ready.surface, own, layers, outline, edge, supports, overhang)

    key = ready, pattern, layers, edge, supports, overhang, chosen.clip, stamp_of(drawn)
    return memo.remembered(obj, "design", key, make)


def stamp_of(drawn: dict[str, Drawing]) -> str:
    return " ".join(drawing.stamp for drawing in drawn.values())


def shown(context: Any, obj: Any) -> Design | InputError:
    """For a redraw: a design whose grid can be made, or why there is none."""

    def checked() -> Design | InputError:
        try:
            return design.grid.design
        except InputError as error:
            return error

    try:
        design = design_of(obj, context.view_layer.depsgraph)
    except InputError as error:
        return error
    return memo.remembered(obj, "checked", design, checked)


def warning(obj: Any, found: Design | InputError) -> tuple[str, str] | None:
    """Why the mesh must not be taken for the design that `shown` found: a word, and in full."""
    if isinstance(found, InputError):
        return "Grid not updated", str(found)

    def fits() -> bool:
        grid, (points, edges) = found.grid, read_lines(obj.data)
        near = 1e-6 * np.abs(grid.nodes).max()
        same = points.shape == grid.nodes.shape and np.array_equal(edges, grid.members)
        return same and bool((np.abs(points - grid.nodes) <= near).all())

    if memo.remembered(obj, "fits", (found, memo.edits(obj)), fits):
        return None
    return "Edited by hand", (
        "The figures and the exported files are those of the settings. "
        "Update, or any change to them, makes the mesh again."
    )


def exact_panels(context: Any, obj: Any) -> Polygons | None:
    """For the analysis: the grid's nodes and panels, if the mesh is still just that grid."""
    design = shown(context, obj) if is_grid(obj) else None
    if not isinstance(design, grids.Design):
        return None
    grid = design.grid
    same = np.array_equal(read_edges(obj.data), grid.members) and len(obj.data.vertices) == len(
        grid.nodes
    )
    if not same:
        return None
    points = read_points(obj.data)
    moved = np.abs(points - grid.nodes).max(axis=1) > 2.0**-22 * np.abs(grid.nodes).max()
    return Polygons(
        np.where(moved[:, None], points, grid.nodes), grid.panels.corners, grid.panels.starts
    )
