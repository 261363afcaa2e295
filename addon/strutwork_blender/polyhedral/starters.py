"""Ready force diagrams, for the Add menu."""

from __future__ import annotations

from typing import Any

from bpy.props import FloatProperty, IntProperty

from strutwork import Polygons, polyhedral

from ..scene.meshes import new_object, write_polygons
from ..scene.selection import leave_edit_mode, select_only
from ..scene.units import Units
from ..task import Action


def _count(name: str, description: str, default: int, least: int, most: int) -> Any:
    return IntProperty(
        name=name,
        description=description,
        default=default,
        min=least,
        max=most,
        soft_max=min(most, 16),
    )


class _Starter(Action):
    """A subclass names the engine's function in `bl_idname`, and its arguments as properties."""

    size: FloatProperty(name="Scale", description="Enlarges the diagram", default=1, min=0.001)

    def act(self, context: Any) -> None:
        shape = type(self).bl_idname.removeprefix("strutwork.add_")
        faces = getattr(polyhedral, shape)(
            **{name: getattr(self, name) for name in type(self).__annotations__}
        )
        leave_edit_mode(context)
        obj, scale = (
            new_object(shape.capitalize(), context.collection),
            self.size / Units.of(context.scene).metres,
        )
        write_polygons(obj.data, Polygons(faces.points * scale, faces.corners, faces.starts))
        obj.location = context.scene.cursor.location
        obj.show_wire = obj.show_all_edges = True
        select_only(context, [obj])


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


class AddVault(_Starter):
    """Add the force diagram of a vault with free arches between its feet"""

    bl_idname, bl_label = "strutwork.add_vault", "Vault Force Diagram"
    feet: _count("Feet", "Supports of the vault", 5, 4, 12)
    rings: _count("Rings", "Rings of nodes round the crown", 6, 2, 40)


class AddTree(_Starter):
    """Add the force diagram of a branching column"""

    bl_idname, bl_label = "strutwork.add_tree", "Tree Force Diagram"
    branches: _count("Branches", "Branches of the trunk", 4, 3, 8)
    levels: _count("Levels", "How often it branches", 2, 1, 4)


class AddBridge(_Starter):
    """Add the force diagram of an arch bridge"""

    bl_idname, bl_label = "strutwork.add_bridge", "Bridge Force Diagram"
    bays: _count("Bays", "Members in each rib", 8, 4, 60)


CLASSES = AddBox, AddPrism, AddPyramid, AddVault, AddTree, AddBridge
_ICONS = (
    "MESH_CUBE",
    "MESH_CYLINDER",
    "MESH_CONE",
    "SPHERECURVE",
    "OUTLINER_DATA_CURVES",
    "IPO_CIRC",
)
EXAMPLES = [(each.bl_idname, icon) for each, icon in zip(CLASSES, _ICONS, strict=True)]
