"""Sets a sketch from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from strutwork.statics import Diagrams, loads

from ..scene.meshes import new_object, write_attribute, write_lines
from ..scene.selection import select_only
from ..scene.staged import Staged
from ..scene.struts import add_struts, linear, plain_material
from ..viewport.drawing import Style
from ..viewport.plane import raised
from . import model
from .figure import Figure


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The sketch's object. Only the picture gets meshes of both diagrams."""
    sketch = loads(record["plan"])
    obj, drawn = model.create(context, "Sketch", sketch), Diagrams.of(sketch)
    figure, forces = Figure(drawn, model.layout_of(obj)), drawn.rod_forces

    def upright(xy: np.ndarray) -> np.ndarray:
        return raised(xy.reshape(-1, 2))[:, [0, 2, 1]]

    points = new_object("Sketch Points", context.collection)
    write_lines(points.data, upright(figure.xy[drawn.handles]), np.zeros((0, 2), np.int64))
    points.hide_set(True)
    select_only(context, [obj])

    def draw_diagrams() -> None:
        size = float(np.ptp(figure.xy[drawn.handles], axis=0).max()) or 1.0
        is_reaction = drawn.is_reaction[drawn.loose]
        for name, segments, radius in (
            ("compression", figure.rods[:, forces <= 0], 0.002),
            ("tension", figure.rods[:, forces > 0], 0.002),
            ("load", figure.forces[:, ~is_reaction], 0.0012),
            ("reaction", figure.forces[:, is_reaction], 0.001),
        ):
            part, ends = new_object(name, context.collection), upright(segments)
            write_lines(part.data, ends, np.arange(len(ends)).reshape(-1, 2))
            write_attribute(part.data, "force", "EDGE", np.ones(len(ends) // 2))
            colour = linear(getattr(Style, name), 0.2 if name == "reaction" else 0.8)
            add_struts(part, radius * size, radius * size, plain_material(name, colour))

    return Staged([points], "Form diagram and force diagram, in equilibrium", draw_diagrams)
