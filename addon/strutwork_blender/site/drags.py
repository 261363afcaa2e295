"""Drags a support, load, corner, the height, an edge's curve or a rib's force. A vault follows."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from ..analysis.overlay import busy
from ..scene.meshes import StandIn
from ..scene.units import Units, as_typed
from ..viewport.drag import Drag, Motion
from ..viewport.overlay import redraw
from ..viewport.snapping import nearest_point, on_level, per_pixel
from ..viewport.view import reach
from . import handles, model, overlay, picking, results
from .model import Model
from .placing import (
    SiteAction,
    factor_property,
    in_metres,
    index_property,
    part_at,
    vector,
    with_part,
)

if TYPE_CHECKING:
    from strutwork.site import Vault

_UP = np.array([0.0, 0.0, 1.0])
_MOVABLE = [(kind.upper(), kind.title(), f"A {kind}") for kind in ("support", "load", "corner")]


def stepped(vault: Vault, changed: Model) -> Model:
    """The changed model, with the `handles.draggable` vault brought to it as its result."""
    kept = {key: getattr(vault.settings, key) for key in ("least_load_path", "target", "pattern")}
    if len(changed.settings.ribs) == len(vault.settings.ribs):
        # The ribs' ends may go with a corner, but their members are the same.
        pairs = zip(changed.settings.ribs, vault.settings.ribs, strict=True)
        kept["ribs"] = [replace(rib, points=old.points) for rib, old in pairs]
    site = replace(changed.site, size=vault.site.size)
    return replace(changed, result=vault.moved(site, replace(changed.settings, **kept)))


class _Picked:
    pick: BoolProperty(
        description="Take the handle under the pointer, or after a key the one that is picked",
        options={"HIDDEN", "SKIP_SAVE"},
    )


class _Pull(SiteAction, Drag):
    """A drag of a handle of one of the `kinds`. A subclass's `pulled` sets its properties."""

    kinds: tuple[str, ...] = ()

    def grab(self, handle: handles.Handle) -> None:
        """Give the properties their present values."""
        raise NotImplementedError

    def pulled(self, travel: Floats, snap: bool) -> None:
        """`travel`, (3,), is how far the handle has come, in metres."""
        raise NotImplementedError

    def describe(self, units: Units) -> str:
        raise NotImplementedError

    def invoke(self: Any, context: Any, event: Any) -> set[str]:
        if not self.pick:
            return self.execute(context)
        obj = model.site_in_hand(context)
        if not isinstance(found := model.shown(obj), Model) or not obj.visible_get():
            return {"PASS_THROUGH"}
        self._object, self._found, self._vault = obj, found, handles.draggable(obj, found)
        every = handles.handles(found, self._vault)
        if event.type == "LEFTMOUSE":
            view, near = handles.view_of(context, obj, found)
            points = np.reshape([each.point for each in every], (-1, 3))
            hit = nearest_point(view, points, view.mouse(event), near)
            handle = None if hit is None else every[hit]
        else:
            handle = picking.held(obj, found, every)
        picking.pick(obj, found, handle)
        redraw(context)
        if handle is None or handle.kind not in self.kinds:
            return {"PASS_THROUGH"}
        self._units, self._moved = Units.of(context.scene), False
        self._start = self._at = handle.point
        self._pixels: Floats = np.zeros(2)
        self._locked = ""
        self.grab(handle)
        return Drag.invoke(self, context, event)

    def begin(self, context: Any) -> None:
        model.check_writable(self._object)
        self._address, self._stand_in = self._object.as_pointer(), StandIn(self._object)

    def way(self) -> Floats | None:
        """The site's axis that the handle keeps to; None if it moves on its level."""
        return np.eye(3)["XYZ".index(self.lock)] if self.lock else None

    def follow(self, motion: Motion) -> None:
        view = motion.view.through(model.to_world(self._object, self._found))
        pixels, way = motion.end - motion.start, self.way()
        if self.lock != self._locked:
            self._at, self._locked = self._start, self.lock
        if way is not None:
            step = per_pixel(view, self._at)
            seen = norm(view.project(self._at + step * way) - view.project(self._at))
            # Seen end on, as the height is from above, up the screen is more.
            move = view.drift(self._at, pixels, way) if seen > 0.1 else way * step * pixels[1]
            self._at = self._at + move
        elif (point := on_level(view, view.project(self._at) + pixels, self._at[2])) is not None:
            self._at = point
        else:
            self._at = self._at + view.drift(self._at, pixels) * [1, 1, 0]
        self._pixels = self._pixels + pixels
        # A click that only picks may slip by a pixel or two.
        self._moved = self._moved or bool(norm(self._pixels) > reach(3))
        self.pulled(self._at - self._start, motion.snap)

    def rounded(self, metres: Any, snap: bool) -> Any:
        """In the scene's units, and round if it is to `snap`."""
        digits = 2 - round(float(np.log10(self._found.site.width / self._units.metres)))
        return (
            np.round(metres / self._units.metres, digits) if snap else metres / self._units.metres
        )

    def preview(self, context: Any) -> str:
        self._moved = self._moved or bool(self._text)
        if not self._moved:
            return self.bl_label
        try:
            shown = self.changed(context, self._found)
            if self._vault is not None:
                shown = stepped(self._vault, shown)
                results.write_mesh(self._stand_in.mesh, shown)
                busy.add(self._address)
        except InputError as error:
            return str(error)
        overlay.previews[self._address] = shown
        self._object.update_tag()
        return self.describe(self._units)

    def restore(self, context: Any) -> None:
        overlay.previews.pop(self._address, None)
        busy.discard(self._address)
        self._stand_in.close()


