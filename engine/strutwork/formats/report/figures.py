"""A report's figures, each view at a round scale that fits the width of an A4 page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, norm
from ...frame import Analysis, Frame
from ...frame.response import Response, first_order
from ...progress import Steps
from ..frame_picture import Members, MemberValues, by_value, displaced, flat_view, frame_picture
from ..key_plans import KeyPlans
from ..layers import MARKS, along, typical_length
from ..picture.model import EDGE, Key, Layer, Lettering, Pen, Picture, View
from ..picture.palette import DOMAIN, FAULT, MOMENT
from ..picture.panel import Panel
from ..picture.units import Units
from .document import Block, Column, Figure, Listing, Section, Text

#: Pixels for a view with its margins: on an upright A4 page, and for one of two on its side.
_UPRIGHT, _HALF = (744 - 2 * EDGE, 880), (536 - 2 * EDGE, 480)
#: Pixels for a frame's lines, without its dimensions; and for those of a zone of a key plan.
_ROOM, ZONE_ROOM = (530, 340), (570, 760)
_TO_SCALE = "Scales are true when printed at 100%; the bars are true at any size."
#: Frames with more members have them drawn straight; and have no diagrams of their moments.
_CURVED, _DIAGRAMS = 1500, 150
_WORST = Lettering("around", 11, "worst", "bold", "box", needed=True, turn=-1)


def fitted(view: View, units: Units, room: tuple[int, int] = _UPRIGHT) -> View:
    """The view at the largest round scale, up to its own, at which it fits the `room`."""
    for _ in range(40):
        excess = float((Panel(replace(view, title="")).size / room).max())
        if excess <= 1:
            break
        most = view.scale / max(excess, 1.01)
        view = replace(view, scale=units.scale(most, view.quantity) if view.quantity else most)
    return view


def whole_figure(picture: Picture) -> Figure:
    """All the views of a workbench's own picture."""
    views = [fitted(view, picture.units) for view in picture.views]
    return Figure(views, picture.legend, [*(note.words for note in picture.notes), _TO_SCALE])


def side_by_side(first: View, second: View, units: Units) -> Figure:
    """For a page on its side. The second gets what the first leaves."""
    first = fitted(first, units, (2 * _HALF[0] - 344, _HALF[1]))
    left = 2 * _HALF[0] - math.ceil(Panel(first).size[0])
    return Figure([first, fitted(second, units, (min(left, _UPRIGHT[0]), _HALF[1]))], pair=True)


def diagrams(picture: Picture | None) -> list[Section]:
    """The form and force diagrams of a workbench's own picture, if it has them."""
    views = [] if picture is None else picture.views
    others = [view for view in views if view.quantity != "length"]
    if picture is None or not others:
        return []
    figure = side_by_side(views[0], others[0], picture.units)
    figure = figure._replace(legend=picture.legend, notes=[note.words for note in picture.notes])
    return [Section("Form and force diagrams" if others[0].quantity else "Mechanism", [figure])]


def cell_diagrams(frame: Frame, edges: Floats, units: Units) -> list[Section]:
    """A form in space beside the (k, 2, 3) `edges` of its cells, whose faces' areas are forces."""
    picture = frame_picture(frame, units, room=(400, 380), only="Axonometric")
    form = replace(picture.views[0], title="Form diagram")
    points = edges.reshape(-1, 3)
    scale = 380 / (float(np.ptp(points @ form.axes.T, axis=0).max()) or 1.0)
    layers = [Layer("FORCE-DIAGRAM", edges)]
    force = View("force", "Force diagram", layers, scale, points, form.axes, quantity=None)
    note = "Each node is a cell, and each member is square to a face, whose area gives its force."
    views = [fitted(view, units, _HALF) for view in (form, force)]
    return [Section("Form and force diagrams", [Figure(views, picture.legend, [note], pair=True)])]


def picture_tables(picture: Picture | None) -> list[Listing]:
    """The tables of a workbench's own picture, such as those in Bow's notation."""
    return [
        Listing(
            table.title,
            [
                Column(heading, [cells[at] for _, cells in table.rows])
                for at, heading in enumerate(table.columns)
            ],
            picture.units.statement,
            total=table.total,
        )
        for picture in filter(None, [picture])
        for table in picture.tables
    ]


def _unloaded(frame: Frame) -> Frame:
    return Frame(frame.nodes, frame.members, supports=frame.supports)


def drawings(frame: Frame, marks: Sequence[str], units: Units) -> Figure:
    """The plan, the elevations and a view in space, with dimensions, supports and marks."""
    labels = along(frame.nodes[frame.members], marks) if len(marks) <= 4 * _CURVED else []
    lettering = replace(MARKS, room=14)
    more = [Layer("MARKS", labels=labels, lettering=lettering)]
    picture = frame_picture(_unloaded(frame), units, more=more, room=_ROOM)
    loads = frame.external.vectors
    # A drawing in the plane of x and y that is loaded in that plane stands upright.
    if flat_view(frame.nodes) == "Plan" and loads.any() and not loads[:, 2].any():
        picture = replace(picture, rows=[[replace(picture.views[0], title="In its own plane")]])
    return whole_figure(picture)


