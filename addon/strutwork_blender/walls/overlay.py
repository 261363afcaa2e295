"""What the viewport shows of the active sketch: joints, dimensions, doors, windows and areas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats

from ..preferences import style
from ..scene import memo
from ..viewport import typed
from ..viewport.dimension import COLOUR as DIMENSION
from ..viewport.dimension import Dimension, as_text
from ..viewport.drawing import Colour, Key, Label, Layer, Rank, Shapes, Style, lines, triangles
from ..viewport.typed import words_in
from ..viewport.view import View, reach
from . import cursor, fields, model

if TYPE_CHECKING:
    from strutwork.walls import Building, Solution

FREE: Colour = (0.2, 0.65, 1.0)
FIXED: Colour = (0.25, 0.85, 0.35)
RELATION: Colour = (0.62, 0.72, 0.8)
REDUNDANT: Colour = (1.0, 0.6, 0.2)
SYMBOL: Colour = (0.6, 0.95, 0.95)
PICKED = Style.highlight
#: More labels than this cannot be read, and would slow every redraw.
MAX_LABELS = 300


class Tag(NamedTuple):
    """The target of a label that has no one number to type. A click opens its dialog."""

    constraint: int


@dataclass(frozen=True, eq=False)
class Drawn:
    """A layer in the sketch's frame. Each of the `dots` is (k, 3) points, pixels and a colour."""

    layer: Layer
    dots: list[tuple[Floats, float, Colour]]


def tops(building: Building) -> Floats:
    """(n, 3): the top of the tallest wall at each joint; NaN where no wall ends."""
    solution = building.solution
    heights = np.full(len(solution.points), np.nan)
    for member in building.members:
        for end, at in zip(solution.sketch.walls[member.index].ends, (0, -1), strict=True):
            heights[end] = np.fmax(heights[end], member.section.height[at])
    return solution.points + heights[:, None] * [0, 0, 1]


def _is_evident(solution: Solution, at: int) -> bool:
    """Whether the plan shows a constraint without a mark: along X or Y, or on a wall's line."""
    each = solution.sketch.constraints[at]
    if each.kind == "slope":
        return solution.values.numbers[at] % 90 == 0 and not (each.value and words_in(each.value))
    return each.kind == "collinear" and each.value is None


def _worth_marking(solution: Solution, chosen: Any, picked: set[int], rough: bool) -> set[int]:
    """Constraints to draw. Evident ones, and the offsets of openings, show only when picked."""
    from strutwork.walls.constraints import DIMENSIONAL, KINDS, OPENINGS

    found = set()
    for at, each in enumerate(solution.sketch.constraints):
        dimension = KINDS[each.kind].level == DIMENSIONAL
        if not (chosen.show_dimensions if dimension else chosen.show_relations and not rough):
            continue
        # Of three joints, the middle one is what is held.
        held = each.joints[1:2] if len(each.joints) == 3 else each.joints
        if (each.kind in OPENINGS or _is_evident(solution, at)) and picked.isdisjoint(held):
            continue
        found.add(at)
    return found


def _target(solution: Solution, at: int) -> Dimension | Tag:
    kind = solution.sketch.constraints[at].kind
    if kind in ("point", "slope") or solution.values.numbers[at] is None:
        return Tag(at)
    name = {"distance": "Length", "angle": "Angle"}.get(kind, "Offset")
    given = {"constraint": at, "by_hand": True}
    return Dimension(name, "strutwork.walls_edit_constraint", "value", given, as_text)


def _marks(
    building: Building, scene: Any, wanted: set[int], tints: dict[int, Colour]
) -> tuple[list[Shapes], list[Label]]:
    """Dimensions and relations. Those that have `tints`, for faults, always show and come first."""
    from strutwork.walls.constraints import DIMENSIONAL, KINDS
    from strutwork.walls.drafting import marks

    solution, strokes_of, labels = building.solution, dict[Colour, list[Any]](), []
    for mark in marks(building, typed.length_words(scene), only=wanted | tints.keys()):
        at, each = mark.constraint, solution.sketch.constraints[mark.constraint]
        colour = tints.get(at, DIMENSION if KINDS[each.kind].level == DIMENSIONAL else RELATION)
        rank = Rank.FAULT if at in tints else Rank.DIMENSION if mark.lines[1:] else Rank.NOTE
        pairs = [[(z.real, z.imag, mark.level) for z in line] for line in mark.lines]
        strokes_of.setdefault(colour, []).extend(pairs)
        place = mark.place.real, mark.place.imag, mark.level
        labels.append(Label(place, mark.text, colour, rank, _target(solution, at), centred=True))
    shapes = [
        shape
        for colour, pairs in strokes_of.items()
        for shape in lines(np.array(pairs).reshape(-1, 2, 3), colour, 1.5)
    ]
    return shapes, sorted(labels, key=lambda label: -(label.rank or 0))[:MAX_LABELS]


