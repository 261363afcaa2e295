"""A grid's Move tool: drag a control point along its ray, a corner in the plane, or the centre."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty, IntProperty

from strutwork import InputError, grids
from strutwork.arrays import Floats, norm

from ..analysis import live
from ..picked import Picked
from ..scene.meshes import StandIn, write_points
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed, typed_vector
from ..viewport.drag import HELD, Drag, Motion
from ..viewport.view import View, reach
from . import model, overlay, results
from .operators import has_grid
from .patch_operators import point

if TYPE_CHECKING:
    from strutwork.grids import Surface

#: Pixels from a handle within which a press grabs it.
_REACH = 14
#: With more members, a dragged corner stretches the mosaic. It is clipped again on release.
_MAX_RECLIPPED = 3000


def under_pointer(
    surface: Surface, view: View, pixel: Floats, radius: float
) -> tuple[str, int] | None:
    """The kind and the number of the nearest handle."""
    hits = [
        (float(away.min()), kind, int(away.argmin()))
        for kind, points in overlay.handles(surface).items()
        if (away := np.nan_to_num(norm(view.project(points) - pixel), nan=np.inf)).min() <= radius
    ]
    return min(hits)[1:] if hits else None


def slid(view: View, start: Floats, axes: Floats, pixels: Floats, size: float) -> Floats:
    """`start`, moved along the (k, 3) `axes` so that it follows the pointer by `pixels`."""
    target, at = view.project(start) + pixels, start
    for _ in range(4):
        here = view.project(at)
        rates = (view.project(at + 1e-4 * size * np.eye(3)) - here) / (1e-4 * size)
        if not np.isfinite([*target, *rates.ravel()]).all():
            return start
        scale, along = float(np.linalg.norm(rates, 2)), axes @ rates
        if len(axes) == 1 and norm(along[0]) < 0.15 * scale:
            # Seen end on, a ray has no direction on the screen, so up means outwards.
            return start + axes[0] * pixels[1] / scale
        at = at + np.linalg.lstsq(along.T, target - here, rcond=0.05)[0] @ axes
    return at


class Preview:
    """Shows other surfaces on a grid's object, and puts everything back afterwards."""

    def __init__(self, context: Any, obj: Any) -> None:
        self.object, self._address, self._stand_in = obj, obj.as_pointer(), StandIn(obj)
        # A live check draws the members, with the forces of each step.
        self._drafted = live.is_followed(obj) and context.scene.strutwork_analysis.show
        self._large = len(obj.data.edges) > _MAX_RECLIPPED
        self._design, self._members = model.shown(context, obj), None
        if isinstance(self._design, grids.Design):
            fits = model.warning(obj, self._design) is None
            self._members = self._design.grid.members if fits else None

    def show(self, surface: Surface) -> None:
        """Raises `InputError`, and shows nothing new, if the surface cannot carry the mosaic."""
        grid = None
        if isinstance(self._design, grids.Design):
            grid = self._design.on(surface, stretch=self._large).grid
        drafted = grid is not None and self._drafted and len(grid.members) <= live.LIVE_MEMBERS
        members = [] if grid is None or drafted else overlay.member_drawing(grid)
        overlay.previews[self._address] = surface, members
        live.drag(self.object)
        (live.busy.discard if drafted else live.busy.add)(self._address)
        if grid is not None and grid.members is self._members:
            write_points(self._stand_in.mesh, grid.nodes)
        elif grid is not None:
            results.write_grid(self._stand_in.mesh, grid, self.object.strutwork_grid.panels)
            self._members = grid.members
        self.object.update_tag()

    def close(self) -> None:
        overlay.previews.pop(self._address, None)
        live.busy.discard(self._address)
        live.release()
        self._stand_in.close()


class _Handle:
    pick: BoolProperty(
        description="Take the handle under the pointer", options={"HIDDEN", "SKIP_SAVE"}
    )


