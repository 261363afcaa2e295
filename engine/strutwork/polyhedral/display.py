"""Other ways to see a form: exploded cells, the unified diagram, pipes and one solid."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints, offsets, pair_keys, tangents, unit
from ..errors import InputError, require_positive
from ..frame import Frame
from ..polygons import Polygons
from .cells.halfface import HalfFaceMesh
from .solving.form import Form

#: More members than this take minutes to unite.
MAX_SOLID_MEMBERS = 20_000
#: No pipe is thinner than this share of the thickest, or it could not be printed.
_THINNEST = 0.15


def _own_corners(mesh: HalfFaceMesh) -> tuple[Polygons, Ints, Ints, Ints]:
    """Each cell's faces over corners of its own; each corner's cell and vertex; the half-faces."""
    half = np.flatnonzero(mesh.sides.ravel() >= 0)
    faces = mesh.polygons.take(half // 2, half % 2 == 1)
    keys = pair_keys(mesh.sides.ravel()[half][faces.owners], faces.corners, len(mesh.points))
    keys, corners = np.unique(keys, return_inverse=True)
    cells, vertices = np.divmod(keys, len(mesh.points))
    return Polygons(mesh.points[vertices], corners, faces.starts), cells, vertices, half


def exploded(mesh: HalfFaceMesh, gap: float) -> Polygons:
    """Each cell on its own, moved out from the middle by `gap` times its centre's distance."""
    faces, cells, _, _ = _own_corners(mesh)
    shifts = gap * (mesh.cell_centres - mesh.cell_centres.mean(axis=0))
    return Polygons(faces.points + shifts[cells], faces.corners, faces.starts)


def unified(form: Form, share: float) -> Polygons:
    """The surface of the unified diagram: the force diagram at `share` 0, the form at 1.

    Each cell shrinks onto its node, and each inner face is drawn out into a prism whose section is
    its member's force and whose volume is that member's load path. It lies where the form does.
    """
    force = form.force
    faces, cells, vertices, half = _own_corners(force)
    diagram = force.points - force.cell_centres.mean(axis=0) + form.nodes.mean(axis=0)
    points = (1 - share) * diagram[vertices] + share * form.nodes[cells]
    caps = faces.take(np.flatnonzero(half // 2 >= force.member_count))
    given, count = force.polygons, len(force.points)
    at = np.arange(given.starts[force.member_count])
    a, b, (behind, ahead) = (
        given.corners[at],
        given.corners[given.following[at]],
        force.members[given.owners[at]].T,
    )
    wanted = pair_keys(
        np.stack([behind, behind, ahead, ahead], 1), np.stack([a, b, b, a], 1), count
    )
    walls = np.searchsorted(pair_keys(cells, vertices, count), wanted.ravel())
    return Polygons(
        points,
        np.concatenate([caps.corners, walls]),
        offsets(np.append(caps.sizes, np.full(len(at), 4))),
    )


def pipe_radii(frame: Frame, radius: float) -> Floats:
    """Radii that make the sections proportional to the forces; the largest is `radius`."""
    require_positive("radius", radius)
    sizes = np.ones(len(frame.members)) if frame.forces is None else np.abs(frame.forces)
    return radius * np.maximum(np.sqrt(sizes / (sizes.max(initial=0.0) or 1.0)), _THINNEST)


def _pipe_corners(frame: Frame, radii: Floats, sides: int) -> Floats:
    """(m, 2, sides, 3) the corners round both ends of each member."""
    turn = 2 * np.pi * np.arange(sides)[:, None] / sides
    u, v = tangents(unit(frame.spans))
    rings = radii[:, None, None] * (np.cos(turn) * u[:, None] + np.sin(turn) * v[:, None])
    return frame.nodes[frame.members][:, :, None] + rings[:, None]


def pipes(frame: Frame, radius: float, sides: int = 12) -> Polygons:
    """A closed pipe for each member, with `sides` + 2 faces."""
    here, there = np.arange(sides), (np.arange(sides) + 1) % sides
    walls = np.stack([here, there, there + sides, here + sides], axis=1).ravel()
    one, count = np.concatenate([walls, here[::-1], here + sides]), len(frame.members)
    corners = (one + 2 * sides * np.arange(count)[:, None]).ravel()
    points = _pipe_corners(frame, pipe_radii(frame, radius), sides).reshape(-1, 3)
    return Polygons(points, corners, offsets(np.tile([4] * sides + [sides] * 2, count)))


def solid(frame: Frame, radius: float, sides: int = 12) -> Polygons:
    """The pipes and a ball at each node, united into one watertight surface of triangles."""
    import manifold3d

    if not 0 < len(frame.members) <= MAX_SOLID_MEMBERS:
        raise InputError(
            f"A solid takes 1 to {MAX_SOLID_MEMBERS:,} members, not {len(frame.members):,}."
        )
    radii, middle, make = pipe_radii(frame, radius), frame.nodes.mean(axis=0), manifold3d.Manifold
    hubs = np.zeros(len(frame.nodes))
    np.maximum.at(hubs, frame.members.ravel(), radii.repeat(2))
    parts: list[Any] = [
        make.hull_points(ends.reshape(-1, 3) - middle)
        for ends in _pipe_corners(frame, radii, sides)
    ]
    ball = make.sphere(1.0, sides)
    for node in np.flatnonzero(hubs):
        parts.append(ball.scale([1.25 * hubs[node]] * 3).translate(frame.nodes[node] - middle))
    # Blender holds float32, in which the union's tiniest facets would have no area.
    mesh = make.batch_boolean(parts, manifold3d.OpType.Add).simplify(1e-3 * radii.min()).to_mesh64()
    triangles = np.asarray(mesh.tri_verts, np.int64)
    points = np.asarray(mesh.vert_properties)[:, :3] + middle
    return Polygons(points, triangles.ravel(), 3 * np.arange(len(triangles) + 1))


def buckling_capacity(frame: Frame) -> Floats:
    """(m,) each member's Euler load over its force, relative to the best; 1 in tension.

    The members are solid round bars with sections in proportion to their forces, so the second
    moment goes with force², and this ratio with force / length².
    """
    forces = np.zeros(len(frame.members)) if frame.forces is None else frame.forces
    ratios = np.where(forces < 0, -forces / np.maximum(frame.lengths, 1e-150) ** 2, 0.0)
    return np.where(forces < 0, ratios / (ratios.max(initial=0.0) or 1.0), 1.0)
