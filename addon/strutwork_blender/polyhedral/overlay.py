"""The layers that show a form: its forces, its deviations, and what is lit in both diagrams."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, polyhedral
from strutwork.arrays import Floats, Ints, norm, sum_by
from strutwork.errors import counted

from .. import preferences
from ..analysis.overlay import takes_over
from ..scene import memo
from ..scene.selection import selected
from ..scene.sources import world_matrix
from ..scene.units import Units, degrees
from ..viewport import forces
from ..viewport.drawing import (
    Key,
    Label,
    Layer,
    Shapes,
    Style,
    arrows,
    diamonds,
    lines,
    patches,
    veils,
)
from . import model
from .goals import read_elements

if TYPE_CHECKING:
    from strutwork.polyhedral import Form

#: Of the members at fault, this many get their deviation written beside them.
_LABELLED = 6
_SAFE, _WEAK = np.array([0.2, 0.8, 0.65]), np.array([1.0, 0.5, 0.05])


@dataclass(frozen=True)
class Display:
    """The scene's overlay settings and the user's style."""

    style: Style
    units: Units
    colour_by: str
    loads: bool
    reactions: bool
    cells: bool

    @classmethod
    def of(cls, context: Any) -> Display:
        chosen = context.scene.strutwork_polyhedral
        return cls(
            preferences.style(context),
            Units.of(context.scene),
            "BUCKLING" if model.sculpted else chosen.colour_by,
            chosen.show_loads,
            chosen.show_reactions,
            chosen.show_cells,
        )


def visible_forms(context: Any) -> list[Any]:
    space = (
        context.space_data if context.space_data and context.space_data.type == "VIEW_3D" else None
    )
    objects = context.view_layer.objects
    return [obj for obj in objects if model.is_form(obj) and obj.visible_get(viewport=space)]


def paint(context: Any) -> Iterator[Layer]:
    """The layers of every visible form. The legend is that of the form in hand."""
    chosen = context.scene.strutwork_polyhedral
    forms = visible_forms(context) if chosen.show else []
    forms = [obj for obj in forms if not takes_over(context, obj)]
    if not forms:
        return
    display, in_hand = Display.of(context), model.form_in_hand(context)
    explained = in_hand if in_hand in forms else forms[0]
    for obj in forms:
        yield from _layers(context, obj, display, chosen.show_legend and obj == explained)


def _layers(context: Any, obj: Any, display: Display, explained: bool) -> Iterator[Layer]:
    matrix, found, style = world_matrix(obj), model.shown(obj), display.style
    if isinstance(found, InputError):
        yield Layer(matrix, labels=[Label((0, 0, 0), "Cannot be read", style.fault)])
        return
    form, warning = found.form, model.warning(context, obj, found)
    # Forces that no longer belong to what is on the screen lose their colour.
    void = warning is not None and warning[0] != "Not solved"
    shapes, labels, keys = memo.remembered(
        obj, "drawing", (form, display, void), lambda: form_drawing(form, display, void)
    )
    heading = [Key(obj.name)]
    if warning:
        top = form.nodes[form.nodes[:, 2].argmax()] + [0, 0, 0.6 * arrow_reach(form)]
        labels = [*labels, Label(tuple(top), warning[0], style.fault)]
        heading.append(Key(warning[0], style.fault))
    yield Layer(matrix, shapes, labels, heading + keys if explained else [])

    held = memo.remembered(
        obj, "goals", obj.name in model.sculpted or str(memo.edits(obj)), lambda: read_elements(obj)
    )
    nodes = [v for each in held for item in each.items for v in item if v < len(form.nodes)]
    if nodes:
        yield Layer(matrix, diamonds(form.nodes[nodes], 0.11 * arrow_reach(form), style.highlight))

    lit = lit_faces(obj, found)
    on_form, on_diagram = memo.remembered(
        obj, "lit", (form, display, lit.tobytes()), lambda: highlights(form, lit, style)
    )
    if len(lit):
        text = describe(form, lit, display.units, model.even_scale(obj) or 1.0)
        middle = lines_of_action(form)[lit[0]].mean(axis=0)
        yield Layer(matrix, on_form, [Label(tuple(middle), text, style.highlight)])
    shift = model.diagram_shift(model.sources_of(obj))
    if shift is not None and on_diagram:
        # Drawn about one of the diagram's own points, as the GPU has only float32.
        about = np.eye(4)
        about[:3, 3] = form.force.points[0]
        yield Layer(shift @ about, on_diagram)


def lit_faces(obj: Any, found: model.Model) -> Ints:
    """The picked face, and those whose member or input face is selected in Edit Mode."""
    force, picked = found.form.force, obj.strutwork_polyhedral.picked
    sources = model.sources_of(obj)
    editing = obj.data.is_editmode or any(s.exists and s.object.data.is_editmode for s in sources)
    if not editing:
        return np.array([picked] if 0 <= picked < len(force.sides) else [], np.int64)
    lit = [selected(obj, "edges", -1 if found.rewired else force.member_count)]
    for source, first in zip(sources, model.source_starts(sources), strict=False):
        if source.exists:
            inputs = first + selected(source.object, "faces", source.faces)
            covered = (
                np.flatnonzero(np.isin(force.sources.indices, inputs)) if len(inputs) else inputs
            )
            lit.append(np.searchsorted(force.sources.indptr, covered, "right") - 1)
    return np.unique(np.concatenate(lit))


def arrow_reach(form: Form) -> float:
    """The length of the largest arrow."""
    typical = float(np.median(form.lengths)) if len(form.lengths) else form.force.spacing
    return max(0.6 * typical, min(3 * typical, 0.15 * float(norm(np.ptp(form.nodes, axis=0)))))


def lines_of_action(form: Form) -> Floats:
    """(f, 2, 3) the member or the arrow that is dual to each face; its node, if ties replace it."""
    frame = form.structure
    segments = form.nodes[form.force.sides[:, [0, 0]]]
    segments[: len(frame.members)] = frame.nodes[frame.members]
    segments[form.external_faces] = forces.external_segments(frame, arrow_reach(form))
    return segments


def form_drawing(
    form: Form, display: Display, void: bool = False
) -> tuple[list[Shapes], list[Label], list[Key]]:
    """The shapes, labels and legend of a form, in its own coordinates."""
    frame, style, text = form.structure, display.style, display.units.force
    if void:
        return forces.member_shapes(frame, style, form.faults, np.full(3, 0.55)), [], []
    limit, calm = form.settings.max_angle, np.array(style.reaction)
    labelled, colours, keys = form.faults[:_LABELLED], None, forces.force_keys(frame, style, text)
    if display.colour_by == "DEVIATION":
        top = max(limit, form.deviation)
        colours = calm + np.sqrt(form.deviations / top)[:, None] * (style.fault - calm)
        labelled = np.argsort(-form.deviations)[: max(len(labelled), 1)]
        keys = [Key("0° off", style.reaction, 4), Key(f"{top:.3g}° off", style.fault, 4)]
    elif display.colour_by == "BUCKLING" and len(form.lengths) and not len(form.askew):
        capacity = np.maximum(polyhedral.buckling_capacity(frame), 1e-9)
        least = min(float(capacity.min()), 0.25)
        colours = _SAFE + (np.log(capacity) / np.log(least))[:, None] * (_WEAK - _SAFE)
        keys = [
            Key("Most buckling capacity", tuple(_SAFE), 4),
            Key(f"{100 * least:.2g} % of that", tuple(_WEAK), 4),
        ]
    elif len(form.faults):
        keys.append(Key(f"{counted(len(form.faults), 'member')} at fault", style.fault, 4))
    shapes = veils(form.diagram.polygons, style.compression, 0.12) if display.cells else []
    shapes += forces.external_shapes(
        frame, style, arrow_reach(form), display.loads, display.reactions
    )
    shapes += forces.member_shapes(frame, style, form.faults, colours)
    labels = []
    for member in labelled:
        askew = display.colour_by == "DEVIATION" or form.deviations[member] > limit
        words = (
            degrees(form.deviations[member])
            if askew
            else display.units.length(form.lengths[member])
        )
        labels.append(
            Label(tuple(frame.nodes[frame.members[member]].mean(axis=0)), words, style.fault)
        )
    return (
        shapes,
        labels,
        keys
        + forces.external_keys(frame, style, text, display.loads, display.reactions)
        + _whole_reactions(form, display),
    )


def _whole_reactions(form: Form, display: Display) -> list[Key]:
    """A support with several faces bears more than any one of its arrows shows."""
    external = form.structure.external
    parts = external.vectors * ~external.is_load[:, None]
    most = float(norm(sum_by(external.nodes, parts, len(form.nodes))).max())
    if not display.reactions or most <= 1.001 * norm(parts).max(initial=0.0):
        return []
    return [Key(f"Together up to {display.units.force(most)} on one support")]


def highlights(form: Form, lit: Ints, style: Style) -> tuple[list[Shapes], list[Shapes]]:
    """What is lit on the form; and on the force diagram, about its first point, with its faults."""
    force = form.force
    if not len(lit) and form.solved and form.change is None:
        return [], []
    local = force.reshaped(force.points - force.points[0]).polygons
    # More faces than these would only hide the diagram.
    wrong = np.union1d(form.faults[:200], form.warped[:200])
    on_diagram = patches(local.take(wrong), style.fault, 0.2, 1.5) if len(wrong) else []
    if form.change is not None:
        # The diagram that was solved is not quite the user's.
        on_diagram += lines(local.points[local.edges], style.compression, 1.5, 0.8)
    if not len(lit):
        return [], on_diagram
    segments, inner = lines_of_action(form)[lit], lit < force.member_count
    widths = forces.member_widths(form.structure, style)[lit[inner]] + 3
    on_form = lines(segments[inner], style.highlight, widths) + arrows(
        segments[np.isin(lit, form.external_faces)], style.highlight, 3
    )
    return on_form, on_diagram + patches(local.take(lit), style.highlight, 0.55, 2.5)


def describe(form: Form, lit: Ints, units: Units, scale: float) -> str:
    """A line on the lit faces' forces."""
    face, members = int(lit[0]), form.force.member_count
    sizes = form.settings.force_scale * form.force.polygons.areas
    sizes[form.ties.members] = form.settings.force_scale * np.abs(form.ties.forces)
    sizes = sizes[lit]
    if len(lit) > 1:
        return f"{len(lit):,} forces, up to {units.force(sizes.max())}"
    if face >= members:
        kind = "Load" if form.force.loads[face - members] else "Reaction"
        kind = "Prop that ties replace," if face in form.ties.faces else kind
        return f"{kind} on node {form.force.sides[face, 0]}: {units.force(sizes[0])}"
    length = units.length(scale * form.lengths[face])
    off = f", {form.deviations[face]:.2g}° off" if form.deviations[face] > 0.01 else ""
    kind = "Tie" if face in form.ties.members[form.ties.forces > 0] else "Member"
    return f"{kind} {face}: {units.force(sizes[0])}, {length}{off}"
