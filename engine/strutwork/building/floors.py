"""Passes an upper floor's loads to the walls under it: each bit to the nearest wall."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Mask, sum_by
from ..lazy import scipy
from ..planar import inside, lifted
from ..walls.values import SLAB
from .cases import FLOORS, SLABS, Cases
from .plan import TOUCH, Plan
from .strips import Load

#: kN/m³ of reinforced concrete.
CONCRETE = 25.0
#: A slab may reach so many thicknesses from a wall: half of a span, and a cantilever.
_HALF_SPAN, _CANTILEVER = 15, 7


@dataclass(frozen=True, eq=False)
class Slab:
    """A floor whose top is at `level`. `region` is a shapely polygon."""

    name: str
    region: Any
    level: float
    thickness: float


def slab_thickness(plan: Plan) -> float:
    """0 if the sketch has no floors."""
    if plan.building is None or (floor := plan.building.solution.sketch.floor) is None:
        return 0.0
    return plan.building.solution.values.option(floor, "thickness", SLAB)


def slabs(plan: Plan, storey: int) -> list[Slab]:
    """Those of a storey, unless they lie on the ground."""
    import shapely

    building, thickness = plan.building, slab_thickness(plan)
    highest = max(min(wall.member.bases) for wall in plan.walls if wall.storey == storey)
    if building is None or not thickness or highest <= plan.ground + TOUCH:
        return []
    level, footprint = building.storeys[storey]
    if level <= plan.ground + TOUCH:
        return []
    closed = [part for part in shapely.get_parts(footprint) if part.interiors]
    whole = shapely.union_all([shapely.polygons(part.exterior) for part in closed])
    shift = np.array([building.origin.real, building.origin.imag])
    parts = shapely.get_parts(shapely.transform(whole, lambda points: points + shift))
    return [Slab(f"floor of storey {storey + 1}", part, level, thickness) for part in parts]


def own_loads(slab: Slab, floor_load: float, cases: Cases) -> tuple[Floats, Floats]:
    """(k, 3) the middles of its cells, and the (k, c, 6) loads on them."""
    import shapely

    x0, y0, x1, y1 = slab.region.bounds
    size = max(0.4, ((x1 - x0) * (y1 - y0) / 3000) ** 0.5)
    xs, ys = (np.linspace(a, b, int((b - a) / size) + 2) for a, b in ((x0, x1), (y0, y1)))
    cells = shapely.box(xs[:-1, None], ys[:-1], xs[1:, None], ys[1:]).ravel()
    shapely.prepare(slab.region)
    cut = ~shapely.contains(slab.region, cells)
    cells[cut] = shapely.intersection(cells[cut], slab.region)
    cells = cells[shapely.area(cells) > 0]
    down = np.outer(shapely.area(cells), [0, 0, -1, 0, 0, 0])
    points = lifted(shapely.get_coordinates(shapely.centroid(cells))) + np.array([0, 0, slab.level])
    loads = {SLABS: CONCRETE * slab.thickness * down, FLOORS: floor_load * down}
    return points, cases.stacked(loads, len(points))


def passed_down(
    slab: Slab, points: Floats, forces: Floats, plan: Plan, lower: Mask
) -> tuple[dict[int, Load], str]:
    """By wall, what the (k, c, 6) forces on the slab put on it; and why it fails, if it does.

    The nearest walls take the forces. The least change that also balances the moments follows.
    """
    import shapely

    rows = [np.zeros((0, 7))]
    for number in np.flatnonzero(lower).tolist():
        wall = plan.walls[number]
        count = int(np.ceil(wall.length / 0.5))
        stations = (np.arange(count) + 0.5) / count * wall.length
        places, ways = wall.centres(stations)
        rows.append(
            np.column_stack([places, wall.levels(stations)[1], ways, stations, [number] * count])
        )
    table = np.concatenate(rows)
    table = table[
        np.abs(slab.level - slab.thickness / 2 - table[:, 2]) <= slab.thickness / 2 + TOUCH
    ]
    table = table[inside(slab.region.buffer(TOUCH), table[:, :2])]
    hull = shapely.multipoints(table[:, :2]).convex_hull if len(table) > 2 else None
    if hull is None or hull.area < 0.1:
        return {}, "It rests on nothing, or on one line. Put walls under it."
    seats, ways = table[:, :3], lifted(table[:, 3:5])
    reach, nearest = scipy.spatial.cKDTree(seats[:, :2]).query(points[:, :2], 3)
    # A cell that lies between two walls is shared.
    shares = np.exp((reach[:, :1] - reach) / 0.05)
    shares, reach = shares / shares.sum(axis=1, keepdims=True), reach[:, 0]
    cases, middle = forces.shape[1], seats.mean(axis=0)
    taken = np.zeros((len(seats), cases, 6))
    taken[..., 2] = sum_by(
        nearest.ravel(), (shares[..., None] * forces[:, None, :, 2]).reshape(-1, cases), len(seats)
    )
    lacking = _resultant(points - middle, forces) - _resultant(seats - middle, taken)
    # A wall gives upright and lengthwise forces readily, and crosswise ones only if it must.
    upright = np.bincount(nearest.ravel(), shares.ravel(), len(seats)) + 0.1
    ease = ways[:, :, None] * ways[:, None] + np.diag([1e-6, 1e-6, 0])
    ease[:, 2, 2] = upright
    arms = np.cross((seats - middle)[:, None], np.eye(3)).transpose(0, 2, 1)
    effects = np.concatenate([np.broadcast_to(np.eye(3), arms.shape), arms], axis=1)
    ready = ease @ effects.transpose(0, 2, 1)
    amounts = np.linalg.solve((effects @ ready).sum(axis=0), lacking.T)
    taken[..., :3] += (ready @ amounts).transpose(0, 2, 1)
    owners = table[:, 6].astype(np.int64)
    loads = {
        number: Load(
            slab.name, table[owners == number, 5], *(v[owners == number] for v in (seats, taken))
        )
        for number in np.unique(owners).tolist()
    }
    beyond = float(shapely.distance(hull, shapely.points(points[:, :2])).max())
    needed = max(float(reach.max()) / _HALF_SPAN, beyond / _CANTILEVER)
    if needed <= slab.thickness:
        return loads, ""
    return loads, (
        f"It reaches {reach.max():.3g} m from the nearest wall, too far for a slab "
        f"{slab.thickness:g} m thick. Make it {np.ceil(100 * needed) / 100:g} m, or add a wall."
    )


def _resultant(arms: Floats, forces: Floats) -> Floats:
    total = forces.sum(axis=0)
    total[:, 3:] += np.cross(arms[:, None], forces[..., :3]).sum(axis=0)
    return total
