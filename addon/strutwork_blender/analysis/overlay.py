"""Draws each checked frame in the viewport, and says what lies under the pointer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, norm

from .. import benches, preferences
from ..interface import OURS, tool_in_hand
from ..scene import memo, storage
from ..scene.frames import external_forces, read_attribute
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..viewport.diagrams import Display, Picture, draw_results, draw_verdict, reach_of
from ..viewport.drawing import Key, Label, Layer, Rank, diamonds, lines
from ..viewport.results import Results, describe_member, describe_support, results_of
from ..viewport.view import View
from . import live, model, places, reading
from .live import UNCHECKED, busy
from .reading import Reading
from .results import Outcome
from .symbols import draw_inputs, draw_placed_loads

if TYPE_CHECKING:
    from strutwork.frame import External, Frame

__all__ = ["Display", "busy", "paint", "takes_over"]

#: The workbenches that draw their own forces. While one is in view, they stay its own.
SELF_DRAWN = "statics", "truss", "polyhedral"
#: Pixels within which the pointer is on a support, and on a member.
_NEAR_SUPPORT, _NEAR_MEMBER = 12, 7
#: What the pointer is on: "member" or "support", and its number, by the object's pointer.
pointed: dict[int, tuple[str, int]] = {}


@dataclass(frozen=True, eq=False)
class Shown:
    """A frame as it is drawn, in the analysis's coordinates. `supports` are nodes."""

    picture: Picture
    results: Results | None = None
    supports: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


def takes_over(context: Any, obj: Any) -> bool:
    """Whether the analysis draws this object's members, so that its workbench should not."""
    chosen = context.scene.strutwork_analysis
    if not chosen.show or not (model.KEY in obj or live.is_followed(obj)):
        return False
    bench = storage.kind_of(obj).partition(".")[0]
    # A form in space hides whatever is drawn under it, unlike a plane one.
    if bench == "polyhedral" and chosen.colour_by != "FORCE" and can_point(context):
        return True
    return bench not in SELF_DRAWN or benches.shown(context) == "analysis"


def matrix_of(context: Any, obj: Any) -> Floats:
    """(4, 4) from the analysis's coordinates to the world's."""
    matrix = world_matrix(obj)
    matrix[:3, :3] = np.eye(3) / Units.of(context.scene).metres
    return matrix


def paint(context: Any) -> Iterator[Layer]:
    """The layers of every visible mesh that has supports. The legend is the active one's."""
    if not context.scene.strutwork_analysis.show:
        return
    space = context.space_data if context.area and context.area.type == "VIEW_3D" else None
    for obj in filter(model.is_frame, context.view_layer.objects):
        active = obj == context.active_object
        marked = model.KEY in obj or live.is_followed(obj) or (active and _has_inputs(obj))
        if marked and obj.as_pointer() not in busy and obj.visible_get(viewport=space):
            found = shown(context, obj)
            picture = (
                found.picture + _under_pointer(context, obj, found) if active else found.picture
            )
            legend = [Key(obj.name), *picture.keys] if active and picture.keys else []
            yield Layer(matrix_of(context, obj), picture.shapes, picture.labels, legend)


def _draws_itself(context: Any, obj: Any) -> bool:
    """Whether its workbench draws its supports and loads."""
    has_own = storage.kind_of(obj).partition(".")[0] in ("statics", "truss", "site")
    return has_own and benches.shown(context) != "analysis"


def _has_inputs(obj: Any) -> bool:
    names, bench = obj.data.attributes, storage.kind_of(obj).partition(".")[0]
    own = "support" in names or ("load" in names and "force" not in names)
    return places.KEY in obj or (own and bench not in (*SELF_DRAWN, "site"))


def shown(context: Any, obj: Any) -> Shown:
    """All that is drawn of an object. It is remembered between redraws."""
    chosen, style = context.scene.strutwork_analysis, preferences.style(context)
    editing = context.mode == "EDIT_MESH"
    if editing:
        # Wide lines would hide the mesh that is being edited.
        style = replace(style, width=1.2)
    switches = chosen.colour_by, chosen.show_loads, chosen.show_reactions, chosen.gain
    display = Display(style, Units.of(context.scene), *switches)
    found, said = reading.shown(context, obj), model.outcome(context, obj)
    if said is not None and said.heading == UNCHECKED:
        # Its message tells of the check's progress, which is no reason to draw anew.
        said, source = Outcome(False, UNCHECKED, ""), live.draft(obj, found)
    else:
        known = live.in_memory(context, obj) if said is not None and said.current else None
        source = known[0] if isinstance(known, tuple) else None
        is_stored = known is None and said is not None and said.current and bool(said.figures)
        if said and is_stored and said.heading != "Not checked" and _wants_more(context, obj):
            live.want(obj)
    whole = takes_over(context, obj) or (said is None and not _draws_itself(context, obj))
    faint = editing and not obj.data.is_editmode

    def make() -> Shown:
        results = None
        if source is not None and said is not None:
            envelope = said.current and obj.strutwork_analysis.envelope
            options = {"envelope": envelope, "factored": chosen.factored}
            results = results_of(source, checked=said.current, **options)
            # A draft leaves out the cases that it does not show, so it cannot name its loads.
            results = results if said.current else replace(results, loads="")
        made = drawing(obj, found, said, display, results, whole)
        # A frame stands back while another mesh, such as its mosaic, is edited.
        return replace(made, picture=made.picture.faint()) if faint else made

    key = found, said, source, display, whole, faint, chosen.factored
    return memo.remembered(obj, "analysed", key, make)


