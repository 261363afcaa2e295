"""Draws every visible sketch, and the picked point's domain in the active one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import statics
from strutwork.arrays import Floats

from ..analysis.overlay import takes_over
from ..preferences import style
from ..scene.memo import edits, remembered
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..viewport.drawing import Key, Label, Layer, Rank, Shapes, lines
from ..viewport.plane import dots, raised
from ..viewport.view import View
from . import dimensions, model
from .figure import DOMAIN, MOMENT, MOST_DRAGGED_LABELS, MOST_LABELS, WHITE, Figure, marked, shading
from .pointer import visible_box
from .quantities import size_of

if TYPE_CHECKING:
    from strutwork.statics import Diagrams, Domain


def picked_domain(obj: Any, found: model.Shown) -> Domain | None:
    chosen = obj.strutwork_statics
    if chosen.picked not in found.sketch.points:
        return None
    return model.domain_of(obj, found, chosen.picked, chosen.domain)


def paint(context: Any) -> Iterator[Layer]:
    names = remembered(
        context.scene,
        "sketches",
        (edits(), len(context.scene.objects)),
        lambda: [obj.name for obj in context.scene.objects if model.is_sketch(obj)],
    )
    for name in names:
        obj = context.scene.objects.get(name)
        if model.is_sketch(obj) and obj.visible_get() and not takes_over(context, obj):
            found = model.shown(obj)
            if isinstance(found, model.Shown):
                yield layer(context, obj, found, View.of(context))


def layer(context: Any, obj: Any, found: model.Shown, view: View) -> Layer:
    """Everything that a view shows of one sketch."""
    matrix, layout, chosen = world_matrix(obj), model.layout_of(obj), obj.strutwork_statics
    view, live, colours = view.through(matrix), found.live, style(context)
    drawn, units = live.preview[1] if live.preview else found.diagrams, Units.of(context.scene)
    centre = np.array([layout.divide, layout.origin[1]])
    pixel = dimensions.pixel_of(context, obj, view)

    whole = found.diagrams
    peak = remembered(obj, "peak", whole, lambda: float(np.abs(whole.rod_forces).max(initial=0)))
    labelled, most = chosen.show_forces, MOST_DRAGGED_LABELS if live.preview else MOST_LABELS

    def part(slot: str, some: Diagrams) -> tuple[Figure, list[Shapes], list[Label], Floats]:
        def draw() -> tuple[Figure, list[Shapes], list[Label], Floats]:
            figure, forces = Figure(some, layout), np.append(some.rod_forces, 0)
            labels = figure.force_labels(colours, units.forces([peak]), most) if labelled else []
            extremes = np.array([forces.min(), forces.max()])
            return figure, figure.shapes(colours, pixel, peak), labels, extremes

        return remembered(obj, slot, (some, layout, colours, pixel, units, labelled), draw)

    figure, shapes, labels, extremes = part("figure", drawn)
    if live.preview:
        _, still_shapes, still_labels, others = part("still", live.preview[0])
        shapes, labels = still_shapes + shapes, still_labels + labels
        extremes = np.append(extremes, others)
    marks, notes = _marks(context, obj, found, pixel)
    shapes, labels = marks + shapes, notes + labels
    if obj != context.view_layer.objects.active:
        return Layer(matrix, shapes, labels)

    box, sketch = visible_box(view, centre), found.sketch
    under = lines(raised(np.array([[[layout.divide, y] for y in box[:, 1]]])), WHITE, 1, 0.3)
    legend = [Key("Form diagram left, force diagram right")]
    if not sketch.points:
        legend.append(
            Key("Funicular or Truss: click a support, then click or type the span and the height")
        )
    largest = float(extremes.min()), float(extremes.max())
    for word, force in zip(("compression", "tension"), largest, strict=True):
        if abs(force) > 1e-9 * peak:
            width = 1.5 + (colours.width - 1.5) * min(abs(force) / (peak or 1), 2)
            legend.append(
                Key(f"{units.force(abs(force), peak)} {word}", getattr(colours, word), width)
            )
    area = picked_domain(obj, found)
    if area is not None:
        under += _shade(obj, area, box, pixel, sketch.diagram[chosen.picked] == "force")
        how = "exact" if area.exact else "sampled"
        kind = chosen.domain.replace("-", " ").capitalize()
        legend.append(Key(f"{kind} domain of {chosen.picked}: {how}", DOMAIN, 6))
    lit = [name for name in (live.hovered, *live.chosen) if name]
    shown = [name for name in dict.fromkeys((chosen.picked, *lit)) if name in drawn.rows]
    over = dots(figure.xy[[drawn.rows[name] for name in shown]], 6 * pixel, colours.highlight)
    for name in lit:
        over = lines(raised(figure.twins(name)), colours.highlight, 4) + over
    named = [
        *shown,
        *(
            n
            for n in sketch.parents.get(chosen.picked, ())[:6]
            if n not in sketch.hidden and "." not in n
        ),
    ]
    if chosen.show_names and drawn.handles.sum() <= MOST_LABELS:
        named += [drawn.names[row] for row in np.flatnonzero(drawn.handles)]
    if live.hovered in sketch.rods or live.hovered in sketch.forces:
        end = sketch.rods.get(live.hovered, [live.hovered])[0]
        size = units.force(float(np.hypot(*sketch.vector(end))))
        legend.append(Key(f"{live.hovered}: {size}", colours.highlight, 4))
    labels = labels + figure.name_labels(dict.fromkeys(named))
    if chosen.show_dimensions:
        sizes = remembered(
            obj,
            "dimensions",
            (found, live.preview),
            lambda: statics.procedures.dimensions(sketch, live.moved),
        )
        strokes, texts = dimensions.drawn(context, obj, sizes, pixel)
        under, labels = under + strokes, labels + texts
    handles = raised(figure.xy[drawn.handles & ~drawn.fixed])
    return Layer(matrix, under + shapes + over, labels, legend, handles)


def _marks(
    context: Any, obj: Any, found: model.Shown, pixel: float
) -> tuple[list[Shapes], list[Label]]:
    from strutwork.statics.marks import Marker

    sketch, layout, colours = found.sketch, model.layout_of(obj), style(context)
    units, reach = Units.of(context.scene), size_of(obj)
    marker = remembered(obj, "marker", found, lambda: Marker(sketch))
    # The scale of moments stays as it is during a drag, so that they are seen to grow.
    scale = remembered(
        obj, "moment scale", found, lambda: marker.marks(1).moment_scale(0.09 * sketch.size("form"))
    )

    def draw() -> tuple[list[Shapes], list[Label]]:
        marks, labels = marker.marks(13 * pixel, found.live.moved), []
        for each in marks.moments.values():
            tip = each.offsets(scale).reshape(-1, 2)[np.abs(each.values).argmax()]
            text = units.load_path(abs(each.peak) * reach * (abs(each.peak) > marks.least))
            labels.append(Label((*tip, 0), text, MOMENT, Rank.DIMENSION))
        for name, ends in marks.gauges.items():
            text = f"{name} {units.force(float(np.hypot(*(ends[1] - ends[0]))))}"
            labels.append(Label((*layout.to_plane(ends[1], True), 0), text, colours.load))
        return marked(marks, layout, colours, pixel, scale), labels

    return remembered(
        obj, "marks", (found, found.live.preview, layout, colours, pixel, units, reach), draw
    )


def _shade(obj: Any, area: Domain, box: Floats, pixel: float, in_force: bool) -> list[Shapes]:
    layout = model.layout_of(obj)
    # The window grows in steps, so that a small pan does not sample the domain again.
    step = 2 ** np.floor(np.log2(np.ptp(box, axis=0).max() / 6))
    box = np.array([np.floor(box[0] / step), np.floor(box[1] / step) + 1]) * step
    x0, y0, x1, y1 = layout.from_plane(box, in_force).ravel().tolist()
    window = x0, y0, x1, y1
    if (found := model.picture_of(obj, area, window)) is None:
        return []
    key = found, layout, pixel
    return remembered(obj, "shading", key, lambda: shading(found, layout, in_force, pixel))
