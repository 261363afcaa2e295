"""Ready force diagrams, for the Add menu."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.props import FloatProperty, FloatVectorProperty, IntProperty

from strutwork import Polygons, polyhedral
from strutwork.progress import Steps, steps_of

from .. import benches
from ..interface import paragraph
from ..scene.meshes import new_object, write_polygons
from ..scene.selection import leave_edit_mode, select_only
from ..scene.units import Units, as_typed
from ..task import Apply, Task
from .briefs import AddCell, CellForce, place_pair


def _count(name: str, description: str, default: int, least: int, most: int) -> Any:
    return IntProperty(
        name=name,
        description=description,
        default=default,
        min=least,
        max=most,
        soft_max=min(most, 16),
    )


class _Starter(Task):
    """A subclass names the engine's function in `bl_idname`, and its arguments as properties."""

    size: FloatProperty(name="Scale", description="Enlarges the diagram", default=1, min=0.001)

    def steps(self, context: Any) -> Steps[Apply]:
        shape = type(self).bl_idname.removeprefix("strutwork.add_")
        return self.bare(shape, list(type(self).__annotations__))

    def bare(self, shape: str, counts: Sequence[str]) -> Steps[Apply]:
        given = {name: getattr(self, name) for name in counts}
        faces = yield from steps_of(getattr(polyhedral, shape), **given)
        return lambda context: self.add_diagram(context, shape, faces)

    def add_diagram(self, context: Any, shape: str, faces: Polygons) -> None:
        leave_edit_mode(context)
        obj, scale = (
            new_object(shape.capitalize(), context.collection),
            self.size / Units.of(context.scene).metres,
        )
        write_polygons(obj.data, Polygons(faces.points * scale, faces.corners, faces.starts))
        obj.location = context.scene.cursor.location
        obj.show_wire = obj.show_all_edges = True
        select_only(context, [obj])
        benches.show(context, "polyhedral")


class AddBox(_Starter):
    """Add the force diagram of a rectangular frame"""

    bl_idname, bl_label = "strutwork.add_box", "Box Force Diagram"
    across: _count("X", "Cells along X", 2, 1, 40)
    along: _count("Y", "Cells along Y", 2, 1, 40)
    up: _count("Z", "Cells along Z", 2, 1, 40)


class AddPrism(_Starter):
    """Add the force diagram of a tower"""

    bl_idname, bl_label = "strutwork.add_prism", "Prism Force Diagram"
    sides: _count("Sides", "Columns of the tower", 6, 3, 64)
    storeys: _count("Storeys", "Rings of the tower", 2, 1, 40)


class AddPyramid(_Starter):
    """Add the force diagram of a crown on a ring of legs"""

    bl_idname, bl_label = "strutwork.add_pyramid", "Pyramid Force Diagram"
    sides: _count("Sides", "Legs under the crown", 4, 3, 64)


class _Sized(_Starter):
    """With a `width`, it adds the form at that size too. Without, the bare diagram."""

    shape, width = "", ""
    counts: tuple[str, ...] = ()
    #: What the last run made: the redo panel draws another instance.
    outcome = ""

    height: FloatProperty(
        name="Height",
        description="Of its top. At zero, in proportion to its width",
        subtype="DISTANCE",
        min=0,
        options={"SKIP_SAVE"},
    )
    plan_load: FloatProperty(
        name="Load (kN/m²)", description="Downwards, on the area in plan", default=2, min=0.001
    )

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        sized = np.any(getattr(self, self.width))
        more = ("height", "plan_load", *["trunk"] * hasattr(self, "trunk")) if sized else ()
        for name in (self.width, *more, *self.counts, "size"):
            self.layout.prop(self, name)
        if sized:
            paragraph(context, self.layout, _Sized.outcome)

    def steps(self, context: Any) -> Steps[Apply]:
        _Sized.outcome, widths = "", np.array(getattr(self, self.width))
        if not widths.any():
            return (yield from self.bare(self.shape, self.counts))
        metres = Units.of(context.scene).metres
        given = [as_typed(width * metres) for width in widths.ravel() if width]
        brief = {name: getattr(self, name) for name in self.counts} | {
            self.width: given[0] if len(given) == 1 else given,
            "height": as_typed(self.height * metres) or None,
            "plan_load": as_typed(self.plan_load),
        }
        if hasattr(self, "trunk"):
            brief["trunk"] = as_typed(self.trunk)
        if not self.height and self.properties.is_property_set("height"):
            self.report({"WARNING"}, "The height cannot be zero, so it suits the width")
        starter = yield from steps_of(getattr(polyhedral, self.shape), **brief)
        yield "placing it"

        def place(context: Any) -> None:
            place_pair(context, self.shape.capitalize(), starter, self.size)
            _Sized.outcome = " ".join(starter.notes)
            self.report({"INFO"}, _Sized.outcome)

        return place