def _symbols(building: Building, picked: set[int], colours: Style) -> list[Shapes]:
    """Doors and windows on the floor, over a dark gap: from above, their lintels hide them."""
    from strutwork.walls.openings import jambs
    from strutwork.walls.plan_symbols import plan_symbols

    symbols, constraints = plan_symbols(building), building.solution.sketch.constraints
    if not symbols:
        return []
    gaps, origin = [], building.origin
    for opening, symbol in zip((e for e in building.openings if not e.fault), symbols, strict=True):
        sides = np.insert(
            jambs(opening) + np.array([origin.real, origin.imag]), 2, symbol.level, -1
        )
        gaps.append(np.hstack([sides[:-1], sides[1:]])[:, [[0, 1, 2], [1, 3, 2]]].reshape(-1, 3, 3))
    strokes = [each.segments for each in symbols]
    tints = [
        colours.highlight if constraints[e.index].joints[1] in picked else SYMBOL for e in symbols
    ]
    return triangles(np.concatenate(gaps), (0.13, 0.14, 0.16), 0.85) + lines(
        np.concatenate(strokes), np.repeat(tints, list(map(len, strokes)), axis=0), 1.5
    )


def draw(
    building: Building,
    scene: Any,
    picks: list[list[str]],
    colours: Style,
    before: Solution | None = None,
) -> Drawn:
    """For a quick step of a drag, give the solution `before` it.

    Then the freedoms are that one's, and relations, symbols and areas are left out.
    """
    solution, chosen, rough = building.solution, scene.strutwork_walls, before is not None
    sketch, points, known = solution.sketch, solution.points, before or solution
    misfits = [] if rough else [each.index for each in building.openings if each.fault]
    tints = dict.fromkeys(known.redundant, REDUNDANT)
    tints |= dict.fromkeys([*known.conflicts, *misfits], colours.fault)
    touched = {sketch.index[name] for names in picks for name in names}
    wanted = _worth_marking(solution, chosen, touched, rough)
    layer = Layer(np.eye(4), *_marks(building, scene, wanted, tints), handles=points)
    layer.shapes.extend([] if rough else _symbols(building, touched, colours))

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
    sized = {frozenset(each.joints) for each in sketch.constraints if each.kind == "distance"}
    for member in (each for each in building.members if each.index in walls):
        if frozenset(ends := sketch.walls[member.index].ends) not in sized:
            text = f"({typed.length_words(scene)(member.axis.length)})"
            layer.labels.append(Label(tuple(points[list(ends)].mean(axis=0)), text, PICKED))
    picked = [sketch.index[names[0]] for names in picks if len(names) == 1]
    dots = [(above[standing], 3.0, DIMENSION), (points[picked], 8.0, colours.highlight)]
    at_odds = np.zeros(len(points), bool)
    at_odds[[joint for at in known.conflicts for joint in sketch.constraints[at].joints]] = True
    for name, colour, some in (
        ("Free joint", FREE, known.free & ~at_odds),
        ("Fixed joint", FIXED, ~known.free & ~at_odds),
        ("In conflict", colours.fault, at_odds),
    ):
        dots.append((points[some], 5.0, colour))
        layer.legend.extend([Key(name, colour, 6)] * bool(some.any()))
    layer.legend.extend([Key("Redundant", REDUNDANT, 2)] * bool(known.redundant))

    if chosen.show_areas and not rough:
        words, rooms = fields.area_words(scene), building.rooms[:MAX_LABELS]
        layer.labels.extend(
            Label((*room.centre, room.level), words(room.area), FIXED, centred=True)
            for room in rooms
        )
    for at in range(min(len(points), MAX_LABELS)) if chosen.show_rules else picked:
        name = sketch.names[at]
        text = f"{name}: {solution.placed_by[name]}" if chosen.show_rules else name
        layer.labels.append(Label(tuple(points[at]), text, PICKED))
    return Drawn(layer, dots)


def drawn(context: Any, obj: Any) -> Drawn | None:
    preview, scene = model.previews.get(obj.as_pointer()), context.scene
    found, rough = preview or (model.shown(obj), False)
    if isinstance(found, InputError):
        return None
    stored = model.reported(obj)
    before = stored.solution if rough and not isinstance(stored, InputError) else None
    chosen, colours, units = scene.strutwork_walls, style(context), scene.unit_settings
    switches = chosen.show_dimensions, chosen.show_relations, chosen.show_rules, chosen.show_areas
    key = found, obj.strutwork_walls.picked, switches, colours, units.system, units.length_unit
    return memo.remembered(
        obj, "walls overlay", key, lambda: draw(found, scene, model.picks(obj), colours, before)
    )


def paint(context: Any) -> Iterator[Layer]:
    obj = model.in_hand(context)
    found = None if obj is None or context.mode != "OBJECT" else drawn(context, obj)
    if found is not None:
        frame = model.frame(obj, context.scene)
        view = View.of(context).through(frame)
        dots = [
            shape
            for points, radius, colour in found.dots
            for shape in triangles(view.discs(points, reach(radius)), colour)
        ]
        yield replace(found.layer, matrix=frame, shapes=found.layer.shapes + dots)
        if model.edited_by_hand(obj):
            yield Layer(frame, legend=[Key("Edited by hand", style(context).fault)])
