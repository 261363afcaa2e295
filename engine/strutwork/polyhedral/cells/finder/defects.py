"""Refuses what cannot be repaired: bad numbers, open cells, and bodies inside cells."""

from __future__ import annotations

import numpy as np

from ....arrays import Floats, Ints, components, dot, members_of, norm, segment_distance
from ....errors import InputError, counted, listed
from ....lazy import scipy
from ....polygons import Polygons
from .contacts import face_boxes, touching_boxes
from .sheets import NoCells, covers_once
from .shells import Shells
from .soup import Soup

MAX_FACES = 2_000_000
MAX_CORNERS = 1_000
#: Within these sizes, the products of several lengths neither overflow nor vanish.
MAX_COORDINATE, MIN_SIZE = 1e15, 1e-12


def name_faces(given: Polygons, faces: Ints) -> str:
    """Input faces as the user knows them: by line if they came from a file."""
    if given.lines is None:
        return listed("face", faces)
    return f"the face{'s' * (len(faces) > 1)} on {listed('line', given.lines[faces])}"


def check_input(given: Polygons) -> None:
    """Refuse faces that are not polygons over finite points, or are past the limits."""
    if len(given) == 0:
        raise InputError("There are no faces. A force diagram is a set of closed cells.")
    if len(given) > MAX_FACES:
        raise InputError(f"There are {len(given):,} faces; the limit is {MAX_FACES:,}.")
    if given.points.ndim != 2 or given.points.shape[1] != 3:
        raise InputError("Each point needs three numbers: x, y and z.")

    def refuse(faces: Ints, why: str) -> None:
        if len(faces):
            faces = np.unique(faces)
            raise InputError(f"{why}: see {name_faces(given, faces)}.", faces=faces)

    refuse(np.flatnonzero(given.sizes < 3), "A face needs three corners or more")
    refuse(np.flatnonzero(given.sizes > MAX_CORNERS), f"A face may have {MAX_CORNERS:,} corners")
    missing = (given.corners < 0) | (given.corners >= len(given.points))
    refuse(given.owners[missing], "A face names a point that does not exist")
    wild = ~(np.abs(given.points).max(axis=1) <= MAX_COORDINATE)
    refuse(given.owners[wild[given.corners]], f"Coordinates must be within ±{MAX_COORDINATE:g}")


def check_closed(soup: Soup, shells: Shells, given: Polygons, origin: Floats, gap: float) -> None:
    """Refuse loose faces that are most of a cell. Dropping those would change the structure."""
    faces, loose = soup.faces, np.flatnonzero(shells.loose)
    at, owner = faces.corners_of(loose)
    edge = faces.corner_edges[at]
    free = np.bincount(faces.corner_edges)[edge] == 1
    _, patch = components(len(loose) + len(faces.edges), owner, len(loose) + edge)
    open_faces, open_edges = [], []
    for corners in members_of(patch[owner]):
        some, rim = loose[np.unique(owner[corners])], edge[corners[free[corners]]]
        if len(rim) and (not len(shells.volumes) or _is_cup(faces, some, rim, gap)):
            open_faces.append(some)
            open_edges.append(rim)
    if not open_faces:
        return
    inputs = soup.inputs_of(np.concatenate(open_faces))
    rims = faces.points[faces.edges[np.concatenate(open_edges)]] + origin
    edges, inputs = _input_edges(given, inputs, rims, 2 * gap + soup.moved)
    what = "A cell is" if len(open_faces) == 1 else f"{len(open_faces):,} cells are"
    place = ", ".join(f"{value:.6g}" for value in rims[0].mean(axis=0))
    gaps = (
        f"open along {counted(len(rims), 'edge')}, the first near ({place}); see "
        f"{name_faces(given, inputs)}. Close the gap, or raise the merge distance (now {gap:.3g})."
    )
    if len(shells.volumes):
        raise InputError(f"{what} {gaps}", faces=inputs, edges=edges)
    finding = f"This is an open shell, not the closed cells of a force diagram. It is {gaps}"
    if np.ptp(_principal(faces.points[np.unique(faces.corners)])[:, 2]) <= 4 * gap:
        finding = "This is a flat outline, not the closed cells of a force diagram."
    raise NoCells(finding, covers_once(faces), faces=inputs, edges=edges)


