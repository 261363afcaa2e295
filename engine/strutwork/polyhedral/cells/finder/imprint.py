"""Cuts faces that overlap or cross into pieces that meet edge to edge."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ....arrays import (
    Floats,
    Ints,
    components,
    incidence,
    mean_by,
    members_of,
    offsets,
    tangents,
    unit,
)
from ....lazy import scipy
from ....polygons import Polygons
from .contacts import Contacts
from .junctions import points_on_edges
from .soup import Soup, clusters


def imprint(soup: Soup, contacts: Contacts, distance: float) -> Soup:
    """Redraw each sheet of overlapping faces, and each cut face, as the pieces its lines make.

    Returns `soup` itself if that changes nothing. New points are left for the caller to weld.
    """
    faces = soup.faces
    involved = np.union1d(contacts.overlaps.ravel(), contacts.cut)
    if not len(involved):
        return soup
    _, sheet_of = components(len(faces), *contacts.overlaps.T)
    points, cuts = _anchor_cuts(faces, contacts.segments, distance)
    at, owner = faces.corners_of(involved)
    rims = np.stack([faces.corners[at], faces.corners[faces.following[at]]], axis=1)
    drawn_on = sheet_of[np.concatenate([involved[owner], contacts.cut])]
    lines = _split_lines(points, np.concatenate([rims, cuts]), drawn_on, distance)

    redraw = _Redraw(faces, points)
    for group in members_of(sheet_of[involved]):
        sheet = involved[group]
        redraw.sheet(sheet, np.array(sorted(lines[int(sheet_of[sheet[0]])])), distance)
    if not redraw.replaced.any():
        return soup

    kept = np.flatnonzero(~redraw.replaced)
    rest = faces.take(kept)
    pieces = Polygons(
        np.concatenate([points, np.reshape(redraw.new_points, (-1, 3))]),
        np.concatenate([rest.corners, *redraw.loops]),
        offsets(np.concatenate([rest.sizes, [len(loop) for loop in redraw.loops]])),
    )
    piece, parent = np.array(redraw.parents, np.int64).reshape(-1, 2).T
    rows = np.concatenate([np.arange(len(kept)), len(kept) + piece])
    lineage = incidence(rows, np.concatenate([kept, parent]), (len(pieces), len(faces)))
    overlapping = int(redraw.replaced[np.unique(contacts.overlaps)].sum())
    return soup.changed(
        _without_unused_points(pieces),
        lineage @ soup.sources,
        redraw.moved,
        overlapping_faces=overlapping,
        crossed_faces=int(redraw.replaced.sum()) - overlapping,
    )


def _without_unused_points(faces: Polygons) -> Polygons:
    used, corners = np.unique(faces.corners, return_inverse=True)
    return Polygons(faces.points[used], corners, faces.starts)


def _anchor_cuts(faces: Polygons, segments: Floats, distance: float) -> tuple[Floats, Ints]:
    """The points plus the cuts' ends that match none of them, and the cuts as pairs of points."""
    points, ends = faces.points, segments.reshape(-1, 3)
    away, index = scipy.spatial.cKDTree(points).query(ends)
    new = away > distance
    extra: Floats = np.zeros((0, 3))
    if new.any():
        count, labels = clusters(ends[new], distance)
        index[new], extra = len(points) + labels, mean_by(labels, ends[new], count)
    return np.concatenate([points, extra]), index.reshape(-1, 2)


def _split_lines(
    points: Floats, lines: Ints, sheets: Ints, distance: float
) -> dict[int, set[tuple[int, int]]]:
    """Each sheet's lines, split wherever another's end touches them.

    Shapely joins only what meets exactly, so near misses are joined here.
    """
    inner: dict[int, list[int]] = defaultdict(list)
    distinct, of_line = np.unique(np.sort(lines, axis=1), axis=0, return_inverse=True)
    for line, point in zip(*points_on_edges(points, distinct, distance), strict=True):
        inner[int(line)].append(int(point))
    split: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for line, sheet in zip(of_line.ravel().tolist(), sheets.tolist(), strict=True):
        start, end = distinct[line].tolist()
        steps = pairwise([start, *inner.get(line, ()), end])
        split[sheet].update((min(a, b), max(a, b)) for a, b in steps if a != b)
    return split


class _Redraw:
    """Collects the pieces of one sheet after another."""

    def __init__(self, faces: Polygons, points: Floats) -> None:
        self.faces, self.points = faces, points
        self.new_points: list[Floats] = []
        self.loops: list[Ints] = []
        self.parents: list[tuple[int, int]] = []
        self.replaced = np.zeros(len(faces), bool)
        self.moved = 0.0

    def sheet(self, sheet: Ints, lines: Ints, distance: float) -> None:
        import shapely

        faces, points = self.faces, self.points
        areas = faces.vector_areas[sheet]
        normal = unit(np.sign(areas @ areas[faces.areas[sheet].argmax()]) @ areas)
        origin = np.average(faces.centres[sheet], axis=0, weights=faces.areas[sheet])
        axes = np.array(tangents(normal))
        used, local = np.unique(lines, return_inverse=True)
        flat = (points[used] - origin) @ axes.T
        linework = shapely.union_all(shapely.linestrings(flat[local.reshape(-1, 2)]))
        pieces = shapely.get_parts(shapely.polygonize([linework]))
        holed = shapely.get_num_interior_rings(pieces) > 0
        filled = shapely.get_parts(shapely.constrained_delaunay_triangles(pieces[holed]))
        pieces = np.concatenate([pieces[~holed], filled])
        outlines = [shapely.Polygon((points[faces.loop(f)] - origin) @ axes.T) for f in sheet]
        piece, parent = shapely.STRtree(outlines).query(shapely.point_on_surface(pieces), "within")
        covered, piece = np.unique(piece, return_inverse=True)
        if len(covered) == len(piece) == len(sheet):
            return

        # Faces that overlap across a gap are drawn together onto their mean plane.
        heights = (points[used] - origin) @ normal
        if len(sheet) > 1 and np.abs(heights).max() <= distance:
            points[used] -= heights[:, None] * normal
            self.moved = max(self.moved, float(np.abs(heights).max()))
        self.replaced[sheet] = True
        self.parents += zip((piece + len(self.loops)).tolist(), sheet[parent].tolist(), strict=True)
        known = dict(zip(map(tuple, flat.tolist()), used.tolist(), strict=True))
        for outline in pieces[covered]:
            ring = [tuple(place) for place in shapely.get_coordinates(outline)[:-1].tolist()]
            for place in ring:
                if place not in known:
                    known[place] = len(points) + len(self.new_points)
                    self.new_points.append(origin + np.array(place) @ axes)
            self.loops.append(np.array([known[place] for place in ring]))
