"""Row-wise geometry and ragged indexing on numpy arrays."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .lazy import scipy

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
#: A scipy sparse matrix. scipy ships no types, and `scipy.sparse` is loaded on first use.
Sparse: TypeAlias = Any


def dot(a: Floats, b: Floats) -> Floats:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", a, b)


def norm(vectors: Floats) -> Floats:
    """Lengths along the last axis."""
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """Unit vectors along the last axis; a zero vector stays zero."""
    lengths = norm(vectors)
    return vectors / np.where(lengths > 0, lengths, 1.0)[..., None]


def angle_between(a: Floats, b: Floats) -> Floats:
    """Radians, 0 to π. Unlike an arc cosine it keeps its precision near zero."""
    return np.arctan2(norm(np.cross(a, b)), dot(a, b))


def tangents(normals: Floats) -> tuple[Floats, Floats]:
    """Two unit vectors u, v with u × v = each unit normal."""
    u = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=-1)]))
    return u, np.cross(normals, u)


def segments_along(path: Floats) -> Floats:
    """(k - 1, 2, d) the ends of each piece of a path through (k, d) points."""
    return np.stack([path[:-1], path[1:]], axis=1)


def segment_distance(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Each point's distance to its segment, and where along it (0 to 1) the nearest point lies."""
    along = ends - starts
    squared = dot(along, along)
    place = np.clip(dot(points - starts, along) / np.where(squared > 0, squared, 1.0), 0, 1)
    return norm(points - starts - place[..., None] * along), place


def offsets(counts: Ints) -> Ints:
    """Where each of consecutive runs starts, and then where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def runs(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges `first ... first + count − 1` end to end, and the range each entry belongs to."""
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    return np.arange(len(owner)) + (firsts - offsets(counts)[:-1])[owner], owner


def pair_keys(first: Ints, second: Ints, count: int) -> Ints:
    """One number for each pair, which sorts as the pairs do. Every `second` is below `count`.

    It has 64 bits, though scipy's indices and numpy 1.x's on Windows have 32.
    `np.divmod(keys, count)` gives the pairs back.
    """
    return np.asarray(first, np.int64) * count + second


def sum_by(groups: Ints, vectors: Floats, count: int) -> Floats:
    """The sum of the (k, 3) `vectors` in each of `count` groups."""
    sums = [np.bincount(groups, column, count) for column in vectors.T]
    return np.stack(sums, axis=1).astype(np.float64, copy=False)


def mean_by(groups: Ints, vectors: Floats, count: int) -> Floats:
    """The mean of the (k, 3) `vectors` in each of `count` groups; zero for an empty one."""
    sizes = np.maximum(np.bincount(groups, minlength=count), 1)
    return sum_by(groups, vectors, count) / sizes[:, None]


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Sparse:
    """A boolean CSR matrix that is true at each (row, column)."""
    return scipy.sparse.csr_matrix((np.ones(len(rows), bool), (rows, columns)), shape=shape)


def components(count: int, a: Ints, b: Ints) -> tuple[int, Ints]:
    """How many groups `count` items form when each `a` is joined to its `b`, and their labels."""
    graph = incidence(a, b, (count, count))
    total, labels = scipy.sparse.csgraph.connected_components(graph, directed=False)
    return total, labels.astype(np.int64)


def members_of(labels: Ints) -> list[Ints]:
    """The indices that carry each label that occurs, in the labels' order."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []
