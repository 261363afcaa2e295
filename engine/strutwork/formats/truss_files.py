"""A solved truss as frame JSON with its force diagram, and as the text of every other format."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..truss import Solution
from . import FRAME_WRITERS, frame_json, truss_svg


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


def truss_texts(
    solution: Solution, title: str, units: tuple[str, str] | None = None
) -> dict[str, Callable[[], str]]:
    """What makes each format's text, by extension. `title` and `units` are the drawing's."""
    texts: dict[str, Callable[[], str]] = {
        extension: partial(write, solution.frame) for extension, write in FRAME_WRITERS.items()
    }
    texts[".json"] = partial(dumps, solution)
    texts[".svg"] = partial(truss_svg.dumps, solution, title, units)
    return texts
