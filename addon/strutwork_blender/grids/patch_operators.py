"""Changes a grid's patches: adds and removes them, and sets their joins, order and rays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, IntProperty

from strutwork import InputError, grids
from strutwork.arrays import Floats, segment_distance

from ..scene.sources import world_matrix
from ..scene.units import typed_vector
from . import model, results
from .operators import GridAction

if TYPE_CHECKING:
    from strutwork.grids import Surface


def point(name: str, description: str) -> Any:
    """A place in the grid's own coordinates."""
    return FloatVectorProperty(
        name=name, description=description, subtype="TRANSLATION", options={"SKIP_SAVE"}
    )


def _cursor(context: Any, obj: Any) -> Floats:
    """The 3D cursor in the grid's coordinates."""
    return (np.linalg.pinv(world_matrix(obj)) @ [*context.scene.cursor.location, 1])[:3]


class _Reshape(GridAction):
    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        raise NotImplementedError

    def change(self, context: Any, obj: Any) -> None:
        old = model.shape_of(obj).surface
        new = self.reshaped(context, obj, old)
        results.reshape(context, obj, new)
        # The shape's own outline would hide that a patch has come or gone.
        if len(new.patches) != len(old.patches) and obj.strutwork_grid.clip == "SHAPE":
            obj.strutwork_grid.clip = "PATCHES"


class AttachPatch(_Reshape):
    """Add a patch from the 3D cursor to the open side that faces it, or to any line"""

    bl_idname = "strutwork.attach_patch"
    bl_label = "Attach Patch"

    apex: point("Corner", "The new corner, in the grid's coordinates; by default the 3D cursor")
    along_line: BoolProperty(
        name="Along a Line",
        description="First move two corners of a patch to the line's ends, keeping its surface",
        options={"SKIP_SAVE"},
    )
    patch: IntProperty(name="Patch", description="The patch to end on the line", min=0)
    start: point("Line Start", "One end of the new seam")
    end: point("Line End", "The other end of the new seam")

    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        if not self.properties.is_property_set("apex"):
            self.apex = surface.plane.spatial(surface.plane.flat(_cursor(context, obj)))
        if self.along_line:
            return surface.attached_along(
                self.patch,
                [typed_vector(self.start), typed_vector(self.end)],
                typed_vector(self.apex),
            )
        grown = surface.attached(typed_vector(self.apex))
        # The redo panel starts from this seam if the user then asks for a line.
        self.start, self.end = grown.patches[-1].corners[1:]
        self.patch = next(
            s.patches[0] for s in grown.joins.seams if s.patches[1] == len(surface.patches)
        )
        return grown


class RemovePatch(_Reshape):
    """Remove the patch at the 3D cursor"""

    bl_idname = "strutwork.remove_patch"
    bl_label = "Remove Patch"

    patch: IntProperty(
        name="Patch",
        description="By default the one at the 3D cursor",
        min=0,
        options={"SKIP_SAVE"},
    )

    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        if not self.properties.is_property_set("patch"):
            self.patch = int(surface.sites(_cursor(context, obj)).owners[0])
        return surface.without(self.patch)


class SetJoins(_Reshape):
    """Make every seam smooth (C1), or let them all fold (C0)"""

    bl_idname = "strutwork.set_joins"
    bl_label = "Set Joins"

    smooth: BoolProperty(
        name="Smooth", description="Patches share their tangent planes", default=True
    )

    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        return surface.with_joins(self.smooth)


class ToggleCrease(_Reshape):
    """Let the seam nearest to the 3D cursor fold, or make it smooth again"""

    bl_idname = "strutwork.toggle_crease"
    bl_label = "Toggle Crease"

    seam: IntProperty(
        name="Seam", description="By default the one at the 3D cursor", min=0, options={"SKIP_SAVE"}
    )

    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        seams = surface.joins.seams
        if self.seam >= len(seams):
            raise InputError(f"There is no seam {self.seam}: the surface has {len(seams)}.")
        if not self.properties.is_property_set("seam"):
            starts, ends = np.array([seam.ends for seam in seams]).swapaxes(0, 1)
            self.seam = int(
                segment_distance(surface.plane.flat(_cursor(context, obj)), starts, ends)[
                    0
                ].argmin()
            )
        creases = set(surface.creases) if surface.smooth else {seam.patches for seam in seams}
        return surface.with_joins(True, creases ^ {seams[self.seam].patches})


class RaiseOrder(_Reshape):
    """Add control points. The surface stays as it is"""

    bl_idname = "strutwork.raise_order"
    bl_label = "Raise Order"

    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        return surface.elevated(surface.order + 1)


class SetRays(_Reshape):
    """Project from a centre or along parallel rays. The surface stays about as high"""

    bl_idname = "strutwork.set_rays"
    bl_label = "Set Rays"

    rays: EnumProperty(
        name="Rays",
        description="Where the centre is",
        items=[("CENTRE", "Centre", "From one point"), ("PARALLEL", "Parallel", "From infinity")],
    )

    def reshaped(self, context: Any, obj: Any, surface: Surface) -> Surface:
        if surface.projection.finite == (self.rays == "CENTRE"):
            return surface
        up, corners = surface.plane.normal, surface.corners
        if self.rays == "PARALLEL":
            return surface.with_projection(grids.Projection(direction=up))
        depth = 2 * np.ptp(np.concatenate([corners, surface.control_points]), axis=0).max()
        return surface.with_projection(grids.Projection(corners.mean(axis=0) - depth * up))


CLASSES = AttachPatch, RemovePatch, SetJoins, ToggleCrease, RaiseOrder, SetRays