class MovePart(_Picked, _Pull):
    """Move a support, a load or a corner. Corners of the outline go with their support"""

    bl_idname = "strutwork.site_move"
    bl_label = "Move on Site"
    kinds = "support", "load", "corner"

    what: EnumProperty(
        name="What",
        description="What to move",
        items=_MOVABLE,
    )
    index: index_property()
    by: vector("By", "Along the site's own axes")

    def grab(self, handle: handles.Handle) -> None:
        self.what, self.index = handle.kind.upper(), handle.index
        is_level = self._found.is_plane or handle.kind == "corner"
        self.axes = "XY" if is_level or (self._found.is_vault and self.what == "LOAD") else "XYZ"
        # A plane truss stands upright, where Z is Blender's key for up.
        self._is_upright = self._found.is_plane and abs(self.pivot()[2, 1]) > abs(
            self.pivot()[2, 2]
        )
        self.axes += "Z" * self._is_upright

    def pivot(self) -> Floats:
        matrix = model.to_world(self._object, self._found)
        matrix[:3, 3] += matrix[:3, :3] @ self._start
        if getattr(self, "_is_upright", False):
            matrix[:3, 2] = matrix[:3, 1]
        return matrix

    def way(self) -> Floats | None:
        return np.eye(3)[1] if self.lock == "Z" and self._is_upright else super().way()

    def pulled(self, travel: Floats, snap: bool) -> None:
        self.by = self.rounded(travel, snap)

    def enter(self, number: float) -> None:
        """How far to go: along the lock, or the way that the pointer has gone; along x at first."""
        travel = self._at - self._start
        if (way := self.way()) is None:
            way = unit(travel) if self._moved and travel.any() else np.eye(3)[0]
        self.by = way * self._units.typed_length(number)

    def describe(self, units: Units) -> str:
        return f"{self.what.title()} {self.index + 1} by " + ", ".join(map(units.length, self.by))

    def changed(self, context: Any, found: Model) -> Model:
        from strutwork.site.reshaping import with_corner_moved

        what, step = self.what.lower(), in_metres(context, self.by)
        if what == "corner":
            return model.reshaped(found, with_corner_moved(found.site, self.index, step))
        place = part_at(found, what, self.index).place
        # A layout's supports move within its space, unless they leave it.
        inside = not found.is_vault and not found.site.outside(place.points + step).any()
        if what == "support" and not inside:
            site = found.site.with_support_moved(self.index, step)
            same = len(site.outline) == len(found.site.outline)
            return model.reshaped(found, site) if same else replace(found, site=site)
        return with_part(found, what, self.index, place=replace(place, points=place.points + step))


class SetHeight(_Picked, _Pull):
    """Raise or lower the top of the vault, or of the layout's space"""

    bl_idname = "strutwork.site_set_height"
    bl_label = "Set Height"
    kinds = ("height",)

    height: FloatProperty(name="Height", description="Over the object's origin", subtype="DISTANCE")

    def grab(self, handle: handles.Handle) -> None:
        self._top = self._found.site.height or self._found.result.structure.nodes[:, 2].max()
        self.height = self._top / self._units.metres

    def way(self) -> Floats:
        return _UP

    def pulled(self, travel: Floats, snap: bool) -> None:
        self.height = self.rounded(self._top + travel[2], snap)

    def enter(self, number: float) -> None:
        self.height = self._units.typed_length(number)

    def describe(self, units: Units) -> str:
        return f"Height {units.length(self.height)}"

    def changed(self, context: Any, found: Model) -> Model:
        height = float(in_metres(context, [self.height])[0])
        if not found.is_vault and height <= 0:
            raise InputError("A solid space needs a height above zero.")
        return replace(found, site=replace(found.site, height=height))


