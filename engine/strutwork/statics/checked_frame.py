"""A sketch's frame as a check takes it: with its joints, its groups, and the loads that bend it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, norm, unit
from ..errors import InputError
from ..frame import Frame, Joints, LoadCase, Loading, Place, PlacedLoad
from ..frame.loading import GIVEN
from ..frame.routes import lever_shares
from .model import Model
from .parts import CheckLoad, CheckMembers, Funicular, Spot

#: What the groups of a tied arch are called, before " of " and its name.
DECK_GROUPS = "Arch", "Deck", "Hangers"
#: A position stands for the nearest node, if that is within so many median rods.
_REACH = 2.0


def deck_members(model: Model) -> Iterator[CheckMembers]:
    """Each tied arch's three groups. Its hangers are pinned, or they would be sized to bend."""
    for name, part in model.parts_by_name(Funicular).items():
        hangers = [rod for rod in part.rods if rod.startswith(f"{name}.hanger")]
        for word, rods in zip(DECK_GROUPS, (part.thrust_line, part.deck, hangers), strict=True):
            pairs = (model.rods[rod] for rod in rods if part.deck and rod in model.rods)
            if paths := tuple(tuple(model.forces[f].at for f in pair) for pair in pairs):
                joint = "pinned" * (rods is hangers)
                yield CheckMembers(paths=paths, start=joint, end=joint, group=f"{word} of {name}")


