"""A sketch as frame JSON, with its named points, bending moments and load cases."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ...statics import Diagrams, Sketch, procedures
from ...statics.checked_frame import CheckedFrame
from ...statics.procedures.supports import supported_frame
from .. import frame_json


def _moments(sketch: Sketch, scale: float) -> dict[str, Any]:
    found = {n: procedures.moments(sketch, n) for n in sketch.parts_of("bending")}
    return {
        name: {
            "stretches": (scale * each.stretches).tolist(),
            "values": (scale * each.values).tolist(),
            "peak": scale * each.peak,
        }
        for name, each in found.items()
    }


def _case(sketch: Sketch, name: str, scale: float) -> dict[str, Any]:
    loaded = sketch.copy()
    try:
        procedures.use_case(loaded, name)
    except InputError as error:
        return {"forces": None, "message": str(error)}
    frame = Diagrams.of(loaded).frame()
    return {
        "nodes": (scale * frame.nodes).tolist(),
        "forces": frame.known_forces().tolist(),
        "moments": _moments(loaded, scale),
    }


def dumps(sketch: Sketch, scale: float = 1.0) -> str:
    """The frame's fields; `points`; `force_points`, those in the force diagram; and, if it has
    any, `moments`, `load_cases` and what a check needs. Lengths and moments are times `scale`, and
    forces are not."""
    points = {
        name: xy if sketch.diagram[name] == "force" else [scale * part for part in xy]
        for name, xy in sketch.points.items()
        if name not in sketch.hidden
    }
    fields = {
        "points": points,
        "force_points": [name for name in points if sketch.diagram[name] == "force"],
    }
    checked = CheckedFrame(sketch, supported_frame(sketch))
    more = {
        "groups": checked.groups(),
        "moments": _moments(sketch, scale),
        "load_cases": {name: _case(sketch, name, scale) for name in sketch.parts_of("case")},
    }
    return frame_json.dumps(checked.whole(scale), fields | {k: v for k, v in more.items() if v})
