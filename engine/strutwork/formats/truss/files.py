"""A solved truss as frame JSON with its force diagram, and in every other format."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...planar import lifted
from ...truss import Solution
from ...truss.figure import point_names, space_places
from .. import dxf, frame_json
from ..files import Writers
from ..frame_files import frame_writers
from ..layers import LOAD, Label, Layer, beside, force_layers, frame_layers
from . import svg


def dumps(solution: Solution) -> str:
    """The frame's fields, then `reciprocal` and `plane`; and `mechanism` if it is not solved."""
    truss, spaces, points = solution.truss, solution.spaces, solution.points
    count, plane = len(truss.bars), truss.plane
    extras: dict[str, Any] = {
        "reciprocal": None,
        "plane": {"origin": plane.origin.tolist(), "axes": plane.axes.tolist()},
    }
    if points is not None:
        extras["reciprocal"] = {
            "points": points.tolist(),
            "members": spaces.between[:count].tolist(),
            "external": spaces.between[count:].tolist(),
            "names": spaces.names,
        }
    if solution.mode is not None:
        extras["mechanism"] = (solution.mode @ plane.axes).tolist()
    return frame_json.dumps(solution.frame, extras)


def _layers(solution: Solution) -> list[Layer]:
    """The truss in its own plane, and the force diagram beside it, with Bow's notation."""
    frame, truss, spaces = solution.frame, solution.truss, solution.spaces
    axes = np.vstack([truss.plane.axes, np.zeros(3)]).T
    external = replace(frame.external, vectors=frame.external.vectors @ axes)
    flat = replace(frame, nodes=lifted(truss.nodes), external=external)
    layers, count = frame_layers(flat), len(truss.bars)
    if solution.points is None:
        return layers
    points, note = beside(flat, solution.points)
    letters = zip(space_places(solution, 0.2 * truss.pitch).tolist(), spaces.names, strict=True)
    names = point_names(solution, points, 1e-6 * truss.size)
    return [
        *layers,
        *force_layers(points[spaces.between[:count]], flat.known_forces(), "FORCE-"),
        Layer("FORCE-EXTERNAL", points[spaces.between[count:]], [note], LOAD),
        Layer("SPACES", labels=[Label(*each) for each in (*letters, *names)]),
    ]


def truss_writers(solution: Solution, title: str, units: tuple[str, str] | None = None) -> Writers:
    """By extension. `title` and `units` are the drawing's."""
    return {
        **frame_writers(solution.frame),
        ".json": partial(dumps, solution),
        ".svg": partial(svg.dumps, solution, title, units),
        ".dxf": lambda: dxf.dump_layers(_layers(solution)),
    }
