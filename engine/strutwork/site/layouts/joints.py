"""Tidies a truss's joints, without changing its equilibrium."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, components, dot, norm, segment_distance, sum_by, unit
from ...lazy import scipy
from ...line_joining import cut
from .trial import Trial

#: In widths of the space. Lines that pass nearer than this meet.
_MEET = 1e-7


def _near(lines: Floats, others: Floats) -> tuple[Ints, Ints]:
    """Which of the (k, 2, d) lines have boxes that overlap those of which others."""
    import shapely

    def boxes(ends: Floats) -> np.ndarray:
        flat = ends[:, :, :2] if ends.shape[2] == 2 else ends @ [[1, 0], [0, 1], [0.31, 0.47]]
        return shapely.box(*(flat.min(axis=1) - 2 * _MEET).T, *(flat.max(axis=1) + 2 * _MEET).T)

    a, b = shapely.STRtree(boxes(others)).query(boxes(lines))
    return a.astype(np.int64), b.astype(np.int64)


def crossings(trial: Trial) -> Floats:
    """(k, d) the distinct places where members cross, away from their ends."""
    ends = trial.nodes[trial.members]
    a, b = _near(ends, ends)
    a, b = a[a < b], b[a < b]
    u, v, gap = trial.spans[a], trial.spans[b], ends[b, 0] - ends[a, 0]
    uu, uv, vv = dot(u, u), dot(u, v), dot(v, v)
    turn = uu * vv - uv**2
    turn = np.where(turn > 1e-12 * uu * vv, turn, np.nan)
    s, t = (
        (dot(gap, u) * vv - dot(gap, v) * uv) / turn,
        (dot(gap, u) * uv - dot(gap, v) * uu) / turn,
    )
    places = ends[a, 0] + s[:, None] * u
    within = (np.abs(s - 0.5) < 0.5 - 1e-5) & (np.abs(t - 0.5) < 0.5 - 1e-5)
    places = places[within & (norm(places - ends[b, 0] - t[:, None] * v) < _MEET)]
    pairs = scipy.spatial.cKDTree(places).query_pairs(_MEET, output_type="ndarray")
    return places[np.unique(components(len(places), *pairs.T)[1], return_index=True)[1]]


def divided(trial: Trial, at_crossings: bool = False) -> Trial:
    """With a joint wherever a member runs through a node, so that none overlap; or crosses one."""
    if at_crossings and len(more := crossings(trial)):
        trial = _with_nodes(trial, more[scipy.spatial.cKDTree(trial.nodes).query(more)[0] > _MEET])
    ends = trial.nodes[trial.members]
    node, member = _near(np.stack([trial.nodes] * 2, axis=1), ends)
    away, share = segment_distance(trial.nodes[node], ends[member, 0], ends[member, 1])
    on = (away < 2 * _MEET) & (trial.members[member] != node[:, None]).all(axis=1)
    on &= (share > 0) & (share < 1)
    pieces, sources = cut(trial.members, member[on], share[on], node[on])
    return trial.joined(pieces, trial.forces[:, sources])


def straightened(trial: Trial) -> Trial:
    """Without the joints that only stand in the middle of a straight member."""
    ends, count = trial.members.ravel(), len(trial.members)
    plain = (np.bincount(ends, minlength=len(trial.nodes)) == 2) & ~trial.pinned
    ways = unit(trial.spans)
    turned = sum_by(ends, np.stack([ways, -ways], axis=1).reshape(len(ends), -1), len(plain))
    plain &= norm(turned) < 1e-5
    if not plain.any():
        return trial
    slots = np.argsort(ends, kind="stable")
    links = slots[plain[ends[slots]]].reshape(-1, 2) // 2
    runs = components(count, *links.T)[1]
    tips = np.flatnonzero(~plain[ends])
    tips = tips[np.argsort(runs[tips // 2], kind="stable")].reshape(-1, 2)
    return trial.joined(ends[tips], trial.forces[:, tips[:, 0] // 2])


def halved(trial: Trial, members: Ints) -> Trial:
    """With a joint in the middle of each of these members."""
    grown = _with_nodes(trial, trial.nodes[trial.members[members]].mean(axis=1))
    middles = len(trial.nodes) + np.arange(len(members))
    pieces, sources = cut(trial.members, members, np.full(len(members), 0.5), middles)
    return grown.joined(pieces, trial.forces[:, sources])


def _with_nodes(trial: Trial, more: Floats) -> Trial:
    return replace(
        trial,
        nodes=np.vstack([trial.nodes, more]),
        fixed=np.pad(trial.fixed, ((0, len(more)), (0, 0))),
        loads=np.pad(trial.loads, ((0, 0), (0, len(more)), (0, 0))),
    )


def collapsed(trial: Trial, pairs: Ints, areas: Floats) -> Trial | None:
    """With each of the (k, 2) pairs of nodes made one, which upsets the equilibrium.

    That lies at a pinned node, or else between them by the (m,) `areas` that meet there. None if
    two pinned nodes would meet.
    """
    count, groups = components(len(trial.nodes), *pairs.T)
    if np.bincount(groups, trial.pinned).max() > 1:
        return None
    order = np.lexsort((~trial.pinned, groups))
    heirs = order[np.searchsorted(groups[order], np.arange(count))][groups]
    weights = np.bincount(trial.members.ravel(), areas.repeat(2), len(trial.nodes)) + 1e-12
    middles = sum_by(groups, weights[:, None] * trial.nodes, count)
    middles /= np.bincount(groups, weights)[:, None]
    nodes = np.where(trial.pinned[:, None], trial.nodes, middles[groups])
    return replace(trial, nodes=nodes).joined(heirs[trial.members], trial.forces)


def shortcuts(trial: Trial, hops: int) -> Ints:
    """(k, 2) the pairs of nodes that are not joined, but are at most `hops` members apart."""
    count = len(trial.nodes)
    if hops < 2:
        return trial.members[:0]
    links = scipy.sparse.csr_matrix((np.ones(len(trial.members)), trial.members.T), (count, count))
    links = links + links.T + scipy.sparse.identity(count)
    near = scipy.sparse.triu(links**hops, 1).tocoo()
    keys = near.row.astype(np.int64) * count + near.col
    return np.column_stack(np.divmod(np.setdiff1d(keys, trial.members @ [count, 1]), count))
