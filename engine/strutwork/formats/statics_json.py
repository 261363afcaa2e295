"""A sketch as frame JSON, with the position of every named point."""

from __future__ import annotations

import json

from ..statics import Diagrams, Sketch
from . import frame_json


def dumps(sketch: Sketch) -> str:
    """The frame's fields, then `points`, and `force_points`: those in the force diagram."""
    fields = {
        "points": sketch.points,
        "force_points": [name for name in sketch.points if sketch.diagram[name] == "force"],
    }
    frame = frame_json.dumps(Diagrams.of(sketch).frame()).rstrip().removesuffix("}").rstrip()
    lines = [f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in fields.items()]
    return ",\n".join([frame, *lines]) + "\n}\n"