class _Move(Drag):
    """A drag of one `kind` of handle."""

    kind = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_grid(cls, context) and context.mode == "OBJECT"

    def prepare(self, surface: Surface, chosen: Any) -> None:
        """Give the properties that were left out their present values."""
        raise NotImplementedError

    def moved(self, surface: Surface) -> Surface:
        raise NotImplementedError

    def describe(self, surface: Surface, units: Units) -> str:
        raise NotImplementedError

    def default(self, name: str, value: Any) -> None:
        if not self.properties.is_property_set(name):
            setattr(self, name, value)

    def invoke(self, context: Any, event: Any) -> set[str]:
        if self.pick:
            obj, view = model.grid_in_hand(context), View.of(context)
            try:
                hit = under_pointer(
                    model.shape_of(obj).surface,
                    view.through(world_matrix(obj)),
                    view.mouse(event),
                    reach(_REACH),
                )
            except InputError:
                hit = None
            if hit is None and overlay.picks:
                overlay.picks.clear()
                context.area.tag_redraw()
            if hit is None or hit[0] != self.kind or not obj.visible_get():
                return {"PASS_THROUGH"}
            overlay.picks[obj.as_pointer()] = hit
            context.area.tag_redraw()
            if self.kind != "centre":
                setattr(self, self.kind, hit[1])
        return super().invoke(context, event)

    def begin(self, context: Any) -> None:
        obj = model.grid_in_hand(context)
        model.check_writable(obj)
        self._surface = model.shape_of(obj).surface
        self.prepare(self._surface, obj.strutwork_grid)
        self.moved(self._surface)
        self._at = overlay.handles(self._surface)[self.kind][getattr(self, self.kind, 0)]
        self._start, self._preview = self._at, Preview(context, obj)
        self._moved = not self.pick

    def pivot(self) -> Floats | None:
        matrix = world_matrix(self._preview.object)
        matrix[:3, 3] = matrix[:3] @ [*self._start, 1]
        return matrix

    def travel(self, motion: Motion, axes: Floats) -> Floats:
        """How far the handle has come since the drag began."""
        view = motion.view.through(world_matrix(self._preview.object))
        if self.lock:
            axes = np.eye(3)[["XYZ".index(self.lock)]]
        self._at = slid(
            view, self._at, axes, motion.end - motion.start, overlay.extent(self._surface)
        )
        return (self._at - self._start) * (axes[0] if self.lock else 1)

    def snapped(self, values: Any, motion: Motion) -> Any:
        digits = 2 - round(float(np.log10(overlay.extent(self._surface))))
        return np.round(values, digits) if motion.snap else values

    def preview(self, context: Any) -> str:
        self._moved = True
        try:
            surface = self.moved(self._surface)
            self._preview.show(surface)
        except InputError as error:
            return str(error)
        return self.describe(surface, Units.of(context.scene))

    def restore(self, context: Any) -> None:
        self._preview.close()

    def act(self, context: Any) -> None:
        obj = model.grid_in_hand(context)
        surface = model.shape_of(obj).surface
        self.prepare(surface, obj.strutwork_grid)
        results.reshape(context, obj, self.moved(surface))


def _number(name: str) -> Any:
    return IntProperty(name=name, description="Its number, from 0", min=0, options={"SKIP_SAVE"})


class MoveControlPoint(_Handle, _Move):
    """Move a control point along its ray. The joins are kept"""

    bl_idname = "strutwork.move_control_point"
    bl_label = "Move Control Point"
    kind, measures = "point", "NUMBER"

    point: _number("Control Point")
    factor: FloatProperty(
        name="Factor",
        description="1 is in the plane and less is further out; of parallel rays, the height",
        precision=4,
        options={"SKIP_SAVE"},
    )
    spread: BoolProperty(
        name="Spread",
        description="Let all control points give a little, not only the bound ones",
        options={"SKIP_SAVE"},
    )

    def prepare(self, surface: Surface, chosen: Any) -> None:
        self.default("factor", surface.factors[min(self.point, len(surface.factors) - 1)])
        self.default("spread", chosen.spread)

    def pivot(self) -> None:
        """It keeps to its ray."""

    def moved(self, surface: Surface) -> Surface:
        return surface.with_factor(self.point, as_typed(self.factor), self.spread)

    def follow(self, motion: Motion) -> None:
        rays, foot = self._surface.projection, self._surface.feet[self.point]
        ray = rays.rays(foot)
        height = float(
            self.snapped((self._start + self.travel(motion, ray[None]) - foot) @ ray, motion)
        )
        reach = float(norm(foot - rays.vector))
        if np.isfinite(height):
            self.factor = reach / (reach + height or 1e-9) if rays.finite else height

    def enter(self, number: float) -> None:
        self.factor = number

    def describe(self, surface: Surface, units: Units) -> str:
        height = surface.plane.height(overlay.handles(surface)["point"][self.point])
        above = f"    {units.length(float(height))} above the plane" if np.isfinite(height) else ""
        return f"Control point {self.point}    Factor {self.factor:.4g}{above}"


