"""A Geometry Nodes modifier that gives a frame's edges a body, so that they show in a render."""

from __future__ import annotations

from typing import Any

import bpy

from .. import compat
from ..viewport.drawing import Colour, Style


def linear(colour: Colour, gain: float = 1.0) -> tuple[float, ...]:
    """A screen colour as a material's RGBA."""
    return (*(gain * part**2.2 for part in colour), 1.0)


def plain_material(name: str, colour: tuple[float, ...]) -> Any:
    """Matt, with a glow of its own that stands in for the light of a sky."""
    material = bpy.data.materials.new(name)
    material.diffuse_color, material.cycles.emission_sampling = colour, "NONE"
    inputs = compat.node_tree_of(material).nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = inputs["Emission Color"].default_value = colour
    inputs["Emission Strength"].default_value, inputs["Specular IOR Level"].default_value = 0.55, 0
    return material


class _Tree:
    """Adds nodes from left to right."""

    def __init__(self, name: str) -> None:
        self.tree = bpy.data.node_groups.new(name, "GeometryNodeTree")
        for way in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")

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

    def attribute(self, name: str) -> Any:
        return self.add("GeometryNodeInputNamedAttribute", {"Name": name}).outputs["Attribute"]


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
