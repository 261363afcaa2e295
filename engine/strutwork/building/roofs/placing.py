"""Lays a roof out over what it rests on, and finds what is under each of its supports."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from ...arrays import Floats, Mask, norm
from ...errors import InputError
from ...frame import Frame, Joints, Supports
from ...frame.preparation import default_joints, prepare
from ...frame.roof import roof_faces
from ...frame.spans import supported
from ..parts import COLUMNS, WALLS, Roof
from ..plan import TOUCH, Plan, ring_of
from .bearings import FRAME, GROUND, NOTHING, WALL, Bearing, guides, supports_of
from .columns import stand_column, stand_on_node
from .eaves import add_eaves
from .framing import Framing, area, divided
from .rows import lay_rows
from .space_frames import lay_space_frame
from .stretching import Change, stretched

#: Metres. A support this near to a node of the frame below is moved onto it.
_SNAP = 0.1
#: Metres. A roof on columns is so high unless it says otherwise; one on a frame clears it by this.
_HEIGHT, _CLEAR = 3.0, 0.5


@dataclass(frozen=True, eq=False)
class Placed:
    """A roof's `frame`, on its supports and with no loads but those of a frame of the user's."""

    roof: Roof
    framing: Framing
    frame: Frame
    bearings: list[Bearing]
    plan: Plan

    def on(self, bearings: list[Bearing]) -> Placed:
        """A roof of a ready kind, on only these of its bearings."""
        bearings = _guided(self.framing, bearings, self.plan)
        return replace(self, frame=_frame(self.framing, bearings, None), bearings=bearings)


def place(roof: Roof, plan: Plan, below: Placed | None) -> Placed:
    """`below` is the roof that it is on, if it is on one."""
    if roof.on == WALLS and not plan.walls:
        raise InputError('It is on walls, but there are none. Give "walls", or give it "columns".')
    if roof.storey is not None and roof.storey > plan.storeys:
        raise InputError(f"There is no storey {roof.storey}: the walls have {plan.storeys}.")
    framing, own = Framing(), None
    if roof.kind == "frame":
        assert roof.frame is not None
        own = _adopt(framing, roof, roof.frame, plan)
        feet = [] if roof.on == COLUMNS else framing.feet
    else:
        feet = _lay(framing, roof, plan, below)
    posts = {stand_column(framing, column): column for column in roof.columns}
    nodes, everywhere = np.array([*feet, *posts], np.int64), plan.of_storey(None)
    seats = plan.seats(framing.nodes[nodes], everywhere, framing.along, gap=0.0)
    seats = replace(seats, walls=np.where(plan.in_gaps(seats), -1, seats.walls))
    # A frame that is rigid in itself spans past the places where there is no wall.
    spans_on = own is None and (bool(posts) or roof.kind == "grid") and seats.found.any()
    clamps = () if own is None else own.supports.nodes[own.supports.clamped.any(axis=1)].tolist()
    bearings = []
    for node, wall in zip(nodes.tolist(), seats.walls.tolist(), strict=True):
        point, is_column = framing.nodes[node], node in posts
        clamped = posts[node].foot == "clamped" if is_column else node in clamps
        bearing = Bearing(node, NOTHING, clamped=clamped, is_column=is_column)
        gaps = np.array([np.inf]) if below is None else norm(below.frame.nodes - point)
        if below is not None and gaps.min() <= _SNAP:
            framing.nodes[node] = below.frame.nodes[gaps.argmin()]
            bearing = replace(bearing, on=FRAME, index=int(gaps.argmin()), clamped=False)
        elif wall >= 0:
            slides = roof.slides and not is_column
            bearing = replace(
                bearing, on=WALL, index=wall, slides=slides, clamped=clamped and is_column
            )
        elif point[2] <= plan.ground + TOUCH:
            bearing = replace(bearing, on=GROUND)
        elif (spans_on or (posts and own is None)) and not is_column:
            continue
        bearings.append(bearing)
    bearings = _guided(framing, bearings, plan)
    return Placed(roof, framing, _frame(framing, bearings, own), bearings, plan)


def _guided(framing: Framing, bearings: list[Bearing], plan: Plan) -> list[Bearing]:
    held = guides(framing, bearings, plan, plan.of_storey(None))
    return [replace(each, guides=tuple(held.get(each.node, ()))) for each in bearings]


def _frame(framing: Framing, bearings: list[Bearing], own: Frame | None) -> Frame:
    joints, supports = Joints(framing.released), supports_of(bearings)
    if own is None:
        return Frame(framing.nodes, framing.members, supports=supports, joints=joints)
    assert own.joints is not None
    more = 0, len(framing.members) - len(own.members)
    joints = Joints(
        framing.released, np.pad(own.joints.tension_only, more), np.pad(own.joints.roll, more)
    )
    # On the ground, a frame keeps the kind of support that it came with.
    grounded = [each.node for each in bearings if each.on == GROUND and not each.is_column]
    rows = np.isin(own.supports.nodes, grounded)
    kept = Supports(*(getattr(own.supports, each.name)[rows] for each in fields(Supports)))
    supports = Supports.joined([kept, supports_of([b for b in bearings if b.node not in grounded])])
    return Frame(framing.nodes, framing.members, None, own.external, supports, joints=joints)


def _adopt(framing: Framing, roof: Roof, given: Frame, plan: Plan) -> Frame:
    """A frame of the user's follows its walls in plan, and is set down on those under it."""
    prepared = prepare(given, None, None)
    frame = prepared.frame
    frame = replace(frame, joints=frame.joints or default_joints(frame)[0])
    frame = replace(frame, external=replace(frame.external, loading=prepared.loading))
    if roof.on == WALLS:
        frame = _following(framing, roof, frame, plan)
    assert frame.joints is not None
    framing.underside = framing.add_nodes(frame.nodes).tolist()
    framing.add(frame.members, "own")
    framing.released = frame.joints.released.copy()
    framing.feet = np.flatnonzero(supported(frame)).tolist()
    if not framing.feet and not roof.columns and roof.on != COLUMNS:
        raise InputError("Its frame has no supports. Give it some, or give it columns.")
    if roof.rise is not None:
        _stretch(framing, roof.rise)
    if roof.overhang:
        frame = _with_eaves(framing, roof, frame)
    feet = framing.nodes[framing.feet or framing.underside]
    if roof.height is not None:
        framing.nodes[:, 2] += roof.height - feet[:, 2].min()
    elif roof.on == WALLS and framing.feet:
        seats = plan.seats(feet, _storey_walls(roof, plan))
        if seats.found.any():
            framing.nodes[:, 2] += (seats.tops - feet[:, 2])[seats.found].max()
    return frame


