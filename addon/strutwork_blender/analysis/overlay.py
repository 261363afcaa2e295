"""Draws a frame's supports, and its forces, utilization, displacements or mechanism."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import bmesh
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, norm, tangents, unit

from .. import preferences
from ..scene import memo
from ..scene.frames import external_forces, read_attribute
from ..scene.meshes import read_lines
from ..scene.sources import world_matrix
from ..scene.supports import ALONG, DIRECTION, PIN, read_codes
from ..scene.units import Units, figure
from ..viewport import forces
from ..viewport.drawing import Key, Label, Layer, Shapes, Style, arrows, lines, triangles
from . import model

if TYPE_CHECKING:
    from strutwork.frame import External, Frame

#: Objects, by pointer, that a tool is changing just now. Their results are not drawn.
busy: set[int] = set()
_GREY = (0.5, 0.5, 0.5)
_Drawing = tuple[list[Shapes], list[Label], list[Key]]


@dataclass(frozen=True)
class Display:
    style: Style
    units: Units
    colour_by: str = "FORCE"
    loads: bool = False
    reactions: bool = False


def paint(context: Any) -> Iterator[Layer]:
    """The layers of every visible mesh that has supports. The legend is the active one's."""
    chosen = context.scene.strutwork_analysis
    if not chosen.show:
        return
    switches = chosen.colour_by, chosen.show_loads, chosen.show_reactions
    style = preferences.style(context)
    if context.mode == "EDIT_MESH":
        # Wide lines would hide the mesh that is being edited.
        style = replace(style, width=1.2)
    display = Display(style, Units.of(context.scene), *switches)
    space = context.space_data if context.area and context.area.type == "VIEW_3D" else None
    for obj in filter(model.is_frame, context.view_layer.objects):
        active = obj == context.active_object
        marked = model.KEY in obj or (active and _has_inputs(obj))
        if marked and obj.as_pointer() not in busy and obj.visible_get(viewport=space):
            outcome = model.outcome(context, obj)
            faint = context.mode == "EDIT_MESH" and not obj.data.is_editmode
            up = model.rotation(obj)[2].round(2).tolist()
            key = memo.edits(obj), obj.data.is_editmode, outcome, display, faint, up
            shapes, labels, keys = memo.remembered(
                obj, "analysed", key, partial(_faint if faint else drawing, obj, outcome, display)
            )
            yield Layer(
                world_matrix(obj), shapes, labels, [Key(obj.name), *keys] if active and keys else []
            )


def _has_inputs(obj: Any) -> bool:
    names = obj.data.attributes
    return "support" in names or ("load" in names and "force" not in names)


def _inputs(obj: Any, count: int) -> tuple[Ints, Floats, Floats]:
    """Each node's support, its direction and its point load, also in Edit Mode."""
    if not obj.data.is_editmode:
        loads = read_attribute(obj.data, "load", "POINT", True)
        return *read_codes(obj.data), np.zeros((count, 3)) if loads is None else loads
    nodes = bmesh.from_edit_mesh(obj.data).verts
    held = nodes.layers.int.get("support")

    def vectors(name: str) -> Floats:
        layer = nodes.layers.float_vector.get(name)
        return np.zeros((count, 3)) if layer is None else np.array([n[layer][:] for n in nodes])

    codes = np.array([0 if held is None else node[held] for node in nodes])
    return codes, vectors(DIRECTION), vectors("load")


def drawing(obj: Any, outcome: model.Outcome | None, display: Display) -> _Drawing:
    """The shapes, labels and legend of a frame, in its own coordinates."""
    from strutwork.frame import Frame

    (points, edges), style = read_lines(obj.data), display.style
    if not len(edges):
        return [], [], []
    codes, ways, loads = _inputs(obj, len(points))
    up = model.rotation(obj)[2]
    ways = unit(ways) * np.where(ways @ up < -1e-6, -1, 1)[:, None]
    ups = np.where((ways.any(axis=1) & (codes & ALONG > 0))[:, None], ways, up)
    keys: list[Key] = []
    try:
        frame = Frame(points, edges, external=_external(loads, np.zeros(loads.shape)))
        reach = float(np.median(frame.lengths))
        shapes, labels = _supports(points, codes, ups, 0.16 * reach, style), []
        if outcome is not None and outcome.current:
            members, keys = _results(obj.data, frame, display, reach)
            shapes += members
        if not keys:
            shapes += arrows(forces.external_segments(frame, 0.7 * reach), style.load, 1.5)
    except InputError:
        return [], [Label((0, 0, 0), "Cannot be read", style.fault)], []
    if outcome is not None and outcome.heading and not obj.data.is_editmode:
        labels.append(Label(tuple(points[points[:, 2].argmax()]), outcome.heading, style.fault))
        keys = [Key(outcome.heading, style.fault), *keys]
    return shapes, labels, keys


