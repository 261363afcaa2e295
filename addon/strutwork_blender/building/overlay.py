"""Draws what the meshes cannot: lines of thrust, the loads at the feet, and the parts that fail."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats, Ints, norm, segments_along, unit

from .. import preferences
from ..scene import memo
from ..scene.units import Units
from ..viewport.drawing import Key, Label, Layer, Shapes, Style, arrows, diamonds, lines, triangles
from ..viewport.forces import member_shapes
from . import live, meshes, tools
from . import model as models
from .solving import Draft

if TYPE_CHECKING:
    from strutwork.building import LoadPath
    from strutwork.building.masonry import CheckedWall
    from strutwork.building.roofs.analysed import AnalysedRoof

#: Metres: the longest arrow, and the height of the band of the heaviest wall.
_REACH = 1.2
#: The colour that covers an outlined strut, and its width in pixels.
_BACKING, _OUTLINED = (0.2, 0.2, 0.2), 4.0


def paint(context: Any) -> Iterator[Layer]:
    in_hand = models.root_of(context.view_layer.objects.active)
    for root, roofs in models.buildings(context.scene).items():
        if any(roof.visible_get() for roof in roofs):
            layer = drawn(context, root)
            matrix = models.matrix_of(root, context.scene)
            labels, legend = (layer.labels, layer.legend) if root == in_hand else ([], [])
            if legend and legend[0].text.startswith("Stands"):
                words = meshes.difference(context.scene, root)
                legend = (
                    [Key(words[0], preferences.style(context).fault), *legend[1:]]
                    if words
                    else legend
                )
            yield Layer(matrix, legend=legend[:1])
            yield from _members(context, root, roofs, matrix)
            yield Layer(matrix, layer.shapes, labels, legend[1:])
    yield from tools.paint(context)


def _members(context: Any, root: Any, roofs: list[Any], matrix: Floats) -> Iterator[Layer]:
    """Blender's outline hides the thin struts of a selected roof, so they are drawn over it."""
    state, style = live.shown(context, root), preferences.style(context)
    if (found := state.result or state.draft) is None:
        return
    for roof in (roof for roof in roofs if roof.select_get() and roof.visible_get()):
        work = partial(_member_layer, found, models.name_of(roof), state.settled, style)
        layer = memo.remembered(roof, "roof members", (found, state.settled, style), work)
        keys = layer.legend * (roof == context.view_layer.objects.active)
        yield Layer(matrix, layer.shapes, legend=keys)


def _member_layer(found: LoadPath | Draft, name: str, sized: bool, style: Style) -> Layer:
    faults: Ints = np.zeros(0, np.int64)
    if isinstance(found, Draft):
        placed = found.placed[name]
        frame = placed.frame
    else:
        placed, frame = found.roofs[name].placed, found.frames[name].structure
        faults = found.frames[name].faults if sized else faults
    feet = [each.node for each in placed.bearings if each.is_column]
    segments = frame.nodes[frame.members]
    shapes = lines(segments, _BACKING, _OUTLINED)
    shapes += lines(segments[np.isin(frame.members, feet).any(axis=1)], style.reaction, _OUTLINED)
    keys = [Key("Compression", style.compression, 3.0), Key("Tension", style.tension, 3.0)]
    shapes += member_shapes(frame, style, faults)
    return Layer(np.eye(4), shapes, legend=keys * (frame.forces is not None))


def drawn(context: Any, root: Any) -> Layer:
    """In the building's metres. It is remembered between redraws."""
    state, chosen = live.shown(context, root), context.scene.strutwork_building
    style, units, result = preferences.style(context), Units.of(context.scene), state.result
    if result is None:
        words = state.draft.advice if state.draft else ""
        first = Key(state.error, style.fault) if state.error else Key(words or "Not yet checked")
        return Layer(np.eye(4), legend=[first])
    shows = chosen.show_thrust, chosen.show_feet
    key = result, state.settled, style, units, shows
    return memo.remembered(
        root, "building", key, lambda: _layer(result, state.settled, style, units, *shows)
    )


