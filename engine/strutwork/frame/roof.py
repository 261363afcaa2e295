"""The surface that takes a frame's snow, cladding and wind, and how it passes them on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, Ints, Mask, Sparse, dot, norm, offsets, runs, sum_by, unit
from ..errors import InputError
from ..lazy import scipy
from ..planar import cells, cross, inside
from ..polygons import Polygons
from .beam_column import cross as cross_product

if TYPE_CHECKING:
    from .frame import Frame

#: The axes of a plan, by the name of the axis that is up.
PLAN_AXES = {"z": [0, 1], "y": [2, 0]}
#: A member that rises more steeply than this from a node may be a strut under the roof.
_STEEP = np.tan(np.radians(20))
_NO_FACES = "There are no faces to take the area load. Use point loads."


@dataclass(frozen=True, eq=False)
class Roof:
    """Pieces of a surface: faces, or the strips that a plane frame's outer members carry.

    `areas`, (f, 3), point outwards. `lows` and `highs`, (f, 3), bound each piece. `to_nodes`,
    n × f, shares a piece's load among nodes with its resultant unmoved. `to_members`, m × f, is
    the same load as the members round the piece feel it, per length.
    """

    areas: Floats
    lows: Floats
    highs: Floats
    to_nodes: Sparse
    to_members: Sparse
    #: Of a plane frame: the level direction in its plane.
    across: Floats | None = None
    faces: Polygons | None = None

    @classmethod
    def of(cls, frame: Frame, faces: Polygons | None, up: str, width: float) -> Roof:
        """From the `faces`; or else from what is seen of the frame from above."""
        upward = np.eye(3)["xyz".index(up)]
        if not faces:
            plan = frame.nodes[:, PLAN_AXES[up]]
            plan = plan - plan.mean(axis=0)
            spreads, ways = np.linalg.eigh(plan.T @ plan)
            if spreads[0] <= 1e-10 * spreads[1]:
                across = np.zeros(3)
                across[PLAN_AXES[up]] = ways[:, 1] * np.sign(ways[np.abs(ways[:, 1]).argmax(), 1])
                return _strips(frame, across, upward, width)
        faces = faces or roof_faces(frame, up=up)
        count = len(frame.nodes)
        if not len(faces):
            raise InputError(_NO_FACES)
        if faces.corners.min() < 0 or faces.corners.max() >= count:
            raise InputError("A loaded face names a node that the frame does not have.")
        faces = Polygons(frame.nodes, faces.corners, faces.starts)
        corners, fans = frame.nodes[faces.corners], _fans(faces)
        # A third of each triangle of the fan goes to each tip; the centre passes its own on evenly.
        shares = fans + 1 / faces.sizes[faces.owners]
        shares[faces.following] += fans
        members = _members_between(frame, faces.corners, faces.corners[faces.following])
        lines = np.where(members >= 0, fans / frame.lengths[members], 0)
        level, rise = faces.centres - frame.nodes.mean(axis=0), faces.normals @ upward
        outward = dot(faces.normals, unit(level - np.outer(level @ upward, upward)))
        columns = scipy.sparse.csc_matrix
        return cls(
            faces.vector_areas * np.where(rise + outward * (1 - np.abs(rise)) < 0, -1, 1)[:, None],
            np.minimum.reduceat(corners, faces.starts[:-1]),
            np.maximum.reduceat(corners, faces.starts[:-1]),
            columns((shares / 3, faces.corners, faces.starts), (count, len(faces))),
            columns(
                (lines, np.maximum(members, 0), faces.starts), (len(frame.members), len(faces))
            ),
            faces=faces,
        )

    def half(self, axis: int) -> Floats:
        """(f,) the share of each piece that lies in the lower half of the whole, along an axis."""
        lows, highs = self.lows[:, axis], self.highs[:, axis]
        middle = (lows.min() + highs.max()) / 2
        return np.clip((middle - lows) / np.maximum(highs - lows, 1e-300), 0, 1)


def _fans(faces: Polygons) -> Floats:
    """The share of its face that lies between each corner's side and the face's centre."""
    spokes = faces.points.take(faces.corners, axis=0) - faces.centres.take(faces.owners, axis=0)
    sweeps = cross_product(spokes, spokes.take(faces.following, axis=0))
    fans = dot(sweeps, faces.normals.take(faces.owners, axis=0))
    return fans / np.where(faces.areas > 0, 2 * faces.areas, 1.0)[faces.owners]


def _members_between(frame: Frame, a: Ints, b: Ints) -> Ints:
    """The member that joins each pair of nodes, or −1."""
    count, (first, second) = len(frame.nodes), frame.members.T
    keys = np.minimum(first, second) * count + np.maximum(first, second)
    order = np.argsort(keys)
    wanted = np.minimum(a, b).astype(np.int64) * count + np.maximum(a, b)
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)


def _strips(frame: Frame, across: Floats, up: Floats, width: float) -> Roof:
    """The members of an upright plane frame that are seen from above, and its outer posts."""
    axes = np.array([across, up])
    places = (frame.nodes - frame.nodes[0]) @ axes.T
    size = float(np.ptp(places[:, 0]))
    if size <= 1e-6 * np.ptp(places[:, 1]):
        raise InputError(_NO_FACES)
    stops, marks = np.unique(np.round(places[:, 0] / size, 7), return_inverse=True)
    low, high = np.sort(marks[frame.members]).T
    if (high - low).sum() > 50_000_000:
        raise InputError("Too many members lie over one another to find the top. Use line loads.")
    gaps, owners = runs(low, high - low)
    (x, y), (dx, dy) = places[frame.members[owners, 0]].T, axes @ frame.spans[owners].T
    heights = y + dy / dx * ((stops[gaps] + stops[gaps + 1]) / 2 * size - x)
    order = np.lexsort((-heights, gaps))
    top = order[np.diff(gaps[order], prepend=-1) > 0]
    seen: Any = np.bincount(owners[top], np.diff(stops)[gaps[top]], len(low))
    seen = seen / np.where(high > low, stops[high] - stops[low], 1)
    posts = (low == high) * ((low == 0) * -1.0 + (high == len(stops) - 1))
    members = np.flatnonzero((seen > 0) | (posts != 0))
    run, rise = frame.spans[members] @ across, frame.spans[members] @ up
    areas = (np.outer(run, up) - np.outer(rise, across)) * (seen[members] * np.sign(run))[:, None]
    areas += np.outer(posts[members] * np.abs(rise), across)
    ends, count, columns = frame.members[members], len(members), scipy.sparse.csc_matrix
    starts = np.arange(count + 1)
    return Roof(
        width * areas,
        frame.nodes[ends].min(axis=1),
        frame.nodes[ends].max(axis=1),
        columns((np.full(2 * count, 0.5), ends.ravel(), 2 * starts), (len(places), count)),
        columns((1 / frame.lengths[members], members, starts), (len(low), count)),
        across,
    )


def roof_faces(frame: Frame, upper: Mask | None = None, up: str = "z") -> Polygons:
    """The cells that the members between `upper` nodes enclose, seen from above.

    Where members cross in plan, or stand under others, only those on top count. If they do not
    enclose all that the frame covers, its top nodes are triangulated instead.
    """
    members: Ints = frame.members if upper is None else frame.members[upper[frame.members].all(1)]
    plan = (frame.nodes - frame.nodes[:1])[:, PLAN_AXES[up]]
    heights = frame.nodes[:, "xyz".index(up)]
    tolerance = 1e-6 * float(np.ptp(plan, axis=0).max())
    joined = np.unique(members)
    members = members[norm(plan[members[:, 0]] - plan[members[:, 1]]) > tolerance]
    members = np.unique(np.sort(members), axis=0)
    if not len(members):
        return cells(plan, members)
    pairs = joined[
        scipy.spatial.cKDTree(plan[joined]).query_pairs(tolerance, output_type="ndarray")
    ]
    covered = np.zeros(len(plan), bool)
    covered[np.where(heights[pairs[:, 0]] <= heights[pairs[:, 1]], *pairs.T)] = True
    under, level = _passing_under(plan, heights, members, tolerance)
    if not (covered.any() or under.any() or level.any()):
        simple = cells(plan, members)
        if len(simple):
            return simple
    doubtful = np.zeros(len(plan), bool)
    doubtful[members[under]] = True
    # A node under a level or gently sloping roof hangs from it by steep members all round.
    lower, higher = np.where(
        heights[members[:, :1]] < heights[members[:, 1:]], members, members[:, ::-1]
    ).T
    reach = plan[higher] - plan[lower]
    steep = heights[higher] - heights[lower] > _STEEP * norm(reach)
    counts = np.bincount(lower[steep], None, len(plan))
    pulls = norm(sum_by(lower[steep], unit(reach[steep]), len(plan)))
    doubtful |= (counts > 1) & (pulls < 0.6 * counts)
    used = np.isin(np.arange(len(plan)), members) & ~covered
    top = used & ~_beneath(plan, heights, used & ~doubtful, used & doubtful, tolerance)
    footprint = _footprint(plan, members, top)
    rest = members[top[members].all(axis=1)]
    under, level = _passing_under(plan, heights, rest, tolerance)
    found = cells(plan, rest[~(under | level)])
    if len(found) and abs(found.areas.sum() - footprint.area) <= 0.005 * footprint.area:
        return found
    nodes, mesh = np.flatnonzero(top), _triangulation(plan[top])
    triangles = np.zeros((0, 3), np.int64) if mesh is None else nodes[mesh.simplices]
    triangles = triangles[inside(footprint, plan[triangles].mean(axis=1))]
    return Polygons(frame.nodes, triangles.ravel(), offsets(np.full(len(triangles), 3)))


def _passing_under(
    plan: Floats, heights: Floats, members: Ints, tolerance: float
) -> tuple[Mask, Mask]:
    """The members that pass under another; and the later one of each two that cross at a level."""
    import shapely

    lines = shapely.linestrings(plan[members]) if len(members) else np.zeros(0, object)
    a, b = shapely.STRtree(lines).query(lines)
    a, b = a[a < b], b[a < b]
    starts, reach = plan[members[:, 0]], plan[members[:, 1]] - plan[members[:, 0]]
    turn, gap = cross(reach[a], reach[b]), starts[b] - starts[a]
    slanted = np.abs(turn) > 1e-6 * norm(reach[a]) * norm(reach[b])
    a, b, turn, gap = a[slanted], b[slanted], turn[slanted], gap[slanted]
    shares = np.stack([cross(gap, reach[b]), cross(gap, reach[a])]) / turn
    hit = (np.abs(shares - 0.5) < 0.5 - 1e-6).all(axis=0)
    ends = heights[members[np.stack([a, b])[:, hit]]]
    levels = ends[..., 0] + shares[:, hit] * (ends[..., 1] - ends[..., 0])
    a, b, over = a[hit], b[hit], levels[0] - levels[1]
    # The diagonals of a warped panel miss each other a little.
    near = np.abs(over) < 0.05 * np.minimum(norm(reach[a]), norm(reach[b])) + tolerance
    under, level = np.zeros((2, len(members)), bool)
    under[np.where(over < 0, a, b)[~near]] = level[b[near]] = True
    return under, level


def _triangulation(points: Floats) -> Any:
    try:
        return scipy.spatial.Delaunay(points) if len(points) > 2 else None
    except scipy.spatial.QhullError:
        return None


def _beneath(plan: Floats, heights: Floats, sure: Mask, doubtful: Mask, tolerance: float) -> Mask:
    """(n,) the `doubtful` nodes that lie well below the surface through the `sure` ones."""
    mesh, beneath = _triangulation(plan[sure]), np.zeros(len(plan), bool)
    if mesh is not None and doubtful.any():
        surface = scipy.interpolate.LinearNDInterpolator(mesh, heights[sure], -np.inf)
        gaps = scipy.spatial.cKDTree(plan[sure]).query(plan[doubtful])[0]
        beneath[doubtful] = surface(plan[doubtful]) - heights[doubtful] > 0.05 * gaps + tolerance
    return beneath


def _footprint(plan: Floats, members: Ints, top: Mask) -> Any:
    """All that the members enclose in plan; or if that is little, the hull of the `top` nodes."""
    import shapely

    grid = 2.0 ** np.floor(np.log2(1e-9 * np.ptp(plan, axis=0).max()))
    lines = shapely.union_all(shapely.linestrings(plan[members]), grid_size=grid)
    enclosed = shapely.union_all(shapely.get_parts(shapely.polygonize([lines])), grid_size=grid)
    hull = shapely.multipoints(plan[top]).convex_hull
    return enclosed if enclosed.area > 0.15 * hull.area else hull
