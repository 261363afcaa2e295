"""Small frames for the tests of the analysis, and ready grids."""

from dataclasses import replace

import numpy as np

from strutwork import grids
from strutwork.frame import External, Frame, Joints, LoadCase, Loading, Sections, Supports
from strutwork.grids.patterns import RADIALS

#: A steel tube, and its EA and EI in kN and kN·m².
TUBE = Sections(0.1, 0.005)
EA, EI = 210e6 * np.pi * 0.005 * 0.095, 210e6 * np.pi * (0.1**4 - 0.09**4) / 64


def frame_of(nodes, members, held, loads=None, joints=None, **more):
    """`held` maps nodes to axes, small for moves and capital for turns. `loads` maps to vectors."""
    loads = loads or {}
    external = External(list(loads), list(loads.values()), [True] * len(loads))
    fixed, clamped = (
        [[a in axes for a in kind] for axes in held.values()] for kind in ("xyz", "XYZ")
    )
    joints = Joints.all(joints, len(members)) if isinstance(joints, str) else joints
    supports = Supports(list(held), fixed, clamped=clamped, **more)
    return Frame(nodes, members, None, external, supports, joints=joints)


def chain(points, first, last, loads=None, across="", joints="rigid"):
    """Members through the points, held so at its ends, and `across` at every node."""
    count = len(points)
    held = dict.fromkeys(range(count * bool(across)), across) | {0: first, count - 1: last + across}
    loads = {node % count: force for node, force in (loads or {}).items()}
    return frame_of(points, [[k, k + 1] for k in range(count - 1)], held, loads, joints)


def line(end, pieces):
    return np.linspace([0, 0, 0], end, pieces + 1)


def along(members, force):
    """The same line load on each of the members."""
    members = list(members)
    return Loading(cases=[LoadCase(members=members, lines=[force] * len(members))])


def parabola(span, rise, pieces):
    x = np.linspace(0, span, pieces + 1)
    return np.column_stack([x, 0 * x, 4 * rise * x * (span - x) / span**2])


def reactions(frame):
    """(n, 6) forces and moments."""
    sums, external = np.zeros((len(frame.nodes), 6)), frame.external
    both = np.hstack([external.vectors, external.moments])
    np.add.at(sums, external.nodes[~external.is_load], both[~external.is_load])
    return sums


def single_layer(shape, pattern, joints, span=16, rise=4, size=2.5):
    """A ready grid with these joints, and its panels."""
    form = grids.shape(shape, span, rise)
    mosaic = grids.Radial(pattern, 4, 12) if pattern in RADIALS else grids.Tiling(pattern, size)
    grid = grids.Design(form.surface, mosaic, outline=form.outline).grid
    return replace(grid.frame, joints=Joints.all(joints, len(grid.members))), grid.panels


def dome(members, layers, joints):
    """A dome of about so many members: two layers on 4.8.8, or one on triangles; and its panels."""
    form, size = grids.shape("sphere", span=24, rise=6), 1.0
    for _ in range(4):
        mosaic = grids.Tiling("4.8.8" if layers == 2 else "3.3.3.3.3.3", size)
        depth = grids.Layers(0.6) if layers == 2 else None
        grid = grids.Design(form.surface, mosaic, depth, form.outline, "cut").grid
        size *= (len(grid.members) / members) ** 0.5
    return replace(grid.frame, joints=Joints.all(joints, len(grid.members))), grid.panels
