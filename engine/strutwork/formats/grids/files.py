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
from ..picture.units import METRIC, Units

if TYPE_CHECKING:
    from ..picture.model import Picture


def grid_texts(grid: Grid, tolerance: float, units: Units = METRIC) -> dict[str, Callable[[], str]]:
    """What makes a text file's text, by extension."""
    from ..frame_files import picture_writers

    require_positive("tolerance", tolerance)

    def as_json() -> str:
        extras = {
            "layers": grid.layers.tolist(),
            "roles": grid.roles.tolist(),
            "faces": grid.panels.to_lists(),
        }
        return frame_json.dumps(grid.frame, extras)

    return {
        ".json": as_json,
        ".obj": lambda: obj.dump_frame(grid.frame),
        **picture_writers(lambda: grid_picture(grid, tolerance, units)),
        ".csv": lambda: dump_cut_list(
            cut_list(grid.frame, tolerance, grid.layers), grid.roles, grid.layers
        ),
    }


def grid_writers(grid: Grid, tolerance: float, units: Units = METRIC) -> Writers:
    """`grid_texts`, and STL."""
    from .. import stl

    return {**grid_texts(grid, tolerance, units), ".stl": lambda: stl.dump_frame(grid.frame)}


def grid_picture(grid: Grid, tolerance: float, units: Units = METRIC) -> Picture:
    """The members by their roles, with the marks of the cut list."""
    from ..frame_picture import Members, frame_picture
    from ..layers import MARKS, along, thickest
    from ..picture.model import Key, Layer, Pen
    from ..picture.palette import GREY, GRID

    segments = grid.nodes[grid.members]
    pen = Pen(max(0.35 * thickest(len(segments)), 0.45))
    layers = [
        Layer(name.upper(), segments[grid.roles == role], colour=GRID[role], pen=pen)
        for role, name in enumerate(ROLES)
    ]
    keys = [Key(each.name.capitalize(), each.colour) for each in layers if not each.empty]
    marks = [f"M{mark + 1}" for mark in cut_list(grid.frame, tolerance, grid.layers).marks.tolist()]
    more = [
        Layer("MARKS", labels=along(segments, marks), shown=False, lettering=MARKS),
        Layer("PANELS", faces=grid.panels, colour=GREY, shown=False),
    ]
    # The upper layer is drawn last, over the others.
    return frame_picture(grid.frame, units, Members(layers[::-1], keys), more)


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
