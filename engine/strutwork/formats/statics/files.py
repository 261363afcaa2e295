"""Every file that a plane sketch can be written as."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...frame import Frame
from ...statics import Diagrams, Sketch, plan
from ...statics.marks import Marker
from ...statics.model import FORM
from ...statics.procedures.supports import supported_frame
from .. import dxf
from ..files import Writers
from ..frame_files import frame_writers
from ..layers import GREY, LOAD, Label, Layer, beside, force_layers, frame_layers
from . import fields, svg


def _layers(sketch: Sketch, frame: Frame, scale: float) -> list[Layer]:
    """The form diagram, and to its right the force diagram at a round scale."""
    drawn = Diagrams.of(sketch)
    marks = Marker(sketch).marks(0.02 * sketch.size(FORM))
    layers = [*frame_layers(frame), Layer("AREAS", scale * marks.outlines, colour=GREY)]
    for number, (name, each) in enumerate(marks.moments.items(), 1):
        tips = each.offsets(marks.moment_scale(0.08 * sketch.size(FORM)))
        lines = np.concatenate([each.stretches, tips, *np.stack([each.stretches, tips], 2)])
        place = scale * tips.reshape(-1, 2)[np.abs(each.values).argmax()]
        label = Label(place, f"{name}: {scale * each.peak:.4g}")
        layers.append(Layer(f"MOMENTS-{number}", scale * lines, [label]))
    ends = drawn.xy[drawn.ends[:, 2:]]
    if len(ends):
        ends, note = beside(frame, ends)
        layers += force_layers(ends[drawn.rods[:, 0]], drawn.rod_forces, "FORCE-")
        layers.append(Layer("FORCE-EXTERNAL", ends[drawn.loose], [note], LOAD))
    return layers


def sketch_writers(sketch: Sketch, shaded: str | None = None, scale: float = 1.0) -> Writers:
    """By extension. The SVG shades a point's domain, and `scale` sizes the plain frame's files."""
    frame = supported_frame(sketch)
    frame = replace(frame, nodes=scale * frame.nodes)
    return {
        **frame_writers(frame),
        ".json": lambda: fields.dumps(sketch),
        ".svg": lambda: svg.dumps(sketch, shaded),
        ".lisp": lambda: plan.dumps(sketch),
        ".dxf": lambda: dxf.dump_layers(_layers(sketch, frame, scale)),
    }
