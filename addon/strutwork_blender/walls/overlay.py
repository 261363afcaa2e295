"""What the viewport shows of the active sketch: joints, axes, dimensions and room areas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import blf
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats

from ..preferences import style
from ..scene import memo
from ..viewport import typed
from ..viewport.drawing import Colour, Key, Label, Layer, Style, lines, triangles
from ..viewport.view import View
from . import cursor, fields, model

if TYPE_CHECKING:
    from strutwork.walls import Building

FREE: Colour = (0.2, 0.65, 1.0)
FIXED: Colour = (0.25, 0.85, 0.35)
DIMENSION: Colour = (0.95, 0.95, 0.95)
RELATION: Colour = (0.62, 0.72, 0.8)
REDUNDANT: Colour = (1.0, 0.6, 0.2)
PICKED = Style.highlight
#: More labels than this cannot be read, and would slow every redraw.
MAX_LABELS = 300


@dataclass(frozen=True, eq=False)
class Drawn:
    """A layer in the sketch's frame. Its first labels are those of the `constraints`.

    Each of the `dots` is (k, 3) points, a radius in pixels and a colour.
    """

    layer: Layer
    constraints: list[int]
    dots: list[tuple[Floats, float, Colour]]
    joints: Floats


def tops(building: Building) -> Floats:
    """(n, 3): the top of the tallest wall at each joint; NaN where no wall ends."""
    solution = building.solution
    heights = np.full(len(solution.points), np.nan)
    for member in building.members:
        for end, at in zip(solution.sketch.walls[member.index].ends, (0, -1), strict=True):
            heights[end] = np.fmax(heights[end], member.section.height[at])
    return solution.points + heights[:, None] * [0, 0, 1]


def _draw(building: Building, scene: Any, picks: list[list[str]], colours: Style) -> Drawn:
    from strutwork.walls.constraints import DIMENSIONAL, KINDS
    from strutwork.walls.drafting import marks

    solution, chosen = building.solution, scene.strutwork_walls
    sketch, points, layer = solution.sketch, solution.points, Layer(np.eye(4))
    faulty = {*solution.conflicts, *(each.index for each in building.openings if each.fault)}
    constraints: list[int] = []
    redundant, strokes_of = set(solution.redundant), dict[Colour, list[Any]]()
    # Where labels crowd, the first keep their places: faults, then dimensions, then relations.
    found = marks(building, typed.length_words(scene))
    for mark in sorted(
        found, key=lambda mark: (mark.constraint not in faulty, len(mark.lines) < 2)
    ):
        dimension = KINDS[sketch.constraints[mark.constraint].kind].level == DIMENSIONAL
        colour = REDUNDANT if mark.constraint in redundant else DIMENSION if dimension else RELATION
        colour = colours.fault if mark.constraint in faulty else colour
        if mark.constraint in faulty or (
            chosen.show_dimensions if dimension else chosen.show_relations
        ):
            pairs = [[(z.real, z.imag, mark.level) for z in line] for line in mark.lines]
            strokes_of.setdefault(colour, []).extend(pairs)
            if len(constraints) < MAX_LABELS:
                layer.labels.append(
                    Label((mark.place.real, mark.place.imag, mark.level), mark.text, colour)
                )
                constraints.append(mark.constraint)
    for colour, pairs in strokes_of.items():
        layer.shapes.extend(lines(np.array(pairs).reshape(-1, 2, 3), colour, 1.5))

    segments, owners = cursor.axis_segments(building)
    walls = [sketch.wall_between(*map(solution.index, names)) for names in picks if len(names) == 2]
    lit, above = np.isin(owners, [wall for wall in walls if wall is not None]), tops(building)
    standing = np.isfinite(above).all(axis=1)
    handles = [
        points[[wall.ends[i], wall.controls[i]]]
        for wall in sketch.walls
        if wall.controls
        for i in (0, 1)
    ]
    stems = np.concatenate(
        [np.stack([points, above], axis=1)[standing], np.reshape(handles, (-1, 2, 3))]
    )
    layer.shapes.extend(
        lines(np.concatenate([segments[~lit], stems]), (0.1, 0.12, 0.15), 1.5, 0.55)
    )
    layer.shapes.extend(lines(segments[lit], colours.highlight, 4))
    picked = [sketch.index[names[0]] for names in picks if len(names) == 1]
    dots = [(above[standing], 3.0, DIMENSION), (points[picked], 8.0, colours.highlight)]
    at_odds = np.zeros(len(points), bool)
    at_odds[[joint for at in solution.conflicts for joint in sketch.constraints[at].joints]] = True
    for name, colour, some in (
        ("Free joint", FREE, solution.free & ~at_odds),
        ("Fixed joint", FIXED, ~solution.free & ~at_odds),
        ("In conflict", colours.fault, at_odds),
    ):
        dots.append((points[some], 5.0, colour))
        layer.legend.extend([Key(name, colour, 6)] * bool(some.any()))
    layer.legend.extend([Key("Redundant", REDUNDANT, 2)] * bool(redundant))

    if chosen.show_areas:
        words, rooms = fields.area_words(scene), building.rooms[:MAX_LABELS]
        layer.labels.extend(
            Label((*room.centre, room.level), words(room.area), FIXED) for room in rooms
        )
    for at in range(min(len(points), MAX_LABELS)) if chosen.show_rules else picked:
        name = sketch.names[at]
        text = f"{name}: {solution.placed_by[name]}" if chosen.show_rules else name
        layer.labels.append(Label(tuple(points[at]), text, PICKED))
    return Drawn(layer, constraints, dots, points)


def drawn(context: Any, obj: Any) -> Drawn | None:
    found, scene = model.shown(obj), context.scene
    if isinstance(found, InputError):
        return None
    chosen, colours, units = scene.strutwork_walls, style(context), scene.unit_settings
    switches = chosen.show_dimensions, chosen.show_relations, chosen.show_rules, chosen.show_areas
    key = found, obj.strutwork_walls.picked, switches, colours, units.system, units.length_unit
    return memo.remembered(
        obj, "walls overlay", key, lambda: _draw(found, scene, model.picks(obj), colours)
    )


def boxes(context: Any, obj: Any, found: Drawn, view: View) -> Floats:
    """(k, 2, 2) low and high pixels of each label, clear of those before; NaN if hidden."""

    def lay_out() -> Floats:
        labels, laid = found.layer.labels, np.full((len(found.layer.labels), 2, 2), np.nan)
        pixels = view.project(np.array([label.point for label in labels]).reshape(-1, 3))
        shifts = scale * np.array([(0, 0), (0, 26), (0, -26), (0, 52), (0, -52)])[:, None]
        joints = view.project(found.joints[:MAX_LABELS])
        blf.size(0, 12 * scale)
        for at in np.flatnonzero(((pixels >= 0) & (pixels <= view.size)).all(axis=1)):
            half = np.array([blf.dimensions(0, labels[at].text)[0] + 14 * scale, 25 * scale]) / 2
            tried = pixels[at] + shifts + np.array([-half, half])
            hits = (tried[:, None, 0] < laid[:at, 1]) & (tried[:, None, 1] > laid[:at, 0])
            clear = ~hits.all(axis=2).any(axis=1)
            # Of the clear places, the first that hides no joint is best.
            hides = ((tried[:, None, 0] < joints) & (joints < tried[:, None, 1])).all(axis=2)
            if clear.any():
                laid[at] = tried[(clear * (2 - hides.any(axis=1))).argmax()]
        return laid

    scale = context.preferences.system.ui_scale or 1.0
    key = found, view.matrix.tobytes(), view.size, scale
    return memo.remembered(obj, "walls labels", key, lay_out)


def paint(context: Any) -> Iterator[Layer]:
    obj = model.in_hand(context)
    found = None if obj is None or context.mode != "OBJECT" else drawn(context, obj)
    if found is not None:
        frame = model.frame(obj, context.scene)
        view, scale = View.of(context).through(frame), context.preferences.system.ui_scale
        # A label is drawn with its corner six pixels up and to the right of its point.
        corners = boxes(context, obj, found, view)[:, 0] - 6 * scale
        moved = zip(found.layer.labels, cursor.in_front(view, corners).tolist(), strict=True)
        labels = [replace(label, point=tuple(at)) for label, at in moved if np.isfinite(at[0])]
        dots = [
            shape
            for points, radius, colour in found.dots
            for shape in triangles(view.discs(points, radius * scale), colour)
        ]
        yield Layer(frame, found.layer.shapes + dots, labels, found.layer.legend)
        if model.edited_by_hand(obj):
            yield Layer(frame, legend=[Key("Edited by hand", style(context).fault)])
