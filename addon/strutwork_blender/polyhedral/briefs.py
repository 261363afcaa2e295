"""Puts a diagram that was made to a brief in the scene; and makes the cell for given forces."""

from __future__ import annotations

import secrets
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import (
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
)

from strutwork import InputError, polyhedral
from strutwork.arrays import Floats, Ints

from ..interface import paragraph
from ..scene.meshes import new_object
from ..scene.selection import leave_edit_mode, select_only
from ..scene.sources import read_sources
from ..scene.units import Units, as_typed
from ..task import Action
from ..viewport.view import reveal
from . import goals, model, results
from .settings import engine_settings
from .solving import Solved

if TYPE_CHECKING:
    from strutwork.polyhedral import Starter

#: The most forces that the redo panel shows.
_ROWS = 12


def place_pair(context: Any, name: str, starter: Starter, size: float) -> None:
    """The form at the 3D cursor, with a goal that keeps its size, and its diagram to the left."""
    units, cursor = Units.of(context.scene), np.array(context.scene.cursor.location)
    width = np.ptp(starter.nodes, axis=0).max()
    # A round force scale at which the diagram is about half as large as the form.
    scale = float(f"{(np.ptp(starter.points, axis=0).max() / (0.55 * size * width)) ** 2:.1g}")
    if not 1e-12 <= scale <= 1e12:
        raise InputError("The load is out of all proportion to the size. Check its unit.")
    force, nodes = starter.drawn_at(scale * units.metres**2).force, starter.nodes / units.metres

    leave_edit_mode(context)
    diagram = _diagram(context, f"{name} Forces", force)
    gap = 0.15 * width / units.metres + np.ptp(force.points[:, 0]) / 2
    diagram.location = cursor + np.array([nodes[:, 0].min() - gap, 0, 0])
    obj = new_object(name, context.collection)
    obj.location, chosen = cursor, obj.strutwork_polyhedral
    chosen.force_scale = scale
    held = keep_size(obj, starter.held, nodes)

    context.view_layer.update()
    _, sources = read_sources([diagram], context.evaluated_depsgraph_get())
    built = model.built_diagram(sources)
    assert built is not None
    form = polyhedral.Form(built, nodes, engine_settings(chosen, units))
    results.write_form(context, obj, Solved(form, [held], anchored=True), sources)
    _present(context, obj, np.concatenate([nodes + cursor, built.points]))


def keep_size(obj: Any, held: Ints, nodes: Floats) -> goals.Elements:
    """Give the form a goal that fixes the `held` ones of its `nodes`. Its layer is not written."""
    goal = obj.strutwork_polyhedral.goals.add()
    goal.name, goal.kind, goal.version = "Size (kN)", "FIXED", goals.VERSION
    goal.layer = f"goal_{secrets.token_hex(4)}"
    return goals.Elements(goal.layer, "verts", held[:, None].tolist(), nodes[held])


def _diagram(context: Any, name: str, force: Any) -> Any:
    obj = new_object(name, context.collection)
    obj.show_wire = obj.show_all_edges = True
    return results.write_force(context, obj, force, [])


def _present(context: Any, obj: Any, points: Any) -> None:
    select_only(context, [obj])
    if not bpy.app.background:
        reveal(context, points, points)


def _force_properties(row: int) -> dict[str, Any]:
    """Row 1 starts as a load, and the others as legs, each four between the ones before."""
    rounds, corner = divmod(max(row - 2, 0), 4)
    turn = np.pi / 2 * (corner + 1 / (rounds + 2))
    leg = np.round([2**0.5 * np.cos(turn), 2**0.5 * np.sin(turn), 2], 3).tolist()
    return {
        "role": EnumProperty(
            name="Role",
            description="What the force is",
            items=[
                ("LOAD", "Load", "A force of a known size"),
                ("SUPPORT", "Support", "A reaction, whose size may be left to be found"),
            ],
            default="SUPPORT" if row > 1 else "LOAD",
        ),
        "direction": FloatVectorProperty(
            name="Direction",
            description="The way that it pushes the structure; any length",
            subtype="XYZ",
            default=leg if row > 1 else (0, 0, -1),
        ),
        "size": FloatProperty(
            name="Size (kN)",
            description="Kilonewtons. At zero, a support's is found",
            default=10 if row == 1 else 0,
            min=0,
            max=1e12,
        ),
    }


class CellForce(bpy.types.PropertyGroup):
    __annotations__ = _force_properties(0)


class _Rows:
    """The redo panel's forces. Unlike a collection's items, each has a default of its own."""

    __annotations__ = {
        f"{name}_{row}": made
        for row in range(1, _ROWS + 1)
        for name, made in _force_properties(row).items()
    }


class AddCell(_Rows, Action):
    """Add the closed cell whose faces are given loads and reactions, ready to subdivide"""

    bl_idname = "strutwork.add_cell"
    bl_label = "Cell from Forces"

    forces: CollectionProperty(
        name="Forces",
        description="For scripts: the loads and the supports, in place of the numbered rows",
        type=CellForce,
        options={"SKIP_SAVE", "HIDDEN"},
    )
    count: IntProperty(
        name="Forces",
        description="How many loads and supports there are",
        min=2,
        max=_ROWS,
        default=5,
    )
    #: What the last run found, or why it refused: the redo panel draws another instance.
    outcome = ""

    def draw(self, context: Any) -> None:
        if not len(self.forces):
            self.layout.prop(self, "count")
            table, roles = self.layout.column(align=True), []
            table.use_property_split = False
            for row in range(1, self.count + 1):
                roles.append(getattr(self, f"role_{row}"))
                line = table.row(align=True)
                line.prop(self, f"role_{row}", text="")
                line.prop(self, f"size_{row}", text=f"No. {roles.count(roles[-1])}, kN")
                table.row(align=True).prop(self, f"direction_{row}", text="")
                table.separator()
        paragraph(context, self.layout, AddCell.outcome)

    def act(self, context: Any) -> None:
        try:
            starter = self._cell()
        except InputError as error:
            AddCell.outcome = str(error)
            raise
        AddCell.outcome = " ".join(starter.notes)
        # At the scene's force scale, Find Form gives the forces that were asked for.
        scale = engine_settings(context.scene.strutwork_polyhedral, Units.of(context.scene))
        force = starter.drawn_at(scale.force_scale).force
        leave_edit_mode(context)
        obj = _diagram(context, "Cell", force)
        obj.location = context.scene.cursor.location
        _present(context, obj, force.points - force.points.min(axis=0) * [0, 0, 1] + obj.location)
        self.report({"INFO"}, AddCell.outcome or "The loads close the cell.")

    def _cell(self) -> Starter:
        names = "role", "direction", "size"
        rows = [[getattr(force, name) for name in names] for force in self.forces] or [
            [getattr(self, f"{name}_{row + 1}") for name in names] for row in range(self.count)
        ]
        loads, supports = (
            [
                (np.array([as_typed(value) for value in way]), as_typed(size))
                for role, way, size in rows
                if role == wanted
            ]
            for wanted in ("LOAD", "SUPPORT")
        )
        for number, (_, size) in enumerate(loads, 1):
            if not size:
                raise InputError(f"Give load {number} a size, or make it a support.")
        return polyhedral.cell(
            [way * size / (np.linalg.norm(way) or 1.0) for way, size in loads],
            [way for way, _ in supports],
            [size or None for _, size in supports],
        )
