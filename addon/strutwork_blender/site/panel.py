"""The workbench's panels in the sidebar."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph
from ..scene.units import Units, figure
from . import handles, model, placing
from .model import Model
from .operators import (
    MakeLayout,
    MakeVault,
    OpenInTruss,
    SolveSite,
)
from .overlay import previews

_MOST_ROWS = 30


def figures(found: Model, units: Units) -> dict[str, str]:
    """What the panel says of a result."""
    result, frame = found.result, found.result.structure
    rows = {"Nodes": f"{len(frame.nodes):,}", "Members": f"{len(frame.members):,}"}
    if frame.forces is None:
        return {}
    if found.is_vault:
        share = result.covered_area / found.site.region.area
        is_imperial = units.system == "IMPERIAL"
        area = figure(result.covered_area / (0.3048**2 if is_imperial else 1))
        rows["Covers"] = f"{area} {'ft²' if is_imperial else 'm²'}, {share:.0%}"
        thrust = np.hypot(*result.reactions[1][:, :2].T).max()
        rows |= (
            {"Ties": units.force(frame.forces.max())}
            if len(result.ties)
            else {"Thrust": units.force(thrust)}
        )
        if result.misfit is not None:
            rows["Off target"] = units.length(result.misfit[0] / units.metres)
    else:
        rows["Material"] = f"{figure(result.volume)} m³"
        rows["Over lightest"] = f"{result.extra:.1%}"
    path = frame.load_path if found.is_vault else result.load_path
    return rows | {"Load path": units.load_path(path / units.metres)}


def _in_hand(context: Any) -> tuple[Any, Model | None]:
    obj = model.site_in_hand(context)
    found = None if obj is None else model.shown(obj)
    return obj, found if isinstance(found, Model) else None


class Workbench(Bench):
    bench = "site"
    bl_idname = "STRUTWORK_PT_site"
    bl_label = "From a Site"

    def draw(self, context: Any) -> None:
        layout, (obj, found) = self.layout, _in_hand(context)
        row = layout.row(align=True)
        row.scale_y = 1.4
        row.operator(MakeVault.bl_idname, text="Vault", icon="SPHERECURVE")
        row.operator(MakeLayout.bl_idname, text="Layout", icon="OUTLINER_DATA_LATTICE")
        if obj is None:
            paragraph(
                context, layout, "Select a mesh or a curve as the outline, or try an example."
            )
            return
        warning = model.warning(context, obj, model.shown(obj))
        if found is None:
            draw_verdict(context, layout.box(), warning, "")
            return
        column, chosen = layout.column(align=True), obj.strutwork_site
        column.enabled = context.mode == "OBJECT"
        column.prop(chosen, "height")
        row = column.row(align=True)
        draw_tool(context, row, handles.SUPPORT_TOOL, "Supports")
        draw_tool(context, row, handles.LOAD_TOOL, "Loads")
        row = column.row(align=True)
        draw_tool(context, row, handles.SHAPE_TOOL, "Shape")
        if found.is_vault:
            draw_tool(context, row, handles.RIB_TOOL, "Ribs")
        box = layout.box()
        if obj.as_pointer() in previews:
            found = previews[obj.as_pointer()]
        else:
            draw_verdict(context, box, warning, "In equilibrium")
        if found.current:
            draw_figures(box, figures(found, Units.of(context.scene)))
            for note in found.result.notes:
                paragraph(context, box, note)
        row = layout.row(align=True)
        row.operator(SolveSite.bl_idname, icon="FILE_REFRESH")
        row.prop(chosen, "live", toggle=True)
        if found.is_plane:
            layout.operator(OpenInTruss.bl_idname, text="To Truss")


class _Part(Sidebar):
    bl_parent_id = Workbench.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _in_hand(context)[1] is not None


class Settings(_Part):
    bl_idname = "STRUTWORK_PT_site_settings"
    bl_label = "Settings"

    def draw(self, context: Any) -> None:
        (obj, found), layout = _in_hand(context), self.layout
        assert found is not None
        chosen, layout.enabled = obj.strutwork_site, obj.mode == "OBJECT"
        groups = [
            ["size", "simplify"],
            ["plan_load"] * (not found.is_plane),
            ["tension", "compression"],
        ]
        if found.is_vault:
            layout.prop(chosen, "pattern", text="")
            groups = [["size", "sag"], ["plan_load", "self_weight", "member_weight"]]
        for group in groups:
            column = layout.column(align=True)
            for name in group:
                column.prop(chosen, name, slider=name in ("simplify", "sag"))
        column = layout.column(align=True)
        if found.is_vault:
            column.prop(chosen, "tie")
            row = column.row()
            row.enabled = found.settings.target is None
            row.prop(chosen, "least_load_path")
            column.prop(chosen, "show_diagram")
            layout.prop(chosen, "target")
        else:
            column.prop(chosen, "compression_only")
        layout.prop(chosen, "outline")


class Parts(_Part):
    bl_idname = "STRUTWORK_PT_site_parts"
    bl_label = "Supports and Loads"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        found, units = _in_hand(context)[1], Units.of(context.scene)
        assert found is not None
        for what in ("support", "load", "rib", "edge"):
            column, parts = self.layout.column(align=True), placing.parts_of(found, what)
            for index, part in enumerate(parts[:_MOST_ROWS]):
                row, name = column.row(align=True), f"{what.title()} {index + 1}: "
                if what == "support":
                    operator, text = placing.HoldSupport.bl_idname, name + part.fixed
                    row.operator_menu_enum(operator, "fixed", text=text).index = index
                elif what == "load":
                    size = units.force(float(np.linalg.norm(part.force)))
                    per = "" if part.place.is_point else "/m" + "²" * part.place.area
                    text = f"{name}{size}{per} {part.case}"
                    row.operator(placing.SetLoad.bl_idname, text=text).index = index
                else:
                    row.label(
                        text=name + (f"× {part.factor:.3g}" if what == "rib" else f"{part.sag:.1%}")
                    )
                remove = row.operator(placing.RemovePart.bl_idname, text="", icon="X")
                remove.what, remove.index = what.upper(), index
            if len(parts) > _MOST_ROWS:
                column.label(text=f"and {len(parts) - _MOST_ROWS:,} more")


CLASSES = Workbench, Settings, Parts
