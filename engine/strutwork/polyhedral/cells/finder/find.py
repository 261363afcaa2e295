"""Takes a soup of faces through the repairs, in order, to a force diagram."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ....arrays import Floats, norm
from ....errors import InputError, require_positive
from ....polygons import Polygons
from ....progress import Steps, finish
from ..force import Briefed, ForceDiagram
from .contacts import find_contacts, nearby_faces
from .defects import MIN_SIZE, check_closed, check_input, check_not_nested
from .facets import join_pieces, straighten_edges
from .imprint import imprint
from .junctions import mend_junctions
from .repairs import Repairs
from .shells import Shells, trace_shells
from .soup import Soup, pour, tidy, weld
from .tolerance import round_off, weld_gaps, widest_miss

_ROUNDS = 12


def find_cells(
    faces: Polygons,
    *,
    merge_distance: float | None = None,
    progress: Callable[[str], object] | None = None,
) -> ForceDiagram:
    """The closed cells that `faces` bound, however they are welded, wound, doubled or divided.

    Points and faces closer than `merge_distance` are one. By default it is just above the data's
    round-off and its gaps. Raises `InputError`, with the edges at fault, if a cell is open.
    """
    return finish(find_cells_in_steps(faces, merge_distance), progress)


def find_cells_in_steps(faces: Polygons, merge_distance: float | None) -> Steps[ForceDiagram]:
    """`find_cells`, for a host that shows progress."""
    require_positive("merge distance", merge_distance)
    if isinstance(faces, Briefed) and faces.points is faces.force.points:
        return faces.force
    check_input(faces)
    yield "Welding points"
    # Working about one of the model's own points keeps a distant site's digits for the model.
    origin = faces.points[faces.corners[0]]
    poured = pour(faces, origin)
    size = float(norm(np.ptp(poured.faces.points, axis=0)))
    if size < MIN_SIZE:
        raise InputError(f"The faces are under {MIN_SIZE:g} across. Scale them up.")
    precision = round_off(faces, poured.faces)
    if merge_distance is None:
        soup, distance = weld_gaps(poured, max(3 * precision, 1e-10 * size))
    else:
        distance = max(merge_distance, 1e-14 * size)
        soup = weld(poured, distance)
    soup, shells = yield from _make_faces_meet(soup, distance)

    # Gaps that no pair of points shows: a cell that hovers over the middle of a larger one.
    if merge_distance is None and _parts(shells) > 1:
        yield "Measuring gaps"
        wider = 2 * widest_miss(soup.faces, shells.loose, shells.bodies)
        if wider > 2 * distance:
            retry = yield from _make_faces_meet(weld(poured, wider), wider)
            if len(retry[1].volumes) >= len(shells.volumes) and _parts(retry[1]) < _parts(shells):
                (soup, shells), distance = retry, wider

    # Nor does any pair show a cell that is sunk a little into a larger one. It leaves a thin cell.
    if merge_distance is None and soup.tally.get("crossed_faces") and shells.thin.any():
        yield "Measuring overlaps"
        wider = 4 * float(shells.thicknesses[shells.thin].max())
        with suppress(InputError):
            retry = yield from _make_faces_meet(weld(poured, wider), wider)
            whole = (~retry[1].thin).sum() == (~shells.thin).sum() and _parts(retry[1]) <= _parts(
                shells
            )
            if whole and retry[1].thin.sum() < shells.thin.sum():
                (soup, shells), distance = retry, wider

    yield "Closing cells"
    check_closed(soup, shells, faces, origin, distance)
    if not len(shells.volumes):
        raise InputError("The faces enclose no volume, so they are no force diagram.")
    if shells.loose.any():
        soup = soup.without(shells.loose, "dangling_faces")
        shells = trace_shells(soup.faces)
    while (lenses := shells.lens_sides(merge_distance))[1]:
        soup = soup.without(lenses[0], "slivers", lenses[1])
        shells = trace_shells(soup.faces)
    check_not_nested(soup, shells, faces)
    return _diagram(soup, shells, origin, distance, precision)


def _parts(shells: Shells) -> int:
    """Bodies plus loose faces: 1 for a diagram in one piece."""
    return int(shells.bodies.max() + 1 + shells.loose.sum())


def _make_faces_meet(soup: Soup, distance: float) -> Steps[tuple[Soup, Shells]]:
    """Repair until the faces meet only along whole edges.

    Inside a sound complex nothing can overlap, so only outer and suspect faces are searched.
    """
    for _ in range(_ROUNDS):
        yield "Tracing cells"
        soup = tidy(soup, distance)
        if len(soup.faces) == 0:
            raise InputError(
                f"No face is wider than the merge distance ({distance:.3g}). "
                "Give the faces some area, or lower the merge distance."
            )
        faces, shells = soup.faces, trace_shells(soup.faces)
        suspect = shells.suspects(distance)
        a, b = nearby_faces(faces, suspect, shells.outer, np.full(len(faces), distance))
        mended = mend_junctions(soup, np.union1d(a, b), distance)
        if mended is soup:
            yield "Comparing faces"
            mended = imprint(soup, find_contacts(faces, a, b, distance), distance)
            if mended is soup:
                return soup, shells
            mended = weld(mended, distance)
        soup = mended
    raise InputError(
        f"The faces cannot be made to meet at a merge distance of {distance:.3g}: the model has "
        "details of about that size. Give a merge distance well below or above them."
    )


def _diagram(
    soup: Soup, shells: Shells, origin: Floats, distance: float, precision: float
) -> ForceDiagram:
    """Number the cells as the input lists them, wind each face out of its first cell, and join."""
    count = len(shells.volumes)
    earliest = np.minimum.reduceat(soup.sources.indices, soup.sources.indptr[:-1])
    completed = np.zeros(count + 1, np.int64)
    np.maximum.at(completed, shells.sides.ravel(), np.repeat(earliest, 2))
    rank = np.append(np.argsort(np.argsort(completed[:count], kind="stable")), count)
    sides = rank[shells.sides]
    flip = sides[:, 0] > sides[:, 1]
    sides = np.sort(sides, axis=1)
    order = np.lexsort((earliest, sides[:, 1], sides[:, 0], sides[:, 1] == count))
    sides = np.where(sides == count, -1, sides)[order]
    soup = soup.changed(soup.faces.take(order, flip[order]), soup.sources[order])
    soup, sides = join_pieces(soup, sides, distance)
    faces = straighten_edges(soup.faces, distance)
    used, corners = np.unique(faces.corners, return_inverse=True)
    return ForceDiagram(
        Polygons(faces.points[used] + origin, corners, faces.starts),
        sides,
        repairs=Repairs(distance, soup.moved, **soup.tally),
        noise=max(precision, soup.moved),
        sources=soup.sources,
    )
