"""Draws a site's outline, its holes and a vault's ribs. Each shows its result before it ends."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty

from strutwork import InputError
from strutwork.arrays import Floats
from strutwork.progress import finish

from .. import benches, preferences
from ..analysis.overlay import busy
from ..scene.meshes import StandIn
from ..scene.units import Units, as_typed
from ..task import Action
from ..viewport import snapping, typed
from ..viewport.drawing import Layer, lines
from ..viewport.outline import Outline
from ..viewport.plane import raised
from ..viewport.snapping import Snap
from ..viewport.stroke import Stroke
from ..viewport.view import View, face, reveal
from . import handles, live, model, operators, overlay, results
from .model import Model
from .placing import factor_property, in_metres, parts_of, unused_pick, vector, with_parts

_KINDS = [
    ("VAULT", "Vault", "A vault that stands on the outline's corners"),
    ("LAYOUT", "Layout", "The space for a truss of least material"),
]
TOOLS = {"VAULT": handles.OUTLINE_TOOL, "LAYOUT": handles.SPACE_TOOL}
#: The metres of a usual site, along x, y and z from the 3D cursor, and the turn that shows it.
_ROOM = {"VAULT": ((15, 15, 5), (0.8, 0, 0)), "LAYOUT": ((20, 0, 10), (np.pi / 2, 0, 0))}


def kind_property() -> Any:
    return EnumProperty(name="For", description="What is found on the site", items=_KINDS)


class StartSite(Action):
    """Draw a site's outline in the viewport, by clicks and typed lengths"""

    bl_idname = "strutwork.start_site"
    bl_label = "Draw a Site"
    bl_options = set()

    kind: kind_property()

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Use it in a 3D Viewport, in Object Mode")
        return context.mode == "OBJECT" and getattr(context.area, "type", "") == "VIEW_3D"

    def act(self, context: Any) -> None:
        from mathutils import Euler

        benches.show(context, "site")
        (size, turn), eye = _ROOM[self.kind], context.area.spaces.active.region_3d
        if self.kind == "LAYOUT":
            face(context, Euler(turn).to_quaternion())
        elif eye.view_perspective != "CAMERA":
            eye.view_rotation = Euler(turn).to_quaternion()
            eye.update()
        box = (1.2 * np.array(list(np.ndindex(2, 2, 2))) - 0.1) * size
        box = box / Units.of(context.scene).metres + context.scene.cursor.location
        reveal(context, box, box, always=True)
        bpy.ops.wm.tool_set_by_id(name=TOOLS[self.kind])