class _Usual:
    """For the menu: what is not given starts at a `usual` value, in metres."""

    usual: tuple[tuple[str, Any], ...] = ()

    def steps(self: Any, context: Any) -> Steps[Apply]:
        if not self.properties.is_property_set(self.width):
            for name, value in self.usual:
                if not self.properties.is_property_set(name):
                    setattr(self, name, np.divide(value, Units.of(context.scene).metres).tolist())
        return _Sized.steps(self, context)


class _Vault(_Sized):
    shape, width, counts = "vault", "span", ("feet", "rings")

    span: FloatProperty(
        name="Span",
        description="Across the circle of its feet. At zero, only a diagram is added",
        subtype="DISTANCE",
        min=0,
        options={"SKIP_SAVE"},
    )
    feet: _count("Feet", "Supports of the vault", 5, 4, 12)
    rings: _count("Rings", "Rings of nodes round the crown", 6, 2, 40)


class AddVault(_Vault):
    """Add the force diagram of a vault with free arches between its feet"""

    bl_idname, bl_label = "strutwork.add_vault", "Vault Force Diagram"


class AddSizedVault(_Usual, _Vault):
    """Add a vault of a given span, height and load, beside its force diagram"""

    bl_idname, bl_label = "strutwork.add_sized_vault", "Vault by Span"
    usual = ("span", 20), ("height", 6)


class _Tree(_Sized):
    shape, width, counts = "tree", "slab", ("branches", "levels")

    slab: FloatVectorProperty(
        name="Slab",
        description="With one of the two, a regular slab. With neither, only a diagram is added",
        subtype="XYZ_LENGTH",
        size=2,
        precision=3,
        min=0,
        options={"SKIP_SAVE"},
    )
    trunk: FloatProperty(
        name="Trunk",
        description="The share of the height below the first fork",
        subtype="FACTOR",
        default=0.4,
        min=0.05,
        max=0.9,
    )
    branches: _count("Branches", "Branches of the trunk", 4, 3, 8)
    levels: _count("Levels", "How often it branches", 2, 1, 4)


class AddTree(_Tree):
    """Add the force diagram of a branching column"""

    bl_idname, bl_label = "strutwork.add_tree", "Tree Force Diagram"


class AddSizedTree(_Usual, _Tree):
    """Add a branching column with its own ties, for a given slab, height and load"""

    bl_idname, bl_label = "strutwork.add_sized_tree", "Tree under a Slab"
    usual = ("slab", (8, 8)), ("height", 6)


class AddBridge(_Starter):
    """Add the force diagram of an arch bridge"""

    bl_idname, bl_label = "strutwork.add_bridge", "Bridge Force Diagram"
    bays: _count("Bays", "Members in each rib", 8, 4, 60)


_MENU = (
    (AddSizedVault, "SPHERECURVE"),
    (AddSizedTree, "OUTLINER_DATA_CURVES"),
    (AddCell, "MESH_ICOSPHERE"),
    (AddBox, "MESH_CUBE"),
    (AddPrism, "MESH_CYLINDER"),
    (AddPyramid, "MESH_CONE"),
    (AddBridge, "IPO_CIRC"),
)
CLASSES = CellForce, AddVault, AddTree, *(each for each, _ in _MENU)
EXAMPLES = [(each.bl_idname, icon) for each, icon in _MENU]
