"""Sets a form from the command line in a scene, beside its force diagram."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from strutwork.arrays import norm
from strutwork.formats.polyhedral.record import load_form

from ..scene.meshes import read_points
from ..scene.selection import select_only
from ..scene.staged import Staged
from ..scene.struts import _Tree, add_struts, linear, plain_material
from ..scene.units import degrees
from ..viewport.drawing import Style
from . import briefs, goals, results

#: Past this many members, tubes cost gigabytes and merge into a block.
_MAX_STRUTS = 150_000


def _colour_tension(obj: Any) -> None:
    """After the struts: those in tension take its colour, unless they are marked as at fault."""
    nodes = _Tree("Tension")
    pulled = nodes.math("GREATER_THAN", nodes.attribute("force"), 0)
    inputs = {
        0: nodes.add("NodeGroupInput", {}).outputs[0],
        "Selection": nodes.math("GREATER_THAN", pulled, nodes.attribute("fault")),
        "Material": plain_material("Tension", linear(Style.tension, 0.8)),
    }
    nodes.add("NodeGroupOutput", {0: nodes.add("GeometryNodeSetMaterial", inputs).outputs[0]})
    obj.modifiers.new("Tension", "NODES").node_group = nodes.tree


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The force diagram's object and the form's, as Build and Find Form would leave them."""
    form = load_form(record)
    diagram, obj = results.write_pair(context, form, [])
    diagram.data.materials.append(plain_material("Force Diagram", (0.74, 0.62, 0.42, 1)))
    obj.name = obj.data.name = "Form"
    if "held" in record:
        held = briefs.keep_size(obj, np.asarray(record["held"]), read_points(obj.data))
        goals.write_elements(obj.data, [held])
    force = form.force
    typical = float(np.median(form.lengths)) if len(form.lengths) else force.spacing
    # A tree's few long members would be as stout as they are long.
    if len(form.ties.members):
        typical = min(typical, float(np.ptp(form.nodes, axis=0).max()) / 6)
    add_struts(
        obj,
        0.012 * typical,
        0.11 * typical,
        plain_material("Compression", linear(Style.compression, 0.8)),
    )
    if (np.asarray(form.structure.forces) > 0).any():
        _colour_tension(obj)
    for modifier in obj.modifiers:
        modifier.show_viewport = modifier.show_render = len(form.lengths) <= _MAX_STRUTS
    select_only(context, [obj])

    def outline_diagram() -> None:
        if len(diagram.data.edges) <= _MAX_STRUTS:
            edges, radius = diagram.copy(), 0.0007 * float(norm(np.ptp(force.points, axis=0)))
            context.scene.collection.objects.link(edges)
            add_struts(edges, radius, radius, plain_material("Edges", (0.1, 0.07, 0.04, 1)))

    verdict = form.regime if form.solved else "NOT SOLVED: the closest one"
    caption = f"Force diagram and form, {verdict}. Largest deviation {degrees(form.deviation)}"
    return Staged([diagram, obj], caption, outline_diagram)
