"""Faces under repair, each remembering the input faces it came from."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ....arrays import Floats, Ints, Mask, Sparse, components, incidence, mean_by, norm, offsets
from ....lazy import scipy
from ....polygons import Polygons


@dataclass(frozen=True, eq=False)
class Soup:
    """`sources[f, i]` is true where input face i covers part of face f.

    `tally` counts the repairs so far, by the names of the fields of `Repairs`. `moved` is how far
    they have moved a point, at most.
    """

    faces: Polygons
    sources: Sparse
    tally: dict[str, int] = field(default_factory=dict)
    moved: float = 0.0

    def changed(
        self, faces: Polygons, sources: Sparse = None, moved: float = 0.0, **repairs: int
    ) -> Soup:
        """The soup after one more repair."""
        tally = dict(self.tally)
        for name, count in repairs.items():
            tally[name] = tally.get(name, 0) + int(count)
        sources = self.sources if sources is None else sources
        return Soup(faces, sources, tally, max(self.moved, moved))

    def without(self, unwanted: Mask, repair: str, count: int | None = None) -> Soup:
        """The soup less some faces, counted as `repair`."""
        if not unwanted.any():
            return self
        kept = np.flatnonzero(~unwanted)
        repairs = {repair: int(unwanted.sum()) if count is None else count}
        return self.changed(self.faces.take(kept), self.sources[kept], **repairs)

    def inputs_of(self, faces: Ints) -> Ints:
        """The input faces behind some faces."""
        return np.unique(self.sources[faces].indices)


def pour(faces: Polygons, origin: Floats) -> Soup:
    """The input as a soup about `origin`, with equal points made one and unused ones dropped."""
    used = np.flatnonzero(np.bincount(faces.corners))
    first, labels = _distinct_rows(faces.points[used])
    renumber = np.zeros(len(faces.points), np.int64)
    renumber[used] = labels
    poured = Polygons(faces.points[used[first]] - origin, renumber[faces.corners], faces.starts)
    sources = scipy.sparse.identity(len(faces), dtype=bool, format="csr")
    return Soup(poured, sources, {"welded_vertices": len(used) - len(first)})


def clusters(points: Floats, distance: float) -> tuple[int, Ints]:
    """Group the points that chains of steps up to `distance` connect."""
    # Binning first keeps the number of pairs small where very many points lie together.
    first, bins = _distinct_rows(np.floor(points / (distance / 2)))
    tree = scipy.spatial.cKDTree(mean_by(bins, points, len(first)))
    pairs = tree.query_pairs(distance, output_type="ndarray")
    count, labels = components(len(first), pairs[:, 0], pairs[:, 1])
    return count, labels[bins]


def weld(soup: Soup, distance: float) -> Soup:
    """Move points within `distance` of each other to their mean, and drop edges that vanish."""
    faces = soup.faces
    count, labels = clusters(faces.points, distance)
    if count < len(faces.points):
        points = mean_by(labels, faces.points, count)
        soup = soup.changed(
            Polygons(points, labels[faces.corners], faces.starts),
            moved=float(norm(points[labels] - faces.points).max()),
            welded_vertices=len(faces.points) - count,
        )
    return without_spurs(soup)


def without_spurs(soup: Soup) -> Soup:
    """Drop repeated corners (a, a) and spurs (a, b, a), then faces with under three corners."""
    while True:
        soup = soup.without(soup.faces.sizes < 3, "degenerate_faces")
        faces = soup.faces
        corners, following = faces.corners, faces.following
        spare = corners == corners[following]
        if not spare.any():
            spare[following[corners == corners[following[following]]]] = True
        if not spare.any():
            return soup
        soup = soup.changed(keep_corners(faces, ~spare))


def keep_corners(faces: Polygons, kept: Mask) -> Polygons:
    """The same faces with only some of their corners."""
    sizes = np.bincount(faces.owners[kept], minlength=len(faces))
    return Polygons(faces.points, faces.corners[kept], offsets(sizes))


def tidy(soup: Soup, distance: float) -> Soup:
    """Keep one of each set of faces on the same points, and none narrower than `distance`."""
    faces = soup.faces
    # The wrapping sum of random 64-bit numbers names a set of points, whatever their order.
    names = np.random.default_rng(0).integers(0, 2**64, len(faces.points), dtype=np.uint64)
    keys = np.add.reduceat(names[faces.corners], faces.starts[:-1])
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    if len(first) < len(faces):
        order = np.argsort(first)
        gather = incidence(labels, np.arange(len(faces)), (len(first), len(faces)))[order]
        doubled = len(faces) - len(first)
        soup = soup.changed(faces.take(first[order]), gather @ soup.sources, doubled_faces=doubled)
    return soup.without(soup.faces.widths < distance / 2, "degenerate_faces")


def _distinct_rows(rows: Floats) -> tuple[Ints, Ints]:
    """One index for each distinct row, and each row's label."""
    order = np.lexsort(rows.T)
    ordered = rows[order]
    new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
    labels = np.empty(len(rows), np.int64)
    labels[order] = np.cumsum(new) - 1
    return order[new], labels