def _storey_walls(roof: Roof, plan: Plan) -> Mask:
    return plan.uppermost((roof.storey or plan.storeys) - 1)


def _following(framing: Framing, roof: Roof, frame: Frame, plan: Plan) -> Frame:
    feet, among = frame.nodes[supported(frame), :2], _storey_walls(roof, plan)
    change = Change(roof.drawn_on or {}, plan, among)
    if change.is_made(feet):
        framing.is_drawn_on_plan = roof.drawn_on != {}
    elif (stretch := change.stretch(feet)) is not None:
        frame, note = stretched(frame, stretch)
        framing.notes.append(note)
    return frame


def _stretch(framing: Framing, rise: float) -> None:
    """Scale a frame's heights, so that its top is so far over its highest support."""
    levels = framing.nodes[:, 2]
    eaves = levels[framing.feet].max() if framing.feet else levels.min()
    if not rise or levels.max() - eaves < 1e-6:
        raise InputError('A "rise" must be above zero, and needs a frame that is not flat.')
    levels[:] = np.where(
        levels > eaves, eaves + (levels - eaves) * rise / (levels.max() - eaves), levels
    )


def _with_eaves(framing: Framing, roof: Roof, frame: Frame) -> Frame:
    """If a frame has only loads on its nodes, its eaves carry as much per area as it does."""
    assert frame.joints is not None
    external = frame.external
    faces = (external.loading and external.loading.faces) or roof_faces(frame)
    framing.faces = faces.to_lists()
    inner = framing.area = sum(abs(area(framing.nodes[face, :2])) for face in framing.faces)
    add_eaves(framing, faces.to_lists(), roof.overhang, frame.joints.tension_only)
    weight = min(float(external.vectors[external.own_loads, 2].sum()), 0.0)
    if not weight or roof.given_load or (external.loading and external.loading.on_roof):
        return frame
    strips = framing.faces[len(faces) :]
    shares = [area(framing.nodes[each, :2]) / len(each) for each in strips for _ in each]
    more = external.with_loads(np.concatenate(strips), np.outer(shares, [0, 0, weight / inner]))
    return replace(frame, nodes=framing.nodes, external=more)


