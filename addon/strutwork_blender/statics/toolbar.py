"""The toolbar's tools. Each gives the left mouse button to an operator."""

from __future__ import annotations

from typing import Any

import bpy

from . import clicks, structure_operators, study_operators
from .tools import AddPoint, Hover, Move

#: Each tool's operator, by the tool's name.
OPERATORS: dict[str, Any] = {}


def draw_options(layout: Any, tool: Any) -> None:
    """The properties that a tool's operator offers before its first click."""
    operator, column = OPERATORS[tool.idname], layout.column(align=True)
    for name in getattr(operator, "offered", ()):
        chosen = tool.operator_properties(operator.bl_idname)
        if _APPLIES.get(name, lambda _: True)(chosen):
            is_list = chosen.bl_rna.properties[name].type == "ENUM"
            column.prop(chosen, name, **({"text": ""} if is_list else {}))


_APPLIES = {
    "crowd": lambda chosen: chosen.deck,
    "posts": lambda chosen: not chosen.deck,
    "cap": lambda chosen: chosen.kind == "CAP",
    "distance": lambda chosen: chosen.kind in ("AT", "WITHIN", "BEYOND"),
}


def _tool(
    name: str, label: str, icon: str, description: str, operator: Any, grid: str = "NONE"
) -> Any:
    press = {"type": "LEFTMOUSE", "value": "PRESS", "ctrl": -1, "shift": -1}
    move = {"type": "MOUSEMOVE", "value": "ANY", "any": True}
    hover = Hover.bl_idname, move, {"properties": [("grid", grid)]}
    fields = {
        "bl_space_type": "VIEW_3D",
        "bl_context_mode": "OBJECT",
        "bl_idname": f"strutwork.statics_{name}",
        "bl_label": label,
        "bl_description": description,
        "bl_icon": f"ops.{icon}",
        "bl_keymap": ((operator.bl_idname, press, None), hover),
    }
    OPERATORS[f"strutwork.statics_{name}"] = operator
    return type(name.capitalize(), (bpy.types.WorkSpaceTool,), fields)


READY = [
    _tool(
        "points",
        "Move in Sketch",
        "curve.draw",
        "Click a point to pick it, or drag it. Ctrl snaps, and X, Y or Z locks.\n"
        "Click a dimension to type its value",
        Move,
    ),
    _tool(
        "arching",
        "Funicular",
        "gpencil.primitive_arc",
        "Click a support. Then click the other and the crown, or type the span and the rise",
        structure_operators.Funicular,
        "FORM",
    ),
    _tool(
        "trussing",
        "Truss",
        "mesh.polybuild_hover",
        "Click a support. Then click the other and the far chord, or type the span and the depth",
        structure_operators.Truss,
        "FORM",
    ),
    _tool(
        "fencing",
        "Area",
        "gpencil.primitive_polyline",
        "Click the corners of the buildable area, then the first again",
        study_operators.Area,
        "FORM",
    ),
    _tool(
        "limiting",
        "Limit",
        "transform.resize.cage",
        "Click a rod to limit its force or its place",
        study_operators.Limit,
    ),
    _tool(
        "moments",
        "Bending",
        "gpencil.primitive_curve",
        "Click a rod of the thrust line, then points along the member's axis",
        study_operators.Bending,
    ),
]
BY_HAND = [
    _tool(
        "adding",
        "Add Point",
        "curve.extrude_cursor",
        "Click to add a free point to either diagram",
        AddPoint,
        "EITHER",
    ),
    _tool(
        "constraints",
        "Constrain",
        "view3d.ruler",
        "Click a point, then the points that define its region",
        clicks.Constrain,
    ),
    _tool(
        "placing",
        "Geometry",
        "gpencil.primitive_circle",
        "Click the points of a midpoint, a mirror, a distance or a polygon",
        structure_operators.Geometry,
    ),
    _tool(
        "forces",
        "Add Force",
        "transform.translate",
        "Click a node, then the force's tail and head in the force diagram",
        clicks.AddForce,
        "FORM",
    ),
    _tool(
        "resolving",
        "Resolve",
        "mesh.rip",
        "Click a force, then the place in the force diagram where its two parts meet",
        clicks.Resolve,
    ),
    _tool(
        "joining",
        "Join",
        "gpencil.primitive_line",
        "Click two forces to make a rod of them",
        clicks.Join,
    ),
    _tool(
        "uniting",
        "Combine",
        "mesh.bisect",
        "Click a loose force of one structure, then one of another",
        structure_operators.JoinStructures,
    ),
    _tool(
        "switching",
        "Switch",
        "transform.rotate",
        "Click the point in control, then a descendant that should control it",
        clicks.Switch,
    ),
    _tool(
        "marking",
        "Reaction",
        "transform.push_pull",
        "Click a force to call it a reaction, or a load again",
        clicks.Mark,
    ),
    _tool(
        "deleting",
        "Remove in Sketch",
        "gpencil.draw.eraser",
        "Click a point, a force or a rod to remove it",
        clicks.Delete,
    ),
]
TOOLS = [*READY, *BY_HAND]
