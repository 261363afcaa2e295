"""Writes a grid to its object, and keeps it in step with its settings and its drawings."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError, grids

from ..analysis import model as analysis
from ..analysis import places
from ..scene import storage
from ..scene.frames import read_attribute, write_panelled
from ..scene.meshes import link, new_object, own_mesh, read_edges, write_attribute
from ..scene.pause import Pause
from ..scene.supports import read_codes, write_codes, write_pins
from . import model

if TYPE_CHECKING:
    from strutwork.grids import Grid, Mosaic, Shape, Surface

#: Changes of settings do not rebuild the grid meanwhile.
paused = Pause()


def write_grid(mesh: Any, grid: Grid, panels: bool, keep_supports: bool = True) -> None:
    """While the members stay the same, the user's loads and perhaps supports stay too."""
    same = len(mesh.vertices) == len(grid.nodes) and np.array_equal(read_edges(mesh), grid.members)
    kept = read_codes(mesh) if same and keep_supports and "support" in mesh.attributes else None
    loads = read_attribute(mesh, "load", "POINT", True) if same else None
    write_panelled(mesh, grid.nodes, grid.members, grid.panels if panels else None)
    if kept is None:
        write_pins(mesh, grid.supported)
    else:
        write_codes(mesh, *kept)
    if loads is not None:
        write_attribute(mesh, "load", "POINT", loads)
    write_attribute(mesh, "layer", "POINT", grid.layers)
    write_attribute(mesh, "role", "EDGE", grid.roles)
    write_attribute(mesh, "length", "EDGE", grid.lengths)
    write_attribute(mesh, "force", "EDGE", np.zeros(len(grid.members)))


def rebuild(
    context: Any,
    obj: Any,
    depsgraph: Any = None,
    keep_supports: bool = True,
    reshaped: bool = False,
) -> None:
    """Make the mesh what the design says. On an `InputError` the mesh stays as it was.

    Supports and loads that belong to places move with the nodes only if the grid is `reshaped`.
    """
    model.check_writable(obj)
    storage.check_object_mode(obj)
    with paused():
        depsgraph = depsgraph or context.evaluated_depsgraph_get()
        grid, chosen = model.design_of(obj, depsgraph).grid, obj.strutwork_grid
        mesh = own_mesh(obj)
        analysis.clear(obj)
        write_grid(mesh, grid, chosen.panels, keep_supports)
        places.settle(obj, tied=reshaped)
        chosen.followed = model.stamp_of(model.drawings(obj, depsgraph))
        analysis.refresh(context, obj)


def refresh(context: Any, obj: Any, depsgraph: Any = None, **options: bool) -> None:
    """`rebuild` after a change of setting. The panel and the overlay show any refusal."""
    if not paused.active and model.is_grid(obj):
        with suppress(InputError):
            rebuild(context, obj, depsgraph, **options)


def store_shape(obj: Any, ready: Shape) -> None:
    from strutwork.formats.grids.record import shape_record

    storage.write(obj, shape_record(ready))
    model.shape_of(obj, ready)


def reshape(context: Any, obj: Any, surface: Surface) -> None:
    """Give the grid another surface, unless that cannot carry a mosaic that the old one could."""
    model.check_writable(obj)
    context.view_layer.update()
    if not isinstance(design := model.shown(context, obj), InputError):
        _ = design.on(surface).grid
    store_shape(obj, grids.Shape(surface, model.shape_of(obj).outline))
    refresh(context, obj, reshaped=True)


def new_grid(
    context: Any, name: str, ready: Shape, settings: Mapping[str, Any], own: Mosaic | None = None
) -> Any:
    """A grid object, perhaps with its `own` mosaic. If it cannot be made, nothing is left."""
    obj = new_object(name, context.collection)
    made = [obj]
    try:
        with paused():
            store_shape(obj, ready)
            for setting, value in settings.items():
                setattr(obj.strutwork_grid, setting, value)
            if own is not None:
                made.append(new_mosaic(obj, own))
        rebuild(context, obj)
    except InputError:
        bpy.data.batch_remove([*made, *(each.data for each in made)])
        raise
    return obj


def new_mosaic(obj: Any, mosaic: Mosaic) -> Any:
    """Make the mosaic a mesh of its own in the plane, and have the grid follow it."""
    child = new_object(f"{obj.name} Mosaic", *obj.users_collection)
    points = model.shape_of(obj).surface.plane.spatial(mosaic.points)
    write_panelled(child.data, points, mosaic.bars, mosaic.tiles)
    child.parent, child.display_type, child.hide_render = obj, "WIRE", True
    child.show_all_edges = child.show_in_front = True
    with paused():
        obj.strutwork_grid.mosaic, obj.strutwork_grid.pattern = child, "OWN"
    return child


def part_twins(scene: Any) -> None:
    """Give each duplicate of a grid its own copy of the original's mosaic and outline.

    Only a duplicate has its original's revision. A drawing that is chosen for two grids is shared.
    """
    for obj in [each for each in scene.objects if model.is_grid(each)]:
        chosen = obj.strutwork_grid
        borrowed = {
            name: source
            for name in ("mosaic", "outline")
            if (source := getattr(chosen, name)) is not None
            and source.data is not None
            and source.parent != obj
            and model.is_grid(source.parent)
            and storage.revision(source.parent) == storage.revision(obj)
        }
        if borrowed and not storage.is_linked(obj):
            with paused():
                for name, source in borrowed.items():
                    copy = link(source.copy(), obj.users_collection)
                    inverse = source.matrix_parent_inverse.copy()
                    copy.data, copy.parent = source.data.copy(), obj
                    copy.name, copy.matrix_parent_inverse = f"{obj.name} {name.title()}", inverse
                    setattr(chosen, name, copy)
            storage.renew(obj)


@bpy.app.handlers.persistent
def follow(scene: Any, depsgraph: Any) -> None:
    """Rebuild the grids whose mosaic or outline has changed, in Edit Mode too."""
    changed = {
        update.id.original
        for update in depsgraph.updates
        if update.is_updated_geometry or update.is_updated_transform
    }
    if paused.active or depsgraph.mode != "VIEWPORT":
        return
    part_twins(scene)
    for obj in filter(model.is_grid, scene.objects):
        sources = set(model.sources_of(obj).values())
        if sources and changed & {obj, *sources}:
            with suppress(InputError):
                if model.stamp_of(model.drawings(obj, depsgraph)) != obj.strutwork_grid.followed:
                    refresh(
                        bpy.context, obj, depsgraph, reshaped=obj.strutwork_grid.pattern == "OWN"
                    )