def _is_cup(faces: Polygons, patch: Ints, rim: Ints, gap: float) -> bool:
    """Whether lids over the free edges would close the patch, not lie on it like a fin's."""
    import shapely

    ends, local = np.unique(faces.edges[rim], return_inverse=True)
    lids, flat_lids = 0.0, True
    for opening in members_of(components(len(ends), *local.reshape(-1, 2).T)[1]):
        spread = _principal(faces.points[ends[opening]])
        lids += shapely.multipoints(spread[:, :2]).convex_hull.area
        flat_lids &= bool(np.abs(spread[:, 2]).max() <= gap)
    bulge = np.ptp(_principal(faces.points[faces.corners[faces.corners_of(patch)[0]]])[:, 2])
    curved = len(patch) > 1 and bulge > 4 * gap
    return bool(lids < 0.6 * faces.areas[patch].sum() or (curved and flat_lids))


def _principal(points: Floats) -> Floats:
    """The points in their own axes, the widest first."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]


def _input_edges(given: Polygons, among: Ints, rims: Floats, gap: float) -> tuple[Ints, Ints]:
    """The edges of the input faces `among` that the (k, 2, 3) `rims` lie on, and their faces."""
    at, owner = given.corners_of(among)
    edges = np.stack([given.corners[at], given.corners[given.following[at]]], axis=1)
    starts, ends = given.points[edges.T]
    middles = rims.mean(axis=1)
    _, nearest = scipy.spatial.cKDTree(middles).query((starts + ends) / 2, list(range(1, 9)))
    tried = middles[np.minimum(nearest, len(middles) - 1)]
    on = (segment_distance(tried, starts[:, None], ends[:, None])[0] <= gap).any(axis=1)
    faces = np.unique(among[owner[on]]) if on.any() else among
    return np.unique(np.sort(edges[on], axis=1), axis=0), faces


def check_not_nested(soup: Soup, shells: Shells, given: Polygons) -> None:
    """Refuse a body that floats inside another: the cell round it would have a cavity."""
    outer = np.flatnonzero(shells.outer)
    bodies = [outer[some] for some in members_of(shells.bodies[outer])]
    if len(bodies) < 2:
        return
    low, high = face_boxes(soup.faces)
    low = np.array([low[body].min(axis=0) for body in bodies])
    high = np.array([high[body].max(axis=0) for body in bodies])
    a, b = touching_boxes(low, high, np.arange(len(bodies)), np.arange(len(bodies)))
    boxed = ((low[a] >= low[b]) & (high[a] <= high[b])).all(axis=1)
    for inner, around in zip(a[boxed], b[boxed], strict=True):
        skin = soup.faces.take(bodies[around], shells.sides[bodies[around], 0] < 0)
        probe = soup.faces.points[soup.faces.take(bodies[inner][:1]).triangles[0][0]].mean(axis=0)
        if _solid_angle(skin.points[skin.triangles[0]] - probe) > 2 * np.pi:
            inputs = soup.inputs_of(bodies[inner])
            raise InputError(
                f"A body floats inside a cell without touching it: see {name_faces(given, inputs)}."
                " Join it to that cell's edges with faces, or remove it.",
                faces=inputs,
            )


def _solid_angle(tips: Floats) -> float:
    """The signed solid angle of (t, 3, 3) triangles from the origin: 4π inside a closed skin."""
    a, b, c = tips.transpose(1, 0, 2)
    below = norm(a) * norm(b) * norm(c)
    below += dot(a, b) * norm(c) + dot(b, c) * norm(a) + dot(c, a) * norm(b)
    return float(2 * np.arctan2(dot(a, np.cross(b, c)), below).sum())
