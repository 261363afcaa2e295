"""Finds the cells of some objects, and a form object's new form, for buttons and the live link."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from mathutils import Matrix

from strutwork import Polygons, polyhedral
from strutwork.arrays import Floats, Ints
from strutwork.progress import Steps

from ..scene.meshes import read_lines
from ..scene.sources import Source
from . import goals, model
from .goals import Elements

if TYPE_CHECKING:
    from strutwork.polyhedral import ForceDiagram, Form
    from strutwork.polyhedral.settings import Settings


@dataclass(frozen=True, eq=False)
class Solved:
    """A form, and its object's goals on its nodes. With `anchored`, it is in the object's space."""

    form: Form
    held: Sequence[Elements] = ()
    anchored: bool = False


def cells_of(faces: Polygons, sources: Sequence[Source], distance: float) -> Steps[ForceDiagram]:
    """The cells in what `read_sources` gave. A `distance` of zero comes from the data."""
    from strutwork.polyhedral.cells.finder.find import find_cells_in_steps

    force = None if distance else model.built_diagram(sources)
    if force is None:
        force = yield from find_cells_in_steps(faces, distance or None)
    return marked(force, sources)


def marked(force: ForceDiagram, sources: Sequence[Source]) -> ForceDiagram:
    return force.marked(np.concatenate([source.marks for source in sources]))


def unscaled(obj: Any) -> Floats:
    """The object's matrix without its scale."""
    location, rotation, _ = obj.matrix_world.decompose()
    return np.array(Matrix.LocRotScale(location, rotation, None), np.float64)


def solve(
    target: Any, force: ForceDiagram, settings: Settings, depsgraph: Any, dual: bool = False
) -> Steps[Solved]:
    """The form of `force`, or its mere `dual`, with the goals of the object `target`, if any."""
    from strutwork.polyhedral.solving.reciprocal import reciprocate_in_steps

    held = [] if target is None else goals.read_elements(target)
    wanted, near = [], None
    if held and len(points := read_lines(target.data)[0]):
        before = model.shown(target)
        numbers: Ints = np.arange(force.cell_count)
        if isinstance(before, model.Model) and not np.array_equal(
            before.stored.force.members, force.members
        ):
            # The cells have changed, so each goal passes to the cell that is now where its own was.
            old, new = (
                each.cell_centres - each.points.min(axis=0) for each in (before.stored.force, force)
            )
            numbers = goals.nearest_numbers(old, new)
        if isinstance(before, model.Model) and before.rewired:
            # An edit by hand has renumbered the vertices, so each stands for the nearest node.
            held = goals.renumbered(held, goals.nearest_numbers(points, before.stored.nodes))
            points = before.stored.nodes
        held, near = goals.renumbered(held, numbers), points.mean(axis=0)
        wanted = goals.engine_goals(target, held, force.cell_centres, unscaled(target), depsgraph)
    if dual:
        centres = force.cell_centres
        nodes = centres if near is None else centres - centres.mean(axis=0) + near
        return Solved(polyhedral.Form(force.signed(None), nodes, settings), held, near is not None)
    return Solved(
        (yield from reciprocate_in_steps(force, settings, wanted, near)), held, near is not None
    )