def _wants_more(context: Any, obj: Any) -> bool:
    """Whether a result from a file is to be worked out again, as its attributes lack something."""
    chosen, own = context.scene.strutwork_analysis, obj.strutwork_analysis
    asked = chosen.colour_by in ("MOMENT", "BUCKLING") or chosen.factored or own.envelope
    is_small = obj == context.active_object and len(obj.data.edges) <= live.LIVE_MEMBERS
    return asked or is_small or obj.data.is_editmode


def drawing(
    obj: Any,
    found: Reading | InputError,
    said: Outcome | None,
    display: Display,
    results: Results | None = None,
    whole: bool = True,
) -> Shown:
    """Without `results`, the attributes'. Unless `whole`, the forces are another's to draw."""
    from strutwork.frame import Frame, Verdict

    style = display.style
    if not len(obj.data.edges):
        return Shown(Picture())
    try:
        if isinstance(found, InputError):
            raise InputError(str(found))
        frame = Frame(found.nodes, found.edges)
        if results is None and said is not None and said.current and not obj.data.is_editmode:
            results = _from_attributes(obj.data, found, frame)
        solved = results is not None and results.frame.forces is not None
        inputs, supports = draw_inputs(found, style, own_loads=whole and not solved)
    except InputError:
        return Shown(Picture(labels=[Label((0, 0, 0), "Cannot be read", style.fault)]))
    picture = inputs if whole else draw_placed_loads(found, style)
    if results is not None and (whole or not solved or display.colour_by != "FORCE"):
        picture = draw_results(results, display) + picture
    if said is not None and said.heading == UNCHECKED:
        points = frame.nodes if results is None else results.frame.nodes
        label = Label(tuple(points[points[:, 2].argmax()]), UNCHECKED, style.highlight)
        note = [Key("First order, with the last sections")] * solved
        picture = Picture([], [label], [Key(UNCHECKED, style.highlight), *note]) + picture
    elif said is not None:
        members, nodes = (np.array(each, np.int64) for each in (said.members, said.nodes))
        where = members[members < len(frame.members)], nodes[nodes < len(frame.nodes)]
        verdict = Verdict(not said.heading, said.title, said.message, said.use, "", *where)
        picture = draw_verdict(verdict, frame, style, not obj.data.is_editmode) + picture
    return Shown(picture, results if solved else None, supports)


def _external(loads: Floats, reactions: Floats) -> External:
    """Round-off in an object's turn leaves a trace of a reaction wherever a node is held."""
    return external_forces(loads, reactions, least=1e-5)


def _from_attributes(mesh: Any, found: Reading, frame: Frame) -> Results | None:
    mode, moves, loads, reactions = (
        read_attribute(mesh, name, "POINT", True)
        for name in ("mode", "displacement", "total_load", "reaction")
    )
    forces, use, moments = (
        read_attribute(mesh, n, "EDGE") for n in ("force", "utilization", "moment")
    )
    if mode is not None:
        mode = mode @ found.scale.T
        return Results(frame, mechanism=mode / (norm(mode).max() or 1.0))
    if loads is None or reactions is None or forces is None:
        return None
    external = _external(loads @ found.turn.T, reactions @ found.turn.T)
    return Results(
        replace(frame, forces=forces, external=external),
        displacements=None if moves is None else moves @ found.scale.T,
        moments=moments,
        utilization=use,
    )


def can_point(context: Any) -> bool:
    """Edit Mode, and Strutwork's own tools, have their own use for the pointer."""
    return context.mode == "OBJECT" and not tool_in_hand(context).startswith(OURS)


def pick(found: Shown, view: View, pixel: Floats, scale: float = 1.0) -> tuple[str, int] | None:
    """The support or else the member at a pixel, in a view of the analysis's coordinates."""
    if found.results is None:
        return None
    frame = found.results.frame
    away = np.nan_to_num(norm(view.project(frame.nodes[found.supports]) - pixel), nan=np.inf)
    if (away <= _NEAR_SUPPORT * scale).any():
        return "support", int(found.supports[away.argmin()])
    member = view.nearest_segment(frame.nodes[frame.members], pixel, _NEAR_MEMBER * scale)
    return None if member is None else ("member", member)


def _under_pointer(context: Any, obj: Any, found: Shown) -> Picture:
    (kind, at), results = pointed.get(obj.as_pointer(), ("", 0)), found.results
    if results is None or not kind or not can_point(context):
        return Picture()
    frame, colour = results.frame, preferences.style(context).highlight
    if at >= len(frame.members if kind == "member" else frame.nodes):
        return Picture()
    units = Units.of(context.scene)
    if kind == "member":
        ends, rows = frame.nodes[frame.members[at]], describe_member(results, at, units)
        shapes = lines(ends[None], colour, 4)
    else:
        ends, rows = frame.nodes[[at]], describe_support(results, at, units)
        shapes = diamonds(ends, 0.07 * reach_of(frame), colour)
    rows += [results.loads] * bool(results.loads)
    return Picture(
        shapes, [Label(tuple(ends.mean(axis=0)), "\n".join(rows), Key.colour, Rank.PICKED)]
    )