def _lay(framing: Framing, roof: Roof, plan: Plan, below: Placed | None) -> list[int]:
    """Lay out a roof of a ready kind. Returns the nodes that should rest on something."""
    storey = (roof.storey or plan.storeys) - 1
    rings, perches = _outlines(roof, plan, storey), None
    columns = np.array([column.at for column in roof.columns]).reshape(-1, 2)
    height = roof.height
    if below is not None:
        perches = _perches(below, np.vstack([divided(ring, roof.spacing) for ring in rings]))
        height = perches[:, 2].max() + _CLEAR if height is None else height
    among = plan.uppermost(storey) & (roof.on == WALLS)
    if roof.on == WALLS and height is not None and roof.outline is None:
        raise InputError('On walls it takes their height. Remove its "height".')
    levels = partial(_levels, plan, among, height)
    for ring in rings:
        if roof.kind == "grid":
            lay_space_frame(framing, roof, ring, levels)
        elif roof.kind == "vault":
            from .vaults import lay_vault

            heads = columns if perches is None else perches[:, :2]
            lay_vault(framing, roof, ring, levels, None if roof.on == WALLS else heads)
        else:
            lay_rows(framing, roof, ring, levels, stiff=roof.on != WALLS or bool(roof.columns))
    if perches is not None:
        return [stand_on_node(framing, point) for point in perches]
    return framing.feet if roof.on == WALLS else []


def rooms_of(roof: Roof, plan: Plan) -> Floats | None:
    """(k, 2) a place in each room that it covers, wherever their walls have gone."""
    if roof.rooms is None or not roof.drawn_on:
        return roof.rooms
    change = Change(roof.drawn_on, plan, _storey_walls(roof, plan))
    return np.array([change.carried(place) for place in roof.rooms])


def _outlines(roof: Roof, plan: Plan, storey: int) -> list[Floats]:
    import shapely

    if roof.outline is not None:
        polygon = shapely.polygons(roof.outline) if len(roof.outline) > 2 else None
        if polygon is None or not polygon.is_valid or polygon.area < 0.1:
            raise InputError(
                'Its "outline" crosses itself or has no area. Put the corners in order.'
            )
        return [ring_of(polygon)]
    if roof.on == COLUMNS:
        hull = shapely.multipoints([column.at for column in roof.columns]).convex_hull
        if hull.area >= 0.1:
            return [ring_of(hull)]
    elif roof.on == WALLS and (rings := plan.outlines(storey, rooms_of(roof, plan))):
        return rings
    reason = "The walls close no room" if roof.on == WALLS else "Its supports enclose no area"
    raise InputError(f'{reason}, so it needs an "outline".')


def _levels(plan: Plan, among: Mask, height: float | None, points: Floats, along: Floats) -> Floats:
    """The tops of the walls under the points; elsewhere the `height`, or else the nearest top."""
    seats = plan.seats(points, among, along)
    if height is not None or not seats.found.any():
        return np.where(seats.found, seats.tops, _HEIGHT if height is None else height)
    nearest = norm(points[:, None] - points[seats.found]).argmin(axis=1)
    return seats.tops[seats.found][nearest]


def _perches(below: Placed, places: Floats) -> Floats:
    """(k, 3) the nodes on top of a roof that are nearest to the (k, 2) places, each once."""
    frame, faces = below.frame, below.framing.faces
    nodes = frame.nodes[sorted({node for face in faces for node in face})] if faces else frame.nodes
    gaps = norm(places[:, None] - nodes[:, :2])
    if (far := gaps.min(axis=1) > 1.5 * np.median(frame.lengths)).any():
        x, y = places[far.argmax()]
        raise InputError(f'At ({x:.4g}, {y:.4g}) its outline is not over "{below.roof.name}".')
    return nodes[np.unique((gaps.round(3) - 1e-6 * nodes[:, 2]).argmin(axis=1))]
