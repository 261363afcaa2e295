"""Parts: the loads, structures, supports, limits and studies that procedures build.

A part holds the names by which its points, forces and rods are found again.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from .shapes import XY

Names = tuple[str, ...]


@dataclass(frozen=True)
class Part:
    """Any part can also be read, without knowing its type, as five tuples.

    `points` are the form points that it needs, `line` the force points, and `shaping` points that
    are in no force and yet shape it. `members` are its forces or loads, and `values` its numbers.
    """

    kind: ClassVar[str]
    #: The fields that make up each of those tuples.
    _VIEWS: ClassVar[dict[str, Names]] = {}

    def _view(self, name: str) -> tuple[Any, ...]:
        found = (getattr(self, field) for field in self._VIEWS.get(name, ()))
        return sum((f if isinstance(f, tuple) else (f,) for f in found if f != ""), ())

    points = property(lambda self: self._view("points"))
    line = property(lambda self: self._view("line"))
    shaping = property(lambda self: self._view("shaping"))
    members = property(lambda self: self._view("members"))
    values = property(lambda self: self._view("values"))

    @cached_property
    def needed_points(self) -> frozenset[str]:
        return frozenset(self.points + self.line)

    def renamed(self, rename: Callable[[str], str]) -> Self:
        """The same part with other names for its points."""
        fields = (f for view in ("points", "line", "shaping") for f in self._VIEWS.get(view, ()))
        old = {field: getattr(self, field) for field in fields}
        new: dict[str, Any] = {
            field: rename(value) if isinstance(value, str) else tuple(map(rename, value))
            for field, value in old.items()
        }
        return replace(self, **new)


@dataclass(frozen=True, kw_only=True)
class Load(Part):
    """A force on each of `nodes`, from one point of `load_line` to the next.

    Until a structure, its `carrier`, takes it, the load waits: each node has one of `forces`, and
    is held by one of `balances`.
    """

    nodes: Names
    load_line: Names
    forces: Names
    balances: Names
    carrier: str = ""

    _VIEWS: ClassVar = {"points": ("nodes",), "line": ("load_line",), "members": ("carrier",)}


@dataclass(frozen=True, kw_only=True)
class PointLoad(Load):
    kind = "point"


@dataclass(frozen=True, kw_only=True)
class DistributedLoad(Load):
    """Spread between two `ends`, in `strips` that are each cut into `cuts`.

    If it `keeps_intensity`, its total follows the distance between its ends.
    """

    ends: Names
    strips: int
    cuts: int
    keeps_intensity: bool = False

    kind = "distributed"
    _VIEWS: ClassVar = Load._VIEWS | {"points": ("nodes", "ends"), "values": ("strips", "cuts")}


@dataclass(frozen=True, kw_only=True)
class Structure(Part):
    """Takes load at its `load_points`, in order round its outline from support a.

    Each has one of `loads`, a force that ends at the next point of `load_line`, and is hidden while
    it is zero. Support b is load point number `end`. `reactions` are the forces at a and at b.
    """

    load_points: Names
    load_line: Names
    loads: Names
    end: int
    reactions: Names
    rods: Names = ()

    _VIEWS: ClassVar = {
        "points": ("load_points",),
        "line": ("load_line",),
        "members": ("loads",),
        "values": ("end",),
    }

    @property
    def supports(self) -> tuple[str, str]:
        return self.load_points[0], self.load_points[self.end]


@dataclass(frozen=True, kw_only=True)
class Funicular(Structure):
    """`thrust_line` is its rods from a to b. It passes through its `crown`, if it has one.

    Under sideways loads it `is_hinged`: the crown is one of its nodes. `deck` is the rods, from a
    to b, of a tie that hangs from it.
    """

    thrust_line: Names = ()
    crown: str = ""
    is_hinged: bool = False
    deck: Names = ()

    kind = "funicular"
    _VIEWS: ClassVar = Structure._VIEWS | {"shaping": ("crown",)}


@dataclass(frozen=True, kw_only=True)
class Truss(Structure):
    kind = "truss"


@dataclass(frozen=True)
class Connection(Part):
    """What joins two structures."""

    kind = "join"


@dataclass(frozen=True)
class Support(Part):
    """A pin; or a roller, whose reaction is along the two hidden points of `direction`."""

    node: str
    direction: Names = ()

    kind = "support"
    _VIEWS: ClassVar = {"points": ("node", "direction")}


@dataclass(frozen=True)
class BuildableArea(Part):
    corners: Names

    kind = "area"
    _VIEWS: ClassVar = {"points": ("corners",)}


@dataclass(frozen=True)
class InsideLimit(Part):
    kind = "inside"


@dataclass(frozen=True)
class CompressionLimit(Part):
    kind = "compression"


@dataclass(frozen=True)
class TensionLimit(Part):
    kind = "tension"


@dataclass(frozen=True)
class ForceCap(Part):
    """The cap is the distance between two force points."""

    zero: str
    gauge: str

    kind = "cap"
    _VIEWS: ClassVar = {"line": ("zero", "gauge")}


@dataclass(frozen=True)
class Bending(Part):
    """The moments about the polyline `axis` of `forces`, one for each rod of a thrust line."""

    axis: Names
    forces: Names

    kind = "bending"
    _VIEWS: ClassVar = {"points": ("axis",), "members": ("forces",)}


@dataclass(frozen=True)
class LoadCase(Part):
    """A vector for each of some `loads`, which are parts or loose forces.

    `spans` has the length over which each was spread, if it keeps its intensity, and otherwise 0.
    """

    loads: Names
    vectors: tuple[XY, ...]
    spans: tuple[float, ...]

    kind = "case"
    _VIEWS: ClassVar = {"members": ("loads",)}

    values = property(lambda self: tuple(part for xy in self.vectors for part in xy))


#: A node's name, or a position that stands for the node nearest to it.
Spot = str | XY


@dataclass(frozen=True, kw_only=True)
class CheckPart(Part):
    """Only a check of the frame uses it, so it shapes nothing.

    Each of its `paths` is one node, or a line through several.
    """

    paths: tuple[tuple[Spot, ...], ...]

    points = property(lambda self: tuple(s for p in self.paths for s in p if isinstance(s, str)))

    def renamed(self, rename: Callable[[str], str]) -> Self:
        paths = (tuple(rename(s) if isinstance(s, str) else s for s in p) for p in self.paths)
        return replace(self, paths=tuple(paths))


@dataclass(frozen=True, kw_only=True)
class CheckLoad(CheckPart):
    """A `force` on each node, or on each length of each line; in a named `case`, or always there.

    A line with a `cover` need not follow rods. It is loaded from the first share of its first piece
    to the second share of its last.
    """

    case: str
    force: XY
    cover: XY | None = None
    halves: bool = False
    projected: bool = False
    permanent: bool = False

    kind = "check-load"


@dataclass(frozen=True, kw_only=True)
class CheckMembers(CheckPart):
    """The joints at the `start` and the `end` of each line, or at each node; empty if as usual.

    The rods of one `group` share a section, and `ties` take no compression.
    """

    start: str = ""
    end: str = ""
    group: str = ""
    ties: bool = False

    kind = "check-members"
