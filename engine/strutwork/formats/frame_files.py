"""A frame in every format that can hold one, and faces likewise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..frame import Frame
from ..polygons import Polygons
from . import dxf, frame_json, frame_svg, obj, schedule, stl
from .layers import GREY, Layer, frame_layers


def frame_writers(frame: Frame) -> dict[str, Callable[[], str | bytes]]:
    """What makes a file's content, for each of `FRAME_FORMATS`."""
    return {
        ".json": lambda: frame_json.dumps(frame),
        ".obj": lambda: obj.dump_frame(frame),
        ".dxf": lambda: dxf.dump_layers(frame_layers(frame)),
        ".svg": lambda: frame_svg.dumps(frame),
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


def form_writers(frame: Frame, diagram: Polygons) -> dict[str, Callable[[], str | bytes]]:
    """`frame_writers` for a polyhedral form. Its DXF has the force `diagram` to the left."""

    def both() -> str:
        shift = frame.nodes.min(axis=0) - diagram.points.min(axis=0)
        width = np.ptp(diagram.points, axis=0)
        shift[0] -= width[0] + 0.25 * max(width.max(), np.ptp(frame.nodes, axis=0).max())
        beside = replace(diagram, points=diagram.points + shift)
        layer = Layer("FORCE-DIAGRAM", faces=beside, colour=GREY)
        return dxf.dump_layers([*frame_layers(frame), layer])

    return frame_writers(frame) | {".dxf": both}
