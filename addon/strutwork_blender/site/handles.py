"""What the site's tools can grab, and where on the site the pointer is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats, norm

from ..scene import memo
from ..viewport.plane import raised
from ..viewport.snapping import nearest_point, on_level, ray
from ..viewport.view import View, reach
from . import model, results
from .model import Model

if TYPE_CHECKING:
    from strutwork.site import Vault

RIB_TOOL, SHAPE_TOOL = "strutwork.site_ribs", "strutwork.site_shape"
OUTLINE_TOOL, SPACE_TOOL = "strutwork.site_outline", "strutwork.site_space"
HOLE_TOOL = "strutwork.site_holes"
#: A ring with more corners is a curve, of which only the sharp ones are handles.
MOST_CORNERS = 24


@dataclass(frozen=True, eq=False)
class Handle:
    """A "support", "load", "corner", "height", free "edge" or "rib", by its index, at a `point`."""

    kind: str
    index: int
    point: Floats


def draggable(obj: Any, found: Model) -> Vault | None:
    """The vault that a drag shows: one with its plan, which undo and files lose, and small
    enough to follow the pointer."""

    def solve() -> Any:
        nodes = found.result.structure.nodes
        if found.result.plan is not None and len(nodes) <= 1.25 * results.QUICK_NODES:
            return found.result
        return results.attempted(results.simplified(found)).result

    if not (found.is_vault and found.current) or found.result.structure.forces is None:
        return None
    vault = memo.remembered(obj, "draggable", found, solve)
    return None if vault.plan is None else vault


def on_result(found: Model, points: Floats) -> Floats:
    """(k, 3) the points, at the level of the nearest node if they are on a vault."""
    from strutwork.lazy import scipy

    if not found.is_vault or found.result is None:
        return points
    nodes = found.result.structure.nodes
    nearest = scipy.spatial.cKDTree(nodes[:, :2]).query(points[:, :2])[1]
    return np.column_stack([points[:, :2], nodes[nearest, 2]])


def _middle(points: Floats) -> Floats:
    from strutwork.site.paths import along, stations

    return points if len(points) == 1 else along(points, stations(points)[-1:] / 2)


def handles(found: Model, vault: Vault | None) -> list[Handle]:
    site = found.site
    places = {
        "support": [_middle(each.place.points) for each in site.supports],
        "load": [on_result(found, _middle(each.place.points)) for each in site.loads],
    }
    if vault is not None and vault.plan is not None:
        shown = found.result.structure.nodes
        nodes = shown if shown.shape == vault.structure.nodes.shape else vault.structure.nodes
        # The crown's handle floats, so that it hides neither a load's nor a rib's.
        places["height"] = [nodes[nodes[:, 2].argmax(), None] + [0, 0, 0.05 * site.width]]
        places["edge"] = [nodes[e.nodes[len(e.nodes) // 2], None] for e in vault.plan.edges]
        ends = (vault.plan.members[rib[len(rib) // 3 :][:1], 0] for rib in vault.plan.ribs)
        places["rib"] = [nodes[some if len(some) else [0]] for some in ends]
    elif not found.is_vault and site.height is not None:
        places["height"] = [np.append(site.outline[0], site.height)[None]]
    every = [Handle(k, i, point[0]) for k, some in places.items() for i, point in enumerate(some)]
    return every + _corners(found)


def _corners(found: Model) -> list[Handle]:
    """But for those under a point support, which takes its corner along."""
    from strutwork.site.paths import SHARP, turns
    from strutwork.site.reshaping import rings

    site = found.site
    tips = raised(np.concatenate(rings(site)))
    shown = np.concatenate(
        [(len(ring) <= MOST_CORNERS) | (np.abs(turns(ring)) > SHARP) for ring in rings(site)]
    )
    for place in (each.place for each in site.supports if each.place.is_point):
        shown &= norm(tips[:, :2] - place.points[0, :2]) > site.tolerance
    return [Handle("corner", at, tips[at]) for at in np.flatnonzero(shown).tolist()]


def on_surface(found: Model, view: View, pixel: Floats) -> Floats | None:
    """The point of a vault's faces that shows at a pixel, if any."""
    if not found.is_vault or found.result is None:
        return None
    faces = found.result.faces
    tips = faces.points[faces.triangles[0]]
    if not len(under := view.triangles_under(tips, pixel)[0]):
        return None
    (a, b, c), (start, way) = tips[under[0]], ray(view, pixel)
    normal = np.cross(b - a, c - a)
    return start + way * (normal @ (a - start)) / (normal @ way or 1.0)


def view_of(context: Any, obj: Any, found: Model) -> tuple[View, float]:
    """The view of the site's own coordinates, and the pointer's reach in pixels."""
    view = View.of(context).through(model.to_world(obj, found))
    return view, reach(14)


def pointed_at(found: Model, what: str, view: View, pixel: Floats, reach: float) -> Floats | None:
    """The place for a "support" or a "load" under the pointer; None if it is off the site.

    It snaps to those that there are, then to the outline's corners, its sides' middles and its
    sides. On a vault, loads go to its nodes.
    """
    from strutwork.site.paths import SHARP, along, closed, nearest, turns

    site = found.site
    level = site.height or 0.0 if what == "load" and not found.is_vault else 0.0
    own = [each.place.points for each in (site.loads if what == "load" else site.supports)]
    tips = np.concatenate([np.zeros((0, 3)), *(points[[0, -1]] for points in own)])
    tips = on_result(found, tips) if what == "load" else tips
    if (hit := nearest_point(view, tips, pixel, reach)) is not None:
        return tips[hit]
    if found.is_vault and what != "support" and found.result is not None:
        nodes = found.result.structure.nodes
        hit = nearest_point(view, nodes, pixel, 3 * reach)
        return None if hit is None else nodes[hit]
    rings = site.outline, *site.holes
    middles = [(ring + np.roll(ring, 1, axis=0)) / 2 for ring in rings if len(ring) <= MOST_CORNERS]
    for marks in ([ring[np.abs(turns(ring)) > SHARP] for ring in rings], middles):
        tips = np.pad(
            np.concatenate([np.zeros((0, 2)), *marks]), ((0, 0), (0, 1)), constant_values=level
        )
        if (hit := nearest_point(view, tips, pixel, reach)) is not None:
            return tips[hit]
    if (point := on_level(view, pixel, level)) is None:
        return None
    sides = [along(closed(r), nearest(closed(r), point[None, :2])[1])[0] for r in rings]
    tips = np.column_stack([sides, np.full(len(sides), level)])
    if (hit := nearest_point(view, tips, pixel, reach)) is not None:
        return tips[hit]
    return None if site.outside(point[None])[0] else point
