"""Tables of a frame's reactions: by load case, and their extremes."""

from __future__ import annotations

from itertools import compress

import numpy as np

from ...arrays import Floats, Ints, sum_by
from ...frame import Analysis, Frame
from ...frame.response import first_order
from ...rounding import NO_FORCE
from ..picture.units import Units
from .assumptions import case_totals
from .document import Block, Column, Listing, Text
from .tables import vector_columns

_SIGNS = "Each is what the support puts on the frame, along and about the world's axes."
#: The most rows of reactions by case in a file, and of those that are not folded away.
_MAX_ROWS, _SHOWN = 6000, 160


def reactions(frame: Frame, result: Analysis | None, units: Units) -> list[Block]:
    """Nothing for a frame that has no forces."""
    if frame.forces is None:
        return []
    if result is None or result.workings is None:
        external = frame.external
        rows = np.hstack([external.vectors, external.moments]) * ~external.is_load[:, None]
        own = sum_by(external.nodes, rows, len(frame.nodes))
        return [_table("Reactions", "", [("", own)], units, _SIGNS)] if own.any() else []
    study, cases, blocks = result.workings.study, [], list[Block]()
    for name in (result.cases[at] for at in case_totals(result)[0]):
        solution = study.solve({name: 1.0})
        if solution.balanced:
            cases.append((name, first_order(name, solution).reactions))
        else:
            blocks.append(Text(f'The case "{name}" has no reactions alone: its ties go slack.'))
    note = f"With no factors, in first order. {_SIGNS} The sums balance the cases' loads."
    if study.structure.joints.tension_only.any():
        note += " Some members go slack, so the cases cannot be added: use the extremes."
    if cases:
        blocks.append(_table("Reactions by case", "Case", cases, units, note))
    if (envelope := result.envelope) is not None:
        extremes = list(zip(("least", "most"), envelope.reactions, strict=True))
        note = "Each component's own, over all the combinations with their factors."
        blocks.append(_table("Extreme reactions", "Extreme", extremes, units, note, sums=False))
    return blocks


def _acting(states: Floats) -> Ints:
    """The nodes that have a reaction in any of the (k, n, 6) `states`."""
    sizes = np.abs(states).max(axis=(0, 2))
    return np.flatnonzero(sizes > 1e-9 * sizes.max())


def _table(
    title: str,
    heading: str,
    states: list[tuple[str, Floats]],
    units: Units,
    note: str,
    sums: bool = True,
) -> Listing:
    """A row for each node in each state, after one for that state's sum."""
    values = np.array([each for _, each in states])
    held = _acting(values)
    nodes, rows = list(map(str, held.tolist())), values[:, held]
    if sums:
        totals = np.insert(values[..., :3].sum(axis=1), [3, 3, 3], np.nan, axis=1)
        nodes, rows = ["Sum", *nodes], np.concatenate([totals[:, None], rows], axis=1)
    names = [name for name, _ in states for _ in nodes]
    cells = rows.reshape(-1, 6)[:_MAX_ROWS]
    columns = [Column(heading, names[:_MAX_ROWS], words=True)] * bool(heading)
    columns.append(Column("Node", (nodes * len(states))[:_MAX_ROWS]))
    columns += vector_columns("Force", cells[:, :3], "force", units)
    moments = vector_columns("Moment", cells[:, 3:], "moment", units, np.abs(values[..., :3]).max())
    columns += compress(moments, np.abs(values[..., 3:]).max(axis=(0, 1)) >= NO_FORCE)
    return Listing(title, columns, note, shown=_SHOWN, total=len(names))
