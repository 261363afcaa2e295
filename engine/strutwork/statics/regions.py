"""Regions of the plane, described by points' names alone: no coordinate appears here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from ..errors import InputError, counted
from .places import PLACES

MAX_PRIMITIVES, MAX_DEPTH, MAX_TERMS, MAX_CORNERS = 200, 60, 2_000, 40

#: How many points each kind of simple region takes; for `OUTLINED` ones, at least.
ARITY = {
    "half-plane": 3,
    "disc-inside": 3,
    "disc-outside": 3,
    "unit-compass": 1,
    "compass": 3,
    "straightedge": 3,
    "position": 1,
    "facing": 2,
    "nearer": 2,
    "ahead": 3,
    "riding": 2,
    "stretching": 3,
    "within": 4,
    "beyond": 4,
    "polygon": 3,
    "sight": 4,
    "midpoint": 2,
    "mirror": 3,
    "translate": 3,
    "similar": 5,
    "lever": 7,
    "balance": 6,
    "balance-between": 6,
    "coincidence-condition": 3,
    "half-plane-condition": 5,
    "disc-inside-condition": 5,
    "conjunction-condition": 5,
    "disjunction-condition": 5,
}
OUTLINED = ("polygon", "sight")
BOOLEANS = ("intersection", "union", "not")
#: A parameter's symmetry, by its place: a kind, and its points by place, with the holder as h.
_SYMMETRIES = {
    "ahead": ("ahead h21", "ahead 2h0", "ahead 10h"),
    "midpoint": ("translate h1h", "translate h0h"),
    "mirror": ("mirror h12",),
    "translate": ("translate h21", "translate 2h0", "translate 10h"),
    "similar": (
        "similar h1432",
        "similar 0h243",
        "similar 43h10",
        "similar 240h1",
        "similar 2301h",
    ),
}
_OPPOSITE = {"disc-inside": "disc-outside", "disc-outside": "disc-inside", "compass": "compass"}


@dataclass(frozen=True)
class Region:
    """A simple region of `points`, or a Boolean of `parts`. Combine with `&`, `|` and `~`."""

    kind: str
    points: tuple[str, ...] = ()
    parts: tuple[Region, ...] = ()
    #: The number of simple regions in it, how deep they are nested, and each point that it names.
    size: int = field(default=1, init=False, repr=False, compare=False)
    depth: int = field(default=1, init=False, repr=False, compare=False)
    parameters: tuple[str, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if ARITY.get(self.kind) == len(self.points) and not self.parts:
            # Nearly every region is a sound and simple one.
            object.__setattr__(self, "parameters", tuple(dict.fromkeys(self.points)))
            return
        if self.kind in OUTLINED:
            corners = len(self.points) - (self.kind == "sight")
            if not 3 <= corners <= MAX_CORNERS or self.parts:
                raise InputError(f"{self.kind} takes from 3 to {MAX_CORNERS} corners.")
        elif self.kind in ARITY:
            if len(self.points) != ARITY[self.kind] or self.parts:
                raise InputError(f"{self.kind} takes {counted(ARITY[self.kind], 'point')}.")
        elif self.kind not in BOOLEANS:
            raise InputError(f"There is no region called {self.kind}.")
        elif self.points or not self.parts or (self.kind == "not" and len(self.parts) > 1):
            amount = "one region" if self.kind == "not" else "one or more regions"
            raise InputError(f"{self.kind} takes {amount}.")
        names = self.points
        if self.parts:
            names = parameters_of(self.parts)
            object.__setattr__(self, "size", sum(part.size for part in self.parts))
            object.__setattr__(self, "depth", 1 + max(part.depth for part in self.parts))
        object.__setattr__(self, "parameters", tuple(dict.fromkeys(names)))
        if self.size > MAX_PRIMITIVES or self.depth > MAX_DEPTH:
            raise InputError(
                f"A region may have {MAX_PRIMITIVES} primitives, nested {MAX_DEPTH} deep. "
                "Simplify this one."
            )

    @property
    def conjuncts(self) -> tuple[Region, ...]:
        """The regions whose intersection it is."""
        if self.kind != "intersection":
            return (self,)
        return tuple(each for part in self.parts for each in part.conjuncts)

    @cached_property
    def is_thin(self) -> bool:
        """Whether a line, a circle or a single place is among its parts."""
        thin = self.kind in (*PLACES, "straightedge", "compass", "unit-compass")
        return thin or any(part.is_thin for part in self.parts)

    def includes(self, other: Region) -> bool:
        """Whether `other` is this region or is written inside it."""
        return self == other or any(part.includes(other) for part in self.parts)

    def renamed(self, rename: Callable[[str], str]) -> Region:
        parts = tuple(part.renamed(rename) for part in self.parts)
        return Region(self.kind, tuple(map(rename, self.points)), parts)

    def symmetric(self, holder: str, parameter: str) -> Region | None:
        """The region that holds `parameter` just when this one holds `holder`, if there is one."""
        if self.parts:
            parts = [part.symmetric(holder, parameter) for part in self.parts]
            found = tuple(part for part in parts if part is not None)
            return Region(self.kind, parts=found) if len(found) == len(parts) else None
        roles = tuple(at for at, name in enumerate(self.points) if name == parameter)
        if self.kind in ("position", "unit-compass") and roles:
            return Region(self.kind, (holder,))
        if self.kind == "sight" and roles == (0,):
            return Region(self.kind, (holder, *self.points[1:]))
        if len(roles) == 1 and roles[0] < len(_SYMMETRIES.get(self.kind, ())):
            kind, places = _SYMMETRIES[self.kind][roles[0]].split()
            return Region(
                kind, tuple(holder if at == "h" else self.points[int(at)] for at in places)
            )
        if self.kind in ("half-plane", "straightedge"):
            a, b, c = self.points
            turned: dict[tuple[int, ...], tuple[str, ...]] = {
                (0,): (holder, c, b),
                (1,): (c, a, holder),
                (2,): (b, holder, a),
                (0, 1): (c, c, holder),
                (0, 2): (b, holder, b),
            }
            return Region(self.kind, turned[roles]) if roles in turned else None
        if self.kind in _OPPOSITE and len(roles) == 1:
            a, b, c = self.points
            if roles == (0,):
                return Region(self.kind, (holder, b, c))
            return Region(_OPPOSITE[self.kind], (c if roles == (1,) else b, holder, a))
        if self.kind in _OPPOSITE and roles in ((0, 1), (0, 2)):
            # A circle about the parameter through a third point turns into a bisector.
            other = self.points[3 - roles[1]]
            inside, outside = nearer(holder, other), nearer(other, holder)
            return {"disc-inside": inside, "disc-outside": outside}.get(self.kind, inside & outside)
        if self.kind == "nearer" and len(roles) == 1:
            kind = "disc-outside" if roles[0] else "disc-inside"
            return Region(kind, (holder, holder, self.points[1 - roles[0]]))
        return None

    def disjunctive(self) -> list[tuple[Region, ...]]:
        """Terms whose union is this region; each intersects simple regions and their inverses."""
        return _normal(self, False, "union")

    def conjunctive(self) -> list[tuple[Region, ...]]:
        """Clauses whose intersection is this region; each unites simple regions and inverses."""
        return _normal(self, False, "intersection")

    def __and__(self, other: Region) -> Region:
        return intersection(*self.conjuncts, *other.conjuncts)

    def __or__(self, other: Region) -> Region:
        return union(*(self.parts if self.kind == "union" else (self,)), other)

    def __invert__(self) -> Region:
        return Region("not", parts=(self,))

    def __str__(self) -> str:
        return f"({' '.join((self.kind, *self.points, *map(str, self.parts)))})"


def _normal(region: Region, inverted: bool, outer: str) -> list[tuple[Region, ...]]:
    if region.kind == "not":
        return _normal(region.parts[0], not inverted, outer)
    if not region.parts:
        return [(~region if inverted else region,)]
    forms = [_normal(part, inverted, outer) for part in region.parts]
    if (region.kind == outer) != inverted:
        terms = [term for form in forms for term in form]
        _check_terms(len(terms))
        return terms
    terms = [()]
    for form in forms:
        _check_terms(len(terms) * len(form))
        terms = [tuple(dict.fromkeys(left + right)) for left in terms for right in form]
    return terms


def _check_terms(count: int) -> None:
    if count > MAX_TERMS:
        raise InputError(f"The region's normal form has more than {MAX_TERMS:,} terms.")


def parameters_of(regions: Iterable[Region]) -> tuple[str, ...]:
    """Every point that the regions name, once."""
    return tuple({name: None for region in regions for name in region.parameters})


def half_plane(through: str, start: str, end: str) -> Region:
    """On or left of the line through a point, looking from `start` to `end`."""
    return Region("half-plane", (through, start, end))


def disc_inside(centre: str, start: str, end: str) -> Region:
    """On or inside the circle whose radius is the distance from `start` to `end`."""
    return Region("disc-inside", (centre, start, end))


def disc_outside(centre: str, start: str, end: str) -> Region:
    """On or outside the circle whose radius is the distance from `start` to `end`."""
    return Region("disc-outside", (centre, start, end))


def unit_compass(centre: str) -> Region:
    """The circle of radius 1."""
    return Region("unit-compass", (centre,))


def compass(centre: str, start: str, end: str) -> Region:
    """The circle whose radius is the distance from `start` to `end`."""
    return Region("compass", (centre, start, end))


def straightedge(through: str, start: str, end: str) -> Region:
    """The line through a point, parallel to `start` and `end`; the plane if those coincide."""
    return Region("straightedge", (through, start, end))


def position(point: str) -> Region:
    """One point."""
    return Region("position", (point,))


def facing(point: str, towards: str) -> Region:
    """The closed half-plane ahead of `point`, looking at `towards`; empty if they coincide."""
    return Region("facing", (point, towards))


def nearer(point: str, than: str) -> Region:
    """The closed half-plane nearer to `point` than to `than`; the plane if they coincide."""
    return Region("nearer", (point, than))


def polygon(*corners: str) -> Region:
    """On or inside an outline of any shape; empty while it crosses itself."""
    return Region("polygon", corners)


def intersection(*parts: Region) -> Region:
    return Region("intersection", parts=parts)


def union(*parts: Region) -> Region:
    return Region("union", parts=parts)
