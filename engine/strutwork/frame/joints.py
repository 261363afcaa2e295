"""How members are joined: rigid, pinned or released ends, and runs that are one member."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, Ints, Mask, components, dot, unit
from ..errors import InputError
from .fields import coerce, coerce_optional

if TYPE_CHECKING:
    from .frame import Frame

#: Radians. Two members that meet alone at a smaller kink are one straight, or one curved, member.
STRAIGHT, CURVED = 1e-3, math.radians(20)


@dataclass(frozen=True, eq=False)
class Joints:
    """`released[i, end]`, (m, 2, 3), says about which of member i's own axes that end turns freely.

    A member's x runs from its first node to its second, and its z is the section's depth: as near
    to up as it can be, and then turned about x by `roll`, (m,) degrees. A rigid end releases
    nothing, and a pinned one all three. A member that is `tension_only`, (m,), is pinned.
    """

    released: Mask
    tension_only: Mask = field(default_factory=lambda: np.zeros(0, bool))
    roll: Floats = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        released = coerce(self, "released", "member's releases", bool, (2, 3))
        coerce_optional(self, "roll", "member's roll", float, None, len(released))
        ties = coerce_optional(self, "tension_only", "member's kind", bool, None, len(released))
        object.__setattr__(self, "released", released | ties[:, None, None])

    @classmethod
    def all(cls, kind: str, count: int) -> Joints:
        """`count` members that are all "pinned", or all "rigid"."""
        if kind not in ("pinned", "rigid"):
            raise InputError(f'Joints are "pinned" or "rigid", not {str(kind)[:40]!r}.')
        return cls(np.full((count, 2, 3), kind == "pinned"))

    @cached_property
    def twists(self) -> Mask:
        """(m,) the members that carry torsion."""
        return ~(self.released[:, 0, 0] | self.released[:, 1, 0])

    @cached_property
    def beams(self) -> Mask:
        """(m,) the members that pass a bending moment to a node. The others are bars."""
        free = self.released
        return ~(free[:, 0, 1] & free[:, 0, 2] & free[:, 1, 1] & free[:, 1, 2])

    def take(self, members: Ints) -> Joints:
        """The joints of some of the members."""
        return Joints(self.released[members], self.tension_only[members], self.roll[members])


def divisions(frame: Frame, kink: float) -> tuple[Ints, Ints]:
    """The nodes where just two members meet, nearly in line; and their (k, 2) member ends.

    An end is numbered 2 × member, or one more for the second.
    """
    ends = frame.members.ravel()
    paired = np.flatnonzero(np.bincount(ends, minlength=len(frame.nodes))[ends] == 2)
    pairs: Ints = paired[np.argsort(ends[paired], kind="stable")].reshape(-1, 2)
    away = unit(frame.spans[pairs // 2]) * (1 - 2 * (pairs % 2))[..., None]
    pairs = pairs[dot(away[:, 0], away[:, 1]) < -math.cos(kink)]
    return ends[pairs[:, 0]], pairs


def runs(frame: Frame, joints: Joints, kink: float, stops: Mask) -> Ints:
    """(m,) a label for each run of members that goes on rigidly through nodes with no `stops`."""
    nodes, pairs = divisions(frame, kink)
    rigid = ~joints.released.reshape(-1, 3)[pairs].any(axis=(1, 2)) & ~stops[nodes]
    if not rigid.any():
        return np.arange(len(frame.members))
    return components(len(frame.members), *(pairs[rigid] // 2).T)[1]


def spliced(frame: Frame, stops: Mask) -> tuple[Joints, Ints]:
    """Pinned joints, but for the nodes that only divide a straight or curved member; and those.

    A node with one of the `stops`, such as a support or a point load, stays a pin. So do the nodes
    of a curve that stands alone, which may be meant as a chain.
    """
    count = len(frame.members)
    nodes, pairs = divisions(frame, CURVED)
    nodes, pairs = nodes[~stops[nodes]], pairs[~stops[nodes]]
    released = np.ones((2 * count, 3), bool)
    if len(nodes):
        parts = components(len(frame.nodes), *frame.members.T)[1]
        branching = np.isin(parts, parts[np.bincount(frame.members.ravel(), None, len(parts)) > 2])
        wanted = branching[nodes] | np.isin(nodes, divisions(frame, STRAIGHT)[0])
        nodes, released[pairs[wanted]] = nodes[wanted], False
    return Joints(released.reshape(count, 2, 3)), nodes
