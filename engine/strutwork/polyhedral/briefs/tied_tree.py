"""The force diagram of a branching column under an evenly loaded slab.

The trunk's force is a flat polygon. Each level raises a low pyramid on every face of the one below,
and its sides are the branches. Where the pyramid's tip stands in plan divides the load among them,
and how high it stands spreads them: a branch runs square to its face. Upright prisms on the last
faces are the slab's nodes.

Loads and places depend on each other, so the two are found in turn until each node of the slab has
the load of its tributary area.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, dot, norm
from ...errors import InputError
from ...progress import Steps
from .tributary import tributary_areas

#: The share of the way to its nearest neighbour by which a fork may spread a branch.
_SPREAD = 0.24
#: The height of each level of branches, as a share of the level below.
_TAPER = 0.62


@dataclass(frozen=True, eq=False)
class Crown:
    """The branches of a tree that is 1 high above its trunk, under the (k, 2) corners of `slab`.

    For each level, `faces` has the (b, 3, 3) triangles of its branches, and `ends` their (b, 3)
    upper nodes. `base` is the (k, 3) face of the trunk, whose top is the origin.
    """

    slab: Floats
    base: Floats
    faces: list[Floats]
    ends: list[Floats]


def crown(branches: int, levels: int) -> Steps[Crown]:
    """The crown whose outermost twigs reach the corners of a regular slab."""
    count = branches * 3 ** (levels - 1)
    shares = np.full(count, 1 / count)
    for _ in range(400):
        yield "sharing out the slab"
        found = _grown(branches, levels, shares)
        areas = tributary_areas(found.ends[-1][:, :2], found.slab)
        wanted = areas / areas.sum()
        if np.abs(wanted / shares - 1).max() < 1e-10:
            return found
        # Round-off must not grow into a lopsided tree.
        shares += 0.4 * (np.tile(wanted.reshape(branches, -1).mean(axis=0), branches) - shares)
    raise InputError(f"No even tree has {branches} branches and {levels} levels. Use fewer levels.")


def _grown(branches: int, levels: int, shares: Floats) -> Crown:
    """The crown whose twigs have these `shares` of the load."""
    turn = np.pi * (2 * np.arange(branches) / branches - 0.5)
    base = np.stack([np.cos(turn), np.sin(turn), 0 * turn], axis=1)
    rises = _TAPER ** np.arange(levels)
    rises /= rises.sum()
    tip = np.broadcast_to([0, 0, np.cos(np.pi / branches)], base.shape)
    faces = [np.stack([base, np.roll(base, -1, axis=0), tip], axis=1)]
    ends = [rises[0] * _leans(faces[0])]
    for level in range(1, levels):
        below, left = faces[-1], rises[level:].sum()
        # Branch j stands on the edge from corner j, so its load is the weight of the far corner.
        loads = shares.reshape(len(below), 3, -1).sum(axis=2)
        weights = np.roll(loads, -1, axis=1) / loads.sum(axis=1, keepdims=True)
        tips = (weights[:, :, None] * below).sum(axis=1)
        ahead = np.roll(below, -1, axis=1)
        edges = (ahead - below)[..., :2]
        clear = dot((tips[:, None] - below)[..., :2], edges[..., ::-1] * [-1, 1]) / norm(edges)
        room = _room(below, (ends[-1] + left * _leans(below))[:, :2])
        tips[:, 2] += _SPREAD * (clear * room).min(axis=1) / left
        above = np.stack([below, ahead, np.broadcast_to(tips[:, None], below.shape)], axis=2)
        faces.append(above.reshape(-1, 3, 3))
        ends.append(np.repeat(ends[-1], 3, axis=0) + rises[level] * _leans(faces[-1]))
    reach = norm(ends[-1][:, :2]).max()
    return Crown(reach * _leans(faces[0])[:, :2], base, faces, ends)


def _leans(faces: Floats) -> Floats:
    """(b, 3) the way that each triangle's branch runs, for a rise of 1."""
    normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    return normals / normals[:, 2:]


def _room(faces: Floats, places: Floats) -> Floats:
    """(b, 3) how far each branch's place in the slab is from that of the one across each edge."""
    middles = (faces + np.roll(faces, -1, axis=1)).reshape(-1, 3)
    same = (norm(middles[:, None] - middles) < 1e-12) & ~np.eye(len(middles), dtype=bool)
    gaps = norm(np.repeat(places, 3, axis=0) - places[same.argmax(axis=1) // 3])
    return np.where(same.any(axis=1), gaps, np.inf).reshape(-1, 3)
