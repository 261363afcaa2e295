"""Chooses the force densities for the least load path, or for the best fit to a surface."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, dot
from ...errors import InputError
from ...planar import cross
from ...polygons import Polygons
from ...progress import Steps
from .edges import inward_normals
from .loads import Loads
from .rise import Shape, rise

_ROUNDS, _STEPS = 8, 25
#: How dear a move of the plan is: by the strain of the members, and at the free edges.
_STRAIN, _EDGE = 2.0, 3.0
#: How dear roughness is: to depart from the even vault's curvature by all of it costs this share.
_CREASE = 0.02


def heights_on(surface: Polygons, points: Floats) -> Floats:
    """(k,) the z of the surface's top over each (k, 2) point; NaN where it has none."""
    import shapely

    tips = surface.points[surface.triangles[0]]
    areas = cross(tips[:, 1, :2] - tips[:, 0, :2], tips[:, 2, :2] - tips[:, 0, :2])
    flat = np.abs(areas) > 1e-12 * np.abs(areas).max()
    tips, areas = tips[flat], areas[flat]
    margin = 1e-6 * float(np.ptp(surface.points, axis=0).max())
    low, high = tips[..., :2].min(axis=1) - margin, tips[..., :2].max(axis=1) + margin
    point, face = shapely.STRtree(shapely.box(*low.T, *high.T)).query(shapely.points(points))
    spokes = tips[face, :, :2] - points[point, None]
    shares = cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1)) / areas[face, None]
    on = (shares > -1e-4).all(axis=1)
    found = np.full(len(points), -np.inf)
    np.maximum.at(found, point[on], dot(shares, tips[face, :, 2])[on])
    return np.where(np.isfinite(found), found, np.nan)


def misfits(surface: Polygons, nodes: Floats) -> Floats:
    """(n,) how far each node is above the surface; NaN where it is not over it."""
    found = nodes[:, 2] - heights_on(surface, nodes[:, :2])
    if np.isnan(found).mean() > 0.5:
        raise InputError(
            "Most of the vault is not over or under the target surface. Move the target onto the "
            "site, with Z up."
        )
    return found


def optimise(
    loads: Loads, start: Shape, height: float | None, target: Polygons | None
) -> Steps[Shape]:
    """The shape of least load path, or nearest to the `target`, on about the plan of `start`.

    Without a `height`, that is chosen too. The unknowns are the logarithms of the densities, so
    that every trial is in compression and in equilibrium.
    """
    plan, shape = loads.plan, start
    for turn in range(_ROUNDS):
        aim = None
        if target is not None:
            aim = shape.nodes[:, 2] - misfits(target, shape.nodes + plan.origin)
        yield f"Choosing the forces, round {turn + 1} of {_ROUNDS}"
        densities, top = _improved(loads, start, shape, height, aim)
        shape = rise(loads, shape.nodes, densities, top if height is None else height)
    return shape


