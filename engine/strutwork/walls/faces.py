"""Clears a solid of specks, and merges its triangles into flat polygons without holes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints, components, dot, norm, offsets, pair_keys, unit
from ..polygons import Polygons


def cleaned(solid: Any, least: float) -> tuple[Floats, Ints]:
    """The points and triangles of a Manifold, without its details under the size `least`."""
    import manifold3d

    solid = solid.as_original().simplify(least)
    for _ in range(4):
        mesh = solid.to_mesh64()
        points = np.array(mesh.vert_properties).reshape(-1, 3)
        triangles = np.array(mesh.tri_verts, np.int64).reshape(-1, 3)
        sides = points[np.roll(triangles, -1, axis=1)] - points[triangles]
        lengths = norm(sides)
        thin = norm(np.cross(sides[:, 0], sides[:, 1])) < least * lengths.max(axis=1, initial=0)
        short = lengths < 3 * least
        if not (thin.any() or short.any()):
            break
        labels = components(len(points), triangles[short], np.roll(triangles, -1, axis=1)[short])[1]
        welded = np.unique(labels, return_index=True)[1][labels][triangles].astype(np.uint64)
        solid = manifold3d.Manifold(manifold3d.Mesh64(points, welded))
        solid = solid.with_precision(least / np.abs(points).max()).as_original()
        solid = solid.remove_degenerates().simplify(least)
    return points, triangles


def tidy_faces(points: Floats, triangles: Ints, flat: float) -> Polygons:
    """`triangles`, (t, 3), close a solid. Neighbours within `flat` of one plane become one face."""
    if not len(triangles):
        return Polygons.from_lists(np.zeros((0, 3)), [])
    tails, tips = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    owners = np.arange(len(tails)) // 3
    keys = pair_keys(np.minimum(tails, tips), np.maximum(tails, tips), len(points))
    one, two = np.lexsort((tails < tips, keys)).reshape(-1, 2).T
    corners = points[triangles]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    sizes, lengths = norm(areas), norm(points[tips[one]] - points[tails[one]])
    # The smaller triangle is measured against the plane of the larger, which is the better known.
    larger = sizes[owners[one]] >= sizes[owners[two]]
    big, small = np.where(larger, one, two), np.where(larger, two, one)
    apexes = np.roll(triangles, 1, axis=1).ravel()
    normals = unit(areas)[owners[big]]
    level = np.abs(dot(points[apexes[small]] - points[tails[big]], normals)) < flat
    level &= dot(areas[owners[small]], normals) > -flat * lengths
    # A sliver lies in the plane of each neighbour, and must not make one face of them all.
    longest = norm(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    sliver = sizes < 20 * flat * longest
    for edge in (one, two):
        level &= ~sliver[owners[edge]] | (lengths >= longest[owners[edge]] * (1 - 1e-12))
    one, two, lengths = one[level], two[level], lengths[level]

    count, labels = components(len(triangles), owners[one], owners[two])
    # Steps that are each flat enough must not add up to a bent face.
    largest = np.zeros(count, np.int64)
    by_size = np.lexsort((sizes, labels))
    largest[labels[by_size]] = by_size
    guides = largest[labels]
    heights = dot(corners - corners[guides, :1], unit(areas)[guides, None])
    bent = np.abs(heights).max(axis=1) > 10 * flat
    if bent.any():
        kept = ~(bent[owners[one]] | bent[owners[two]])
        one, two, lengths = one[kept], two[kept], lengths[kept]
        count, labels = components(len(triangles), owners[one], owners[two])
    inner = np.bincount(labels[owners[one]], minlength=count)
    vertices = np.unique(pair_keys(labels[owners], tails, len(points))) // len(points)
    members = np.bincount(labels, minlength=count)
    simple = (inner == members - 1) & (np.bincount(vertices, minlength=count) == members + 2)
    merged = simple[labels[owners[one]]]
    # A face with holes is grown from its triangles for as long as each part stays a simple polygon.
    rest = np.flatnonzero(~merged)
    rest = rest[np.argsort(-lengths[rest], kind="stable")]
    parts = {at: set(triangles[at].tolist()) for at in np.flatnonzero(~simple[labels]).tolist()}
    parents = {at: at for at in parts}
    pairs = zip(rest.tolist(), owners[one[rest]].tolist(), owners[two[rest]].tolist(), strict=True)
    for index, a, b in pairs:
        while parents[a] != a:
            a = parents[a]
        while parents[b] != b:
            b = parents[b]
        if a != b and len(parts[a] & parts[b]) == 2:
            a, b = (a, b) if len(parts[a]) > len(parts[b]) else (b, a)
            parts[a] |= parts.pop(b)
            parents[b], merged[index] = a, True

    count, labels = components(len(triangles), owners[one[merged]], owners[two[merged]])
    outer = np.ones(len(tails), bool)
    outer[one[merged]] = outer[two[merged]] = False
    faces, tails, tips = labels[owners[outer]], tails[outer], tips[outer]
    order = np.argsort(pair_keys(faces, tails, len(points)))
    faces, tails, tips = faces[order], tails[order], tips[order]
    following = np.searchsorted(
        pair_keys(faces, tails, len(points)), pair_keys(faces, tips, len(points))
    )
    sides = np.bincount(faces, minlength=count)
    starts = offsets(sides)
    loops, live, at = np.empty(len(tails), np.int64), np.arange(count), starts[:-1]
    for step in range(sides.max()):
        going = sides[live] > step
        live, at = live[going], at[going]
        loops[starts[live] + step], at = tails[at], following[at]
    return Polygons(points, loops, starts)
