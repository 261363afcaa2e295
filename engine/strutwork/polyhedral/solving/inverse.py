"""From a form diagram, drawn as faces with open cells at its boundary, to its force diagram.

The force diagram has a vertex v for each cell of the form. Across a face with the normal n, between
the cells i and j, v[j] − v[i] = q n with q > 0. These are the equations that `exact` solves.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Floats, components, norm, offsets
from ...errors import InputError, counted
from ...lazy import scipy
from ...polygons import Polygons
from ...progress import Steps, finish
from ..cells.finder.defects import name_faces
from ..cells.finder.repairs import Repairs
from ..cells.finder.tolerance import weld_input
from ..cells.force import ForceDiagram
from ..cells.radial import wedges_of
from ..settings import Settings
from .exact import exact_nodes
from .form import Form
from .reciprocal import with_total_load
from .rounded_form import MAX_UNKNOWNS, reciprocal_pair

#: A point may have been rounded by this share of a typical member, whatever its digits show.
_ROUNDING = 0.005


def find_force(faces: Polygons, *, merge_distance: float | None = None) -> Form:
    """The form that `faces` draw, with a force diagram for it as its `force`.

    An edge of only one face closes off an open face. Its ends are the far ends of lines of action,
    and every other vertex is a node. The result's `solved` says whether the diagram fits.
    Where only round-off prevents that, the nodes move a little, and the repairs say how far.
    """
    return finish(find_force_in_steps(faces, merge_distance, Settings()))


def find_force_in_steps(
    faces: Polygons, merge_distance: float | None, settings: Settings
) -> Steps[Form]:
    yield "Welding points"
    soup, origin, merge_distance, precision = weld_input(faces, merge_distance)
    drawn, wedges = soup.faces, wedges_of(soup.faces)
    rim = np.diff(wedges.starts) == 1
    is_node = np.bincount(drawn.edges.ravel(), minlength=len(drawn.points)) > 0
    is_node[drawn.edges[rim]] = False
    if not rim.any() or not is_node.any():
        raise InputError(
            "These faces are no form diagram. Draw a face between each two neighbouring loads or "
            "reactions, so that the cells at the boundary are open."
        )
    ends = np.where(is_node, np.cumsum(is_node) - 1, -1)[drawn.edges]
    thin = ~rim & ((np.diff(wedges.starts) < 3) | (ends.max(axis=1) < 0))
    joined = ~rim[wedges.edges]
    _, cell = components(2 * len(drawn), wedges.opening[joined], wedges.closing[joined])
    wrong = np.union1d(
        drawn.owners[thin[drawn.corner_edges]], np.flatnonzero(cell[::2] == cell[1::2])
    )
    if len(wrong):
        inputs = soup.inputs_of(wrong)
        raise InputError(
            f"{counted(len(wrong), 'face')} of the form diagram do not divide its cells: see "
            f"{name_faces(faces, inputs)}. Three faces or more must meet along every member "
            "and line of action.",
            faces=inputs,
        )

    # Reciprocity runs both ways: the force diagram's vertices are the "form" of the form's cells.
    sides, noise = cell.reshape(-1, 2), max(precision, soup.moved)
    repairs = Repairs(merge_distance, soup.moved, **soup.tally)
    cells = ForceDiagram(drawn, sides, repairs=repairs, noise=noise, sources=soup.sources)
    vertices: Floats = (yield from exact_nodes(cells, Settings(max_angle=settings.max_angle))).nodes

    used = np.flatnonzero(~rim)
    used = used[np.argsort(ends[used].min(axis=1) < 0, kind="stable")]
    flip = ends[used, 0] < 0

    def paired(points: Floats, vertices: Floats, repairs: Repairs) -> Form:
        rings = Polygons(vertices + origin, cell[wedges.opening], offsets(np.diff(wedges.starts)))
        force = ForceDiagram(
            rings.take(used, flip),
            np.where(flip[:, None], ends[used, ::-1], ends[used]),
            repairs=repairs,
            noise=noise,
            sources=scipy.sparse.identity(len(used), dtype=bool, format="csr"),
        )
        return Form(force, points[is_node] + origin, settings)

    form = paired(drawn.points, vertices, repairs)
    if not form.solved and 3 * (len(drawn.points) + len(vertices)) <= MAX_UNKNOWNS:
        slack = max(3 * noise, merge_distance, _ROUNDING * float(np.median(drawn.edge_lengths)))
        points, vertices = yield from reciprocal_pair(drawn, sides, vertices, slack / 5)
        moved = float(norm(points - drawn.points).max())
        mended = paired(points, vertices, replace(repairs, largest_move=soup.moved + moved))
        form = mended if mended.solved and moved <= slack else form
    return with_total_load(form)