class DrawSite(Outline):
    """Draw the outline of a vault, or of the space for a truss, from the 3D cursor's level"""

    bl_idname = "strutwork.draw_site"
    bl_label = "Draw Outline"

    kind: kind_property()
    height: operators.height_property(
        "Of the top. At zero a vault's suits its width, and a layout is a plane truss"
    )
    supports: operators.supports_property()
    plan_load: operators.plan_load_property()
    upright: BoolProperty(
        description="A layout's plane stands along X and Z", options={"HIDDEN", "SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        for name in ("height", "supports", "plan_load")[: 3 if self.kind == "VAULT" else 1]:
            self.layout.prop(self, name)

    def begin(self, context: Any) -> None:
        looks = context.area.spaces.active.region_3d.view_rotation.to_matrix().col[2]
        self.upright = self.kind == "LAYOUT" and abs(looks.y) > 0.9

    def plane(self, context: Any) -> Floats:
        return snapping.work_plane(context, self.upright and self.kind == "LAYOUT")

    def _model(self, context: Any, corners: Floats) -> Model:
        from strutwork.site import LayoutSettings, Site, VaultSettings

        site, metres = Site(corners), Units.of(context.scene).metres
        height = as_typed(self.height * metres)
        if self.kind == "LAYOUT":
            return Model(replace(site, height=height or None), LayoutSettings(), metres)
        held = operators.first_supports(site, self.supports, lambda plan: np.zeros(len(plan)))
        height, load = height or operators.usual_rise(site, metres), as_typed(self.plan_load)
        site = replace(site, supports=held, height=height, plan_load=load)
        return Model(site, VaultSettings(), metres)

    def preview_outline(self, context: Any, corners: Floats) -> list[Layer]:
        found = self._model(context, corners)
        if found.is_vault and results.is_quick(found):
            found = results.attempted(found)
        style, units = preferences.style(context), Units.of(context.scene)
        shapes = overlay.drawing(found, found, style, units, (True, False))[0]
        return [Layer(self.plane(context), shapes)]

    def build(self, context: Any, corners: Floats) -> None:
        matrix, metres = self.plane(context), Units.of(context.scene).metres
        # A mesh has single precision, so the object's origin is the first corner.
        matrix[:3, 3] += matrix[:3, :2] @ corners[0]
        matrix[:3, :3] *= metres
        found = self._model(context, (corners - corners[0]).round(12))
        found = results.solved_if_quick(found) if found.is_vault else results.attempted(found)
        self.height = (found.site.height or 0.0) / metres
        obj = results.create(context, found.noun.title(), found, matrix)
        operators.present(context, obj, operators.first_tool(found))


class _OnSite(Stroke):
    """A stroke on the plan of the site in hand."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return operators.has_site(cls, context)

    def begin(self, context: Any) -> None:
        self._object = model.site_in_hand(context)
        self._found, self._address = model.model_of(self._object), self._object.as_pointer()
        self._stand_in: StandIn | None = None
        model.check_writable(self._object)

    def plane(self, context: Any) -> Floats:
        return model.to_world(self._object, self._found)

    def next_level(self, context: Any) -> float:
        return 0.0

    def targets(self, context: Any) -> Floats:
        found = self._found
        marks = [h.point for h in handles.handles(found, None) if h.kind in ("support", "corner")]
        return np.reshape(marks, (-1, 3))

    def refined(self, view: View, pixel: Floats, snap: Snap) -> Snap:
        """Over the vault, the pointer means the place in plan under what it points at."""
        found, point = self._found, snap.point
        if snap.to != "point":
            over = handles.on_surface(found, view, pixel)
            if over is None:
                return snap
            step = snapping.grid_step(view, typed.is_imperial(bpy.context.scene))
            point = np.append(snapping.rounded(over[:2], step), over[2])
        foot = point * [1, 1, 0]
        return Snap(foot, snap.to * (snap.to == "point"), np.array([[point, foot]]))

    def show(self, changed: Model) -> Model:
        """Show a changed model in place of the site's own. A vault is solved for that."""
        _ = changed.site.region
        if changed.is_vault and changed.result is not None:
            changed = finish(results.solving(results.simplified(changed)))
            self._stand_in = self._stand_in or StandIn(self._object)
            results.write_mesh(self._stand_in.mesh, changed)
            busy.add(self._address)
        overlay.previews[self._address] = changed
        return changed

    def restore(self, context: Any) -> None:
        super().restore(context)
        self.show_own()

    def show_own(self) -> None:
        overlay.previews.pop(self._address, None)
        busy.discard(self._address)
        stand_in, self._stand_in = self._stand_in, None
        if stand_in is not None:
            stand_in.close()


class DrawHole(_OnSite, Outline):
    """Draw an opening in the site's plan"""

    bl_idname = "strutwork.site_hole"
    bl_label = "Draw Hole"

    def _with(self, found: Model, corners: Floats) -> Model:
        return replace(found, site=replace(found.site, holes=[*found.site.holes, corners]))

    def preview(self, context: Any, path: Floats) -> list[Layer]:
        layers = super().preview(context, path)
        if not layers:
            self.show_own()
        return layers

    def preview_outline(self, context: Any, corners: Floats) -> list[Layer]:
        self.show(self._with(self._found, corners))
        return []

    def build(self, context: Any, corners: Floats) -> None:
        obj = model.site_in_hand(context)
        live.change(context, obj, self._with(model.model_of(obj), corners))


class DrawRib(_OnSite):
    """Draw more force into a line of the vault's members"""

    bl_idname = "strutwork.vault_rib"
    bl_label = "Draw Rib"
    keys = "Click: its other end    Type: length in plan, length<angle or x;y"
    first_prompt = "Click one end of the rib"

    at: vector("At", "One end, along the site's own axes")
    to: vector("To", "The other end")
    factor: factor_property()
    pick: unused_pick()

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        for name in ("points", "factor") if self.points else ("at", "to", "factor"):
            self.layout.prop(self, name)

    def targets(self, context: Any) -> Floats:
        ends = [raised(rib.points) for rib in parts_of(self._found, "rib")]
        ends = [handles.on_result(self._found, each) for each in ends]
        return np.concatenate([super().targets(context), *ends])

    def is_whole(self) -> bool:
        return len(self.drawn) == 2

    def _with(self, found: Model, path: Floats) -> Model:
        from strutwork.site import Rib

        if not found.is_vault or len(path) < 2 or not np.ptp(path[:, :2], axis=0).any():
            raise InputError("A rib is a line on a vault. Give both of its ends.")
        ribs = [*parts_of(found, "rib"), Rib(path[:, :2], as_typed(self.factor))]
        return with_parts(found, "rib", ribs)

    def check_path(self, path: Floats, whole: bool) -> None:
        site = self._found.site
        if not self._found.is_vault:
            raise InputError("A rib is a line on a vault, and this is a layout.")
        if site.outside(path).max() > 0.03 * site.width:
            raise InputError("That is off the site. Keep a rib within the outline.")

    def preview(self, context: Any, path: Floats) -> list[Layer]:
        if not np.ptp(path, axis=0).any():
            self.show_own()
            return []
        shown = self.show(self._with(self._found, path))
        if shown.result is None or (plan := shown.result.plan) is None:
            return []
        members = shown.result.structure.nodes[plan.members[plan.ribs[-1]]]
        return [Layer(self.plane(context), lines(members, preferences.style(context).highlight, 4))]

    def invoke(self, context: Any, event: Any) -> set[str]:
        is_given = self.properties.is_property_set("to")
        return self.execute(context) if is_given else super().invoke(context, event)

    def act(self, context: Any) -> None:
        path, obj = typed.read_points(self.points), model.site_in_hand(context)
        if not self.points and self.properties.is_property_set("to"):
            path = np.array([in_metres(context, end) for end in (self.at, self.to)])
        live.change(context, obj, self._with(model.model_of(obj), path))


CLASSES = StartSite, DrawSite, DrawHole, DrawRib
