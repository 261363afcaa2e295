"""A Geometry Nodes modifier that gives a frame's edges a body, so that they show in a render."""

from __future__ import annotations

from typing import Any

import bpy

from .. import compat, preferences
from ..viewport.drawing import Colour, Style


def linear(colour: Colour, gain: float = 1.0) -> tuple[float, ...]:
    """A screen colour as a material's RGBA."""
    return (*(gain * part**2.2 for part in colour), 1.0)


def plain_material(name: str, colour: tuple[float, ...]) -> Any:
    """Matt, with a glow of its own that stands in for the light of a sky."""
    material = bpy.data.materials.new(name)
    material.diffuse_color = colour
    compat.light_nothing(material)
    inputs = compat.node_tree_of(material).nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = inputs[compat.EMISSION].default_value = colour
    inputs["Emission Strength"].default_value, inputs[compat.SPECULAR].default_value = 0.55, 0
    return material


class _Tree:
    """Adds nodes from left to right."""

    def __init__(self, name: str) -> None:
        self.tree = bpy.data.node_groups.new(name, "GeometryNodeTree")
        for way in ("INPUT", "OUTPUT"):
            self.socket("Geometry", "NodeSocketGeometry", way)

    def socket(self, name: str, kind: str, way: str = "INPUT", **options: Any) -> None:
        if hasattr(self.tree, "interface"):
            socket = self.tree.interface.new_socket(name, in_out=way, socket_type=kind)
        else:
            socket = (self.tree.inputs if way == "INPUT" else self.tree.outputs).new(kind, name)
        for option, value in options.items():
            setattr(socket, option, value)

    def add(self, kind: str, inputs: dict[Any, Any], **options: Any) -> Any:
        node = self.tree.nodes.new(kind)
        node.location = 190 * len(self.tree.nodes), 0
        for name, value in options.items():
            setattr(node, name, value)
        for socket, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, node.inputs[socket])
            else:
                node.inputs[socket].default_value = value
        return node

    def math(self, operation: str, *values: Any) -> Any:
        return self.add("ShaderNodeMath", dict(enumerate(values)), operation=operation).outputs[0]

    def vector_math(self, operation: str, *values: Any) -> Any:
        inputs = dict(enumerate(values))
        return self.add("ShaderNodeVectorMath", inputs, operation=operation).outputs[0]

    def attribute(self, name: str, kind: str = "FLOAT") -> Any:
        node = self.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)
        return next(socket for socket in node.outputs if socket.enabled)


def add_struts(obj: Any, thinnest: float, thickest: float, material: Any) -> None:
    """Tubes whose section grows with the edge attribute `force`. Those at `fault` are marked."""
    nodes = _Tree("Struts")
    mesh = nodes.add("NodeGroupInput", {}).outputs[0]
    size = nodes.math("ABSOLUTE", nodes.attribute("force"))
    sizes = nodes.add(
        "GeometryNodeAttributeStatistic", {"Geometry": mesh, "Attribute": size}, domain="EDGE"
    )
    share = nodes.math("SQRT", nodes.math("DIVIDE", size, sizes.outputs["Max"]))
    radius = nodes.math("MULTIPLY_ADD", share, thickest - thinnest, thinnest)

    edges = nodes.add(
        "GeometryNodeDeleteGeometry", {0: mesh}, domain="FACE", mode="ONLY_FACE"
    ).outputs[0]
    apart = nodes.add("GeometryNodeSplitEdges", {0: edges}).outputs[0]
    curves = nodes.add("GeometryNodeMeshToCurve", {0: apart}).outputs[0]
    curves = nodes.add("GeometryNodeSetCurveRadius", {0: curves, "Radius": radius}).outputs[0]
    profile = nodes.add("GeometryNodeCurvePrimitiveCircle", {"Resolution": 10}).outputs[0]
    tubes = nodes.add("GeometryNodeCurveToMesh", {0: curves, 1: profile, "Fill Caps": True})
    if (scale := compat.radius_input(tubes)) is not None:
        nodes.tree.links.new(radius, scale)
    body = nodes.add(
        "GeometryNodeSetMaterial", {0: tubes.outputs[0], "Material": material}
    ).outputs[0]
    marked = {
        "Selection": nodes.attribute("fault"),
        "Material": plain_material("Fault", linear(Style.fault)),
    }
    nodes.add(
        "NodeGroupOutput", {0: nodes.add("GeometryNodeSetMaterial", {0: body, **marked}).outputs[0]}
    )
    obj.modifiers.new("Struts", "NODES").node_group = nodes.tree


#: Marks the node group that every frame shares, and holds its version.
_SHARED, _VERSION = "strutwork_struts", 2


def frame_struts(obj: Any) -> Any:
    """The object's modifier from `give_struts`, or None."""
    groups = ((each, getattr(each, "node_group", None)) for each in obj.modifiers)
    return next((each for each, group in groups if group and _SHARED in group), None)


