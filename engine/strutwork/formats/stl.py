"""STL of closed faces, and of a frame as solid struts and hubs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..arrays import Floats, Ints, norm, tangents, unit
from ..errors import InputError
from ..frame import Frame
from ..polygons import Polygons
from ..progress import Steps, aside, steps_of, stepwise
from .layers import typical_length, warning

#: Larger frames are left as closed shells that overlap, because fusing them takes minutes.
MAX_FUSED, MAX_STRUTS = 2_000, 250_000
_SIDES, _HUB = 10, 1.7
_FACET = np.dtype([("vectors", "<f4", (4, 3)), ("spare", "<u2")])


def dump_triangles(points: Floats, triangles: Ints, solved: bool = True) -> bytes:
    """Binary STL; or text, for a site so distant that binary's float32 would blur the solid."""
    tips = points[triangles]
    normals = unit(np.cross(tips[:, 1] - tips[:, 0], tips[:, 2] - tips[:, 0]))
    vectors = np.concatenate([normals[:, None], tips], axis=1)
    title = "Strutwork" + " - not solved: this is only the closest result" * (not solved)
    if np.abs(points).max() > 50 * np.ptp(points, axis=0).max():
        facet = "facet normal %r %r %r\nouter loop\n" + "vertex %r %r %r\n" * 3
        rows = vectors.reshape(-1, 12).tolist()
        facets = (f"{facet % tuple(row)}endloop\nendfacet\n" for row in rows)
        return f"solid {title}\n{''.join(facets)}endsolid\n".encode()
    table = np.zeros(len(triangles), _FACET)
    table["vectors"] = vectors
    return title.encode().ljust(80) + len(table).to_bytes(4, "little") + table.tobytes()


def dump_faces(faces: Polygons, solved: bool = True) -> bytes:
    if not len(faces):
        raise InputError("There is no solid to write as STL. Choose another format.")
    return dump_triangles(faces.points, faces.triangles[0], solved)


@stepwise
def dump_frame(frame: Frame, diameters: Floats | float | None = None) -> Steps[bytes]:
    """Solid struts of the `diameters`, or else with sections that grow with their forces."""
    points, triangles = yield from steps_of(strut_triangles, frame, diameters)
    return dump_triangles(points, triangles, not warning(frame))


@stepwise
def strut_triangles(frame: Frame, diameters: Floats | float | None) -> Steps[tuple[Floats, Ints]]:
    """The points and the triangles of those struts."""
    real, size = np.flatnonzero(frame.lengths > 0), typical_length(frame)
    if not 0 < len(real) <= MAX_STRUTS:
        raise InputError(f"STL is made of 1 to {MAX_STRUTS:,} members. Choose another format.")
    if diameters is None and frame.forces is not None and frame.forces.any():
        shares = np.abs(frame.forces) / np.abs(frame.forces).max()
        diameters = size * np.maximum(0.1 * np.sqrt(shares), 0.025)
    radii = np.broadcast_to(size / 20 if diameters is None else diameters, frame.lengths.shape) / 2
    origin = frame.nodes[frame.members[0, 0]]
    nodes, members = frame.nodes - origin, frame.members[real]
    hubs = np.zeros(len(nodes))
    np.maximum.at(hubs, members.ravel(), np.repeat(_HUB * radii[real], 2))
    shells = _struts(nodes[members], radii[real], hubs[members]), _hubs(nodes, hubs)
    # Smaller details would not survive float32.
    least = 1e-6 * float(norm(nodes[members]).max())
    if len(real) > MAX_FUSED:
        points, triangles = _gathered(shells)
    else:
        work = partial(fused, shells, least)
        points, triangles = yield from aside("fusing the struts", work, len(real) > 40)
    return points + origin, triangles


#: (k, p, 3) points of k bodies, and the triangles that each has.
_Shells = tuple[Floats, Ints]


def _struts(ends: Floats, radii: Floats, hubs: Floats) -> _Shells:
    """Prisms that end within their hubs, short of each other."""
    spans = ends[:, 1] - ends[:, 0]
    setbacks = np.minimum(0.3 * hubs, 0.25 * norm(spans)[:, None]) * [1, -1]
    ends = ends + setbacks[..., None] * unit(spans)[:, None]
    # Each is turned differently, so that no two faces are in one plane.
    turns = 2 * np.pi * np.arange(_SIDES) / _SIDES + 2.4 * np.arange(1, len(ends) + 1)[:, None]
    u, v = (axis[:, None] * radii[:, None, None] for axis in tangents(unit(spans)))
    rings = np.cos(turns)[..., None] * u + np.sin(turns)[..., None] * v
    a, b, fan = np.arange(_SIDES), np.roll(np.arange(_SIDES), -1), np.arange(1, _SIDES - 1)
    triangles = [
        (a, b, b + _SIDES),
        (a, b + _SIDES, a + _SIDES),
        (0 * fan, fan + 1, fan),
        (0 * fan + _SIDES, fan + _SIDES, fan + 1 + _SIDES),
    ]
    points = (ends[:, :, None] + rings[:, None]).reshape(len(ends), -1, 3)
    return points, np.concatenate([np.stack(each, axis=1) for each in triangles])


def _hubs(nodes: Floats, radii: Floats) -> _Shells:
    import manifold3d

    ball, used = manifold3d.Manifold.sphere(1.0, 12).to_mesh64(), radii > 0
    points = nodes[used, None] + radii[used, None, None] * np.array(ball.vert_properties)
    return points, np.array(ball.tri_verts, np.int64)


def _gathered(shells: Sequence[_Shells]) -> tuple[Floats, Ints]:
    first, parts = 0, []
    for points, triangles in shells:
        count, each = points.shape[:2]
        parts.append((triangles + first + each * np.arange(count)[:, None, None]).reshape(-1, 3))
        first += count * each
    return np.concatenate([points.reshape(-1, 3) for points, _ in shells]), np.concatenate(parts)


def fused(shells: Sequence[_Shells], least: float) -> tuple[Floats, Ints]:
    """One surface round all the shells, without details under the size `least`."""
    import manifold3d

    from ..walls.faces import cleaned

    bodies = [
        manifold3d.Manifold(manifold3d.Mesh64(np.array(body), triangles.astype(np.uint64)))
        for points, triangles in shells
        for body in points
    ]
    return cleaned(manifold3d.Manifold.batch_boolean(bodies, manifold3d.OpType.Add), least)
