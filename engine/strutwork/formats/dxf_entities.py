"""Adds each kind of DXF entity to a block, as polylines, arcs and faces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..errors import InputError
from .blocks import SPLINE_PIECES, Block

MAX_FIT_POINTS = 2_000


def _line(block: Block, entity: Any) -> None:
    block.polyline([entity.dxf.start.xyz, entity.dxf.end.xyz])


def _circle(block: Block, entity: Any) -> None:
    given, frame = entity.dxf, entity.ocs()
    (x, y, z), radius = given.center.xyz, given.radius
    start, end = (given.start_angle, given.end_angle) if entity.dxftype() == "ARC" else (0, 360)

    def at(angle: float) -> Any:
        return frame.to_wcs((x + radius * math.cos(angle), y + radius * math.sin(angle), z)).xyz

    if start != end:
        block.conic(at, math.radians(start), math.radians((end - start) % 360 or 360))


def _ellipse(block: Block, entity: Any) -> None:
    given, minor = entity.dxf, entity.minor_axis
    sweep = (given.end_param - given.start_param) % math.tau

    def at(angle: float) -> Any:
        return (given.center + given.major_axis * math.cos(angle) + minor * math.sin(angle)).xyz

    # A full turn is often written to fewer digits than π has.
    block.conic(at, given.start_param, math.tau if min(sweep, math.tau - sweep) < 1e-5 else sweep)


def _bulged(block: Block, frame: Any, level: float, knots: Sequence[Any], closed: bool) -> None:
    """`knots` are x and y in the entity's plane, and the next stretch's bulge and widths."""

    def placed(x: float, y: float) -> Any:
        return frame.to_wcs((x, y, level)).xyz

    run = [placed(*knot[:2]) for knot in knots[:1]]
    for (x0, y0, bulge, first, last), (x1, y1, *_) in pairwise([*knots, *knots[:closed]]):
        end = placed(x1, y1)
        if (first, last) != block.widths or first != last:
            block.polyline(run)
            run, block.widths = run[-1:], (first, last)
        if not abs(bulge) < 1e-9:
            middle = placed((x0 + x1 + bulge * (y1 - y0)) / 2, (y0 + y1 - bulge * (x1 - x0)) / 2)
            block.polyline(run)
            block.arc(run[-1], middle, end, 4 * math.atan(abs(bulge)))
            run = []
        run.append(end)
    block.polyline(run)
    block.widths = 0.0, 0.0


def _light_polyline(block: Block, entity: Any) -> None:
    width = entity.dxf.const_width
    knots = [
        (x, y, bulge, *((first, last) if first or last else (width, width)))
        for x, y, first, last, bulge in (map(float, knot) for knot in entity.lwpoints)
    ]
    _bulged(block, entity.ocs(), entity.dxf.elevation, knots, entity.closed)


def _polyline(block: Block, entity: Any) -> None:
    # A smoothed polyline keeps its control frame among its vertices.
    vertices = [vertex for vertex in entity.vertices if not vertex.dxf.flags & 16]
    if entity.is_poly_face_mesh:
        points = [vertex.dxf.location.xyz for vertex in vertices if not vertex.is_face_record]
        records = (vertex.dxf for vertex in vertices if vertex.is_face_record)
        faces = ([record.get(f"vtx{at}", 0) for at in range(4)] for record in records)
        block.mesh(points, ([abs(corner) - 1 for corner in face if corner] for face in faces))
        return
    points, given = [vertex.dxf.location.xyz for vertex in vertices], entity.dxf
    if entity.is_polygon_mesh:
        m, n = given.m_count, given.n_count
        if given.flags & 4:
            m, n = given.m_smooth_density, given.n_smooth_density
        if min(m, n) < 1 or m * n != len(points):
            raise InputError(f"a mesh of {m} by {n} has {len(points):,} vertices")
        around = (0, 0), (1, 0), (1, 1), (0, 1)
        cells = np.ndindex(m - (not entity.is_m_closed), n - (not entity.is_n_closed))
        block.mesh(points, ([(i + a) % m * n + (j + b) % n for a, b in around] for i, j in cells))
    elif entity.is_3d_polyline:
        block.polyline(points + points[: entity.is_closed])
    else:
        first, last = given.default_start_width, given.default_end_width
        knots = [
            (x, y, own.bulge, own.get("start_width", first), own.get("end_width", last))
            for (x, y, _), own in zip(points, (vertex.dxf for vertex in vertices), strict=True)
        ]
        level = given.elevation.z or (points[0][2] if points else 0.0)
        _bulged(block, entity.ocs(), level, knots, entity.is_closed)


def _spline(block: Block, entity: Any) -> None:
    block.polyline([point.xyz for point in _along_spline(entity)])


def _along_spline(entity: Any) -> list[Any]:
    if not len(entity.control_points) and len(entity.fit_points) > MAX_FIT_POINTS:
        raise InputError(f"a spline has over {MAX_FIT_POINTS:,} fit points")
    curve = entity.construction_tool()
    knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
    if not np.isfinite(knots).all():
        raise InputError("a spline's knot is not a finite number")
    pieces = (len(knots) - 1) * (1 if curve.degree == 1 else SPLINE_PIECES)
    places = np.interp(np.linspace(0, len(knots) - 1, pieces + 1), np.arange(len(knots)), knots)
    return list(curve.points(places.tolist()))


def _face(block: Block, entity: Any) -> None:
    block.face([point.xyz for point in entity.wcs_vertices()])


def _mesh(block: Block, entity: Any) -> None:
    block.mesh([tuple(map(float, point)) for point in entity.vertices], entity.faces)


def _hatch(block: Block, entity: Any) -> None:
    frame, level = entity.ocs(), entity.dxf.elevation.z
    # Bit 8 marks the box that a hatch leaves free round a text.
    for path in (path for path in entity.paths if not path.path_type_flags & 8):
        if hasattr(path, "vertices"):
            _bulged(block, frame, level, [(*knot, 0.0, 0.0) for knot in path.vertices], True)
            continue
        for edge in path.edges:
            _hatch_edge(block, frame, level, edge)


def _hatch_edge(block: Block, frame: Any, level: float, edge: Any) -> None:
    def placed(point: Any) -> Any:
        return frame.to_wcs((point[0], point[1], level)).xyz

    if hasattr(edge, "start"):
        block.polyline([placed(edge.start), placed(edge.end)])
    elif hasattr(edge, "radius"):
        (x, y), radius = edge.center, edge.radius
        block.conic(
            lambda turn: placed((x + radius * math.cos(turn), y + radius * math.sin(turn))),
            math.radians(edge.start_angle),
            math.radians((edge.end_angle - edge.start_angle) % 360 or 360),
        )
    elif hasattr(edge, "major_axis"):
        ellipse = edge.construction_tool()
        block.polyline([placed(point) for point in ellipse.vertices(ellipse.params(73))])
    else:
        block.polyline([placed(point) for point in _along_spline(edge)])


def _solid(block: Block, entity: Any) -> None:
    corners = [point.xyz for point in entity.wcs_vertices()]
    block.polyline(corners + corners[:1])


def multiline(block: Block, entity: Any) -> None:
    """The parallel lines of an MLINE, and its caps."""
    for part in entity.virtual_entities():
        if part.dxftype() in ENTITIES:
            ENTITIES[part.dxftype()](block, part)


#: Filled shapes, of which only the outline is read.
FILLS = {"HATCH": _hatch, "MPOLYGON": _hatch, "SOLID": _solid, "TRACE": _solid}
ENTITIES = {
    "LINE": _line,
    "ARC": _circle,
    "CIRCLE": _circle,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
    "3DFACE": _face,
    "MESH": _mesh,
}
