"""A grid as frame JSON, as lines, as a CSV cut list and as a solid."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Ints, members_of
from ...errors import require_positive
from ...grids import ROLES, CutList, Grid, cut_list
from ...grids.cut_list import length_groups
from .. import frame_json, obj
from ..export import Schedule
from ..files import Writers
from ..picture.units import METRIC, Units

if TYPE_CHECKING:
    from ...frame import Analysis
    from ..picture.model import Picture


def grid_texts(grid: Grid, tolerance: float, units: Units = METRIC) -> dict[str, Callable[[], str]]:
    """What makes a text file's text, by extension."""
    from ..frame_files import sheet_writers

    require_positive("tolerance", tolerance)

    def as_json() -> str:
        extras = {
            "layers": grid.layers.tolist(),
            "roles": grid.roles.tolist(),
            "faces": grid.panels.to_lists(),
        }
        return frame_json.dumps(grid.frame, extras)

    def as_cut_list(units: Units, analysis: Analysis | None) -> str:
        cuts = cut_list(grid.frame, tolerance, grid.layers)
        return dump_cut_list(cuts, grid.roles, grid.layers, units, analysis)

    return {
        ".json": as_json,
        ".obj": lambda: obj.dump_frame(grid.frame),
        **sheet_writers(partial(grid_picture, grid, tolerance), units),
        ".csv": Schedule(as_cut_list, units),
    }


def grid_writers(grid: Grid, tolerance: float, units: Units = METRIC) -> Writers:
    """`grid_texts`, and STL."""
    from .. import stl

    return {**grid_texts(grid, tolerance, units), ".stl": partial(stl.dump_frame, grid.frame)}


def grid_picture(grid: Grid, tolerance: float, units: Units = METRIC) -> Picture:
    """The members by their roles, with the marks of the cut list."""
    from ..frame_picture import Members, frame_picture
    from ..key_plans import with_key_plans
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
    marks = [f"M{mark + 1}" for mark in length_groups(grid.frame.lengths, tolerance).tolist()]
    more = [
        Layer("MARKS", labels=along(segments, marks), shown=False, lettering=MARKS),
        Layer("PANELS", faces=grid.panels, colour=GREY, shown=False),
    ]
    # The upper layer is drawn last, over the others.
    picture = frame_picture(grid.frame, units, Members(layers[::-1], keys), more)
    return with_key_plans(picture, grid.frame, marks)


def dump_cut_list(
    cuts: CutList,
    roles: Ints,
    layers: Ints,
    units: Units = METRIC,
    analysis: Analysis | None = None,
) -> str:
    """A row for each group of members, M1..., and then for each type of node, N1...

    An `analysis` of the same members gives their sections, and parts the groups that have several.
    """
    from ..marks import split_marks
    from ..schedule import dump_columns

    frame, sections = cuts.frame, _section_names(cuts, analysis)
    groups, names = split_marks(cuts.marks, sections)
    # The sections of a frame that fails must not pass for a design.
    status = None if analysis is None or analysis.solved else analysis.verdict.heading.lower()
    rows: list[tuple[Any, ...]] = []
    for mark, group in zip(names, members_of(groups), strict=True):
        low, high, first = frame.lengths[group].min(), frame.lengths[group].max(), int(group[0])
        used = " ".join(ROLES[role] for role in np.unique(roles[group]))
        sizes = (float(f"{size:.9g}") for size in ((low + high) / 2, low, high))
        section = sections[first] if sections else None
        rows.append(("member", mark, len(group), *sizes, used, None, first, section, *[None] * 3))
    ends = frame.members.ravel()
    order = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[order], np.arange(len(frame.nodes) + 1)).tolist()
    marks = (cuts.marks[order // 2] + 1).tolist()
    for kind, group in enumerate(members_of(cuts.types), 1):
        node = int(group[0])
        joined = sorted(Counter(marks[starts[node] : starts[node + 1]]).items())
        text = " ".join(f"{count}xM{mark}" for mark, count in joined)
        cells = ROLES[layers[node]], text, node, None, *frame.nodes[node].tolist()
        rows.append(("node", f"N{kind}", len(group), None, None, None, *cells))
    header = "kind,mark,count,length,shortest,longest,role,members,first,section,x,y,z"
    columns = dict(zip(header.split(","), zip(*rows, strict=True), strict=True))
    return dump_columns(columns | ({"status": (status,) * len(rows)} if status else {}), units)


def _section_names(cuts: CutList, analysis: Analysis | None) -> list[str]:
    """Each member's, if the analysis has sections and is of these very members."""
    if analysis is None or analysis.sections is None:
        return []
    ours, theirs = cuts.frame, analysis.structure
    same = np.array_equal(np.sort(ours.members), np.sort(theirs.members))
    same = same and np.allclose(ours.lengths, theirs.lengths, rtol=1e-3)
    return analysis.sections.names(theirs) if same else []