def key_plan_blocks(plans: KeyPlans | None, units: Units) -> list[Block]:
    """For a frame whose marks have no room in its drawings."""
    if plans is None:
        return []
    words = "To find a member, look up its zone and its middle in the table of members."
    if plans.details:
        words = "The drawings have no room for every mark, so these show them larger."
    return [Text(words), *(Figure([fitted(view, units)]) for view in plans.views)]


def _moment_diagram(frame: Frame, response: Response) -> Layer:
    steps = np.linspace([1, 0], [0, 1], 13) @ frame.nodes[frame.members]
    reach = min(0.3 * typical_length(frame), 0.1 * np.ptp(frame.nodes, axis=0).max())
    tips = steps + response.moments_along(13) * reach / response.moments.max()
    lines = np.stack([steps, tips], axis=2), np.stack([tips[:, :-1], tips[:, 1:]], axis=2)
    segments = np.concatenate([each.reshape(-1, 2, 3) for each in lines])
    return Layer("", segments, colour=MOMENT, pen=Pen(0.6, "moment", opacity=0.7))


def results(frame: Frame, result: Analysis | None, units: Units, loads: str) -> Steps[list[Block]]:
    """Forces, moments, use, deflection and modes, as far as they are known, under the `loads`."""
    found: list[Block] = []
    bare, numbered = _unloaded(frame), "Boxed labels are members' numbers."

    def add(title: str, shown: Frame, members: Members | None, *notes: str) -> Steps[None]:
        yield f"drawing: {title.lower()}"
        picture = frame_picture(shown, units, members, room=_ROOM, only="Axonometric")
        (view,) = picture.views
        # A moved shape has no place for the labels of the frame at rest.
        moved = any(layer.name == "DISPLACED" for layer in view.layers)
        unwanted = {"DIMENSIONS", "MEMBER-NUMBERS" if moved else "NODE-NUMBERS"}
        layers = [layer for layer in view.layers if layer.name not in unwanted]
        view = fitted(replace(view, title=title, layers=layers), units)
        keys = [key for key in picture.legend if key.sign not in ("pin", "roller")]
        notes = (*notes, *([picture.notes[0].words] if members is None else []))
        found.append(Figure([view], keys, notes if moved else [*notes, numbered]))

    def bent(response: Response) -> Floats | None:
        few = len(frame.members) <= _CURVED and response.curvatures is not None
        return response.displacements_along(9) if few else None

    def add_mode(title: str, moves: Floats, curves: Floats | None, note: str) -> Steps[None]:
        size = 0.06 * float(np.ptp(frame.nodes, axis=0).max())
        shape = displaced(bare, size * moves, units, None if curves is None else size * curves)
        *still, moved = shape.layers
        keys = [shape.legend[0], Key("The mode, at no scale", FAULT)]
        yield from add(title, bare, Members([*still, replace(moved, colour=FAULT)], keys), note)

    if frame.forces is not None:
        yield from add("Axial forces", frame, None, f"Under {loads}.")
    elif frame.external.is_load.any():
        yield from add("Loads", frame, None)
    if result is None:
        return found
    if result.mode is not None:
        yield from add_mode(
            "Mechanism", result.mode, None, "How it can move with no member deformed."
        )
    if frame.end_moments is not None and result.moments is not None:
        values = MemberValues("Largest moment", result.moments, "moment")
        members = by_value(bare, values, units)
        if len(frame.members) <= _DIAGRAMS and result.shown is not None and result.moments.any():
            keys = [*members.legend, Key("Moment, drawn on the side in tension", MOMENT, "area")]
            members = Members([_moment_diagram(frame, result.shown), *members.layers], keys)
        yield from add("Bending moments", bare, members, f"Under {loads}.")
    if result.utilization is not None:
        values = MemberValues("Use", result.utilization, limit=1)
        note = "The share of its resistance that a member uses at worst, with the load factors."
        members, worst = by_value(bare, values, units), int(result.utilization.argmax())
        segment = frame.nodes[frame.members[[worst]]]
        label = along(segment, [f"Member {worst}: {result.utilization[worst]:.3f}"])
        halo = Layer("", segment, label, pen=Pen(13, colour=DOMAIN, opacity=0.5), lettering=_WORST)
        keys = [*members.legend, Key("Used most", DOMAIN, "area")]
        yield from add("Use", bare, Members([halo, *members.layers], keys), note)
    if (deflection := result.deflection) is not None and result.workings and result.assessment:
        at = [each.name for each in result.combinations].index(deflection.case)
        study, check = result.workings.study, result.assessment.checks[at]
        solution, checked = study.service(at, check)
        response = first_order(deflection.case, solution)
        # The check enlarges the first-order shape where the deformation itself adds to it.
        growth = deflection.size / (float(norm(response.displacements_along(3)).max()) or 1.0)
        curves = checked if (curves := bent(response)) is None else growth * curves
        shape = displaced(bare, growth * response.displacements, units, curves)
        note = f'Under "{deflection.case}" without its factors, which deflects it most.'
        note += " The check is made at the nodes and at the members' middles."
        yield from add("Deflection", bare, shape, note)
    if (stability := result.stability) is not None:
        note = f'It buckles at {stability.factor:.3g} times the loads of "{stability.case}".'
        yield from add_mode("Buckling", stability.mode.displacements, bent(stability.mode), note)
    return found
