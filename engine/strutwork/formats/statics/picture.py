"""A plane sketch's picture: its form and force diagrams, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...frame import Frame
from ...statics import Diagrams, Sketch, domain
from ...statics.marks import Marker, Marks
from ..layers import KEYS, along, force_layers, frame_layers
from ..picture.dimensions import main_dimensions
from ..picture.model import Key, Label, Layer, Lettering, Note, Outline, Pen, Picture, View, fitting
from ..picture.palette import DOMAIN, DOMAIN_FILL, GREY, INK, LOAD, MOMENT, REACTION
from ..picture.units import METRIC, Units

#: The width and height in pixels for each diagram.
_FORM, _FORCE = (740, 600), (540, 560)
_NAMES = Lettering("around", 12, "point", "italic", needed=True, turn=0)
_SIZES = Lettering("above", 11)
_RODS = "COMPRESSION", "TENSION", "UNSTRESSED", "FORCES"


def sketch_picture(
    sketch: Sketch,
    frame: Frame,
    shaded: str | None = None,
    metres: float = 1.0,
    units: Units = METRIC,
) -> Picture:
    """Each diagram at its own scale, with the solution domain of the point `shaded`.

    A unit of the form diagram is so many `metres` long, as it is in the sketch's `frame`.
    """
    drawn = Diagrams.of(sketch)
    points = metres * drawn.xy[drawn.handles & ~drawn.in_force]
    scale = units.scale(fitting(points, *_FORM))
    marker = Marker(sketch)
    marks = marker.marks(12 / (scale * metres))
    names, forces = drawn.rod_names, drawn.rod_forces

    rods = force_layers(metres * drawn.xy[drawn.rod_nodes], forces, "", units, Pen(6, "rod"), names)
    # The page has each force where the sketch has it, and the sketch's own names for the points.
    layers = [
        layer if layer.name in (*_RODS, "MEMBER-NUMBERS") else layer.off_page()
        for layer in frame_layers(frame, rods, units)
    ]
    layers = [*_marks(marks, metres, scale, units), *layers]
    layers += _arrows(sketch, drawn, metres * drawn.arrows, units)
    layers += _points(sketch, drawn, False, metres)
    held = metres * drawn.xy[[drawn.rows[part.points[0]] for part in marker.supports]]
    layers.append(main_dimensions(frame.nodes, held, layers, np.eye(3)[:2], scale, units))
    form = View("form", "Form diagram", layers, scale, frame.nodes)

    ends = drawn.xy[drawn.ends[:, 2:]]
    points = np.concatenate([drawn.xy[drawn.handles & drawn.in_force], ends.reshape(-1, 2)])
    layers = []
    for name, line in marks.gauges.items():
        colour = REACTION if sketch.parts[name].kind == "cap" else LOAD
        layers.append(Layer("", [line], colour=colour, pen=Pen(1, "gauge", "2 4"), titles=[name]))
    layers += force_layers(ends[drawn.rods[:, 0]], forces, "FORCE-", units, Pen(2, "rod"), names)
    layers.append(Layer("FORCE-EXTERNAL", ends[drawn.loose], colour=LOAD, pen=None))
    layers += [*_arrows(sketch, drawn, ends[drawn.loose], units), *_points(sketch, drawn, True, 1)]
    scale = units.scale(fitting(points, *_FORCE), "force")
    force = View("force", "Force diagram", layers, scale, points, quantity="force")

    if shaded is not None and drawn.in_force[drawn.rows[shaded]]:
        force = _with_domain(force, sketch, drawn, shaded, 1.0)
    elif shaded is not None:
        form = _with_domain(form, sketch, drawn, shaded, metres)
    keys = [key for name, key in KEYS.items() if name != "FAULTS"]
    keys += [Key(f"Bending moment in {units.symbol('moment')}", MOMENT, "area")] * bool(
        marks.moments
    )
    keys += [Key("Domain", DOMAIN, "area")] * (shaded is not None)
    note = Note(f"{units.statement} Boxed labels are members' marks, and italic ones are points.")
    return Picture([[form, force]], units, legend=keys, notes=[note])


def _marks(marks: Marks, metres: float, scale: float, units: Units) -> Iterator[Layer]:
    """Areas, distributed loads, supports and bending moments."""
    yield Layer("AREAS", metres * marks.outlines, colour=GREY, pen=Pen(1, "area", "6 4"))
    yield Layer("", metres * marks.spreads, colour=LOAD, pen=Pen(0.6, "spread"))
    yield Layer("", metres * marks.symbols, pen=Pen(1, "support", solid=True))
    lettering = Lettering("around", 12, needed=True, turn=0)
    for number, (name, each) in enumerate(marks.moments.items(), 1):
        stretches = metres * each.stretches
        tips = metres * each.offsets(marks.moment_scale(40 / (scale * metres)))
        quads = list(map(Outline, np.concatenate([stretches, tips[:, ::-1]], axis=1)))
        yield Layer(
            "", outlines=quads, colour=MOMENT, pen=Pen(1, "moment", fill=MOMENT, opacity=0.25)
        )
        peak = units.figure(metres * each.peak * (abs(each.peak) > marks.least), "moment")
        label = Label(tips.reshape(-1, 2)[np.abs(each.values).argmax()], f"{name}: {peak}")
        lines = np.concatenate([stretches, tips, *np.stack([stretches, tips], 2)])
        yield Layer(f"MOMENTS-{number}", lines, [label], MOMENT, pen=None, lettering=lettering)


def _arrows(sketch: Sketch, drawn: Diagrams, segments: Floats, units: Units) -> Iterator[Layer]:
    """For a page: the forces that are in no rod, as these (k, 2, 2) segments."""
    sizes = np.hypot(*drawn.vectors[drawn.loose].T)
    for kind, colour in (("load", LOAD), ("reaction", REACTION)):
        mine = drawn.is_reaction[drawn.loose] == (kind == "reaction")
        which = np.flatnonzero(mine & (sizes > sketch.tolerances["force"]))
        yield Layer(
            "",
            segments[which],
            along(segments[which], units.figures(sizes[which], "force"), None, sizes[which]),
            colour,
            pen=Pen(1.3, kind, arrows=True),
            lettering=_SIZES,
            titles=[drawn.force_names[row] for row in drawn.loose[which]],
        )


def _points(sketch: Sketch, drawn: Diagrams, is_force: bool, factor: float) -> list[Layer]:
    """For a page: a diagram's points, and the names of those that a designer made."""
    rows = np.flatnonzero(drawn.handles & (drawn.in_force == is_force)).tolist()
    rows = [row for row in rows if sketch.aimed(drawn.names[row]) is None]
    corners = {point for each in sketch.parts_of("area") for point in sketch.parts[each].points}
    # Procedures make many fixed points, and their names say little.
    labels = [
        Label(factor * drawn.xy[row], drawn.names[row])
        for row in rows
        if not (drawn.names[row] in corners or (sketch.parts and drawn.fixed[row]))
    ]
    pen, dots = Pen(3 if len(rows) < 200 else 1.5, fill="#ffffff"), factor * drawn.xy[rows]
    return [Layer("", labels=labels, colour=INK, dots=dots, pen=pen, lettering=_NAMES)]


