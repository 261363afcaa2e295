"""The workbench's panel in the sidebar."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, grids

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph
from ..scene.units import Units
from . import model, patch_operators
from .operators import (
    EditMosaic,
    FinishMosaic,
    FitGrid,
    ImportGrid,
    UpdateGrid,
    UseCentres,
)
from .overlay import previews
from .tools import ShapeGrid

if TYPE_CHECKING:
    from strutwork.grids import Design


def figures(obj: Any, design: Design, units: Units) -> dict[str, str]:
    """What the panel says of a grid, at the object's scale."""
    grid, free, scale = design.grid, design.surface.free, abs(obj.matrix_world.median_scale)
    rows = {
        "Nodes": f"{len(grid.nodes):,}",
        "Members": f"{len(grid.members):,}",
        "Shortest": units.length(scale * grid.lengths.min()),
        "Longest": units.length(scale * grid.lengths.max()),
        "Free points": f"{free.sum()} of {len(free)}",
    }
    if beyond := np.count_nonzero(design.sites.beyond):
        rows["Off patches"] = f"{beyond:,} nodes"
    return rows


class Workbench(Bench):
    bench = "grids"
    bl_idname = "STRUTWORK_PT_grids"
    bl_label = "Space Frames"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, model.grid_in_hand(context)
        if obj is None:
            column = layout.column(align=True)
            column.operator(FitGrid.bl_idname)
            column.operator(ImportGrid.bl_idname, icon="IMPORT")
            paragraph(context, layout, "Start from an example's shape, or fit a grid to a mesh.")
            return
        row = layout.row(align=True)
        row.scale_y = 1.4
        shaping = row.row(align=True)
        shaping.enabled = context.mode == "OBJECT"
        draw_tool(context, shaping, ShapeGrid)
        if FinishMosaic.poll(context):
            row.operator(FinishMosaic.bl_idname, text="Done", icon="CHECKMARK", depress=True)
        else:
            row.operator(EditMosaic.bl_idname, text="Mosaic", icon="EDITMODE_HLT")
        box, found = layout.box(), model.shown(context, obj)
        if obj.as_pointer() not in previews and (warning := model.warning(obj, found)):
            draw_verdict(context, box, warning, "")
        if isinstance(found, InputError):
            if isinstance(found, grids.OddTileError):
                box.operator(UseCentres.bl_idname, text="Use Centres", icon="CHECKMARK")
            return
        draw_figures(box, figures(obj, found, Units.of(context.scene)))
        if model.warning(obj, found):
            box.operator(UpdateGrid.bl_idname, text="Update", icon="FILE_REFRESH")


class _Part(Sidebar):
    bl_parent_id = Workbench.bl_idname
    bl_options = {"DEFAULT_CLOSED"}
    bl_order = 1

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.grid_in_hand(context) is not None

    def draw(self, context: Any) -> None:
        obj = model.grid_in_hand(context)
        self.layout.enabled = obj.mode == "OBJECT" and not obj.data.is_editmode
        self.draw_settings(self.layout, obj, obj.strutwork_grid)

    def draw_settings(self, layout: Any, obj: Any, chosen: Any) -> None:
        raise NotImplementedError


class Pattern(_Part):
    bl_idname = "STRUTWORK_PT_grids_mosaic"
    bl_label = "Mosaic and Layers"
    bl_options: set[str] = set()

    def draw_settings(self, layout: Any, obj: Any, chosen: Any) -> None:
        column = layout.column(align=True)
        column.prop(chosen, "pattern", text="")
        if chosen.pattern == "OWN":
            column.prop(chosen, "mosaic", text="")
        else:
            radial = model.is_radial(model.pattern_name(chosen.pattern))
            for name in (
                *(("rings", "sectors", "radius", "opening") if radial else ("size",)),
                "angle",
            ):
                column.prop(chosen, name)
            column.row(align=True).prop(chosen, "origin", text="")
        column = layout.column(align=True)
        column.prop(chosen, "layers", text="")
        if chosen.layers != "SINGLE":
            column.prop(chosen, "depth")
            column.row(align=True).prop(chosen, "offset", expand=True)
        if chosen.layers == "ALTERNATE":
            row = column.row(align=True)
            row.prop(chosen, "start", text="Node")
            row.prop(chosen, "flip", toggle=True)


class Edge(_Part):
    bl_idname = "STRUTWORK_PT_grids_edge"
    bl_label = "Edge and Panels"

    def draw_settings(self, layout: Any, obj: Any, chosen: Any) -> None:
        layout.prop(chosen, "clip", text="Clip")
        if chosen.clip == "OBJECT":
            layout.prop(chosen, "outline", text="")
        layout.row().prop(chosen, "edge", expand=True)
        layout.prop(chosen, "supports", text="Pin")
        layout.prop(chosen, "panels")


class Patches(_Part):
    bl_idname = "STRUTWORK_PT_grids_patches"
    bl_label = "Patches"

    def draw_settings(self, layout: Any, obj: Any, chosen: Any) -> None:
        try:
            surface = model.shape_of(obj).surface
        except InputError:
            return
        row = layout.row(align=True)
        for text, smooth in (("Folded", False), ("Smooth", True)):
            row.operator(
                patch_operators.SetJoins.bl_idname, text=text, depress=surface.smooth == smooth
            ).smooth = smooth
        row = layout.row(align=True)
        for text, finite in (("Centre", True), ("Parallel", False)):
            pressed = surface.projection.finite == finite
            row.operator(
                patch_operators.SetRays.bl_idname, text=text, depress=pressed
            ).rays = text.upper()
        layout.operator(
            patch_operators.RaiseOrder.bl_idname, text=f"Raise Order from {surface.order}"
        )
        column = layout.column(align=True)
        column.label(text="At the 3D cursor:")
        for operator in (
            patch_operators.AttachPatch,
            patch_operators.RemovePatch,
            patch_operators.ToggleCrease,
        ):
            column.operator(operator.bl_idname)
        layout.prop(chosen, "spread")
        layout.prop(chosen, "keep_surface")


CLASSES = Workbench, Pattern, Edge, Patches
