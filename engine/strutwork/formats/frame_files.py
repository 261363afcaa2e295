"""A frame in every format that can hold one, and faces likewise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..frame import Frame
from ..polygons import Polygons
from . import dxf, frame_json, obj, schedule, stl, svg
from .export import Schedule, Sheet
from .frame_picture import frame_picture
from .picture.model import Layer, Picture
from .picture.palette import GREY
from .picture.units import METRIC, Units


def sheet_writers(draw: Callable[[Units], Picture], units: Units = METRIC) -> dict[str, Sheet]:
    """DXF and SVG of one picture, which is made when the first of them is asked for."""
    picture = cache(draw)
    return {".dxf": Sheet(dxf.dumps, picture, units), ".svg": Sheet(svg.dumps, picture, units)}


def frame_writers(frame: Frame, units: Units = METRIC) -> dict[str, Callable[[], str | bytes]]:
    """What makes a file's content, for each of `FRAME_FORMATS`."""
    return {
        ".json": lambda: frame_json.dumps(frame),
        ".obj": lambda: obj.dump_frame(frame),
        **sheet_writers(lambda units: frame_picture(frame, units), units),
        ".csv": Schedule(lambda units, _: schedule.dump_members(frame, units), units),
        ".stl": partial(stl.dump_frame, frame),
    }


def face_writers(faces: Polygons) -> dict[str, Callable[[], str | bytes]]:
    """What makes a file's content, by extension."""
    return {
        ".obj": lambda: obj.dump_faces(faces),
        ".dxf": lambda: dxf.dump_layers([Layer("FACES", faces=faces)]),
        ".stl": lambda: stl.dump_faces(faces),
    }


def form_writers(
    frame: Frame, diagram: Polygons, units: Units = METRIC
) -> dict[str, Callable[[], str | bytes]]:
    """`frame_writers` for a polyhedral form. Its DXF has the force `diagram` to the left."""

    def both(units: Units) -> Picture:
        shift = frame.nodes.min(axis=0) - diagram.points.min(axis=0)
        width = np.ptp(diagram.points, axis=0)
        shift[0] -= width[0] + 0.25 * max(width.max(), np.ptp(frame.nodes, axis=0).max())
        beside = replace(diagram, points=diagram.points + shift)
        layer = Layer("FORCE-DIAGRAM", faces=beside, colour=GREY)
        return frame_picture(frame, units, more=[layer])

    return {**frame_writers(frame, units), **sheet_writers(both, units)}
