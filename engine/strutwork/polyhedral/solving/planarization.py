"""Flattens a diagram's faces, and reshapes a force diagram to suit a form.

Both are least squares, solved by `levenberg_marquardt`. A face with the normal n and the centre c
is flat if n · (v − c) = 0 at each corner v. A form suits a diagram if, besides, d · e = 0 for each
member's span d and each edge e of its face.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, angle_between, norm
from ...polygons import Polygons
from ...progress import Steps, finish
from ..cells.force import ForceDiagram
from ..settings import DEFAULT_SHORTEST, Settings
from .face_goals import Perpendicular, Planar
from .goals import Goal, Length, Rows, check_goals, misses, rows_of
from .levenberg_marquardt import least_squares
from .relaxation import relax

#: What a goal weighs beside flatness and perpendicularity, which must hold.
_FIRM = 1e4


@dataclass(frozen=True, eq=False)
class Planarized:
    """The flat `faces`, and how far each goal that could not be met `misses`, by name."""

    faces: Polygons
    misses: dict[str, float]


@dataclass(frozen=True)
class Change:
    """How a force diagram was changed. Changes of force are shares of the old force.

    `largest_move` is of a vertex. `total_load` is the signed change of the loads' resultant;
    `external` and `turn` are the largest change of an outer face's force and direction, in degrees;
    `internal` is the largest change of an inner face's force.
    """

    largest_move: float = 0.0
    total_load: float = 0.0
    external: float = 0.0
    turn: float = 0.0
    internal: float = 0.0

    @classmethod
    def between(cls, old: ForceDiagram, new: ForceDiagram, same_load: bool = False) -> Change:
        """With `same_load`, the force scale changes too, so that the total load stays."""
        a, b, members = old.polygons, new.polygons, old.member_count
        turns = angle_between(a.normals, b.normals)[members:]
        before, after = (norm(f.vector_areas[members:][old.loads].sum(axis=0)) for f in (a, b))
        growth = float(after / before) if before > 1e-9 * a.areas.max() else 1.0
        areas = np.abs(b.areas / a.areas / (growth if same_load else 1.0) - 1)
        return cls(
            float(norm(b.points - a.points).max()),
            0.0 if same_load else growth - 1,
            float(areas[members:].max(initial=0.0)),
            float(np.degrees(turns.max(initial=0.0))),
            float(areas[:members].max(initial=0.0)),
        )

    def described(self, same_load: bool = False) -> str:
        """In words. With `same_load`, the total load has been held, perhaps only since."""
        move, total, outer, inner = (
            self.largest_move,
            *(
                round(100 * share, 7) + 0.0
                for share in (self.total_load, self.external, self.internal)
            ),
        )
        turn = round(self.turn, 7)
        if not (total or outer or inner or turn):
            return "No force changed."
        load = f"changed by {total:+.3g} %" if total and not same_load else "is the same"
        # Shares that were measured at another force scale hold for the areas alone.
        outside, inside = (
            ("Outer faces", "inner faces")
            if total and same_load
            else ("Single loads and reactions", "member forces")
        )
        return (
            f"The force diagram's vertices moved by up to {move:.3g}. The total load {load}. "
            f"{outside} changed by up to {outer:.3g} % and {turn:.3g}°, {inside} by up to "
            f"{inner:.3g} %."
        )

    def __str__(self) -> str:
        return self.described()


def planarize(faces: Polygons, goals: Sequence[Goal] = ()) -> Planarized:
    """Move the points, little, until every face is flat and the `goals` are as near as they can be.

    Faces stay joined only where they share points, as those of a `ForceDiagram` do.
    """
    return finish(planarize_in_steps(faces, goals))


def planarize_in_steps(faces: Polygons, goals: Sequence[Goal] = ()) -> Steps[Planarized]:
    points, size = faces.points, float(np.median(faces.edge_lengths))
    check_goals(goals, points)
    if goals:
        every = [Planar(faces), *goals]
        points = yield from relax(points, every, max_steps=50, max_move=size / 4, min_move=0)
        points = yield from least_squares(
            points, [Planar(faces, _FIRM), *goals], "Meeting the goals"
        )
    points = yield from least_squares(points, [Planar(faces)], "Planarizing")
    return Planarized(
        Polygons(points, faces.corners, faces.starts), misses(goals, points, 1e-4 * size)
    )


def adjusted_force_diagram(
    force: ForceDiagram, nodes: Floats, settings: Settings, goals: Sequence[Goal]
) -> Steps[ForceDiagram]:
    """A force diagram near `force` that has a form near `nodes`, on which the `goals` act.

    The two diagrams share the correction by `settings.adjust_force`: at 1 the form hardly moves.
    """
    if goals:
        nodes, force = _stretched(nodes, force, goals)
    count, faces = len(nodes), force.polygons
    typical, size = (
        float(np.median(norm(force.spans(nodes)))),
        float(np.median(faces.edge_lengths)),
    )
    # Drawn at the form's scale, the diagram's moves compare with the form's.
    middle, scale = faces.points.mean(axis=0), typical / size
    points = np.concatenate([nodes, (faces.points - middle) * scale])
    shifted = Polygons(points, faces.corners + count, faces.starts)
    inner = np.arange(faces.starts[force.member_count])
    rims = np.stack([shifted.corners[inner], shifted.corners[faces.following[inner]]], axis=1)
    low, high = settings.min_length or DEFAULT_SHORTEST * typical, settings.max_length or np.inf
    firm: list[Goal] = [
        Perpendicular(force.members[faces.owners[inner]], rims, typical),
        Planar(shifted),
        Length(force.members, min(low, high), high),
        Length(shifted.edges, 0.2 * shifted.edge_lengths),
    ]
    # A form that could not move at all might force a stiff diagram to collapse.
    share = float(np.clip(settings.adjust_force, 0.01, 0.95))
    mobility = np.sqrt(
        np.where(np.arange(len(points)) < count, 1 - share, share) / max(share, 1 - share)
    )
    points = yield from least_squares(
        points, [*firm, *goals], "Adjusting the force diagram", mobility
    )
    if goals:
        points = yield from least_squares(points, firm, "Adjusting the force diagram", mobility)
    return force.reshaped(points[count:] / scale + middle)


def _stretched(
    nodes: Floats, force: ForceDiagram, goals: Sequence[Goal]
) -> tuple[Floats, ForceDiagram]:
    """The form under the affine map that suits the goals best, and the diagram that matches it.

    A form stretched by A is reciprocal to its diagram stretched by A⁻ᵀ, so this start is smooth.
    """
    arms = nodes - nodes.mean(axis=0)
    size = float(norm(arms).max())
    basis = np.kron(np.column_stack([arms / size, np.ones(len(arms))]), np.eye(3))
    rows = Rows.stacked([rows_of(goal, nodes) for goal in goals], nodes)
    roots = np.sqrt(rows.weights)
    change = np.linalg.lstsq(
        roots[:, None] * (rows.matrix @ basis), -roots * rows.errors, rcond=0.03
    )[0]
    stretch = np.eye(3) + change[:9].reshape(3, 3) / size
    if np.linalg.det(stretch) < 1e-3 * np.linalg.norm(stretch, 2) ** 3:
        return nodes, force
    middle, inverse = (
        force.points.mean(axis=0),
        np.linalg.inv(stretch).T * np.cbrt(np.linalg.det(stretch)),
    )
    return nodes + (basis @ change).reshape(-1, 3), force.reshaped(
        middle + (force.points - middle) @ inverse
    )


def planarized(force: ForceDiagram) -> Steps[ForceDiagram]:
    flat = yield from planarize_in_steps(force.polygons)
    return force.reshaped(flat.faces.points)