def _faint(obj: Any, outcome: model.Outcome | None, display: Display) -> _Drawing:
    """A frame that stands back while another mesh, such as its mosaic, is edited."""
    shapes, labels, keys = drawing(obj, outcome, display)
    return [replace(s, colours=s.colours * [1, 1, 1, 0.45]) for s in shapes], labels, keys


def _external(loads: Floats, reactions: Floats) -> External:
    """Round-off in an object's turn leaves a trace of a reaction wherever a node is held."""
    return external_forces(loads, reactions, least=1e-5)


def _supports(points: Floats, codes: Ints, ups: Floats, size: float, style: Style) -> list[Shapes]:
    """A pyramid under each support, pointing `ups`: solid for a pin, an outline for a roller."""
    points, ups, is_pin = points[codes > 0], ups[codes > 0], codes[codes > 0] & PIN == PIN
    base = size * np.array([[0.6, 0.6, -1], [-0.6, 0.6, -1], [-0.6, -0.6, -1], [0.6, -0.6, -1]])
    sides = np.stack([0 * base, base, np.roll(base, 1, axis=0)], axis=1)
    pyramids = points[:, None, None] + sides @ np.stack([*tangents(ups), ups], axis=1)[:, None]
    pins, rollers = pyramids[is_pin].reshape(-1, 3, 3), pyramids[~is_pin].reshape(-1, 3, 3)
    outlines = np.concatenate([rollers[:, :2], rollers[:, 1:]])
    return triangles(pins, style.reaction, 0.6) + lines(outlines, style.reaction, 1)


def _results(
    mesh: Any, frame: Frame, display: Display, reach: float
) -> tuple[list[Shapes], list[Key]]:
    style, text, segments = display.style, display.units.force, frame.nodes[frame.members]
    mode, moves, loads, reactions = (
        read_attribute(mesh, name, "POINT", True)
        for name in ("mode", "displacement", "total_load", "reaction")
    )
    use = read_attribute(mesh, "utilization", "EDGE")
    if mode is not None:
        moving = norm(mode)[frame.members].max(axis=1) > 0.02
        shapes = lines(segments, _GREY, 1)
        shapes += lines((frame.nodes + 0.45 * reach * mode)[frame.members[moving]], style.fault, 2)
        return shapes, [Key("How it moves", style.fault, 2)]
    if loads is None or reactions is None:
        return [], []
    use = np.zeros(len(segments)) if use is None else use
    sizes = read_attribute(mesh, "force", "EDGE")
    frame = replace(frame, forces=sizes, external=_external(loads, reactions))
    switches, over = (display.loads, display.reactions), np.flatnonzero(use > 1 + 1e-6)
    if display.colour_by == "UTILIZATION":
        low, high = np.array(style.load), np.array(style.highlight)
        colours = low + np.clip(use, 0, 1)[:, None] * (high - low)
        shapes = lines(segments, colours, 2) + lines(segments[over], style.fault, 3)
        keys = [Key("Unused", style.load, 2), Key("Fully used", style.highlight, 2)]
    elif display.colour_by == "DISPLACEMENT" and moves is not None and moves.any():
        gain = 0.06 * float(norm(np.ptp(frame.nodes, axis=0)) / norm(moves).max())
        shapes = lines(segments, _GREY, 1) + lines(
            (frame.nodes + gain * moves)[frame.members], style.highlight, 1.5
        )
        keys = [Key(f"Displaced × {figure(gain)}", style.highlight, 1.5)]
    else:
        shapes, keys = (
            forces.member_shapes(frame, style, over),
            forces.force_keys(frame, style, text),
        )
    if len(over):
        keys.append(Key(f"{len(over):,} overloaded", style.fault, 3))
    shapes += forces.external_shapes(frame, style, 1.2 * reach, *switches)
    return shapes, keys + forces.external_keys(frame, style, text, *switches)
