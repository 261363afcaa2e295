"""Draws bars from point to point, and gives a truss or one of its bars a dimension."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..arrays import Floats, norm, segment_distance
from ..errors import InputError, require_positive
from .model import MAX_NUMBER, REACTION, Name, Truss

#: Points nearer than this share of the drawing's size are one, as after single precision.
_NEAR = 1e-5


def with_chain(truss: Truss | None, points: Floats) -> Truss:
    """The truss, or a new one, with bars along the (k, 2) `points`.

    A point on a bar divides it, and so does a node on a new bar. Bars that only cross are not
    joined, and none is drawn twice.
    """
    if len(points) < 2 or not (np.abs(points) <= MAX_NUMBER).all():
        raise InputError(f"Bars need two points or more, each within {MAX_NUMBER:g}.")
    old = np.zeros((0, 2)) if truss is None else truss.nodes
    near = _NEAR * float(np.ptp(np.vstack([old, points]), axis=0).max())
    nodes, chain = old, []
    for point in points:
        if not (norm(nodes - point) <= near).any():
            nodes = np.vstack([nodes, point])
        chain.append(int(norm(nodes - point).argmin()))

    def pieces(start: int, end: int, first: int) -> list[tuple[int, int]]:
        """The bar between two nodes, divided at those on it from number `first` on."""
        away, shares = segment_distance(nodes[first:], nodes[start], nodes[end])
        on = np.flatnonzero(away <= near)
        inner = [n for n in (first + on[shares[on].argsort()]).tolist() if n not in (start, end)]
        return list(pairwise([start, *inner, end]))

    bars = [] if truss is None else [(a, b) for a, b in truss.bars.tolist()]
    if bars and len(nodes) > len(old):
        ends = old[np.array(bars)]
        away = segment_distance(nodes[len(old) :, None], ends[:, 0], ends[:, 1])[0]
        for bar in np.flatnonzero((away <= near).any(axis=0)):
            bars[bar], *rest = pieces(bars[bar][0], bars[bar][1], len(old))
            bars += rest
    bars += [bar for a, b in pairwise(chain) if a != b for bar in pieces(a, b, 0)]
    if not bars:
        raise InputError("A bar needs two points that are apart.")
    every = np.array(bars, np.int64)
    every = every[np.sort(np.unique(np.sort(every), axis=0, return_index=True)[1])]
    if truss is None:
        return Truss(nodes, every)
    if np.array_equal(every, truss.bars):
        raise InputError("Those bars are there already.")
    return truss.redrawn(nodes, every, np.arange(len(old), dtype=np.int64))


def with_line_moved(truss: Truss, name: Name, node: int) -> Truss:
    """A load taken to another node; or a reaction, with the others of its support."""
    line = truss.element(name) - len(truss.bars)
    truss.require_node(node)
    if line < 0:
        raise InputError(f"{name} is a bar. Move its ends, or name a force such as F0.")
    moving = np.arange(len(truss.at)) == line
    if truss.roles[line] == REACTION and truss.at[line] != node:
        if ((truss.at == node) & (truss.roles == REACTION)).any():
            raise InputError(f"Node {node} has a support already. Remove that first.")
        moving = (truss.at == truss.at[line]) & (truss.roles == REACTION)
    return replace(truss, at=np.where(moving, node, truss.at))


def resized(truss: Truss, span: float | None = None, depth: float | None = None) -> Truss:
    """Stretched to this overall width and height. Loads keep their sizes and directions.

    Its left end stays, and so does the level of its lowest support, or with none of its foot.
    """
    nodes, held = truss.nodes.copy(), truss.at[truss.roles == REACTION]
    still = nodes[:, 0].min(), (nodes[held] if len(held) else nodes)[:, 1].min()
    for axis, (name, size) in enumerate((("span", span), ("depth", depth))):
        if size is None:
            continue
        require_positive(name, size)
        if (now := np.ptp(nodes[:, axis])) <= _NEAR * truss.size:
            raise InputError(f"The truss has no {name} to stretch: its nodes are in one line.")
        nodes[:, axis] = still[axis] + (nodes[:, axis] - still[axis]) * (size / now)
    return replace(truss, nodes=nodes)


def with_length(truss: Truss, bar: int, length: float) -> Truss:
    """One end of a bar moved along it: the one with no support, or fewer bars, or the second."""
    require_positive("length", length)
    if not 0 <= bar < len(truss.bars):
        raise InputError(f"There is no bar {bar}. The truss has {len(truss.bars)}, from 0.")
    held = truss.at[truss.roles == REACTION]
    moving, still = sorted(
        truss.bars[bar, ::-1].tolist(), key=lambda n: (n in held, int((truss.bars == n).sum()))
    )
    way = (truss.nodes[moving] - truss.nodes[still]) / truss.lengths[bar]
    return truss.with_node(moving, truss.nodes[still] + length * way)
