"""A model's small picture, with no words, for a page that compares many."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..export import Export
from ..frame_picture import VIEWS, flat_view
from ..layers import faults, force_lines, thickest
from ..picture.model import Layer, Pen, View, fitting
from ..picture.palette import FAULT
from ..picture.panel import Panel

_SIZE = np.array([360.0, 240.0])
#: Of a larger frame, only every so many members are drawn.
_MAX_LINES = 6000


def dump_thumbnail(export: Export) -> str:
    """An SVG file: the frame with its forces, or else the first view of the model's picture."""
    if (frame := export.frame) is not None:
        some = slice(None, None, len(frame.members) // _MAX_LINES + 1)
        segments, pen = frame.nodes[frame.members[some]], Pen(0.6 * thickest(len(frame.members)))
        layers = [Layer("", segments[faults(frame)[some]], colour=FAULT, pen=Pen(6, opacity=0.4))]
        if frame.forces is None:
            layers.append(Layer("", segments, pen=Pen(0.4 * pen.width)))
        else:
            layers += force_lines(segments, frame.forces[some], pen=pen)
        axes, points = VIEWS[flat_view(frame.nodes) or "Axonometric"], frame.nodes
    elif (picture := export.picture()) is not None:
        first = picture.views[0]
        layers = [x for x in first.layers if x.outlines and x.pen]
        rings = [outline.points for layer in layers for outline in layer.outlines]
        axes, points = first.axes, np.concatenate(rings) if rings else first.subject
        layers = layers or [x for x in first.layers if not x.dimensions]
    else:
        return ""
    if not len(points):
        return ""
    scale = fitting(points @ axes.T[: points.shape[1]], *(_SIZE - 16))
    view = View("", "", [replace(x, lettering=None) for x in layers], scale, points, axes)
    parts, box = "".join(Panel(view).elements(0 * _SIZE, _SIZE)), "0 0 {:g} {:g}".format(*_SIZE)
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" fill="none">{parts}</svg>'
