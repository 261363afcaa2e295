"""The force diagram of a vault under an even load in plan.

Its cells are pyramids on one apex. Node i, at x in plan and the height z, stands for the plane
f(p) = x · p + z, and the top of its cell, its load, is the tile of points p where its plane is the
highest. Two nodes share a member where their tiles meet. The nodes of a free arch lie in one plane,
so that their tiles meet in a corner and take no reaction.

Newton's method makes each tile's area a, up to one factor, the node's tributary area. It moves the
inner nodes up and down, and those of an arch within its plane. Where two tiles share an edge of
length L with the middle m,

    da[i] = Σ L / |x[i] − x[j]| · (df[i](m) − df[j](m))
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Sparse, members_of, norm
from ...errors import InputError
from ...lazy import scipy
from ...progress import Steps
from .tributary import tributary_areas

#: The angle by which an arch leaves the line between its feet, as a share of the most it could.
_INSET = 0.72


@dataclass(frozen=True, eq=False)
class EvenVault:
    """(n, 3) `nodes` with their `feet` on the unit circle at z = 0, and each node's tile.

    The `outline` runs round the plan.
    """

    nodes: Floats
    feet: Ints
    outline: Ints
    tiles: list[Floats]


class _Tiling:
    """The tiles of `nodes`: their corners are the slopes of the faces of the nodes' upper hull."""

    def __init__(self, nodes: Floats) -> None:
        self.nodes = nodes
        hull = scipy.spatial.ConvexHull(nodes)
        upper = hull.equations[:, 2] > 1e-9
        self.slopes = hull.equations[:, :2] / np.where(upper, hull.equations[:, 2], 1)[:, None]
        self.faces, self.triangles = np.flatnonzero(upper), hull.simplices.astype(np.int64)
        face, corner = np.nonzero(upper[:, None] & upper[hull.neighbors])
        # Each edge comes once from either side; taken both ways round, it counts half each time.
        a, b = (self.triangles[face, (corner + step) % 3] for step in (1, 2))
        ends = self.slopes[face], self.slopes[hull.neighbors[face, corner]]
        self.own, self.other = np.concatenate([a, b]), np.concatenate([b, a])
        self.middles = np.tile((ends[0] + ends[1]) / 2, (2, 1))
        spans = nodes[self.other] - nodes[self.own]
        self.rates = np.tile(norm(ends[0] - ends[1]), 2) / norm(spans[:, :2]) / 2
        self.areas = np.bincount(self.own, -self.rates * spans[:, 2] / 2, len(nodes))

    def gradient(self) -> Sparse:
        """(n, 3n) rate of each area with each coordinate."""
        count = len(self.nodes)
        values = (self.rates[:, None] * np.insert(self.middles, 2, 1, axis=1)).ravel()
        own, other = (
            scipy.sparse.csr_matrix(
                (values, (np.repeat(self.own, 3), (3 * moved[:, None] + np.arange(3)).ravel())),
                (count, 3 * count),
            )
            for moved in (self.own, self.other)
        )
        return own - other

    def corners(self) -> list[Floats]:
        """Each tile's corners, in no order and with repeats."""
        owners = self.triangles[self.faces].ravel()
        return [self.slopes[self.faces[some // 3]] for some in members_of(owners)]


def even_vault(feet: int, rings: int) -> Steps[EvenVault]:
    """The vault on so many `feet`, with `rings` of nodes round its crown."""
    nodes, arches, moves = _start(feet, rings)
    held, outline = arches[:, 0], arches.ravel()
    free = np.setdiff1d(np.arange(len(nodes)), held)
    # The arches keep their mean inset, which decides the factor between tiles and loads.
    inset = scipy.sparse.csr_matrix(1.0 * np.isin(free, outline))
    tiling, factor = _Tiling(nodes), 1.0
    for _ in range(200):
        yield "evening out the load"
        wanted = tributary_areas(tiling.nodes[:, :2], tiling.nodes[outline, :2])
        misses = (factor * wanted - tiling.areas)[free]
        if np.abs(misses / wanted[free]).max() < 1e-9:
            tiles = [_in_order(corners) for corners in tiling.corners()]
            for foot in held:
                tiles[foot] = _cut_off(tiles[foot], nodes[foot, :2], factor * wanted[foot])
            return EvenVault(tiling.nodes, held, outline, tiles)
        rates = (tiling.gradient() @ moves)[free][:, free]
        matrix = scipy.sparse.bmat([[rates, -wanted[free, None]], [inset, None]], "csc")
        step = scipy.sparse.linalg.spsolve(matrix, np.append(misses, 0))
        shift = (moves[:, free] @ step[:-1]).reshape(-1, 3)
        for share in 0.5 ** np.arange(20):
            tried = _Tiling(tiling.nodes + share * shift)
            if (tried.areas > 0.3 * np.minimum(tiling.areas, factor * wanted))[free].all():
                break
        tiling, factor = tried, factor + share * step[-1]
    raise InputError(f"No even vault has {feet} feet and {rings} rings. Give it other counts.")


def _start(feet: int, rings: int) -> tuple[Floats, Ints, Sparse]:
    """Nodes on a paraboloid, each arch's nodes from a foot on, and the (3n, n) ways they move."""
    half = np.pi / feet
    foot = np.exp(1j * half)
    sweep = _INSET * (np.pi / 2 - half)
    radius = foot.imag / np.sin(sweep)
    centre = foot.real + radius * np.cos(sweep)

    def arch(share: Floats) -> Any:
        return centre - radius * np.exp(-1j * sweep * share)

    sector, shares, outs = [], [], []
    for ring in range(1, rings):
        share, out = np.arange(ring) / ring * 2 - 1, ring / rings
        shares += list(share)
        outs += [out] * ring
        circle = np.exp(1j * half * share)
        reach = out**2 * np.abs(arch(share)) + (1 - out**2) * (centre - radius)
        sector.append(out * reach * np.exp(1j * np.angle(out * arch(share) + (1 - out) * circle)))
    inner = sum(map(len, sector))
    sector.append(arch(np.arange(rings) / rings * 2 - 1))
    turns = np.exp(2j * half * np.arange(feet))
    plan = np.append(0, np.outer(turns, np.concatenate(sector)))
    nodes = np.stack([plan.real, plan.imag, (1 - np.abs(plan) ** 2) / 2], axis=1)
    arches = 1 + np.arange(len(plan) - 1).reshape(feet, -1)[:, inner:]
    nodes[arches[:, 0], 2] = 0
    ways = np.tile([0.0, 0, 1], (len(plan), 1))
    ways[arches, :2] = -np.stack([turns.real, turns.imag], axis=1)[:, None] / centre
    places = np.arange(ways.size)
    own = scipy.sparse.csr_matrix((ways.ravel(), (places, places // 3)))

    # The inner nodes follow the arch beyond them, so that it never overtakes them.
    along, follow = (np.array(shares) + 1) * rings / 2, np.array(outs) ** 3
    before, past = (along // 1).astype(np.int64), along % 1
    ends = np.column_stack([arches, np.roll(arches[:, 0], -1)])
    followers = np.tile(arches[:, :1] - inner + np.arange(inner), 2)
    weights = np.tile(np.concatenate([follow * (1 - past), follow * past]), feet)
    leaders = ends[:, np.concatenate([before, before + 1])]
    following = scipy.sparse.csr_matrix(
        (weights, (followers.ravel(), leaders.ravel())), (len(plan), len(plan))
    )
    return nodes, arches, own + scipy.sparse.kron(following, np.eye(3), "csr") @ own


def _cut_off(corners: Floats, outwards: Floats, area: float) -> Floats:
    """A foot's tile is endless `outwards`. This is the strip of it that has the `area`.

    The strip's outer edges are the foot's reaction. It is bent, as its inner edges are.
    """
    across = corners @ [-outwards[1], outwards[0]]
    corners = corners[np.argsort(across)]
    depths = (corners[0] - corners) @ outwards
    whole = (depths[1:] + depths[:-1]) @ np.diff(np.sort(across)) / 2
    return np.concatenate([corners, (corners + np.outer(depths * area / whole, outwards))[-2:0:-1]])


def _in_order(corners: Floats) -> Floats:
    """The distinct corners of a convex tile, round it."""
    repeated = np.tril(norm(corners[:, None] - corners) < 1e-8, -1).any(axis=1)
    arms = corners[~repeated] - corners[~repeated].mean(axis=0)
    return corners[~repeated][np.argsort(np.arctan2(arms[:, 1], arms[:, 0]))]
