"""What holds a frame's nodes: pins, rollers, clamps and springs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from ..arrays import Floats, Ints, Mask, norm, sum_by, unit
from ..errors import InputError
from .fields import coerce, coerce_optional

#: Radians. A support this near to an axis is on it, as after a turn in single precision.
_SQUARE = 1e-6


@dataclass(frozen=True, eq=False)
class Supports:
    """`fixed[i]`, (k, 3), says along which of x, y and z `nodes[i]` is held.

    It is also held `along[i]`, (k, 3), unless that is zero. A node may come more than once.
    `clamped[i]`, (k, 3), says about which axes it cannot turn. `springs[i]`, (k, 6), resist moves
    along x, y and z in kN/m, and then turns about them in kN·m per radian. `settlements[i]`,
    (k, 3), is how far the support itself moves. Each of these may be left out.
    """

    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    fixed: Mask = field(default_factory=lambda: np.zeros((0, 3), bool))
    along: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    clamped: Mask = field(default_factory=lambda: np.zeros((0, 3), bool))
    springs: Floats = field(default_factory=lambda: np.zeros((0, 6)))
    settlements: Floats = field(default_factory=lambda: np.zeros((0, 3)))

    def __post_init__(self) -> None:
        nodes = coerce(self, "nodes", "support's node", int)
        if len(nodes) != len(coerce(self, "fixed", "support's fixed axes", bool, 3)):
            raise InputError("Each support needs one node and one set of fixed axes.")
        coerce_optional(self, "along", "support's direction", float, 3, len(nodes))
        coerce_optional(self, "clamped", "support's clamped axes", bool, 3, len(nodes))
        coerce_optional(self, "settlements", "support's settlement", float, 3, len(nodes))
        springs = coerce_optional(self, "springs", "support's springs", float, 6, len(nodes))
        if ((springs < 0) | (springs > 1e30)).any():
            raise InputError("A spring's stiffness must be from 0 to 1e30.")

    @classmethod
    def joined(cls, parts: Sequence[Supports]) -> Supports:
        """The supports of one part after another."""
        names = [each.name for each in fields(cls)]
        return cls(*(np.concatenate([getattr(p, name) for p in (cls(), *parts)]) for name in names))

    @classmethod
    def against(cls, nodes: Ints, directions: Floats) -> Supports:
        """Each node held along its one of the (k, 3) `directions`, in as few words as will do.

        Axes become `fixed`. Nodes are in order, and come twice if they slide on a slanting line.
        """
        held, ways, firm = _spanned(nodes, directions)
        projections = np.einsum("kwi,kw,kwj->kij", ways, 1.0 * firm, ways)
        fixed = norm(projections - np.eye(3)) < _SQUARE
        sizes, rest = np.linalg.eigh(projections * ~fixed[:, None] * ~fixed[:, :, None])
        ways, twice = rest[:, :, 2] * (sizes[:, 2:] > 0.5), sizes[:, 1] > 0.5
        # Of all the pairs across the line, one with a level direction is the easiest to read.
        level = unit(np.cross(rest[twice, :, 0], [0, 0, 1]))
        ways[twice] = np.cross(rest[twice, :, 0], level)
        ways = np.vstack([ways, level])
        ways *= np.sign(np.take_along_axis(ways, np.abs(ways).argmax(axis=1)[:, None], 1))
        ways[np.abs(ways) < 1e-14] = 0
        held, fixed = np.append(held, held[twice]), np.vstack([fixed, np.zeros(level.shape, bool)])
        order = np.argsort(held, kind="stable")
        return cls(held[order], fixed[order], ways[order])

    def directions(self) -> tuple[Ints, Floats]:
        """The node and the vector of every axis and direction that is held."""
        (rows, axes), slanting = np.nonzero(self.fixed), self.along.any(axis=1)
        nodes = np.append(self.nodes[rows], self.nodes[slanting])
        return nodes, np.vstack([np.eye(3)[axes], self.along[slanting]])

    def own_axes(self) -> tuple[Ints, Floats, Mask]:
        """The nodes that have an `along`; (t, 3, 3) axes for each, as rows; and which are held."""
        nodes, directions = self.directions()
        slanting = np.isin(nodes, self.nodes[self.along.any(axis=1)])
        return _spanned(nodes[slanting], directions[slanting])


def _spanned(nodes: Ints, directions: Floats) -> tuple[Ints, Floats, Mask]:
    """Each node that has a direction; three axes for it; and which of them its directions span."""
    sizes = np.abs(directions).max(axis=1, keepdims=True, initial=0.0)
    given = sizes[:, 0] > 0
    held, owners = np.unique(nodes[given], return_inverse=True)
    ways = unit(directions[given] / sizes[given])
    squares = sum_by(owners, (ways[:, :, None] * ways[:, None]).reshape(-1, 9), len(held))
    spreads, axes = np.linalg.eigh(squares.reshape(-1, 3, 3))
    return held, axes.transpose(0, 2, 1), spreads > 100 * _SQUARE**2 * spreads[:, 2:]