class MoveCorner(_Handle, _Move):
    """Move a corner of the patches in their plane"""

    bl_idname = "strutwork.move_corner"
    bl_label = "Move Corner"
    kind, axes = "corner", "XY"

    corner: _number("Corner")
    location: point("Location", "In the grid's coordinates. It is dropped onto the plane")
    keep_surface: BoolProperty(
        name="Keep Surface",
        description="Slide under the surface. If off, stretch it",
        options={"SKIP_SAVE"},
    )

    def prepare(self, surface: Surface, chosen: Any) -> None:
        self.default("location", surface.corners[min(self.corner, len(surface.corners) - 1)])
        self.default("keep_surface", chosen.keep_surface)

    def moved(self, surface: Surface) -> Surface:
        return surface.with_corner(self.corner, typed_vector(self.location), self.keep_surface)

    def follow(self, motion: Motion) -> None:
        travel = self.travel(motion, self._surface.plane.axes)
        self.location = self.snapped(self._surface.corners[self.corner] + travel, motion)

    def enter(self, number: float) -> None:
        """The distance to go, the way that the pointer has gone; along the plane's x at first."""
        way = self._at - self._start
        way = way / norm(way) if way.any() else self._surface.plane.axes[0]
        way = np.eye(3)["XYZ".index(self.lock)] if self.lock else way
        distance = Units.of(bpy.context.scene).typed_length(number)
        self.location = self._surface.corners[self.corner] + distance * way

    def describe(self, surface: Surface, units: Units) -> str:
        return f"Corner {self.corner} at " + ", ".join(map(units.length, self.location))


class MoveCentre(_Handle, _Move):
    """Move the centre of projection, or turn parallel rays. The factors stay"""

    bl_idname = "strutwork.move_centre"
    bl_label = "Move Centre"
    kind = "centre"

    location: point("Location", "In the grid's coordinates; of parallel rays, their direction")

    def prepare(self, surface: Surface, chosen: Any) -> None:
        self.default("location", surface.projection.vector)

    def moved(self, surface: Surface) -> Surface:
        given = {
            "centre" if surface.projection.finite else "direction": typed_vector(self.location)
        }
        return surface.with_projection(grids.Projection(**given))

    def follow(self, motion: Motion) -> None:
        at = self.snapped(self._start + self.travel(motion, np.eye(3)), motion)
        surface = self._surface
        self.location = at if surface.projection.finite else surface.corners.mean(axis=0) - at

    def enter(self, number: float) -> None:
        """The depth under the plane; or the distance along the locked axis."""
        plane, rays = self._surface.plane, self._surface.projection
        length = Units.of(bpy.context.scene).typed_length(number)
        if rays.finite and self.lock:
            self.location = rays.vector + length * np.eye(3)["XYZ".index(self.lock)]
        elif rays.finite:
            self.location = (
                plane.spatial(plane.flat(typed_vector(self.location))) - length * plane.normal
            )

    def describe(self, surface: Surface, units: Units) -> str:
        from strutwork.grids.projection import place

        if not surface.projection.finite:
            return f"Direction {place(surface.projection.vector.round(3))}"
        return "Centre at " + ", ".join(map(units.length, self.location))


CLASSES = MoveControlPoint, MoveCorner, MoveCentre


def picked(context: Any) -> Picked | None:
    """The handle that was last clicked, while the tool shows it."""
    obj = model.grid_in_hand(context)
    if obj is None or (hit := overlay.picked_handle(context, obj)) is None:
        return None
    kind, number = hit
    move = next(each.bl_idname for each in CLASSES if each.kind == kind)
    return Picked(
        (move, {} if kind == "centre" else {kind: number}),
        "A patch needs all its handles. Remove Patch, under Patches, takes a whole one away.",
        overlay.picks.clear,
    )


class ShapeGrid(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = overlay.TOOL
    bl_label = "Move in Grid"
    bl_description = (
        "Drag a control point along its ray, a corner in the plane, or the centre.\n"
        "Click an object to select it"
    )
    bl_icon = "ops.transform.shrink_fatten"
    bl_keymap = (
        *(
            (
                move.bl_idname,
                {"type": "LEFTMOUSE", "value": "PRESS", **HELD},
                {"properties": [("pick", True)]},
            )
            for move in CLASSES
        ),
        ("view3d.select", {"type": "LEFTMOUSE", "value": "CLICK"}, None),
    )
