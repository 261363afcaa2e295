"""The sidebar panel of plane graphic statics."""

from __future__ import annotations

import textwrap
from typing import Any

from ..background import NotReadyError
from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph, tool_in_hand
from ..scene.units import Units
from . import clicks, model, operators, overlay, study_operators, toolbar
from .quantities import size_of, wording

_MOST = 12
#: The kinds of part that limit rods.
LIMITS = "inside", "compression", "tension", "cap"


def _sound(context: Any) -> model.Shown | None:
    obj = context.view_layer.objects.active
    found = model.shown(obj) if model.is_sketch(obj) else None
    return found if isinstance(found, model.Shown) else None


def draw_removable(context: Any, layout: Any, text: str) -> Any:
    """A box of wrapped text. Returns the row that has room for its cross."""
    letters = (context.region.width / (context.preferences.system.ui_scale or 1) - 95) / 6
    row = layout.box().row()
    column = row.column(align=True)
    for line in textwrap.wrap(text, max(int(letters), 12), break_on_hyphens=False, max_lines=6):
        column.label(text=line, translate=False)
    return row


def _draw_tools(context: Any, layout: Any, tools: list[Any]) -> None:
    """Their buttons, and the options of the one in hand."""
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for tool in tools:
        draw_tool(context, grid, tool)
    chosen, name = context.scene.strutwork_statics, tool_in_hand(context)
    if name not in (tool.bl_idname for tool in tools):
        return
    if name.endswith("_constraints"):
        layout.prop(chosen, "region", text="")
        row = layout.row()
        row.row().prop(chosen, "combine", expand=True)
        row.prop(chosen, "invert")
    elif name.endswith("_joining"):
        layout.prop(chosen, "follower")
    else:
        toolbar.draw_options(layout, context.workspace.tools.from_space_view3d_mode(context.mode))


class Statics(Bench):
    bench = "statics"
    bl_idname = "STRUTWORK_PT_statics"
    bl_label = "Plane Graphic Statics"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj, found = context.view_layer.objects.active, _sound(context)
        if found is None:
            if model.is_sketch(obj):
                if isinstance(model.shown(obj), NotReadyError):
                    paragraph(context, layout, "Its mesh shows as it was saved, until it is open.")
                    return
                draw_verdict(context, layout, model.warning(obj), "")
            column = layout.column(align=True)
            column.operator(operators.NewBridge.bl_idname)
            column.operator(operators.New.bl_idname)
            column.operator(operators.Import.bl_idname, text="Import", icon="IMPORT")
            return
        if warning := model.warning(obj):
            draw_verdict(context, layout, warning, "")
        _draw_tools(context, layout, toolbar.READY)
        if found.sketch.rods:
            path = model.frame_of(obj, found).load_path * size_of(obj)
            draw_figures(layout, {"Load path": Units.of(context.scene).load_path(path)})
            layout.operator(study_operators.LeastLoadPath.bl_idname)


class Section(Sidebar):
    bl_parent_id = Statics.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _sound(context) is not None


class PickedPoint(Section):
    bl_idname = "STRUTWORK_PT_statics_point"
    bl_label = "Picked Point"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj, found = model.in_hand(context)
        chosen, area = obj.strutwork_statics, overlay.picked_domain(obj, found)
        layout.prop(chosen, "picked")
        if chosen.picked not in found.sketch.points:
            paragraph(context, layout, "Click a point with the Move tool to see where it may go.")
            return
        layout.prop(chosen, "domain", text="")
        how = "not ready" if area is None else "exact" if area.exact else "sampled"
        layout.label(text=f"The shading is {how}")
        said = wording(context, obj, found.sketch).constraints(chosen.picked)
        # One limit may hold a point through several rods, and is listed once.
        firsts = [index for index, words in enumerate(said) if words not in said[:index]]
        for index in firsts[:_MOST]:
            row = draw_removable(context, layout, said[index])
            cross = {"text": "", "icon": "X", "emboss": False}
            maker = found.sketch.history[found.sketch.applied[chosen.picked][index][0]].part
            # Freeing one point would leave a limit listed that no longer holds.
            if maker in found.sketch.parts_of(*LIMITS):
                row.operator(clicks.Remove.bl_idname, **cross).element = maker
            else:
                cancel = row.operator(operators.Cancel.bl_idname, **cross)
                cancel.point, cancel.index = chosen.picked, index
        if len(firsts) > _MOST:
            layout.label(text=f"and {len(firsts) - _MOST} more")
        if not said:
            layout.label(text="No constraints")


class ByHand(Section):
    bl_idname = "STRUTWORK_PT_statics_by_hand"
    bl_label = "By Hand"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        _draw_tools(context, layout, toolbar.BY_HAND)
        row = layout.row(align=True)
        row.operator(operators.Run.bl_idname, text="Text")
        row.operator(operators.Bake.bl_idname, text="Bake")


class Display(Section):
    bl_idname = "STRUTWORK_PT_statics_display"
    bl_label = "Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        chosen = context.view_layer.objects.active.strutwork_statics
        layout.operator(operators.Arrange.bl_idname)
        shown = "show_forces", "show_dimensions", "show_names"
        for name in (*shown, "force_scale", "divide", "force_origin"):
            layout.column().prop(chosen, name)


CLASSES = Statics, PickedPoint
