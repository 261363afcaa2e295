"""A frame in every format that can hold one, and faces likewise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ..frame import Frame
from ..polygons import Polygons
from . import dxf, frame_json, obj, schedule, stl, svg
from .frame_picture import frame_picture
from .picture.model import Layer, Picture
from .picture.palette import GREY
from .picture.units import METRIC, Units


def picture_writers(draw: Callable[[], Picture]) -> dict[str, Callable[[], str]]:
    """DXF and SVG of one picture, which is made when the first of them is asked for."""
    picture = cache(draw)
    return {".dxf": lambda: dxf.dumps(picture()), ".svg": lambda: svg.dumps(picture())}


def frame_writers(frame: Frame, units: Units = METRIC) -> dict[str, Callable[[], str | bytes]]:
    """What makes a file's content, for each of `FRAME_FORMATS`. `units` are the picture's."""
    return {
        ".json": lambda: frame_json.dumps(frame),
        ".obj": lambda: obj.dump_frame(frame),
        **picture_writers(lambda: frame_picture(frame, units)),
        ".csv": lambda: schedule.dump_members(frame),
        ".stl": lambda: stl.dump_frame(frame),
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

    def both() -> Picture:
        shift = frame.nodes.min(axis=0) - diagram.points.min(axis=0)
        width = np.ptp(diagram.points, axis=0)
        shift[0] -= width[0] + 0.25 * max(width.max(), np.ptp(frame.nodes, axis=0).max())
        beside = replace(diagram, points=diagram.points + shift)
        layer = Layer("FORCE-DIAGRAM", faces=beside, colour=GREY)
        return frame_picture(frame, units, more=[layer])

    return {**frame_writers(frame), **picture_writers(both)}
