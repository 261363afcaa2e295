"""The top of a placed roof, and the loads that are put on it by their places in plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, norm, segment_distance, sum_by, unit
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
#: Metres. A load this near to a member in plan is on it.
_OVER = 0.05


class Surface:
    """`triangles`, (t, 3), are nodes of the roof's `frame`. None of them stands upright."""

    def __init__(self, placed: Placed) -> None:
        self.frame, listed = placed.frame, placed.framing.faces
        faces = Polygons.from_lists(self.frame.nodes, listed) if listed else roof_faces(self.frame)
        none = np.zeros((0, 3), np.int64), np.zeros(0, np.int64)
        triangles, owners = faces.triangles if len(faces) else none
        a, b, c = self.frame.nodes[triangles, :2].transpose(1, 0, 2)
        is_seen = np.abs(cross(b - a, c - a)) > 1e-9
        self.triangles: Ints = triangles[is_seen]
        self._faces, self._owners, self._purlins = faces, owners[is_seen], placed.framing.purlins

    @cached_property
    def _tree(self) -> Any:
        import shapely

        return shapely.STRtree(shapely.polygons(self.frame.nodes[self.triangles, :2]))

    @cached_property
    def _members(self) -> dict[frozenset[int], int]:
        """Those that can be bent, by their ends."""
        joints, pairs = self.frame.joints, self.frame.members.tolist()
        ties = np.zeros(len(pairs), bool) if joints is None else joints.tension_only
        return {frozenset(pair): at for at, pair in enumerate(pairs) if not ties[at]}

    def _triangles_at(self, places: Floats) -> Ints:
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
        return found

    def shares(self, places: Floats) -> tuple[Ints, Floats]:
        """(k, 3) the nodes round each of (k, 2) places, and their shares by the lever rule."""
        nodes = self.triangles[self._triangles_at(places)]
        arms = self.frame.nodes[nodes, :2] - places[:, None]
        areas = cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))
        return nodes, areas / areas.sum(axis=1, keepdims=True)

    def points(self, at: Floats, to: Floats | None = None, steps: int = 16) -> Floats:
        """(k, 3) the point over a place, or those at even steps over a line."""
        places = at[None] if to is None else np.linspace(at, to, steps + 1)
        nodes, shares = self.shares(places)
        return np.column_stack([places, (self.frame.nodes[nodes, 2] * shares).sum(axis=1)])

    def cases(self, load: RoofLoad) -> list[LoadCase]:
        """The load, with its sum and its place in plan kept; and on each half."""
        name = load.case or GIVEN
        if load.to is None:
            return [self._case(name, load.at[None], load.force[None])]
        path = self.points(load.at, load.to, _BITS)
        steps, middles = np.diff(path, axis=0), (path[1:, :2] + path[:-1, :2]) / 2
        lengths = norm(np.cross(steps, unit(load.force)) if load.in_plan else steps)
        forces = np.outer(lengths, load.force)
        found = [self._case(name, middles, forces)]
        if load.halves:
            axis = int(np.abs(load.to - load.at).argmax())
            low = middles[:, axis] < (load.at + load.to)[axis] / 2
            for sign, half in (("-", low), ("+", ~low)):
                half_name = f"{name} {sign}{'xy'[axis]}"
                found.append(self._case(half_name, middles[half], forces[half]))
        return found

    def _case(self, name: str, places: Floats, forces: Floats) -> LoadCase:
        """(k, 3) parallel `forces` go to the nodes. What bends a member is taken off its ends."""
        nodes, shares = self.shares(places)
        members, spread = self._bending(places, norm(forces))
        spread = np.outer(spread, unit(forces.sum(axis=0)))
        nodes = np.append(nodes, self.frame.members[members])
        parts = (shares[..., None] * forces[:, None]).reshape(-1, 3), -spread.repeat(2, axis=0) / 2
        sums, loaded = sum_by(nodes, np.vstack(parts), len(self.frame.nodes)), np.unique(nodes)
        lines = spread / self.frame.lengths[members, None]
        return LoadCase(name, loaded, sums[loaded], members, lines)

    def _bending(self, places: Floats, sizes: Floats) -> tuple[Ints, Floats]:
        """The members that loads of these sizes bend, and for each the sum of an even load that
        gives a simple span the same greatest moment."""
        faces, carried = self._owners[self._triangles_at(places)], defaultdict(list)
        for face in np.unique(faces).tolist():
            for member, stations, shares in self._carriers(face, places[faces == face]):
                carried[member].append([stations, shares * sizes[faces == face]])
        found = {}
        for member, rows in carried.items():
            at, loads = np.concatenate(rows, axis=1)
            moments = np.minimum.outer(at, at) * (1 - np.maximum.outer(at, at)) @ loads
            if moments.max() > 1e-6 * sizes.sum():
                found[member] = 8 * moments.max()
        return np.array([*found], np.int64), np.array([*found.values()], np.float64)

    def _carriers(self, face: int, places: Floats) -> Iterator[tuple[int, Floats, Floats]]:
        """Each member round a face, with how far along it each place is, and its share of that.

        A load that is over a member is all its own. Another is shared by nearness, among the
        face's purlins if it has any.
        """
        loop = self._faces.loop(face).tolist()
        pairs = map(frozenset, zip(loop, np.roll(loop, -1).tolist(), strict=True))
        sides = [self._members[pair] for pair in pairs if pair in self._members]
        if not sides:
            return
        starts, ends = self.frame.nodes[self.frame.members[sides].T, :2]
        gaps, stations = segment_distance(places[:, None], starts, ends)
        purlins = [member for owner, member in self._purlins if owner == face]
        weights = np.isin(sides, purlins or sides) / np.maximum(gaps, _OVER)
        nearest = np.arange(len(sides)) == gaps.argmin(axis=1)[:, None]
        weights = np.where(gaps.min(axis=1, keepdims=True) <= _OVER, nearest, weights + 1e-12)
        shares = weights / weights.sum(axis=1, keepdims=True)
        yield from zip(sides, stations.T, shares.T, strict=True)
