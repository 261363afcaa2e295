"""What the Support and Load tools know of a model, whichever workbench made it.

Places are in the world's coordinates, in Blender's units. Forces are along the world's axes.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, norm, unit

from ..scene.units import Units
from ..viewport.view import View

SUPPORT, LOAD = "SUPPORT", "LOAD"
PIN, ROLLER, CLAMP = "PIN", "ROLLER", "CLAMP"
_DOWN = np.array([0.0, 0.0, -1.0])


@dataclass(frozen=True, eq=False)
class Item:
    """A support or a load, at one of (k, 3) `points`, along them, or on the `area` within them.

    `way` is the unit vector of a load, or of a roller's reaction. `size` is in kN, kN/m or kN/m².
    A support that is none of the three kinds has no `kind`. One that a model has, has a `key`.
    """

    what: str
    points: Floats
    kind: str = ""
    way: Floats = field(default_factory=lambda: -_DOWN)
    size: float = 0.0
    case: str = ""
    in_plan: bool = False
    halves: bool = False
    area: bool = False
    key: str = ""

    @classmethod
    def of_force(cls, points: Floats, force: Floats, **more: Any) -> Item:
        size = float(f"{norm(force):.7g}")
        return cls(LOAD, points, way=unit(force) if size else _DOWN, size=size, **more)

    @property
    def is_point(self) -> bool:
        return len(self.points) == 1

    @property
    def ends(self) -> Floats:
        return self.points if self.is_point else self.points[[0, -1]]

    @property
    def force(self) -> Floats:
        return self.size * self.way + 0.0

    @property
    def unit(self) -> str:
        return "kN" if self.is_point else "kN/m²" if self.area else "kN/m"

    @cached_property
    def stations(self) -> Floats:
        """(k,) how far along the line each point is."""
        return np.append(0, np.cumsum(norm(np.diff(self.points, axis=0))))

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @property
    def loaded_length(self) -> float:
        """The length that `size` is per metre of."""
        if not self.in_plan:
            return self.length
        return float(norm(np.cross(np.diff(self.points, axis=0), self.way)).sum())

    @property
    def size_along(self) -> float:
        """The size per metre of the line itself, for a model that knows no other."""
        share = self.loaded_length / self.length if self.length else 1.0
        return self.size if share > 1 - 1e-9 else self.size * share

    def along(self, shares: Any) -> Floats:
        """(n, 3) the places at these shares of its length."""
        wanted = np.multiply(shares, self.length)
        return np.column_stack([np.interp(wanted, self.stations, x) for x in self.points.T])

    @cached_property
    def handle(self) -> Floats:
        """Where a click always picks it."""
        if self.is_point or self.area:
            return self.points.mean(axis=0)
        return self.along([0.5])[0]

    def words(self, units: Units) -> str:
        if self.what == SUPPORT:
            name = self.kind.title() or "Support"
            return name if self.is_point or self.area else f"{name}, {units.length(self.length)}"
        text = f"{self.size:.6g} {self.unit}"
        if not (self.is_point or self.area):
            text += f" on {units.length(self.loaded_length)}" + " in plan" * self.in_plan
        return text + f", {self.case}" * bool(self.case)


@dataclass(frozen=True, eq=False)
class Pointer:
    """A `pixel` in a view of the world. It takes what is within `reach`.

    Between nodes, Ctrl makes it `snap` to the grid alone, and Shift makes it `free` of the grid.
    """

    view: View
    pixel: Floats
    reach: float
    snap: bool = False
    free: bool = False

    def away(self, points: Floats) -> Floats:
        """(n,) pixels to each of (n, 3) points."""
        return np.nan_to_num(norm(self.view.project(points) - self.pixel), nan=np.inf)

    def nearest(self, points: Floats, reaches: float = 1.0, lowest: bool = False) -> int | None:
        """The nearest point within so many reaches; of those in one line of sight, the highest."""
        away = self.away(points)
        if not (away <= reaches * self.reach).any():
            return None
        near = np.flatnonzero(away <= away.min() + 0.5)
        return int(near[(points[near, 2] * (-1 if lowest else 1)).argmax()])


class Holder:
    """Holds one object's supports and loads. A workbench's `placer` is a subclass.

    A method that changes the model either does all of it, or raises `InputError` and does nothing.
    It may return a note for the user.
    """

    #: The supports that it can have, and why it has no others.
    kinds: tuple[str, ...] = PIN, ROLLER, CLAMP
    no_other_kind = ""
    #: Whether it holds loads that have a case. If not, they go to the check.
    holds_cases = True
    #: Whether it is the check itself, and so shapes nothing.
    is_the_check = False

    def __init__(self, context: Any, obj: Any) -> None:
        self.obj = obj
        self.metres = Units.of(context.scene).metres
        #: (n, 3) the points that a click snaps to, and (m, 2) the members between them.
        self.nodes: Floats = np.zeros((0, 3))
        self.members: Ints = np.zeros((0, 2), np.int64)
        #: (4, 4) from a plane model's x and y to the world.
        self.plane: Floats | None = None

    @property
    def context(self) -> Any:
        """A holder outlives the call that made it, so it keeps no context of its own."""
        return bpy.context

    def items(self) -> list[Item]:
        raise NotImplementedError

    def add(self, item: Item) -> str | None:
        """The item is `planned`."""
        raise NotImplementedError

    def change(self, old: Item, new: Item) -> str | None:
        """Give an item the kind, size, way and case of another at its place."""
        raise NotImplementedError

    def move(self, item: Item, by: Floats) -> str | None:
        raise NotImplementedError

    def remove(self, item: Item) -> None:
        raise NotImplementedError

    def for_check(self) -> Holder | None:
        """What holds those that belong to the check alone, unless it is the analysis's own."""
        return None

    def is_frozen(self) -> bool:
        """Whether all that is placed now is meant for the check alone."""
        return False

    def spot(self, what: str, pointer: Pointer, start: Floats | None = None) -> Floats | None:
        """The place under the pointer, if any. A line that is being dragged has a `start`."""
        node = pointer.nearest(self.nodes, 1 if start is None else 4, what == SUPPORT)
        return None if node is None else self.nodes[node]

    def destination(self, item: Item, pointer: Pointer, axis: Floats | None) -> Floats | None:
        """Where an item's first point goes when it is dragged, perhaps along a locked `axis`."""
        start, nodes = item.points[0], self.nodes
        if axis is not None:
            nodes = nodes[norm(np.cross(nodes - start, axis)) <= 1e-3 * self.typical]
        node = pointer.nearest(nodes, 4, item.what == SUPPORT)
        return None if node is None else nodes[node]

    def path(self, item: Item) -> Floats:
        """The points of an item whose ends are given: a node, or a run of members."""
        return self.nodes[self.run(item)]

    def run(self, item: Item) -> Ints:
        from strutwork.frame.routes import route

        ends = [self.node_at(end) for end in item.ends]
        # A wall keeps to its level, and a load to its line in plan.
        weights = (0.02, 0.02, 1) if item.what == SUPPORT else (1, 1, 0.02)
        return route(self.nodes, self.members, ends[0], ends[-1], weights)

    def node_at(self, place: Floats) -> int:
        if not len(self.nodes):
            raise InputError(f'"{self.obj.name}" has no nodes yet.')
        away = norm(self.nodes - place)
        if away.min() > 0.1 * self.typical + 2.0**-22 * np.abs(place).max():
            there, nearest = (written(each) for each in (place, self.nodes[away.argmin()]))
            raise InputError(f"There is no node at ({there}). The nearest is at ({nearest}).")
        return int(away.argmin())

    @cached_property
    def typical(self) -> float:
        """The length of a usual member."""
        spans = np.diff(self.nodes[self.members], axis=1)
        return float(np.median(norm(spans))) if len(spans) else 0.0

    @property
    def scale(self) -> float:
        """The metres in one of a plane model's own units."""
        # A turn in single precision leaves the seventh digit of a scale in doubt.
        return self.metres * (
            1.0 if self.plane is None else float(f"{norm(self.plane[:3, 0]):.6g}")
        )

    @property
    def down(self) -> Floats:
        """The world's; but in a plane model that does not stand upright, the drawing's."""
        if self.plane is None or self.is_in_plane(_DOWN):
            return _DOWN
        return tidy(-unit(self.plane[:3, 1]))

    def is_in_plane(self, way: Floats) -> bool:
        if self.plane is None:
            return True
        return bool(abs(unit(np.cross(*self.plane[:3, :2].T)) @ way) < 1e-5)

    def check(self, item: Item) -> None:
        """Refuse a kind, a size or a direction that the model cannot have."""
        if item.what == SUPPORT and item.kind not in self.kinds:
            raise InputError(self.no_other_kind)
        if item.what == LOAD and not 0 < abs(item.size) < 1e15:
            raise InputError("A load needs a size other than 0, and under 1e15.")
        if set(item.case) & set(",="):
            raise InputError("A case's name cannot have a comma or an equals sign.")
        if (item.what == LOAD or item.kind == ROLLER) and not self.is_in_plane(item.way):
            raise InputError(f'That direction leaves the plane of "{self.obj.name}".')
        if item.in_plan and not item.is_point and item.loaded_length < 1e-6 * item.length:
            raise InputError("The line has no length in plan. Switch off Per Metre in Plan.")

    def planned(self, item: Item) -> Item:
        """An item that is given by its ends, as it would be placed."""
        if not np.isfinite(item.points).all():
            raise InputError("A place must be three finite numbers.")
        item = replace(item, points=self.path(item))
        self.check(item)
        return item

    def shifted(self, item: Item, by: Floats) -> Item:
        """The item at the nodes that are nearest to its ends after a move."""
        ends = [self.nodes[norm(self.nodes - end).argmin()] for end in item.ends + by]
        self.node_at(item.points[0] + by)
        moved = replace(item, points=self.path(replace(item, points=np.array(ends))))
        if moved.is_point != item.is_point:
            raise InputError("There is no room for the line there.")
        return moved


def written(place: Floats) -> str:
    return ", ".join(f"{part:.6g}" for part in place.round(6) + 0.0)


def tidy(way: Floats) -> Floats:
    """A unit vector without the round-off that an object's turn has in single precision."""
    return unit(np.where(np.abs(way) < 1e-6, 0.0, way))


def to_world(matrix: Floats, points: Floats) -> Floats:
    """(k, 2) or (k, 3) points, through a (4, 4) matrix."""
    return points @ matrix[:3, : points.shape[-1]].T + matrix[:3, 3]


def to_local(matrix: Floats, points: Floats) -> Floats:
    return (points - matrix[:3, 3]) @ np.linalg.pinv(matrix[:3, :3]).T


def way_to_world(matrix: Floats, way: Floats) -> Floats:
    return tidy(unit(matrix[:3, : len(way)] @ way))


def way_to_local(matrix: Floats, way: Floats) -> Floats:
    return tidy(unit(np.linalg.pinv(matrix[:3, :3]) @ way))
