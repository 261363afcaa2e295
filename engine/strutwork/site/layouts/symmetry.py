"""Keeps the layout of a symmetric site symmetric.

The mean of a truss and its mirror image carries the loads as well, and is no heavier.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, norm
from ...lazy import scipy
from .space import Space
from .trial import Costs, Trial


@dataclass(frozen=True, eq=False)
class Mirror:
    """Reflects by the (d, d) `matrix` about `centre`. Case k becomes `signs[k]` × `cases[k]`."""

    matrix: Floats
    centre: Floats
    cases: Ints
    signs: Floats

    def image(self, points: Floats) -> Floats:
        return (points - self.centre) @ self.matrix + self.centre

    def twins(self, nodes: Floats, reach: float) -> Ints:
        """(n,) the node at each one's image, or -1 if none is within `reach`."""
        away, found = scipy.spatial.cKDTree(nodes).query(self.image(nodes))
        return np.where((away <= reach) & (found[found] == np.arange(len(nodes))), found, -1)

    def averaged(self, trial: Trial, twins: Ints) -> Trial:
        """The mean of the truss and its image. Nodes keep their numbers; lone ones get twins."""
        nodes, images = trial.nodes.copy(), self.image(trial.nodes)
        lone, moving = np.flatnonzero(twins < 0), (twins >= 0) & ~trial.pinned
        nodes[moving] = (nodes + images[twins])[moving] / 2
        twins = twins.copy()
        twins[lone] = len(nodes) + np.arange(len(lone))
        mirrored = np.zeros(trial.forces.shape)
        mirrored[self.cases] = self.signs[:, None] * trial.forces
        grown = Trial(
            np.vstack([nodes, images[lone]]),
            np.vstack([trial.fixed, trial.fixed[lone] @ (self.matrix != 0)]),
            np.pad(trial.loads, ((0, 0), (0, len(lone)), (0, 0))),
            trial.members,
            trial.forces,
        )
        both = np.vstack([trial.members, twins[trial.members]])
        return grown.with_members(both, np.hstack([trial.forces, mirrored]) / 2)


def mirrors(space: Space, ground: Trial, costs: Costs) -> tuple[Mirror, ...]:
    """The upright planes, along the axes or their diagonals, that the problem is symmetric in."""
    import shapely

    d, outer = ground.nodes.shape[1], space.rings[0]
    centre = np.append((outer.min(axis=0) + outer.max(axis=0)) / 2, [0.0] * (d - 2))
    nodes, fixed = ground.nodes[ground.pinned], ground.fixed[ground.pinned]
    loads, found = ground.loads[:, ground.pinned], []
    # A lone pin beside a roller does not spoil the symmetry, if statics leaves it no reaction.
    is_determinate = fixed.sum() == d * (d + 1) // 2
    for plane in ([[-1, 0], [0, 1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, -1], [-1, 0]]):
        matrix = np.eye(d)
        matrix[:2, :2] = plane
        mirror = Mirror(matrix, centre, np.zeros(0, np.int64), np.zeros(0))
        rims = np.concatenate(space.rings)
        images = mirror.image(np.pad(rims, ((0, 0), (0, d - 2))))[:, :2]
        twins = mirror.twins(nodes, 1e-9)
        if shapely.distance(space.region.boundary, shapely.points(images)).max() > 1e-7:
            continue
        held = fixed if (twins < 0).any() else fixed & (fixed @ (matrix != 0))[twins]
        if (twins < 0).any() or not (is_determinate or np.array_equal(held, fixed)):
            continue
        signs = np.array([1.0, -1.0] if costs[0] == costs[1] else [1.0])
        turned = signs[:, None, None, None] * (loads @ matrix)[:, twins]
        gaps = (
            norm(turned[:, :, None] - loads).max(axis=-1).transpose(1, 0, 2).reshape(len(loads), -1)
        )
        sign, cases = np.divmod(gaps.argmin(axis=1), len(loads))
        if gaps.min(axis=1).max() < 1e-7 and len(set(cases)) == len(cases):
            found.append(replace(mirror, cases=cases, signs=signs[sign]))
    return tuple(found[:3])
