"""Puts the supports, loads and joints that belong to places on a frame's nodes and members."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, Mask, norm, pair_keys, segment_distance, unit
from strutwork.formats.frame_fields import released_axes
from strutwork.frame import (
    External,
    Frame,
    Joints,
    LoadCase,
    Place,
    PlacedLoad,
    PlacedSupport,
    Supports,
)
from strutwork.frame.loading import GIVEN, HALVES
from strutwork.frame.routes import lever_shares

from . import places
from .places import AREAS, LINES, LOAD, MEMBERS, POINTS, SUPPORT, Entry

#: How far a place may be from a node, in median members. A tile's middle can be two away.
_REACH = {SUPPORT: 1.0, LOAD: 2.0, MEMBERS: 0.1}
_NO_SUPPORTS, _NO_FORCES = Supports(), External()


class Placing:
    """`entries` are in the `frame`'s coordinates. `notes` gathers what had to move to a node."""

    def __init__(self, frame: Frame, entries: Sequence[Entry]) -> None:
        self.frame, self._entries = frame, list(zip(places.names(entries), entries, strict=True))
        self.notes: dict[str, str] = {}
        if entries:
            self._typical = float(np.median(frame.lengths))
            self._keys = self._key(*frame.members.T)
            self._order = np.argsort(self._keys)

    def _key(self, first: Ints, second: Ints) -> Ints:
        low, high = np.minimum(first, second), np.maximum(first, second)
        return pair_keys(low, high, len(self.frame.nodes))

    def each(self, kind: str) -> Iterator[tuple[str, Entry]]:
        return ((name, entry) for name, entry in self._entries if entry.kind == kind)

    @contextmanager
    def _naming(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{name}: {error} Change it, or remove it.") from None
        except (TypeError, LookupError, ValueError, AttributeError):
            raise InputError(f"{name} is damaged. Remove it, and set it again.") from None

    def _points(self, name: str, entry: Entry) -> Ints:
        gaps, reach = self._gaps(entry), _REACH[entry.kind] * self._typical
        if gaps.max() > reach:
            raise InputError(f"No node is near its place; the nearest is {gaps.max():.3g} m away.")
        if gaps.max() > 0.1 * self._typical:
            self.notes[name] = f"{name} acts on a node {gaps.max():.2g} m from its place."
        return entry.anchors

    def _gaps(self, entry: Entry) -> Floats:
        return norm(entry.points - self.frame.nodes[entry.anchors])

    def _between(self, entry: Entry, firsts: Ints) -> tuple[Ints, Mask]:
        """The member from each of an entry's `firsts` to its next point, and if there is one."""
        wanted = self._key(entry.anchors[firsts], entry.anchors[firsts + 1])
        at = np.minimum(
            np.searchsorted(self._keys, wanted, sorter=self._order), len(self._keys) - 1
        )
        members, near = self._order[at], self._gaps(entry) <= 1e-3 * self._typical
        return members, (self._keys[members] == wanted) & near[firsts] & near[firsts + 1]

    def _on_members(self, entry: Entry) -> tuple[Ints, Ints, Ints]:
        """Of lines that are still whole members: those, and their first points. Then the rest."""
        firsts = np.delete(np.arange(len(entry.points)), entry.starts[1:] - 1)
        members, fits = self._between(entry, firsts)
        owners = _owners(entry, firsts)
        others = np.unique(owners[~fits])
        whole = ~np.isin(owners, others)
        return members[whole], firsts[whole], others

    def nodes(self, name: str, entry: Entry) -> Ints:
        """The nodes at an entry's place."""
        if entry.shape == POINTS:
            return np.unique(self._points(name, entry))
        found: list[Ints] = []
        others: Ints = np.arange(entry.count)
        if entry.shape == LINES:
            members, _, others = self._on_members(entry)
            found.append(self.frame.members[members].ravel())
        for part in others.tolist():
            place = Place(entry.part(part), entry.shape == AREAS)
            found.append(place.nodes(self.frame, _REACH[entry.kind] * self._typical))
            gap = 0.0 if place.area else place.distances(self.frame.nodes[found[-1]]).max()
            if gap > 0.15 * self._typical:
                self.notes[name] = f"{name} acts on nodes up to {gap:.2g} m from its line."
        return np.unique(np.concatenate(found))

    def supports(self) -> tuple[Supports, Mask]:
        """The supports; and (n,) the nodes where they take the place of the model's own."""
        replaced, parts = np.zeros(len(self.frame.nodes), bool), []
        for name, entry in reversed(list(self.each(SUPPORT))):
            with self._naming(name):
                values, nodes = dict(entry.values), self.nodes(name, entry)
                adds, nodes = values.pop("adds", False), nodes[~replaced[nodes]]
                held = PlacedSupport(Place(entry.points[:1]), **values).on(nodes)
                columns = held.fixed, held.along, held.clamped, held.springs, held.settlements
                parts += [held] * any(column.any() for column in columns)
                replaced[nodes] = not adds
        return Supports.joined(parts[::-1]) if parts else _NO_SUPPORTS, replaced

    def point_loads(self, own: Floats) -> External:
        """The (n, 3) loads that are the model's `own`, and those at points that have no case."""
        if not self._entries and not own.any():
            return _NO_FORCES
        forces, moments = own.copy(), np.zeros(own.shape)
        for name, entry in self.each(LOAD):
            if entry.shape == POINTS and not entry.values.get("case"):
                with self._naming(name):
                    nodes = self._points(name, entry)
                    np.add.at(forces, nodes, _vectors(entry, "force"))
                    np.add.at(moments, nodes, _vectors(entry, "moment"))
        # Written so that a NaN stays in, for `External` to refuse.
        used = np.flatnonzero((forces != 0).any(axis=1) | (moments != 0).any(axis=1))
        return External(used, forces[used], np.ones(len(used), bool), moments[used])

    def cases(self, frame: Frame) -> tuple[LoadCase, ...]:
        """The other loads. `frame` is the same one, with its joints and its loaded faces."""
        found: list[LoadCase] = []
        # For each case, its loads, each with the middles at which it is halved, by side.
        variable: dict[str, list[tuple[LoadCase, dict[str, float]]]] = {}
        for name, entry in self.each(LOAD):
            if entry.shape != POINTS or entry.values.get("case"):
                with self._naming(name):
                    permanent = bool(entry.values.get("permanent"))
                    for case in self._case(name, entry, frame):
                        found.append(case := replace(case, permanent=permanent))
                        if case.name != GIVEN and not permanent:
                            variable.setdefault(case.name, []).append((case, _middles(entry)))
        for loads in variable.values():
            for side in dict.fromkeys(side for _, middles in loads for side in middles):
                # A load of the same case that is not halved acts whole with each half.
                found += [
                    case.half(frame, side, middles[side])
                    if side in middles
                    else replace(case, name=f"{case.name} {side}")
                    for case, middles in loads
                ]
        return tuple(found)

    def _case(self, name: str, entry: Entry, frame: Frame) -> Iterator[LoadCase]:
        case, forces = entry.values.get("case") or GIVEN, _vectors(entry, "force")
        in_plan = entry.values.get("in_plan")
        others: Ints = np.arange(entry.count)
        if entry.shape == POINTS:
            yield LoadCase(case, self._points(name, entry), forces)
            return
        if entry.shape == LINES and "cover" in entry.values:
            yield self._along_run(name, entry, case, forces[0])
            return
        if entry.shape == LINES:
            members, firsts, others = self._on_members(entry)
            lines = forces[_owners(entry, firsts)]
            if in_plan:
                lines = lines * _across(frame.spans[members], lines)[:, None]
            yield LoadCase(case, members=members, lines=lines)
        for part in others.tolist():
            points, force = entry.part(part), forces[part]
            load = PlacedLoad(Place(points, entry.shape == AREAS), force, case)
            found = load.on(frame, _REACH[LOAD] * self._typical)
            if in_plan and entry.shape == LINES:
                steps, spans = np.diff(points, axis=0), frame.spans[found.members]
                level = norm(steps) @ _across(steps, force) / norm(steps).sum()
                lines = found.lines * _across(spans, force)[:, None]
                found = replace(found, forces=found.forces * level, lines=lines)
            yield found

    def _along_run(self, name: str, entry: Entry, case: str, force: Floats) -> LoadCase:
        """A line with a `cover`. Whole members carry it as they lie, and nodes carry the rest."""
        nodes, steps = self._points(name, entry), np.diff(entry.points, axis=0)
        begins, ends = np.zeros(len(steps)), np.ones(len(steps))
        begins[0], ends[-1] = entry.values["cover"]
        shares = _across(steps, force) if entry.values.get("in_plan") else np.ones(len(steps))
        members, fits = self._between(entry, np.arange(len(steps)))
        fits &= ends - begins == 1
        carried = lever_shares(norm(steps) * shares * ~fits, begins, ends)
        lines = np.outer(shares[fits], force)
        return LoadCase(case, nodes, np.outer(carried, force), members[fits], lines)

    def members(self, entry: Entry) -> tuple[Ints, Ints]:
        """The members along an entry's lines, and (k, 2) where each of their ends lies.

        That is 0 at the start of a line, 1 at its end, and 2 within it.
        """
        frame, (members, firsts, others) = self.frame, self._on_members(entry)
        ends = np.where(np.isin(firsts, entry.starts), 0, 2)
        ends = np.column_stack([ends, np.where(np.isin(firsts + 2, entry.starts), 1, 2)])
        backwards = frame.members[members, 0] != entry.anchors[firsts]
        found = [(members, np.where(backwards[:, None], ends[:, ::-1], ends))]
        for part in others.tolist():
            path, near = entry.part(part), 0.02 * self._typical
            gaps = segment_distance(frame.nodes[:, None], path[:-1], path[1:])[0].min(axis=1)
            pieces = np.flatnonzero((gaps <= near)[frame.members].all(axis=1))
            if not len(pieces):
                raise InputError("No member lies along its line any more.")
            at = [norm(frame.nodes[frame.members[pieces]] - tip) <= near for tip in path[[0, -1]]]
            found.append((pieces, np.select(at, [0, 1], 2)))
        return np.concatenate([m for m, _ in found]), np.concatenate([e for _, e in found])

    @property
    def has_joints(self) -> bool:
        return any(entry.values.keys() - {"group"} for _, entry in self.each(MEMBERS))

    def joints(self, usual: Joints) -> Joints:
        """The `usual` joints, but where an entry says otherwise. Later ones count."""
        released, ties, roll = usual.released.copy(), usual.tension_only.copy(), usual.roll.copy()
        for name, entry in self.each(MEMBERS):
            values = entry.values
            with self._naming(name):
                words = [values.get("start"), values.get("end")]
                if entry.shape == POINTS:
                    there = np.isin(self.frame.members, self._points(name, entry))
                    released[there] = released_axes(words[0])
                    continue
                members, ends = self.members(entry)
                for where, word in enumerate([*words, "rigid" if any(words) else None]):
                    if word:
                        rows, columns = np.nonzero(ends == where)
                        released[members[rows], columns] = released_axes(word)
                ties[members] |= bool(values.get("tension_only"))
                if "roll" in values:
                    roll[members] = values["roll"]
        return Joints(released, ties, roll)

    def groups(self, given: Floats | None) -> Ints | None:
        """(m,) labels, from the (m,) `given` ones and the entries; None if there are neither."""
        count, named = len(self.frame.members), dict[str, int]()
        labels: Ints = np.arange(count, dtype=np.int64)
        if given is not None:
            labels = np.unique(given, return_inverse=True)[1].astype(np.int64)
        for name, entry in self.each(MEMBERS):
            if (group := entry.values.get("group")) and entry.shape == LINES:
                with self._naming(name):
                    labels[self.members(entry)[0]] = named.setdefault(group, count + len(named))
        return labels if named or given is not None else None


def _owners(entry: Entry, points: Ints) -> Ints:
    return np.searchsorted(entry.starts, points, "right") - 1


def _across(spans: Floats, forces: Floats) -> Floats:
    """(k,) the share of each span that lies across its force: for weight, its length in plan."""
    return norm(np.cross(unit(spans), unit(forces)))


def _middles(entry: Entry) -> dict[str, float]:
    """Where a load that has `halves` is cut: a line across its longer way, an area both ways."""
    if not entry.values.get("halves") or entry.shape == POINTS:
        return {}
    plan = np.concatenate([entry.covered(part) for part in range(entry.count)])[:, :2]
    low, high = plan.min(axis=0), plan.max(axis=0)
    axes = "xy" if entry.shape == AREAS else "xy"[(high - low).argmax()]
    return {side: (low + high)["xy".index(side[1])] / 2 for side in HALVES if side[1] in axes}


def _vectors(entry: Entry, name: str) -> Floats:
    """(parts, 3), from one vector for all or one for each."""
    given = np.array(entry.values.get(name, [0, 0, 0]), np.float64)
    return np.broadcast_to(given, (entry.count, 3))
