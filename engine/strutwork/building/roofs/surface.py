"""The top of a placed roof, and the loads that are put on it by their places in plan."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, norm, sum_by, unit
from ...errors import InputError
from ...frame import LoadCase
from ...frame.loading import GIVEN
from ...frame.roof import roof_faces
from ...planar import cross
from ...polygons import Polygons
from ..parts import RoofLoad
from .placing import Placed

#: A line load is cut into so many bits. It is even, so that no bit is on both halves.
_BITS = 200


class Surface:
    """`triangles`, (t, 3), are nodes of the roof's `frame`. None of them stands upright."""

    def __init__(self, placed: Placed) -> None:
        self.frame, listed = placed.frame, placed.framing.faces
        faces = Polygons.from_lists(self.frame.nodes, listed) if listed else roof_faces(self.frame)
        triangles = faces.triangles[0] if len(faces) else np.zeros((0, 3), np.int64)
        a, b, c = self.frame.nodes[triangles, :2].transpose(1, 0, 2)
        self.triangles: Ints = triangles[np.abs(cross(b - a, c - a)) > 1e-9]

    @cached_property
    def _tree(self) -> Any:
        import shapely

        return shapely.STRtree(shapely.polygons(self.frame.nodes[self.triangles, :2]))

    def shares(self, places: Floats) -> tuple[Ints, Floats]:
        """(k, 3) the nodes round each of (k, 2) places, and their shares by the lever rule."""
        import shapely

        if not len(self.triangles):
            raise InputError("Seen from above it covers nothing, so it has no top to load.")
        # Straight members cut a little off a curved outline.
        reach = 0.1 * float(np.median(self.frame.lengths))
        (_, found), gaps = self._tree.query_nearest(
            shapely.points(places), return_distance=True, all_matches=False
        )
        if gaps.max() > reach:
            x, y = places[gaps.argmax()].round(3) + 0.0
            raise InputError(f"The load at ({x:g}, {y:g}) is not on the roof. Move it.")
        nodes = self.triangles[found]
        arms = self.frame.nodes[nodes, :2] - places[:, None]
        areas = cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))
        return nodes, areas / areas.sum(axis=1, keepdims=True)

    def points(self, at: Floats, to: Floats | None = None, steps: int = 16) -> Floats:
        """(k, 3) the point over a place, or those at even steps over a line."""
        places = at[None] if to is None else np.linspace(at, to, steps + 1)
        nodes, shares = self.shares(places)
        return np.column_stack([places, (self.frame.nodes[nodes, 2] * shares).sum(axis=1)])

    def cases(self, load: RoofLoad) -> list[LoadCase]:
        """The load on the nodes, with its sum and its place in plan kept; and on each half."""
        name = load.case or GIVEN
        if load.to is None:
            return [self._on_nodes(name, load.at[None], load.force[None])]
        path = self.points(load.at, load.to, _BITS)
        steps, middles = np.diff(path, axis=0), (path[1:, :2] + path[:-1, :2]) / 2
        lengths = norm(np.cross(steps, unit(load.force)) if load.in_plan else steps)
        forces = np.outer(lengths, load.force)
        found = [self._on_nodes(name, middles, forces)]
        if load.halves:
            axis = int(np.abs(load.to - load.at).argmax())
            low = middles[:, axis] < (load.at + load.to)[axis] / 2
            for sign, half in (("-", low), ("+", ~low)):
                half_name = f"{name} {sign}{'xy'[axis]}"
                found.append(self._on_nodes(half_name, middles[half], forces[half]))
        return found

    def _on_nodes(self, name: str, places: Floats, forces: Floats) -> LoadCase:
        nodes, shares = self.shares(places)
        parts = (shares[..., None] * forces[:, None]).reshape(-1, 3)
        loaded = np.unique(nodes)
        return LoadCase(name, loaded, sum_by(nodes.ravel(), parts, len(self.frame.nodes))[loaded])
