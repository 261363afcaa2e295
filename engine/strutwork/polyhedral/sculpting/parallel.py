"""Parallel transformation: reshapes a diagram while every edge keeps its direction.

The vertices' moves u keep an edge from i to j, of direction a, parallel if (u[j] − u[i]) × a = 0.
`propagation` finds such moves. Where it fails, they are those that keep every edge parallel and

    minimize  Σ |u − move|² over the handles + ε Σ |u|² over the rest,  with u = 0 at the pins
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, dot, norm, tangents, unit
from ...cholesky import Cholesky
from ...errors import InputError
from ...lazy import scipy
from ...polygons import Polygons
from ..solving.form import Form
from ..solving.goals import Rows
from .propagation import propagate

#: A drag stops when an edge has this share of its length left.
_LEFT = 0.05
#: Beside a handle's miss, which weighs 1: the other vertices' moves, and an edge's turn.
_OTHERS, _TURN = 1e-4, 1e9


@dataclass(frozen=True, eq=False)
class ParallelDrag:
    """A prepared drag. `responses`, (v, 3, 3), take the handles' move to each vertex's.

    `propagated` says whether Algorithm 2 gave them. If not, they are the nearest motion that the
    diagram's freedoms allow, and the handles may fall short. `bounds` limit the edges' lengths.
    """

    points: Floats
    edges: Ints
    responses: Floats
    propagated: bool
    bounds: tuple[float, float] = 0.0, np.inf

    @classmethod
    def of_form(cls, form: Form, handles: ArrayLike, pinned: ArrayLike = ()) -> ParallelDrag:
        """A drag of some of a form's nodes. Its forces stay the same."""
        count, settings = len(form.nodes), form.settings
        noise = np.radians(min(form.deviation, settings.max_angle))
        drag = cls._prepare(
            form.diagram.polygons, form.force.members, count, handles, pinned, noise
        )
        return replace(drag, bounds=(settings.min_length or 0.0, settings.max_length or np.inf))

    @classmethod
    def of_faces(cls, faces: Polygons, handles: ArrayLike, pinned: ArrayLike = ()) -> ParallelDrag:
        """A drag of some vertices of welded faces. A force diagram's form stays valid."""
        noise = max(float(faces.warps.max()), faces.precision or 0.0) / float(
            np.median(faces.widths)
        )
        return cls._prepare(
            faces, faces.edges, len(faces.points), handles, pinned, min(noise, 1e-4)
        )

    @classmethod
    def _prepare(
        cls,
        faces: Polygons,
        edges: Ints,
        count: int,
        handles: ArrayLike,
        pinned: ArrayLike,
        noise: float,
    ) -> ParallelDrag:
        moved, held = (np.unique(np.asarray(some, np.int64)) for some in (handles, pinned))
        if not ((np.append(moved, held) >= 0) & (np.append(moved, held) < count)).all():
            raise InputError(f"A handle or a pin is outside the vertices 0 to {count - 1}.")
        moved, points = np.setdiff1d(moved, held), faces.points[:count]
        if not len(moved):
            raise InputError("Select at least one vertex that is not pinned.")
        if (norm(points[edges[:, 1]] - points[edges[:, 0]]) == 0).any():
            raise InputError("An edge has no length, and so no direction to keep.")
        responses = propagate(faces, edges, moved, held, max(1e-12, 10 * noise))
        if responses is not None:
            return cls(points, edges, responses[:count], True)
        return cls(points, edges, _nearest_motion(points, edges, moved, held, noise), False)

    def share(self, move: ArrayLike) -> float:
        """How much of `move`, from 0 to 1, is free before an edge flips or leaves its bounds."""
        spans, shifts = (
            values[self.edges[:, 1]] - values[self.edges[:, 0]]
            for values in (self.points, self._shifts(move))
        )
        lengths = norm(spans)
        growth = dot(shifts, spans) / lengths
        low, high = (
            np.clip(self.bounds[0], _LEFT * lengths, lengths),
            np.maximum(self.bounds[1], lengths),
        )
        room = np.where(growth < 0, lengths - low, high - lengths)
        binding = np.abs(growth) > np.maximum(room, 1e-9 * lengths)
        return float((room[binding] / np.abs(growth[binding])).min(initial=1.0))

    def moved(self, move: ArrayLike, flip: bool = False) -> Floats:
        """(v, 3) the points after the handles' `move`. Unless `flip`, it stops at `share`."""
        return self.points + self._shifts(move) * (1.0 if flip else self.share(move))

    def _shifts(self, move: ArrayLike) -> Floats:
        vector = np.asarray(move, float)
        if vector.shape != (3,) or not np.isfinite(vector).all():
            raise InputError("A move is three finite numbers.")
        return (self.responses.reshape(-1, 3) @ vector).reshape(-1, 3)


def _nearest_motion(
    points: Floats, edges: Ints, handles: Ints, pinned: Ints, noise: float
) -> Floats:
    """The parallel motion that follows the handles best, and moves the other vertices least."""
    across = tangents(unit(points[edges[:, 1]] - points[edges[:, 0]]))
    parts = [Rows.of(points, edges, np.stack([-t, t], 1), np.zeros(len(edges)), 1) for t in across]
    free = np.flatnonzero(~np.isin(np.arange(len(points)), pinned).repeat(3))
    turning = Rows.stacked(parts, points).matrix[:, free]
    is_handle = np.isin(np.arange(len(points)), handles)
    weights = np.where(is_handle, 1.0, _OTHERS * len(handles) / len(points)).repeat(3)[free]
    # A turn that only noise causes must not lock a freedom.
    stiffness = min(_TURN, 1e-3 / max(noise, 1e-9) ** 2)
    matrix = stiffness * (turning.T @ turning) + scipy.sparse.diags(weights)
    direct = Cholesky(matrix)
    if not direct.fits:
        raise InputError(f"Dragging these {len(points):,} vertices needs over 2 GB.")
    solve, wanted = (
        direct.factor(matrix),
        (is_handle[:, None, None] * np.eye(3)).reshape(-1, 3)[free],
    )
    motion, reactions = solve(weights[:, None] * wanted), np.zeros((turning.shape[0], 3))
    for _ in range(30):
        turns = turning @ motion
        if np.abs(turns).max(initial=0.0) <= max(1e-13, 10 * noise):
            break
        reactions += stiffness * turns
        motion += solve(
            weights[:, None] * (wanted - motion) - turning.T @ (reactions + stiffness * turns)
        )
    responses: Floats = np.zeros((points.size, 3))
    responses[free] = motion
    responses = responses.reshape(-1, 3, 3)
    # The other vertices' slight resistance is made up for, so that a typed distance is exact.
    reach, ways = np.linalg.eigh(responses[handles].mean(axis=0))
    return responses @ (ways / np.where(reach > 0.99, reach, 1.0)) @ ways.T
