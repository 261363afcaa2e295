"""Every file that a plane sketch can be written as."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...statics import Sketch, plan
from ...statics.procedures.supports import supported_frame
from ..files import Writers
from ..frame_files import frame_writers, sheet_writers
from ..picture.units import METRIC, Units
from . import fields
from .picture import sketch_picture


def sketch_writers(
    sketch: Sketch, shaded: str | None = None, scale: float = 1.0, units: Units = METRIC
) -> Writers:
    """By extension. The SVG shades a point's domain. `scale` sizes all but the plan."""
    frame = supported_frame(sketch)
    frame = replace(frame, nodes=scale * frame.nodes)
    return {
        **frame_writers(frame, units),
        **sheet_writers(partial(sketch_picture, sketch, frame, shaded, scale), units),
        ".json": lambda: fields.dumps(sketch, scale),
        ".lisp": lambda: plan.dumps(sketch),
    }