def _layer(
    result: LoadPath, sized: bool, style: Style, units: Units, thrust: bool, feet: bool
) -> Layer:
    layer = Layer(np.eye(4))
    if not sized:
        layer.legend.append(Key("Not yet sized or checked"))
    elif result.solved:
        layer.legend.append(Key(f"Stands. The weakest part is {result.weakest}"))
    else:
        layer.legend.append(Key(f"{result.verdict.heading}: {result.weakest}", style.fault))
    for name, each in result.frames.items() if sized else ():
        if result.weakest == f'roof "{name}"' and (uses := each.utilization) is not None:
            at, frame = int(uses.argmax()), each.structure
            middle = tuple(frame.nodes[frame.members[at]].mean(axis=0))
            colour = style.reaction if uses[at] <= 1 else style.fault
            layer.labels.append(Label(middle, f"Member {at}: {uses[at]:.0%}", colour))
    failing = [wall for wall in result.walls if not wall.stands]
    for wall in failing:
        quads = _face(wall)
        layer.shapes.extend(
            triangles(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3), style.fault, 0.22)
        )
        words = f"{_short(wall)}: {wall.fault.heading if wall.fault else f'{wall.use:.0%}'}"
        layer.labels.append(Label(tuple(quads[len(quads) // 2].mean(axis=0)), words, style.fault))
    for fault in (fault for fault in result.faults if len(fault.points)):
        layer.shapes.extend(diamonds(fault.points, 0.2, style.fault))
        layer.labels.append(Label(tuple(fault.points[0]), fault.heading, style.fault))
    for roof in (roof for roof in result.roofs.values() if roof.roof.loads):
        _loads(layer, roof, style, units)
    if feet:
        _feet(layer, result, style, units)
    if thrust and result.walls:
        for walls, colour in (
            ({*result.walls} - {*failing}, style.highlight),
            (failing, style.fault),
        ):
            found = [wall.thrust_line for wall in walls]
            if found:
                rims = [segments_along(each.outline[[0, 1, 2, 3, 0]]) for each in found]
                layer.shapes.extend(lines(np.concatenate(rims), style.reaction, 1.0, 0.7))
                layer.shapes.extend(
                    lines(np.concatenate([segments_along(e.points) for e in found]), colour, 3.0)
                )
        _force_diagram(layer, max(result.walls, key=lambda wall: wall.use), style, units)
        layer.legend.append(Key("Line of thrust, in the worst case", style.highlight, 3.0))
    return layer


def _loads(layer: Layer, roof: AnalysedRoof, style: Style, units: Units) -> None:
    """Those that were placed on a roof."""
    from strutwork.building.roofs.surface import Surface

    surface = Surface(roof.placed)
    for load in (load for load in roof.roof.loads if load.force.any()):
        tips = surface.points(load.at, load.to, 8)
        tails = tips - unit(load.force) * _REACH * (1 if load.to is None else 0.6)
        layer.shapes.extend(arrows(np.stack([tails, tips], axis=1), style.load, 2.0))
        layer.shapes.extend(lines(segments_along(tails), style.load, 2.0))
        words = units.force(float(norm(load.force))) + "/m" * (load.to is not None)
        words += f", {load.case}" * bool(load.case)
        layer.labels.append(Label(tuple(tails[len(tails) // 2]), words, style.load))


def _short(wall: CheckedWall) -> str:
    """Its title, for a label that is on it."""
    return wall.title.removeprefix("the ").partition(" from ")[0].capitalize()


def _face(wall: CheckedWall) -> Floats:
    """(s, 4, 3) the strips of a wall's middle plane."""
    edges, own = wall.descent.edges, wall.setting.wall
    low, high = (np.column_stack([own.centres(edges)[0], z]) for z in own.levels(edges))
    return np.stack([low[:-1], low[1:], high[1:], high[:-1]], axis=1)


def foot_bands(result: LoadPath) -> tuple[Floats, float]:
    """(s, 4, 3) quadrilaterals under the lowest walls, as deep as their loads; the most in kN/m."""
    walls = [wall for wall in result.walls if wall.setting.wall.storey == 0]
    if not walls:
        return np.zeros((0, 4, 3)), 0.0
    loads = np.concatenate([-wall.per_metre[..., 2] @ result.cases.usual for wall in walls])
    quads, most = np.concatenate([_face(wall) for wall in walls]), float(loads.max())
    quads[:, 2:] = quads[:, [1, 0]]
    quads[:, 2:, 2] -= _REACH * loads[:, None] / (most or 1.0)
    return quads, most


def pushes(result: LoadPath) -> tuple[Floats, Floats]:
    """(k, 2, 3) arrows of what the columns and the roofs put on their supports; (k,) their kN."""
    points: list[Floats] = [np.reshape([each.point for each in result.footings], (-1, 3))]
    forces: list[Floats] = [
        np.reshape([result.cases.usual @ e.forces[:, :3] for e in result.footings], (-1, 3))
    ]
    for load in (load for wall in result.walls for load in wall.setting.loads if load.on_pads):
        points.append(load.points)
        forces.append(result.cases.usual @ load.forces[..., :3])
    starts, vectors = np.concatenate(points), np.concatenate(forces)
    sizes = norm(vectors)
    shares = sizes / (sizes.max(initial=0.0) or 1.0)
    ends = starts + _REACH * np.sqrt(shares)[:, None] * unit(vectors)
    return np.stack([starts, ends], axis=1)[shares > 1e-4], sizes[shares > 1e-4]


def _feet(layer: Layer, result: LoadPath, style: Style, units: Units) -> None:
    shapes: list[Shapes] = layer.shapes
    (quads, most), (shafts, sizes) = foot_bands(result), pushes(result)
    if len(quads):
        shapes += triangles(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3), style.load, 0.25)
        shapes += lines(quads[:, 2:], style.load, 1.5)
        layer.legend.append(
            Key(f"At the walls' feet, up to {units.force(most)}/m", style.load, 6.0)
        )
    if len(sizes):
        shapes += arrows(shafts, style.load, 1.5)
        layer.legend.append(Key(f"On a support, up to {units.force(sizes.max())}", style.load, 1.5))
    for each in result.footings[:24]:
        words = units.force(-float(result.cases.usual @ each.forces[:, 2]), sizes.max(initial=0.0))
        layer.labels.append(Label(tuple(each.point), words, style.load))


def _force_diagram(layer: Layer, wall: CheckedWall, style: Style, units: Units) -> None:
    """Beside the weakest wall, in its section's plane: a ray from the pole for each level."""
    line = wall.thrust_line
    height, (across, down) = line.levels[0] - line.levels[-1], line.forces[-1]
    forces = line.forces * 0.8 * height / (float(norm(line.forces).max()) or 1.0)
    aside = line.faces[1] + 1.0 - min(float(forces[:, 0].min()), 0.0)
    tips = line.at(aside + forces[:, 0], line.levels[0] - forces[:, 1])
    pole = line.at(np.full(len(tips), aside), np.full(len(tips), line.levels[0]))
    layer.shapes.extend(lines(np.stack([pole, tips], axis=1), style.highlight, 1.0, 0.6))
    layer.shapes.extend(lines(segments_along(tips), style.load, 2.5))
    sideways = f"{units.force(abs(across), abs(down))} {'in' if across < -1e-6 else 'out'}"
    words = f"{_short(wall)}: {units.force(down)} down, {sideways}"
    layer.labels.append(Label(tuple(tips[-1]), words, style.highlight))
