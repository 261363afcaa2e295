"""A roof's nodes and members while they are laid out, and the measures of its outline."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask, norm, unit
from ...errors import InputError
from ...planar import cross
from ..parts import MAX_MEMBERS

ROLES = (
    *("upper", "lower", "web", "purlin", "bracing", "tie", "rib"),
    *("column", "branch", "own", "outrigger"),
)
#: Radians. An outline that turns by less goes on as one side.
CORNER = np.radians(20)

#: From (k, 2) places on an outline, and the direction of its eaves, to the (k,) levels there.
Levels = Callable[[Floats, Floats], Floats]


@dataclass(eq=False)
class Framing:
    """`released` is as in `Joints`, and `roles` index `ROLES`. A group shares one section.

    `feet` are the nodes that may bear on a wall, best on one that runs `along`, (2,). `faces` take
    the area loads. `purlins` has, for each face that they carry, the pairs of a face and a member.
    """

    nodes: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    members: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    released: Mask = field(default_factory=lambda: np.zeros((0, 2, 3), bool))
    roles: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    groups: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    feet: list[int] = field(default_factory=list)
    along: Floats = field(default_factory=lambda: np.array([1.0, 0.0]))
    faces: list[list[int]] = field(default_factory=list)
    purlins: list[tuple[int, int]] = field(default_factory=list)
    #: The nodes that a column may reach from below.
    underside: list[int] = field(default_factory=list)
    #: m² in plan that it is meant to cover. Straight members cut a little off a curved outline.
    area: float = 0.0
    #: A frame of the user's was made for the walls as they are now, and `drawn_on` says otherwise.
    is_drawn_on_plan: bool = False
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add_nodes(self, points: ArrayLike) -> Ints:
        first = len(self.nodes)
        self.nodes = np.vstack([self.nodes, np.reshape(points, (-1, 3))])
        return np.arange(first, len(self.nodes))

    def add(
        self, pairs: ArrayLike, role: str, rigid: ArrayLike = False, group: ArrayLike = -1
    ) -> Ints:
        """Members, whose ends are `rigid` or pinned. Those of the group −1 are sized one by one."""
        new, first = np.asarray(pairs, np.int64).reshape(-1, 2), len(self.members)
        check_size(first + len(new))
        free = ~np.broadcast_to(np.asarray(rigid, bool), new.shape)
        self.members = np.vstack([self.members, new])
        self.released = np.concatenate([self.released, np.repeat(free[..., None], 3, axis=2)])
        self.roles = np.append(self.roles, np.full(len(new), ROLES.index(role)))
        self.groups = np.append(self.groups, np.broadcast_to(group, len(new)))
        return np.arange(first, len(self.members))

    def new_group(self) -> int:
        return int(self.groups.max(initial=-1)) + 1


def check_size(members: float) -> None:
    if members > MAX_MEMBERS:
        raise InputError(
            f'It would have over {MAX_MEMBERS:,} members. Raise its "size" or its "spacing", and '
            "check that lengths are in metres."
        )


def sides(ring: Floats) -> Floats:
    """(k, 2) from each corner to the next."""
    return np.roll(ring, -1, axis=0) - ring


def area(ring: Floats) -> float:
    return float(cross(ring - ring[0], sides(ring)).sum() / 2)


def turns(ring: Floats) -> Floats:
    """(k,) radians to the left at each corner."""
    after = sides(ring)
    before = np.roll(after, 1, axis=0)
    return np.arctan2(cross(before, after), (before * after).sum(axis=1))


def long_way(ring: Floats, direction: float | None) -> Floats:
    """(2,) the way of the ridge: square to the span's `direction`, or else to the least width."""
    if direction is not None:
        return np.array([np.sin(np.radians(direction)), -np.cos(np.radians(direction))])
    lengths, ways = norm(sides(ring)), unit(sides(ring))
    widths = np.ptp(cross(ways[:, None], ring - ring[0]), axis=1)
    lying = np.abs(ways @ ways.T)
    # Of the sides that give nearly the least box, those that most of the outline runs with.
    boxes = widths * np.ptp(ways @ (ring - ring[0]).T, axis=1)
    square = ((lying > 0.999) | (lying < 0.04)) @ lengths
    score = np.round(square / square.max() - boxes / boxes.min() - widths / widths.max(), 6)
    way = ways[score.argmax()]
    return way if way @ [1, 0.5] > 0 else -way


def marks(path: Floats) -> Floats:
    """(k,) the length of a path as far as each of its points."""
    return np.append(0, np.cumsum(norm(np.diff(path, axis=0))))


def on_path(path: Floats, shares: Floats) -> Floats:
    """(k, 2) the points at these shares of a path's length."""
    run = marks(path)
    return np.column_stack([np.interp(shares * run[-1], run, axis) for axis in path.T])


def divided(ring: Floats, size: float) -> Floats:
    """(k, 2) the corners of a ring, with even steps of at most `size` between them."""
    corners = np.flatnonzero(np.abs(turns(ring)) > CORNER).tolist() or [0]
    twice, found = np.vstack([ring, ring, ring[:1]]), []
    for first, last in zip(corners, [*corners[1:], corners[0] + len(ring)], strict=True):
        path = twice[first : last + 1]
        bend = np.abs(np.tile(turns(ring), 2)[first + 1 : last]).sum()
        count = int(np.ceil(max(marks(path)[-1] / size, bend / 0.5) - 1e-6))
        found.append(on_path(path, np.arange(count) / max(count, 1)))
    return np.concatenate(found)
