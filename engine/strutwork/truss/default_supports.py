"""Gives a bare drawing supports and loads to start from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from .model import DOWN, LOAD, UNMARKED, Truss


def with_usual(truss: Truss, load: float) -> Truss:
    """With this size for loads that have none. One that an arrow shows keeps its sense."""
    values = np.where(truss.assumed, np.sign(truss.values) * load, truss.values)
    return replace(truss, usual=load, values=values)


def furnished(truss: Truss, load: float = 1.0) -> Truss:
    """The drawing with supports at its two ends, and a `load` on each node that is open above.

    A chain of bars gets two pins, and loads in the proportions that its shape needs. Anything else
    gets a pin and a roller. Lines of action that it has take the place of the loads and, unless
    they are all marked as loads, of the supports too.
    """
    truss, is_open = with_usual(truss, load), 0 < len(truss.bars) < len(truss.nodes)
    if np.bincount(np.append(truss.bars, truss.at)).max() <= 2 and (truss.roles == UNMARKED).all():
        # The end pieces of a plain polyline are no lines of action.
        while len(truss.at):
            truss, is_open = truss.with_line_as_bar("F0"), True
    if (truss.roles != LOAD).any():
        return truss
    is_chain = is_open and np.bincount(truss.bars.ravel()).max() <= 2
    left, right = _ends(truss, is_chain)
    if not len(truss.at):
        at = np.setdiff1d(_open_above(truss), [left, right])
        truss = replace(
            truss,
            at=at,
            directions=np.tile(DOWN, (len(at), 1)),
            reaches=np.full(len(at), -0.5 * truss.pitch),
            roles=np.full(len(at), LOAD),
            values=np.append(truss.values, np.full(len(at), np.nan if is_chain else load)),
            assumed=np.append(truss.assumed, np.zeros(len(at), bool)),
        )
    return truss.with_support(left, "pin").with_support(right, "pin" if is_chain else "roller")


def _ends(truss: Truss, is_chain: bool) -> tuple[int, int]:
    """A chain's two ends; otherwise the lowest of the leftmost nodes, and of the rightmost."""
    x, y = truss.nodes.T
    if is_chain:
        tips = np.flatnonzero(np.bincount(truss.bars.ravel()) == 1)
        return int(tips[x[tips].argmin()]), int(tips[::-1][x[tips[::-1]].argmax()])
    near = 0.01 * truss.pitch
    left, right = (int(np.lexsort((y, way > way.min() + near))[0]) for way in (x, -x))
    return left, right


def _open_above(truss: Truss) -> Ints:
    import shapely

    nodes = truss.nodes - truss.nodes[0]
    rays = nodes[:, None] + np.array([[0, 0.01 * truss.pitch], [0, 2 * truss.size]])
    tree = shapely.STRtree(shapely.linestrings(nodes[truss.bars]))
    covered = tree.query(shapely.linestrings(rays), "dwithin", 1e-4 * truss.pitch)[0]
    return np.setdiff1d(np.arange(len(nodes)), covered)
