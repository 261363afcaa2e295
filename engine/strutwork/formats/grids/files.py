"""A grid as frame JSON, as lines, as a CSV cut list and as a solid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Ints, members_of
from ...errors import require_positive
from ...grids import ROLES, CutList, Grid, cut_list
from .. import frame_json, obj
from ..files import Writers

if TYPE_CHECKING:
    from ..layers import Layer


def grid_texts(grid: Grid, tolerance: float) -> dict[str, Callable[[], str]]:
    """What makes a text file's text, by extension."""
    from .. import dxf, frame_svg
    from ..layers import GREY, Layer, along

    require_positive("tolerance", tolerance)

    def as_json() -> str:
        extras = {
            "layers": grid.layers.tolist(),
            "roles": grid.roles.tolist(),
            "faces": grid.panels.to_lists(),
        }
        return frame_json.dumps(grid.frame, extras)

    def as_dxf() -> str:
        marks = [f"M{mark + 1}" for mark in cut_list(grid.frame, tolerance, grid.layers).marks]
        more = [
            Layer("MARKS", labels=along(grid.nodes[grid.members], marks), shown=False),
            Layer("PANELS", faces=grid.panels, colour=GREY, shown=False),
        ]
        return dxf.dump_layers(_layers(grid) + more)

    return {
        ".json": as_json,
        ".obj": lambda: obj.dump_frame(grid.frame),
        ".dxf": as_dxf,
        ".svg": lambda: frame_svg.dumps(grid.frame, _layers(grid)),
        ".csv": lambda: dump_cut_list(
            cut_list(grid.frame, tolerance, grid.layers), grid.roles, grid.layers
        ),
    }


def grid_writers(grid: Grid, tolerance: float) -> Writers:
    """`grid_texts`, and STL."""
    from .. import stl

    return {**grid_texts(grid, tolerance), ".stl": lambda: stl.dump_frame(grid.frame)}


def _layers(grid: Grid) -> list[Layer]:
    from ..layers import INK, Layer, frame_layers

    segments, colours = grid.nodes[grid.members], (INK, "#c77700", "#9aa5b1")
    members = [
        Layer(name.upper(), segments[grid.roles == role], colour=colours[role])
        for role, name in enumerate(ROLES)
    ]
    # The upper layer is drawn last, over the others.
    return frame_layers(grid.frame, members[::-1])


def dump_cut_list(cuts: CutList, roles: Ints, layers: Ints) -> str:
    """A row for each group of members, M1..., and then for each type of node, N1..."""
    frame = cuts.frame
    rows = ["kind,mark,count,length,shortest,longest,role,members,first"]
    for mark, group in enumerate(members_of(cuts.marks), 1):
        low, high = frame.lengths[group].min(), frame.lengths[group].max()
        used = " ".join(ROLES[role] for role in np.unique(roles[group]))
        sizes = f"{(low + high) / 2:.9g},{low:.9g},{high:.9g}"
        rows.append(f"member,M{mark},{len(group)},{sizes},{used},,{group[0]}")
    ends = frame.members.ravel()
    order = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[order], np.arange(len(frame.nodes) + 1)).tolist()
    marks = (cuts.marks[order // 2] + 1).tolist()
    for kind, group in enumerate(members_of(cuts.types), 1):
        node = int(group[0])
        joined = sorted(Counter(marks[starts[node] : starts[node + 1]]).items())
        text = " ".join(f"{count}xM{mark}" for mark, count in joined)
        rows.append(f"node,N{kind},{len(group)},,,,{ROLES[layers[node]]},{text},{node}")
    return "\n".join(rows) + "\n"
