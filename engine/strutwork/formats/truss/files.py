"""A solved truss as frame JSON with its force diagram, and in every other format."""

from __future__ import annotations

from functools import partial
from typing import Any

from ...truss import Solution
from .. import frame_json
from ..files import Writers
from ..frame_files import frame_writers, sheet_writers
from ..picture.units import Units
from .picture import truss_picture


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


def truss_writers(solution: Solution, title: str, units: tuple[str, str] | None = None) -> Writers:
    """By extension. The picture has a `title`, and `units` of length and force: m and kN."""
    shown = Units(*units or ())
    return {
        **frame_writers(solution.frame, shown),
        ".json": partial(dumps, solution),
        **sheet_writers(partial(truss_picture, solution, title), shown),
    }