class CheckedFrame:
    """Puts a sketch's parts for the check on its `frame`, which has the sketch's own lengths."""

    def __init__(self, model: Model, frame: Frame) -> None:
        self.model, self.frame = model, frame
        self._nodes = {name: at for at, name in enumerate(frame.report["node_names"])}
        self._rods = {frozenset(ends): at for at, ends in enumerate(frame.members.tolist())}

    def nodes(self, path: Sequence[Spot]) -> Ints:
        return np.array(list(map(self._node, path)), np.int64)

    def _node(self, spot: Spot) -> int:
        if not self._rods:
            raise InputError("The sketch has no rod to check yet. Build a structure first.")
        if not isinstance(spot, str):
            reach = _REACH * float(np.median(self.frame.lengths))
            return int(Place(np.array([[*spot, 0.0]])).nodes(self.frame, reach)[0])
        if spot not in self._nodes:
            raise InputError(f"{spot[:40]} is no node of the structure. Name one.")
        return self._nodes[spot]

    def places(self, path: Sequence[Spot]) -> Floats:
        """(k, 3)"""
        points = self.model.points
        return np.array([[*(points[s] if isinstance(s, str) else s), 0.0] for s in path])

    def rods(self, path: Sequence[Spot]) -> tuple[Ints, Ints]:
        """The rods that a line follows, and the nodes at its two ends."""
        ends = self.nodes([path[0], path[-1]])
        named = [self._node(spot) if isinstance(spot, str) else -1 for spot in path]
        rods = np.array([self._rods.get(frozenset(e), -1) for e in pairwise(named)], np.int64)
        if (rods < 0).any():
            line = PlacedLoad(Place(self.places(path)), np.ones(3))
            rods = line.on(self.frame).members.astype(np.int64)
            if not len(rods):
                a, b = (self.frame.report["node_names"][end] for end in ends)
                raise InputError(f"No rods run along that line from {a} to {b}. Name its nodes.")
        return rods, ends

    def load(self, part: CheckLoad) -> Iterator[LoadCase]:
        frame, case, force = self.frame, part.case or GIVEN, np.array([*part.force, 0.0])

        def shares(spans: Floats) -> Floats:
            return (
                norm(np.cross(unit(spans), unit(force))) if part.projected else np.ones(len(spans))
            )

        for path in part.paths:
            if len(path) == 1:
                yield LoadCase(case, self.nodes(path), force[None])
            elif part.cover is None:
                rods = self.rods(path)[0]
                yield LoadCase(case, members=rods, lines=np.outer(shares(frame.spans[rods]), force))
            else:
                nodes, steps = self.nodes(path), np.diff(self.places(path), axis=0)
                begins, ends = np.zeros(len(steps)), np.ones(len(steps))
                begins[0], ends[-1] = part.cover
                rods = np.array([self._rods.get(frozenset(e), -1) for e in pairwise(nodes)])
                is_whole, each = (rods >= 0) & (ends - begins == 1), shares(steps)
                carried = np.outer(
                    lever_shares(norm(steps) * each * ~is_whole, begins, ends), force
                )
                yield LoadCase(
                    case, nodes, carried, rods[is_whole], np.outer(each[is_whole], force)
                )

    def _middle(self, part: CheckLoad) -> float | None:
        """The x at which a load is halved, if it is."""
        lines = [self.places(path)[:, 0] for path in part.paths if len(path) > 1]
        if not (part.halves and lines):
            return None
        if part.cover is not None:
            (x,), (begin, end) = lines, part.cover
            x[0], x[-1] = x[0] + begin * (x[1] - x[0]), x[-2] + end * (x[-1] - x[-2])
        whole = np.concatenate(lines)
        return float(whole.min() + whole.max()) / 2

    def cases(self) -> list[LoadCase]:
        """Each load; and each half of a case, in which a load that is not halved acts whole."""
        found = [
            (replace(case, permanent=part.permanent), middle)
            for part in self.model.parts_by_name(CheckLoad).values()
            for middle in [self._middle(part)]
            for case in self.load(part)
        ]
        variable = [(c, middle) for c, middle in found if c.name != GIVEN and not c.permanent]
        halved = {case.name for case, middle in variable if middle is not None}
        return [case for case, _ in found] + [
            replace(case, name=f"{case.name} {side}")
            if middle is None
            else case.half(self.frame, side, middle)
            for side in ("-x", "+x")
            for case, middle in variable
            if case.name in halved
        ]

    @cached_property
    def _members(self) -> list[CheckMembers]:
        """A plan's own word on one of a tied arch's groups takes the place of the usual one."""
        own = list(self.model.parts_by_name(CheckMembers).values())
        named = {part.group for part in own}
        return [part for part in deck_members(self.model) if part.group not in named] + own

    def groups(self) -> list[int] | None:
        """A label for each rod; None if none shares its section."""
        labels, named = np.arange(len(self.frame.members)), dict[str, int]()
        for part in self._members:
            for path in part.paths if part.group else ():
                labels[self.rods(path)[0]] = named.setdefault(part.group, len(labels) + len(named))
        return np.unique(labels, return_inverse=True)[1].tolist() if named else None

    def _joints(self, usual: Joints) -> Joints:
        released, ties, members = (
            usual.released.copy(),
            usual.tension_only.copy(),
            self.frame.members,
        )
        for part in self._members:
            for path in part.paths:
                rods, ends = self.rods(path)
                ties[rods] |= part.ties
                if len(path) == 1:
                    released[members == ends[0]] = _released(part.start)
                elif part.start or part.end:
                    # Within its line, a member runs on through the nodes.
                    for side in (0, 1):
                        at = members[rods, side]
                        released[rods[~np.isin(at, ends)], side] = False
                        for node, word in zip(ends, (part.start, part.end), strict=True):
                            if word:
                                released[rods[at == node], side] = _released(word)
        return Joints(released, ties, usual.roll)

    def whole(self, scale: float = 1.0) -> Frame:
        """The frame, `scale` times as large. It states joints only if a part speaks of members.

        The other joints are then pinned, unless that would be a mechanism.
        """
        frame = replace(self.frame, nodes=scale * self.frame.nodes)
        if cases := [replace(case, lines=case.lines / scale) for case in self.cases()]:
            loading = Loading(cases=tuple(cases))
            frame = replace(frame, external=replace(frame.external, loading=loading))
        if not self._members:
            return frame
        from ..frame.preparation import default_joints
        from ..frame.stiffness import Stiffness, members_of
        from ..frame.structure import Structure

        frame = replace(frame, joints=self._joints(default_joints(frame)[0]))
        structure = Structure(frame, np.eye(3)[2])
        if Stiffness(structure, members_of(structure, None)).mechanism() is None:
            return frame
        return replace(frame, joints=self._joints(Joints.all("rigid", len(frame.members))))


def _released(word: str) -> list[bool]:
    return [axis in {"rigid": "", "pinned": "xyz"}.get(word, word) for axis in "xyz"]
