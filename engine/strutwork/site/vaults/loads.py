"""The loads on a vault's nodes, for any shape that it takes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Sparse, norm, sum_by
from ...frame.places import Place
from ...lazy import scipy
from ...planar import cross
from ...polygons import Polygons
from ..paths import enclosed, spread
from ..site import Site
from .plan import Plan, centred
from .settings import VaultSettings


class Cover:
    """The faces over nodes with a given (n, 2) plan, at whatever heights.

    Each face's load goes to its corners with its resultant at the centroid in plan.
    """

    def __init__(self, faces: Polygons, plan: Floats) -> None:
        self._faces, self._count = faces, len(plan)
        spokes = centred(faces, plan)
        nexts = spokes.take(faces.following, axis=0)
        fans = cross(spokes, nexts) / 2
        #: (f,) in plan.
        self.areas = faces.summed(fans)
        fans /= np.where(self.areas != 0, self.areas, 1.0)[faces.owners]
        self._shares, self._sides = (fans + 1 / faces.sizes[faces.owners]) / 3, nexts - spokes
        self._shares[faces.following] += fans / 3

    @cached_property
    def _tilts(self) -> list[Sparse]:
        """Times the heights, each gives the faces' areas as seen along x or along y."""
        faces, widths = self._faces, self._sides / 2
        widths[faces.following] += self._sides / 2
        shape = len(faces), self._count
        return [
            scipy.sparse.csr_matrix((w, faces.corners, faces.starts), shape)
            for w in widths.T.copy()
        ]

    def surfaces(self, heights: Floats) -> Floats:
        """(f,) the faces' true areas; of a warped one, that of its largest projection."""
        return np.sqrt(self.areas**2 + sum((tilt @ heights) ** 2 for tilt in self._tilts))

    def shared(self, totals: Floats) -> Floats:
        """(n,) the nodes' parts of the faces' (f,) loads."""
        faces = self._faces
        parts = totals[faces.owners] * self._shares
        return np.asarray(np.bincount(faces.corners, parts, self._count), float)


@dataclass(frozen=True, eq=False)
class Loads:
    """`given`, (n, 3), stays on its nodes. The rest follows the faces and the members.

    `missed` names the loads that lie beyond the vault's edge, if there are any.
    """

    plan: Plan
    given: Floats
    plan_load: float
    settings: VaultSettings
    notes: list[str]
    missed: str

    def on(self, nodes: Floats, cover: Cover) -> Floats:
        """(n, 3) all the loads, when the vault has this shape."""
        loads, totals = self.given.copy(), self.plan_load * np.abs(cover.areas)
        if weight := self.settings.self_weight:
            totals += weight * cover.surfaces(nodes[:, 2])
        loads[:, 2] -= cover.shared(totals)
        if weight := self.settings.member_weight:
            halves = np.repeat(norm(self.plan.net.spans @ nodes) * weight / 2, 2)
            loads[:, 2] -= np.bincount(self.plan.members.ravel(), halves, len(nodes))
        return loads

    @property
    def follow_height(self) -> bool:
        return bool(self.settings.self_weight or self.settings.member_weight)


def gather(plan: Plan, site: Site, settings: VaultSettings, nodes: Floats) -> Loads:
    """Put each of the site's loads on the `nodes`, (n, 3), that are nearest to it in plan."""
    given, notes, missed = np.zeros(nodes.shape), [], []
    if cases := sorted({load.case for load in site.loads} - {""}):
        notes.append(
            f"A vault is shaped for the loads with no case, so not for: {', '.join(cases)}."
        )
    tree = scipy.spatial.cKDTree(nodes[:, :2] + plan.origin[:2]) if site.loads else None
    for number, load in enumerate(site.loads, 1):
        if load.case or tree is None:
            continue
        place = load.place
        if place.area:
            given += np.outer(_covered(place, plan, nodes), load.force)
            continue
        site.require_within(f"Load {number}", place, 0.5 * plan.size)
        points = place.points
        shares: Floats = np.ones(1)
        if not place.is_point and len(path := spread(place.points, plan.size / 8)) > 1:
            points, shares = (path[:-1] + path[1:]) / 2, norm(np.diff(path, axis=0))
        away, takers = tree.query(points[:, :2])
        given += sum_by(takers, np.outer(shares, load.force), len(nodes))
        if away.max() > 1.5 * plan.size:
            missed.append(f"load {number} by {away.max():.3g}")
    plan_load = site.plan_load
    if not (given.any() or plan_load or settings.self_weight or settings.member_weight):
        plan_load = 1.0
        notes.append("No load was given, so the vault carries 1 kN/m² of plan.")
    message = (
        f"The vault misses {', '.join(missed[:8])}, as its edge curves in. The nearest node "
        "carries that. Lessen the sag, or add a support there."
    )
    return Loads(plan, given, plan_load, settings, notes, message * bool(missed))


def _covered(place: Place, plan: Plan, nodes: Floats) -> Floats:
    """(n,) the part of the vault that is in an area, shared among the nodes there."""
    import shapely

    points = nodes[:, :2] + plan.origin[:2]
    loops = [shapely.linearrings(points[plan.faces.corners[loop]]) for loop in plan.rim]
    patch = shapely.make_valid(shapely.Polygon(place.points[:, :2]))
    shared = shapely.intersection(shapely.build_area(shapely.multilinestrings(loops)), patch)
    weights = 1.0 * enclosed(place, points)
    if not weights.any():
        weights[norm(points - place.points[:, :2].mean(axis=0)).argmin()] = 1
    cover = Cover(plan.faces, nodes[:, :2])
    weights *= cover.shared(cover.areas)
    return weights * shared.area / weights.sum()
