"""What each support of a roof rests on, and the ways in which it is held there.

A sliding roof is held up at every bearing. So that it cannot drift, one bearing on each side is also
held along its wall, the way in which a wall is strong. The roof is free to spread between them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, components, norm
from ...frame import Supports
from ...planar import cross, lifted
from ..plan import Plan
from .framing import Framing

GROUND, WALL, FRAME, NOTHING = "ground", "wall", "frame", "nothing"


@dataclass(frozen=True)
class Bearing:
    """A `node` that rests `on` the ground, a wall, a frame or nothing.

    `index` is the wall's number, or the node of the frame below. `guides` are the walls that hold
    it along themselves, each with its direction.
    """

    node: int
    on: str
    index: int = -1
    slides: bool = False
    clamped: bool = False
    is_column: bool = False
    guides: tuple[tuple[int, float, float], ...] = ()


def guides(
    framing: Framing, bearings: list[Bearing], plan: Plan, among: Mask
) -> dict[int, list[tuple[int, float, float]]]:
    """For the sliding nodes that must also be held in plan: each wall that does it, and which way."""
    parts = components(len(framing.nodes), *framing.members.T)[1]
    found: dict[int, list[tuple[int, float, float]]] = {}
    for part in {int(parts[each.node]) for each in bearings if each.slides}:
        mine = [each for each in bearings if parts[each.node] == part]
        nodes = np.array([each.node for each in mine if each.slides], np.int64)
        points = framing.nodes[nodes]
        rows, walls, ways = plan.beside(points, among)
        lengths = np.array([plan.walls[wall].length for wall in walls.tolist()])
        offsets = points[rows, :2] - points[:, :2].mean(axis=0)
        moments = cross(offsets, ways) / max(float(norm(offsets).max()), 1e-9)
        actions = np.column_stack([ways, moments])
        # The longest walls come first, and of each the bearing that is nearest to the middle.
        order = np.lexsort(((offsets @ [1, 1.01]), norm(offsets).round(3), -lengths.round(3)))
        chosen: list[int] = []
        for at in order.tolist():
            alike = np.abs(ways[chosen] @ ways[at]) > 0.7
            apart = np.abs(cross(ways[at], offsets[chosen] - offsets[at])) > 1.0
            is_new = (~alike | (apart & (walls[chosen] != walls[at]))).all() and alike.sum() < 2
            is_new |= _rank(actions[[*chosen, at]]) > _rank(actions[chosen])
            if is_new and (lengths[at] > 0.3 * lengths.max() or _rank(actions[chosen]) < 3):
                chosen.append(at)
        for at in chosen:
            found.setdefault(int(nodes[rows[at]]), []).append((int(walls[at]), *ways[at].tolist()))
        if _rank(actions[chosen]) < 3 and all(each.slides for each in mine):
            # No wall runs the other way, so the longest one holds the roof across itself too.
            for at in np.flatnonzero(walls == walls[order[0]]).tolist():
                x, y = ways[at].tolist()
                found.setdefault(int(nodes[rows[at]]), []).append((int(walls[at]), -y, x))
    return found


def _rank(actions: Floats) -> int:
    return int((np.linalg.svd(actions, compute_uv=False) > 0.2).sum()) if len(actions) else 0


def supports_of(bearings: list[Bearing]) -> Supports:
    firm = [each for each in bearings if not each.slides]
    held: Ints = np.array([each.node for each in firm], np.int64)
    clamps = np.repeat(np.array([each.clamped for each in firm], bool)[:, None], 3, axis=1)
    parts = [Supports(held, np.ones((len(held), 3), bool), clamped=clamps)]
    if sliding := [each.node for each in bearings if each.slides]:
        guided = [each.node for each in bearings for _ in each.guides]
        ways = np.array([guide[1:] for each in bearings for guide in each.guides]).reshape(-1, 2)
        directions = np.vstack([np.tile([0.0, 0.0, 1.0], (len(sliding), 1)), lifted(ways)])
        parts.append(Supports.against(np.array(sliding + guided, np.int64), directions))
    return Supports.joined(parts)