def give_struts(obj: Any, inputs: dict[str, float]) -> Any:
    """Give any mesh solid struts and hubs, or set the `inputs` of those that it has.

    Struts follow the edge attributes `diameter`, `force` and `fault` where the mesh has them.
    One with a `width` is a box of the length, width and depth `strut_size`, turned by `strut_turn`.
    """
    modifier = frame_struts(obj)
    if modifier is None:
        modifier = obj.modifiers.new("Struts", "NODES")
        modifier.show_in_editmode = False
    # The first version of the group has no boxes. Where it will do it stays, with any edits.
    old = modifier.node_group
    if old is None or (old[_SHARED] == 1 and "width" in obj.data.attributes):
        ours = (g for g in bpy.data.node_groups if g.get(_SHARED) == _VERSION and not g.library)
        modifier.node_group = next(ours, None) or _shared_tree()
    tree = modifier.node_group
    for socket in tree.interface.items_tree if hasattr(tree, "interface") else tree.inputs:
        if socket.name in inputs and hasattr(modifier, "properties"):
            getattr(modifier.properties.inputs, socket.identifier).value = inputs[socket.name]
        elif socket.name in inputs:
            modifier[socket.identifier] = inputs[socket.name]
    obj.update_tag()
    return modifier


def _painted(name: str, colour: Colour) -> Any:
    material = bpy.data.materials.new(name)
    material.diffuse_color = linear(colour, 0.8)
    shader = next(n for n in compat.node_tree_of(material).nodes if n.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = material.diffuse_color
    return material


def _shared_tree() -> Any:
    nodes = _Tree("Struts and Hubs")
    nodes.tree[_SHARED] = _VERSION
    for name, kind, default, least, description in (
        ("Min Radius", "NodeSocketFloat", 0.02, 0, "The radius of struts with no larger section"),
        ("Section Scale", "NodeSocketFloat", 1.0, 0, "Multiplies the attribute `diameter`"),
        ("Hub Size", "NodeSocketFloat", 2.2, 0, "A hub's radius over its struts'; 0 for no hubs"),
        ("Sides", "NodeSocketInt", 8, 3, "Faces round each strut"),
    ):
        nodes.socket(name, kind, default_value=default, min_value=least, description=description)

    def made(kind: str, inputs: dict[Any, Any], **options: Any) -> Any:
        return nodes.add(f"GeometryNode{kind}", inputs, **options).outputs[0]

    def paint(geometry: Any, name: str, colour: Colour, **where: Any) -> Any:
        return made("SetMaterial", {0: geometry, "Material": _painted(name, colour), **where})

    given = nodes.add("NodeGroupInput", {}).outputs
    section = nodes.math("MULTIPLY", nodes.attribute("diameter"), given["Section Scale"])
    radius = nodes.math("MAXIMUM", nodes.math("MULTIPLY", section, 0.5), given["Min Radius"])
    boxed = nodes.math("GREATER_THAN", nodes.attribute("width"), 0)
    is_round = nodes.math("LESS_THAN", nodes.attribute("width"), 1e-12)
    apart = made("DuplicateElements", {0: given[0], "Selection": is_round}, domain="EDGE")
    curves = made("MeshToCurve", {0: apart})
    curves = made("SetCurveRadius", {0: curves, "Radius": radius})
    profile = made("CurvePrimitiveCircle", {"Resolution": given["Sides"]})
    tubes = nodes.add("GeometryNodeCurveToMesh", {0: curves, 1: profile, "Fill Caps": True})
    if (scale := compat.radius_input(tubes)) is not None:
        nodes.tree.links.new(radius, scale)

    def across(along: float, value: Any) -> Any:
        return nodes.add("ShaderNodeCombineXYZ", {0: along, 1: value, 2: value}).outputs[0]

    sides = nodes.attribute("strut_size", "FLOAT_VECTOR")
    sides = nodes.vector_math("MULTIPLY", sides, across(1, given["Section Scale"]))
    sides = nodes.vector_math("MAXIMUM", sides, across(0, given["Min Radius"]))
    boxes = {
        0: made("MeshToPoints", {0: given[0], "Selection": boxed}, mode="EDGES"),
        "Instance": made("MeshCube", {}),
        "Rotation": nodes.attribute("strut_turn", "FLOAT_VECTOR"),
        "Scale": sides,
    }
    bodies = nodes.add("GeometryNodeJoinGeometry", {})
    for part in (made("RealizeInstances", {0: made("InstanceOnPoints", boxes)}), tubes.outputs[0]):
        nodes.tree.links.new(part, bodies.inputs[0])
    style = preferences.style(bpy.context)
    struts, force = paint(bodies.outputs[0], "Strut", style.reaction), nodes.attribute("force")
    for name, colour, selection in (
        ("Compression", style.compression, nodes.math("LESS_THAN", force, -1e-9)),
        ("Tension", style.tension, nodes.math("GREATER_THAN", force, 1e-9)),
        ("Fault", style.fault, nodes.attribute("fault")),
    ):
        struts = paint(struts, name, colour, Selection=selection)

    ball = made("SetShadeSmooth", {0: made("MeshIcoSphere", {"Subdivisions": 2})})
    size = nodes.math("MULTIPLY", nodes.math("MULTIPLY", radius, is_round), given["Hub Size"])
    where = {0: given[0], "Selection": nodes.math("GREATER_THAN", size, 0), "Scale": size}
    hubs = made("InstanceOnPoints", {**where, "Instance": paint(ball, "Hub", style.reaction)})
    faces = nodes.add("GeometryNodeInputMeshVertexNeighbors", {}).outputs["Face Count"]
    panels = made("SeparateGeometry", {0: given[0], "Selection": faces})
    whole = nodes.add("GeometryNodeJoinGeometry", {})
    for part in (panels, made("RealizeInstances", {0: hubs}), struts):
        nodes.tree.links.new(part, whole.inputs[0])
    nodes.add("NodeGroupOutput", {0: whole.outputs[0]})
    return nodes.tree