def _with_domain(view: View, sketch: Sketch, drawn: Diagrams, point: str, factor: float) -> View:
    """The view over a point's domain, as far as a square round the diagram reaches."""
    row = drawn.rows[point]
    points = factor * drawn.xy[drawn.handles & (drawn.in_force == drawn.in_force[row])]
    points = np.vstack([points, factor * drawn.xy[row]])
    low, high = points.min(axis=0), points.max(axis=0)
    middle, half = (low + high) / 2, max((high - low).max() / 2, 120 / view.scale) + 40 / view.scale
    area = domain(sketch, point).picture((*(middle - half) / factor, *(middle + half) / factor))
    triangles = list(map(Outline, factor * area.triangles))
    layers = [
        Layer("", outlines=triangles, pen=Pen(0, "domain", fill=DOMAIN_FILL)),
        Layer("", factor * area.strokes, colour=DOMAIN, pen=Pen(2, "domain")),
        Layer("", factor * area.open_strokes, colour=DOMAIN, pen=Pen(1, "domain", "4")),
        Layer("", dots=factor * area.dots, colour=DOMAIN, pen=Pen(6, fill=DOMAIN)),
    ]
    title = f"{view.title}, with the domain of {point} ({'exact' if area.exact else 'sampled'})"
    return replace(view, title=title, layers=[*layers, *view.layers])
