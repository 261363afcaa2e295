"""Says constraints and limits in words, by what made them where that is known."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import dist, inf

from .model import FORCE, Model
from .parts import ForceCap, Funicular, Load
from .regions import Region
from .shapes import XY, curves, evaluate, holds
from .steps import Step

#: Each follows "the point is". A number stands for the region's point in that place.
_PHRASES = {
    "half-plane": "left of the line through {0}, looking from {1} to {2}",
    "straightedge": "on the line through {0} parallel to {1}–{2}",
    "disc-inside": "inside the circle about {0} of radius {1}–{2}",
    "disc-outside": "outside the circle about {0} of radius {1}–{2}",
    "compass": "on the circle about {0} of radius {1}–{2}",
    "unit-compass": "on the circle about {0} of radius 1",
    "position": "at {0}",
    "facing": "ahead of {0}, looking at {1}",
    "nearer": "nearer to {0} than to {1}",
    "ahead": "ahead of {0}, looking from {1} to {2}",
    "riding": "carried along by {0} and {1}",
    "stretching": "as far from {0} as the length {1}–{2} asks",
    "within": "within the distance {2}–{3} of the segment {0}–{1}",
    "beyond": "beyond the distance {2}–{3} from the segment {0}–{1}",
    "midpoint": "halfway between {0} and {1}",
    "mirror": "the mirror image of {0} in the line through {1} and {2}",
    "translate": "as far from {0}, and in the same direction, as {2} is from {1}",
    "similar": "placed by {0} and {1} as {4} is by {2} and {3}",
    "lever": "past {0} by the share of the force {1}–{2} at {3} that falls on {5}",
    "balance": "past {0} by the force at {5} that balances {1}–{2} at {3} about {4}",
    "balance-between": (
        "past {0} by the force at {5} that balances {1}–{2} at {3} about {4}, if it acts between"
    ),
    "coincidence-condition": "at {0} if, and only if, {1} is on {2}",
    "half-plane-condition": (
        "at {0} if, and only if, {1} is left of the line through {2}, looking from {3} to {4}"
    ),
    "disc-inside-condition": (
        "at {0} if, and only if, {1} is inside the circle about {2} of radius {3}–{4}"
    ),
    "conjunction-condition": "at {0} if, and only if, {1} is on {2} and {3} is on {4}",
    "disjunction-condition": "at {0} if, and only if, {1} is on {2} or {3} is on {4}",
}
#: Shorter, for when the first point is also one of the other two. {1} is then the remaining one.
_THROUGH = {
    "straightedge": "on the line through {0} and {1}",
    "disc-inside": "inside the circle about {0} through {1}",
    "disc-outside": "outside the circle about {0} through {1}",
    "compass": "on the circle about {0} through {1}",
}
_LIMITS = "cap-force", "keep-compression", "keep-tension", "keep-inside"
#: More simple regions than this are counted, and not spelt out.
_MOST_SPELT = 4
#: If a drag moves more points, it is too slow to ask each whether it stopped the drag.
_MOST_ASKED = 250
#: A point this near to an edge, in diagram widths, is against it.
_TIGHT = 1e-5


@dataclass(frozen=True)
class Wording:
    """Words for one sketch. `force` and `length` write a number with its unit."""

    model: Model
    force: Callable[[float], str] = "{:.4g} kN".format
    length: Callable[[float], str] = "{:.4g}".format

    def region(self, region: Region) -> str:
        """A phrase that follows "the point is"."""
        if region.kind in ("polygon", "sight"):
            area = self._outline(region.points[region.kind == "sight" :])
            return f"inside {area}" + f", in sight of {region.points[0]}" * (region.kind == "sight")
        if region.size > _MOST_SPELT and region.kind != "not":
            return self._summary(region)
        if region.parts:
            words = [
                f"[{self.region(each)}]" if len(each.parts) > 1 else self.region(each)
                for each in region.parts
            ]
            if region.kind == "not":
                return f"not {words[0]}"
            return (", or " if region.kind == "union" else ", and ").join(words)
        first, *rest = region.points
        if region.kind in _THROUGH and rest.count(first) == 1:
            return _THROUGH[region.kind].format(first, rest[rest[0] == first])
        if region.kind == "half-plane" and rest.count(first) == 1:
            return f"left of the line from {rest[0]} to {rest[1]}"
        return _PHRASES[region.kind].format(*region.points)

    def constraints(self, point: str) -> list[str]:
        """A sentence for each of a point's constraints, oldest first."""
        return [self._applied(point, *row) for row in self.model.applied[point]]

    def limit(self, name: str) -> str:
        """What a cap, or a limit on sign or place, asks of its rods."""
        step = self.model.history[self.model.origins[name].step]
        rods = step.arguments[1 if step.word in ("keep-compression", "keep-tension") else 2 :]
        return _sentence(self._limit(step, rods))

    def obstacle(self, point: str, target: XY, moved: Mapping[str, XY]) -> str:
        """The constraint that keeps a point from its target, once a drag has `moved` these points.

        It is empty if none is found.
        """
        model, xy = self.model, ChainMap(dict(moved), self.model.points)
        if dist(xy[point], target) <= 1e-6 * model.size(model.diagram[point]):
            return ""
        held = [
            (self._room(point, region, xy), step, region)
            for step, region in model.applied[point]
            if not holds(evaluate(region, xy, model.tolerance), *target, model.tolerance(point))
        ]
        if held and (found := min(held, key=lambda row: row[0]))[0] < _TIGHT:
            return self._applied(point, *found[1:])
        followers = (name for name in moved if name != point and not model.aimed(name))
        for name in filter(self._free_bounds, followers) if len(moved) <= _MOST_ASKED else ():
            room, step, region = self._tightest(name, xy)
            if room < _TIGHT and not region.is_thin:
                return self._of(name, step, region)
        return ""

    def blocked(self, blocker: str) -> str:
        """Why a follower would have had no place, as a clause."""
        model = self.model
        if (force := model.aimed(blocker)) is not None and force.rod:
            return f"rod {force.rod} would have no length or no direction"
        if rows := self._free_bounds(blocker):
            room, *tightest = self._tightest(blocker, model.points)
            rows = [row for row in rows if list(row) == tightest or room >= _TIGHT]
            words = list(dict.fromkeys(f'"{self._of(blocker, *row)}"' for row in rows))
            return f"it would break {' or '.join(words[:2])}" + " or another" * (len(words) > 2)
        return f"{model.label(blocker)} would have no place left"

    def _summary(self, region: Region) -> str:
        for name, each in self.model.regions.items():
            if each == region:
                return f"in the region {name}"
        if len(region.parts) == 1:
            return self.region(region.parts[0])
        amount = "all" if region.kind == "intersection" else "one"
        return f"in {amount} of {len(region.parts)} regions set by {_some(region.parameters)}"

    def _free_bounds(self, point: str) -> list[tuple[int, Region]]:
        """The applied regions that can be broken: not those that place or carry the point."""
        fixing = self.model.fixing(point)[0]
        return [
            (step, region)
            for step, region in self.model.applied[point]
            if region not in fixing
            and region.kind not in ("riding", "stretching")
            and not (fixing and region.kind == "straightedge" and self.model.owner(point))
        ]

    def _room(self, point: str, region: Region, xy: Mapping[str, XY]) -> float:
        """How far the point is from the region's nearest line or circle, in diagram widths."""
        edges = curves(evaluate(region, xy, self.model.tolerance))
        gap = min((abs(each.height(*xy[point])) for each in edges), default=inf)
        return gap / self.model.size(self.model.diagram[point])

    def _tightest(self, point: str, xy: Mapping[str, XY]) -> tuple[float, int, Region]:
        rows = [
            (self._room(point, region, xy), n, region) for n, region in self._free_bounds(point)
        ]
        return min(rows, key=lambda row: row[0])

    def _step(self, number: int) -> Step | None:
        return self.model.history[number] if number < len(self.model.history) else None

    def _of(self, point: str, number: int, region: Region) -> str:
        """As `_applied`, but it names the point unless it is about a rod or a load."""
        step, words = self._step(number), self._applied(point, number, region)
        if point in self.model.hidden or (step and step.word in _LIMITS):
            return words
        return f"{point}: {words[0].lower()}{words[1:]}"

    def _applied(self, point: str, number: int, region: Region) -> str:
        step = self._step(number)
        return _sentence((step and self._by_step(step, point, region)) or self.region(region))

    def _by_step(self, step: Step, point: str, region: Region) -> str:
        """What a procedure meant by a region; empty where the region says it as well."""
        model, kind = self.model, region.kind
        owner = model.parts.get(model.owner(point))
        if step.word == "keep-inside":
            return f"inside {_area(step.arguments[1])}"
        if step.word in _LIMITS:
            rods = self._rods_at(point, region.points)
            return self._limit(step, rods) if len(rods) == 1 else self.limit(step.arguments[0])
        if step.word == "distance-from-segment":
            _, a, b, distance, _ = step.arguments
            size = (self.force if model.diagram[point] == FORCE else self.length)(distance)
            return (
                f"{'at most' if kind == 'within' else 'at least'} {size} from the segment {a}–{b}"
            )
        if step.word == "roller" and kind == "straightedge":
            return "in line with the roller's reaction"
        if not step.part:
            return ""
        if isinstance(owner, Load):
            return {
                "stretching": f"keeps the load per length of {model.owner(point)}",
                "similar": f"at its share of {model.owner(point)}",
                "position": f"load {model.owner(point)} stays on its structure",
            }.get(kind, "")
        structure = model.parts.get(step.part)
        if isinstance(structure, Funicular) and point == structure.crown:
            return "between the supports"
        if kind == "riding":
            return "follows the supports"
        if kind == "straightedge":
            return self._line(step.part, point, region)
        if kind in ("translate", "position") and point in getattr(structure, "load_line", ()):
            return f"on the load line of {step.part}"
        return ""

    def _line(self, part: str, point: str, region: Region) -> str:
        """A line that a funicular or a truss drew."""
        through, *way = region.points
        if rods := self._rods_at(point, region.points):
            return f"keeps rod {rods[0]} parallel to its force"
        if point == f"{part}.pole":
            return f"where {part} passes through {way[1]}"
        if way[0] in self.model.hidden and self.model.diagram[way[0]] != FORCE:
            return "in line with the roller's reaction"
        if self.model.diagram[point] != FORCE and self.model.diagram[way[0]] == FORCE:
            return f"on the line of the load through {through}"
        return "where the reactions balance the loads" if through in self.model.hidden else ""

    def _rods_at(self, point: str, others: tuple[str, ...]) -> list[str]:
        """The rods at a point whose force's ends are named. So are their nodes, if any node is."""
        model, named, found = self.model, {point, *others}, dict[str, None]()
        names_nodes = any(model.diagram[name] != FORCE for name in named)
        for force in map(model.forces.__getitem__, model.uses[point]):
            is_named = force.rod and {force.tail, force.head} <= named
            if is_named and (not names_nodes or {force.at, model.far_end(force)} <= named):
                found[force.rod] = None
        return list(found)

    def _limit(self, step: Step, rods: Iterable[str]) -> str:
        names = [f"rod {n}" if n in self.model.rods else f"every rod of {n}" for n in rods]
        subject = _some(names) or "every rod"
        if step.word == "keep-inside":
            return f"{subject} inside {_area(step.arguments[1])}"
        if isinstance(cap := self.model.parts.get(step.arguments[0]), ForceCap):
            most = dist(self.model.points[cap.zero], self.model.points[cap.gauge])
            return f"force in {subject} at most {self.force(most)}"
        return f"{subject} in {step.word.removeprefix('keep-')}"

    def _outline(self, corners: tuple[str, ...]) -> str:
        for name, region in self.model.regions.items():
            if region.kind == "polygon" and region.points == corners:
                return _area(name)
        return f"the outline {_some(corners)}"


def _area(name: str) -> str:
    return "area " + re.sub(r"^area(?=\d+$)", "", name)


def _some(names: Iterable[str]) -> str:
    found = list(names)
    if len(found) > 4:
        found[3:] = [f"{len(found) - 3} more"]
    return " and ".join(filter(None, [", ".join(found[:-1]), *found[-1:]]))


def _sentence(words: str) -> str:
    return words[0].upper() + words[1:]
