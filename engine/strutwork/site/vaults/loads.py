"""The loads on a vault's nodes, for any shape that it takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, norm, sum_by
from ...frame import Frame, Loading
from ...frame.places import Place
from ...lazy import scipy
from ..paths import enclosed, spread
from ..site import Site
from .plan import Plan
from .settings import VaultSettings


@dataclass(frozen=True, eq=False)
class Loads:
    """`given`, (n, 3), stays on its nodes. The rest follows the faces and the members.

    `missed` names the loads that lie beyond the vault's edge, if there are any.
    """

    plan: Plan
    given: Floats
    loading: Loading
    member_weight: float
    notes: list[str]
    missed: str

    def on(self, nodes: Floats) -> Floats:
        """(n, 3) all the loads, when the vault has this shape."""
        frame = Frame(nodes, self.plan.members)
        loads = self.given + self.loading.applied(frame)
        if self.member_weight:
            halves = np.repeat(frame.lengths * self.member_weight / 2, 2)
            loads[:, 2] -= np.bincount(frame.members.ravel(), halves, len(nodes))
        return loads

    @property
    def follow_height(self) -> bool:
        return bool(self.loading.area or self.member_weight)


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
            areas = -Loading(plan=1.0, faces=plan.faces).applied(Frame(nodes, plan.members))[:, 2]
            given += np.outer(_covered(place, plan, nodes) * areas, load.force)
            continue
        site.require_within(f"Load {number}", place, 0.5 * plan.size)
        points, shares = place.points, np.ones(1)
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
    loading = Loading(settings.self_weight, plan_load, faces=plan.faces)
    return Loads(plan, given, loading, settings.member_weight, notes, message * bool(missed))


def _covered(place: Place, plan: Plan, nodes: Floats) -> Floats:
    """(n,) weights that share an area's part of the vault among the nodes in it."""
    import shapely

    points = nodes[:, :2] + plan.origin[:2]
    loops = [shapely.linearrings(points[plan.faces.corners[loop]]) for loop in plan.rim]
    patch = shapely.make_valid(shapely.Polygon(place.points[:, :2]))
    shared = shapely.intersection(shapely.build_area(shapely.multilinestrings(loops)), patch)
    weights = 1.0 * enclosed(place, points)
    if not weights.any():
        weights[norm(points - place.points[:, :2].mean(axis=0)).argmin()] = 1
    areas = -Loading(plan=1.0, faces=plan.faces).applied(Frame(nodes, plan.members))[:, 2]
    return weights * shared.area / (weights @ areas)