class CurveEdge(_Picked, _Pull):
    """Give one free edge of the vault a sag of its own"""

    bl_idname = "strutwork.vault_curve_edge"
    bl_label = "Curve Edge"
    kinds, measures = ("edge",), "NUMBER"

    at: vector("At", "A place on the outline beside the edge, along the site's own axes")
    sag: FloatProperty(
        name="Sag",
        description="How far it curves in, as a share of its span",
        subtype="PERCENTAGE",
        default=10,
        min=0.5,
        max=45,
        precision=1,
    )

    def grab(self, handle: handles.Handle) -> None:
        from strutwork.site.vaults import edges

        assert self._vault is not None and self._vault.plan is not None
        plan, settings = self._vault.plan, self._found.settings
        edge = self._edge = plan.edges[handle.index]
        self._inwards = edge.normals[len(edge.nodes) // 2]
        self._sag = plan.sags(settings)[handle.index]
        self.at = np.append(edges.middle(edge) + plan.origin[:2], 0) / self._units.metres
        self.sag = 100 * self._sag

    def pulled(self, travel: Floats, snap: bool) -> None:
        sag = 100 * min(
            self._sag + travel[:2] @ self._inwards / self._edge.span, self._edge.most_sag()
        )
        self.sag = round(sag) if snap else sag

    def enter(self, number: float) -> None:
        self.sag = number

    def describe(self, units: Units) -> str:
        return f"Sag {self.sag:.1f} % of the span"

    def changed(self, context: Any, found: Model) -> Model:
        from strutwork.site import EdgeSag
        from strutwork.site.vaults.edges import nearest_edge

        vault = handles.draggable(model.site_in_hand(context), found)
        if vault is None or vault.plan is None or not (plan := vault.plan).edges:
            raise InputError("There is no free edge to curve. Solve a vault that has one.")
        new = EdgeSag(in_metres(context, self.at)[:2], as_typed(self.sag / 100))
        *old, mine = (
            nearest_edge(plan.edges, e.at - plan.origin[:2]) for e in (*found.settings.edges, new)
        )
        kept = [each for each, edge in zip(found.settings.edges, old, strict=True) if edge != mine]
        return replace(found, settings=replace(found.settings, edges=[*kept, new]))


class PullRib(_Picked, _Pull):
    """Draw more or less force into a rib: pull it down for more"""

    bl_idname = "strutwork.vault_set_rib"
    bl_label = "Set Rib"
    kinds, measures = ("rib",), "NUMBER"

    index: index_property()
    factor: factor_property()

    def grab(self, handle: handles.Handle) -> None:
        self.index = handle.index
        self.factor = self._factor = self._found.settings.ribs[handle.index].factor

    def way(self) -> Floats:
        return _UP

    def pulled(self, travel: Floats, snap: bool) -> None:
        factor = self._factor * 2 ** float(np.clip(-20 * travel[2] / self._found.site.width, -9, 9))
        self.factor = round(factor) if snap else factor

    def enter(self, number: float) -> None:
        self.factor = number

    def describe(self, units: Units) -> str:
        return f"Rib {self.index + 1} draws {self.factor:.3g} times the usual thrust"

    def changed(self, context: Any, found: Model) -> Model:
        return with_part(found, "rib", self.index, factor=as_typed(self.factor))


class SetSide(SiteAction):
    """Give a side of the outline, or of a hole, a length. The angles stay as they are"""

    bl_idname = "strutwork.site_set_side"
    bl_label = "Set Side"

    index: index_property()
    length: FloatProperty(name="Length", description="Of the side, in plan", subtype="DISTANCE")

    def changed(self, context: Any, found: Model) -> Model:
        from strutwork.site.reshaping import with_side

        length = float(in_metres(context, [self.length])[0])
        return model.reshaped(found, with_side(found.site, self.index, length))


class SetLevel(SiteAction):
    """Raise or lower a support to a level"""

    bl_idname = "strutwork.site_set_level"
    bl_label = "Set Level"

    index: index_property()
    level: FloatProperty(name="Level", description="Over the object's origin", subtype="DISTANCE")

    def changed(self, context: Any, found: Model) -> Model:
        if found.is_plane:
            raise InputError("A plane truss's supports stay in its plane.")
        points = part_at(found, "support", self.index).place.points
        rise = in_metres(context, [self.level])[0] - points[0, 2]
        return replace(found, site=found.site.with_support_moved(self.index, rise * _UP))


DRAGS = MovePart, SetHeight, CurveEdge, PullRib
CLASSES = *DRAGS, SetSide, SetLevel
