"""A grid as frame JSON, as OBJ lines and as a CSV cut list."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

import numpy as np

from ..arrays import Ints, members_of
from ..errors import require_positive
from ..grids import ROLES, CutList, Grid, cut_list
from . import frame_json, obj


def grid_texts(grid: Grid, tolerance: float) -> dict[str, Callable[[], str]]:
    """What makes a file's text, by extension."""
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
        ".csv": lambda: dump_cut_list(
            cut_list(grid.frame, tolerance, grid.layers), grid.roles, grid.layers
        ),
    }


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
