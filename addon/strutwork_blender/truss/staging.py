"""Sets a truss from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from strutwork.formats.truss.record import from_record
from strutwork.truss.model import LOAD

from ..scene.meshes import new_object, write_attribute, write_lines
from ..scene.staged import Staged
from ..scene.struts import add_struts, linear, plain_material
from ..viewport.drawing import Style
from ..viewport.plane import raised
from . import model
from .figure import Figure
from .layout import Layout


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The truss's object, where it was drawn. Only the picture gets meshes of both diagrams."""
    obj = model.create(context, "Truss", from_record(record))
    solution = model.in_hand(context)[1].solution
    truss = solution.truss
    figure = Figure(solution, Layout.of(obj), truss.size / 400)
    # A picture is wide, so the diagrams stand side by side.
    if len(figure.points):
        low, high = figure.form.min(axis=(0, 1)), figure.form.max(axis=(0, 1))
        corner = np.array([high[0] + 0.1 * truss.size, (low + high)[1] / 2])
        corner[1] -= np.ptp(figure.points[:, 1]) / 2
        shift = corner - figure.points.min(axis=0)
        obj.strutwork_truss.force_origin = shift + Layout.of(obj).origin
        figure = Figure(solution, Layout.of(obj), truss.size / 400)
    elements, plane = np.append(np.arange(len(figure.form)), figure.elements), truss.plane.matrix
    segments = raised(np.concatenate([figure.form, figure.force])) @ plane[:3, :3].T + plane[:3, 3]
    extent = new_object("Truss Extent", context.collection)
    write_lines(extent.data, segments.reshape(-1, 3), np.zeros((0, 2), np.int64))
    extent.location = obj.location
    extent.hide_set(True)

    def draw_diagrams() -> None:
        is_bar, is_load = elements < len(truss.bars), truss.has_role(LOAD)[elements]
        signs, size = np.sign(figure.forces)[elements], float(np.ptp(segments, axis=(0, 1)).max())
        for name, which, radius in (
            ("compression", is_bar & (signs < 0), 0.003),
            ("tension", is_bar & (signs > 0), 0.003),
            ("load", is_load, 0.002),
            ("reaction", np.where(is_bar, signs == 0, ~is_load), 0.0012),
            ("fault", is_bar & np.isin(elements, solution.faults), 0.003),
        ):
            part, ends = new_object(name, context.collection), segments[which].reshape(-1, 3)
            write_lines(part.data, ends, np.arange(len(ends)).reshape(-1, 2))
            write_attribute(part.data, "force", "EDGE", np.ones(which.sum()))
            part.location = obj.location
            paint = linear(getattr(Style, name), 0.2 if name == "reaction" else 0.8)
            add_struts(part, radius * size, radius * size, plain_material(name, paint))

    sound = "Form diagram and force diagram, in equilibrium"
    caption = sound if solution.solved else "NOT IN EQUILIBRIUM: the truss cannot carry its loads"
    return Staged([extent], caption, draw_diagrams)
