"""The workbench's panels in the sidebar."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph, tool_in_hand
from ..scene.units import Units, figure
from . import drawing, model, placing, tools
from .model import Model
from .operators import (
    MakeLayout,
    MakeVault,
    OpenInTruss,
    SolveSite,
)
from .overlay import previews

_MOST_ROWS = 30
_HELD = {axes.lower(): name for axes, name, _ in placing.FIXED}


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


def _draw_beginnings(context: Any, layout: Any) -> None:
    kinds = ("VAULT", MakeVault, "SPHERECURVE"), ("LAYOUT", MakeLayout, "OUTLINER_DATA_LATTICE")
    tool, column = tool_in_hand(context), layout.column(align=True)
    column.scale_y = 1.3
    for kind, _, icon in kinds:
        text, lit = f"Draw {kind.title()}", tool == drawing.TOOLS[kind]
        column.operator(drawing.StartSite.bl_idname, text=text, icon=icon, depress=lit).kind = kind
    if tool in drawing.TOOLS.values():
        hint = "Click the site's corners, or type each side's length. The first corner closes it."
        paragraph(context, layout, hint)
    paragraph(context, layout, "Or select a mesh or a curve as the outline:")
    column = layout.column(align=True)
    for _, maker, icon in kinds:
        column.operator(maker.bl_idname, icon=icon)


class Workbench(Bench):
    bench = "site"
    bl_idname = "STRUTWORK_PT_site"
    bl_label = "From a Site"

    def draw(self, context: Any) -> None:
        layout, (obj, found) = self.layout, _in_hand(context)
        if obj is None:
            _draw_beginnings(context, layout)
            return
        warning = model.warning(context, obj, model.shown(obj))
        if found is None:
            draw_verdict(context, layout.box(), warning, "")
            return
        column, chosen = layout.column(align=True), obj.strutwork_site
        column.enabled = context.mode == "OBJECT"
        is_upright = abs(obj.matrix_world[2][2]) < abs(obj.matrix_world[2][1])
        column.prop(chosen, "height", text="Thickness" if is_upright else "Height")
        row = column.row(align=True)
        draw_tool(context, row, tools.Shape)
        draw_tool(context, row, tools.Holes)
        if found.is_vault:
            draw_tool(context, row, tools.Ribs)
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


def _draw_link(layout: Any, chosen: Any, name: str) -> None:
    row = layout.split(factor=0.3)
    row.label(text=name.title())
    row.prop(chosen, name, text="")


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
        ]
        if found.is_vault:
            layout.prop(chosen, "pattern", text="")
            groups = [["size", "sag"], ["plan_load", "self_weight", "member_weight"]]
        for group in groups:
            column = layout.column(align=True)
            for name in group:
                row = column.row(align=True)
                row.prop(chosen, name, slider=name in ("simplify", "sag"))
                if name == "size":
                    row.enabled = isinstance(getattr(found.settings, "pattern", ""), str)
                    switch = row.row(align=True)
                    switch.ui_units_x = 2.2
                    switch.prop(chosen, "automatic_size", toggle=True)
        column = layout.column(align=True)
        if found.is_vault:
            column.prop(chosen, "tie")
            row = column.row()
            row.enabled = found.settings.target is None
            row.prop(chosen, "least_load_path")
            column.prop(chosen, "show_diagram")
            _draw_link(layout, chosen, "target")
        else:
            column.label(text="Stress allowed (MPa)")
            column.prop(chosen, "tension", text="Tension")
            column.prop(chosen, "compression", text="Compression")
            column.prop(chosen, "compression_only")
        _draw_link(layout, chosen, "outline")


class Parts(_Part):
    bl_idname = "STRUTWORK_PT_site_parts"
    bl_label = "Parts"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        found, units = _in_hand(context)[1], Units.of(context.scene)
        assert found is not None
        for what in ("support", "load", "rib", "edge", "hole"):
            column, parts = self.layout.column(align=True), placing.parts_of(found, what)
            for index, part in enumerate(parts[:_MOST_ROWS]):
                row, name = column.row(align=True), f"{what.title()} {index + 1}: "
                if what == "support":
                    operator = placing.HoldSupport.bl_idname
                    text = name + _HELD.get(part.fixed, part.fixed)
                    row.operator_menu_enum(operator, "fixed", text=text).index = index
                elif what == "load":
                    size = units.force(float(np.linalg.norm(part.force)))
                    text = f"{name}{size}{placing.per(part.place)} {part.case}"
                    row.operator(placing.SetLoad.bl_idname, text=text).index = index
                elif what == "hole":
                    row.label(text=f"{name}{len(part):,} corners")
                else:
                    row.label(
                        text=name + (f"× {part.factor:.3g}" if what == "rib" else f"{part.sag:.1%}")
                    )
                remove = row.operator(placing.RemovePart.bl_idname, text="", icon="X")
                remove.what, remove.index = what.upper(), index
            if len(parts) > _MOST_ROWS:
                column.label(text=f"and {len(parts) - _MOST_ROWS:,} more")


CLASSES = Workbench, Settings, Parts
