"""What each support of a roof rests on, and the ways in which it is held there.

A sliding roof is held up at every bearing. So that it cannot drift, three bearings are also held
along their walls, the way in which a wall is strong. Weight loads none of just three.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import Floats, Ints, Mask, components, norm
from ...frame import Supports
from ...planar import cross, lifted
from ..plan import Plan
from .framing import Framing

GROUND, WALL, FRAME, NOTHING = "ground", "wall", "frame", "nothing"
_CANDIDATES = 16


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
    """By sliding node that is also held in plan: each wall that does it, and which way."""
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
        # Of each wall and direction, the bearing that is nearest to the middle may be a guide.
        order = np.lexsort((offsets @ [1, 1.01], norm(offsets).round(3), -lengths.round(3)))
        keys = np.column_stack([walls, np.round(2 * np.arctan2(*ways.T))])[order]
        some = order[np.sort(np.unique(keys, axis=0, return_index=True)[1])][:_CANDIDATES]
        chosen = some[_best_three(actions[some], lengths[some])].tolist()
        held = [(at, *ways[at].tolist()) for at in chosen or some[:1].tolist()]
        if not chosen and all(each.slides for each in mine):
            # No three walls will do, so the longest one holds the roof across itself, at each end.
            same = np.flatnonzero(walls == walls[order[0]])
            reach = offsets[same] @ ways[order[0]]
            across = np.unique(same[[reach.argmin(), reach.argmax()]]).tolist()
            held += [(at, -ways[at, 1], ways[at, 0]) for at in across]
        for at, x, y in held:
            found.setdefault(int(nodes[rows[at]]), []).append((int(walls[at]), x, y))
    return found


def _best_three(actions: Floats, lengths: Floats) -> Ints:
    """The guides that a push either way loads least, for their walls' `lengths`; or none."""
    triples = np.array(list(combinations(range(len(actions)), 3)), np.int64).reshape(-1, 3)
    triples = triples[np.abs(np.linalg.det(actions[triples])) > 0.1]
    if not len(triples):
        return np.zeros(0, np.int64)
    forces = norm(np.linalg.inv(actions[triples])[:, :2].transpose(0, 2, 1))
    return triples[norm(forces / lengths[triples]).round(6).argmin()]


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
