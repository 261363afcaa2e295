"""A sketch as frame JSON, with its named points, bending moments and load cases."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ...statics import Diagrams, Sketch, procedures
from ...statics.procedures.supports import supported_frame
from .. import frame_json


def _moments(sketch: Sketch) -> dict[str, Any]:
    found = {n: procedures.moments(sketch, n) for n in sketch.parts_of("bending")}
    return {
        name: {
            "stretches": each.stretches.tolist(),
            "values": each.values.tolist(),
            "peak": each.peak,
        }
        for name, each in found.items()
    }


def _case(sketch: Sketch, name: str) -> dict[str, Any]:
    loaded = sketch.copy()
    try:
        procedures.use_case(loaded, name)
    except InputError as error:
        return {"forces": None, "message": str(error)}
    frame = Diagrams.of(loaded).frame()
    return {
        "nodes": frame.nodes.tolist(),
        "forces": frame.known_forces().tolist(),
        "moments": _moments(loaded),
    }


def dumps(sketch: Sketch) -> str:
    """The frame's fields; `points`; `force_points`, those in the force diagram; and, if it has
    any, `moments` and `load_cases`."""
    points = {name: xy for name, xy in sketch.points.items() if name not in sketch.hidden}
    fields = {
        "points": points,
        "force_points": [name for name in points if sketch.diagram[name] == "force"],
    }
    more = {
        "moments": _moments(sketch),
        "load_cases": {name: _case(sketch, name) for name in sketch.parts_of("case")},
    }
    return frame_json.dumps(supported_frame(sketch), fields | {k: v for k, v in more.items() if v})