def _improved(
    loads: Loads, start: Shape, shape: Shape, height: float | None, aim: Floats | None
) -> tuple[Floats, float]:
    """Better densities under the loads as they are, and the top that they give."""
    from scipy.optimize import minimize

    plan = loads.plan
    net, upright, live = plan.net, plan.upright_net, start.densities > 0
    home, width = start.nodes[:, :2], float(np.ptp(start.nodes[:, :2], axis=0).max())
    rests = net.spans @ home
    squares = np.maximum(dot(rests, rests), (0.2 * plan.size) ** 2)
    rim, inwards = np.zeros((len(home), 1)), np.zeros(home.shape)
    for edge in plan.edges:
        rim[edge.nodes], inwards[edge.nodes] = 1, inward_normals(home[edge.nodes], edge.is_ring)
    rim *= _EDGE / max(rim.sum(), 1) / (0.05 * width) ** 2
    # How far a node stands off its neighbours shows creases and spikes.
    smooth = plan.even(home)
    fair = upright.free / (np.bincount(net.members.ravel(), smooth.repeat(2)) + 1e-9) ** 2
    fair *= net.free & (rim[:, 0] == 0)
    usual = net.pushes(smooth, start.nodes[:, 2:])
    fair /= fair @ usual[:, 0] ** 2 + 1e-300
    crease = _CREASE if aim is None else 0.0
    first = start.nodes[start.nodes[:, 2].argmax(), 2] - start.nodes[:, 2].min()
    spans = net.spans @ start.nodes
    path = float(start.densities @ dot(spans, spans))
    weights = (
        None if aim is None else np.isfinite(aim) / np.isfinite(aim).sum() / (0.1 * first) ** 2
    )
    even = np.log(np.where(live, start.densities, 1.0))
    spread, gathered = _preconditioner(loads, shape)
    logs = np.log(np.where(live, shape.densities, 1.0))
    tops = [0.0]

    def cost(unknowns: Floats) -> tuple[float, Floats]:
        changed = np.clip(logs + spread(unknowns) - even, -9, 9)
        densities = np.exp(even + changed) * live
        sideways = net.responder(densities)
        upwards = sideways if upright is net else upright.responder(densities)
        left = net.pushes(densities, shape.nodes) + shape.loads
        nodes = shape.nodes - np.hstack([sideways(left[:, :2]), upwards(left[:, 2:])])
        spans, moved = net.spans @ nodes, nodes[:, :2] - home
        tops[0] = float(nodes[:, 2].max())
        strains = (spans[:, :2] - rests) * (_STRAIN / len(squares) / squares)[:, None]
        drift = (changed - changed[live].mean()) * live * (2e-3 / len(squares))
        value = (strains * (spans[:, :2] - rests)).sum() + (rim * moved**2).sum() + drift @ changed
        pulls = np.zeros(nodes.shape)
        pulls[:, :2] = 2 * (net.ends @ strains + rim * moved)
        slopes = 2 * drift
        outside = 2000 * rim[:, 0] * np.minimum(dot(moved, inwards), 0)
        bumps = net.pushes(smooth, nodes[:, 2:])
        bumps -= usual * (fair @ (bumps * usual))
        value += outside @ dot(moved, inwards) + crease * fair @ bumps[:, 0] ** 2
        pulls += 2 * np.hstack(
            [outside[:, None] * inwards, net.pushes(smooth, crease * fair[:, None] * bumps)]
        )
        if aim is None or weights is None:
            slopes += densities * dot(spans, spans) / path
            value += densities @ dot(spans, spans) / path
            pulls += 2 * net.pushes(densities, nodes) / path
        else:
            gaps = np.nan_to_num(nodes[:, 2] - aim)
            value += weights @ gaps**2
            pulls[:, 2] += 2 * weights * gaps
        if height is not None:
            # A soft top, which lies a little under the highest node.
            sharpness = 200 / first
            shares = np.exp(sharpness * (nodes[:, 2] - tops[0]))
            over = (tops[0] + np.log(shares.sum()) / sharpness - height - soft) / first
            value += 30 * over**2
            pulls[:, 2] += 60 * over / first * shares / shares.sum()
        adjoint = np.hstack([sideways(pulls[:, :2]), upwards(pulls[:, 2:])])
        slopes -= densities * dot(spans, net.spans @ adjoint)
        return float(value), gathered(slopes * (np.abs(changed) < 9))

    levels = shape.nodes[:, 2]
    soft = float(np.log(np.exp(200 / first * (levels - levels.max())).sum())) * first / 200
    options = {"maxiter": _STEPS, "maxfun": 2 * _STEPS, "gtol": 0, "ftol": 1e-9}
    best = minimize(cost, np.zeros(len(logs)), jac=True, method="L-BFGS-B", options=options).x
    cost(best)
    return np.exp(even + np.clip(logs + spread(best) - even, -9, 9)) * live, tops[0]


def _preconditioner(
    loads: Loads, shape: Shape
) -> tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]:
    """A map from unknowns to changes of the logarithms, and its transpose.

    It damps the changes that would move the plan, which are by far the stiffest.
    """
    net, densities = loads.plan.net, shape.densities
    spans = net.spans @ shape.nodes[:, :2]
    squares = np.maximum(dot(spans, spans), 1e-12 * loads.plan.size**2)
    blocks = spans[:, :, None] * spans[:, None] / squares[:, None, None] + 0.1 * np.eye(2)
    respond = net.stiffness(densities[:, None, None] * blocks)
    energies = densities * squares
    scales = 1 / np.sqrt(energies / energies.mean() + 0.1)

    def spread(unknowns: Floats) -> Floats:
        changes = scales * unknowns
        moves = respond(net.ends @ ((densities * changes)[:, None] * spans))
        return changes - dot(spans, net.spans @ moves) / squares

    def gathered(slopes: Floats) -> Floats:
        moves = respond(net.ends @ ((slopes / squares)[:, None] * spans))
        return scales * (slopes - densities * dot(spans, net.spans @ moves))

    return spread, gathered
