"""Where a drawing of both diagrams has its arrows, supports and letters, on paper or on screen."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Mask, components, members_of, norm, sum_by, unit
from ..lazy import scipy
from ..planar import cross
from .model import REACTION
from .solution import Solution

_PYRAMID = np.array([[0.0, 0.0], [1.0, 0.6], [1.0, -0.6]])
_TRACK = np.array([[1.35, 0.75], [1.35, -0.75]])


def arrows(solution: Solution, gap: float, length: float) -> Floats:
    """(k, 2, 2) each external force from tail to head, `gap` from its node and `length` long.

    Those that leave a node the same way follow one another.
    """
    truss, sides = solution.truss, solution.spaces.sides
    outwards = truss.directions * sides[:, None]
    x, y = np.rint(100 * outwards).astype(np.int64).T + 100
    group = (truss.at.astype(np.int64) * 201 + x) * 201 + y
    order = np.argsort(group, kind="stable")
    ranks = np.empty(len(group))
    ranks[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    held = np.isin(truss.at, truss.at[truss.roles == REACTION])
    near = gap * (1 + 2.6 * held) + ranks * (length + gap)
    reaches = near[:, None] + [0, length]
    ends = truss.nodes[truss.at, None] + reaches[:, :, None] * outwards[:, None]
    pushes = solution.forces[len(truss.bars) :] * sides <= 0
    return np.where(pushes[:, None, None], ends[:, ::-1], ends)


def supports(solution: Solution, size: float) -> tuple[Floats, Floats]:
    """(s, 3, 2) a triangle at each support, and (r, 2, 2) a track under each roller."""
    truss = solution.truss
    lines = np.flatnonzero(truss.roles == REACTION)
    lines = lines[np.argsort(truss.directions[lines, 1], kind="stable")]
    nodes, first, counts = np.unique(truss.at[lines], return_index=True, return_counts=True)
    along = (truss.directions * solution.spaces.sides[:, None])[lines[first]]
    axes = size * np.stack([along, along[:, ::-1] * [-1, 1]], axis=1)
    places = truss.nodes[nodes, None]
    return places + _PYRAMID @ axes, (places + _TRACK @ axes)[counts == 1]


def space_places(solution: Solution, gap: float) -> Floats:
    """(spaces, 2) where each space's name goes: within it, or `gap` outside the truss."""
    spaces = solution.spaces
    vertices, count = spaces.vertices(solution.truss.nodes), len(spaces.pieces)
    ends = vertices[np.stack([spaces.pieces, spaces.pieces[:, ::-1]], axis=1).reshape(-1, 2)]
    faces, middles, spans = spaces.pairs[:count].ravel(), ends.mean(axis=1), ends[:, 1] - ends[:, 0]
    lengths = norm(spans)
    # Weighting the sides by length gives the outline's centre, which is inside a convex space.
    totals = np.bincount(faces, lengths, spaces.count)
    places = sum_by(faces, middles * lengths[:, None], spaces.count)
    places /= np.where(totals > 0, totals, 1.0)[:, None]

    outside: Mask = np.arange(spaces.count) < spaces.outer
    outside[faces[cross(spans, places[faces] - ends[:, 0]) < 0]] = True
    order = np.lexsort((norm(middles - places[faces]) - 0.3 * lengths, faces))
    nearest = order[np.unique(faces[order], return_index=True)[1]]
    nearest = nearest[outside[faces[nearest]]]
    reach = np.where(faces[nearest] < spaces.outer, gap, 0.5 * gap)[:, None]
    places[faces[nearest]] = middles[nearest] + reach * unit(spans[nearest])[:, ::-1] * [-1, 1]

    # A space between two forces on one node has no side.
    left, right = spaces.pairs[count:].T
    ending = np.zeros(spaces.count)
    ending[left] = spaces.bearings
    wedges = np.flatnonzero(totals[right] == 0)
    turns = (
        spaces.bearings[wedges]
        - (spaces.bearings[wedges] - ending[right[wedges]]) % (2 * np.pi) / 2
    )
    offsets = 1.3 * gap * np.column_stack([np.cos(turns), np.sin(turns)])
    places[right[wedges]] = vertices[spaces.exits[wedges]] + offsets
    return places


def point_names(solution: Solution, points: Floats, near: float) -> list[tuple[Floats, str]]:
    """The force diagram's places and their names. Points within `near` share one, as "a, 3"."""
    pairs = scipy.spatial.cKDTree(points).query_pairs(near, output_type="ndarray")
    names = solution.spaces.names
    return [
        (points[group[0]], ", ".join(names[space] for space in group))
        for group in members_of(components(len(points), *pairs.T)[1])
    ]
