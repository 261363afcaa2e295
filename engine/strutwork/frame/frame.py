"""Nodes, members and forces, and the check that they are in equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, norm, sum_by, unit
from ..errors import InputError, counted

#: Radians. A support this near to an axis is on it, as after a turn in single precision.
_SQUARE = 1e-6


def coerce(record: object, name: str, label: str, kind: type, columns: int | None = None) -> Any:
    """Replace a frozen record's field by a checked, read-only array of its own."""
    tail = () if columns is None else (columns,)
    allowed = {float: "fiu", int: "iu", bool: "b"}[kind]
    try:
        given = np.asarray(getattr(record, name))
    except ValueError:
        given = np.asarray(None)
    if given.shape == (0,):
        given = np.zeros((0, *tail), kind)
    # Many programs write every number with a point.
    if kind is int and given.dtype.kind == "f" and (np.abs(given) < 2**53).all():
        given = given.astype(np.int64) if (given == np.round(given)).all() else given
    if given.ndim == 0 or given.shape[1:] != tail or given.dtype.kind not in allowed:
        what = {float: "number", int: "whole number", bool: "truth value"}[kind]
        raise InputError(f"Each {label} must be {counted(columns or 1, what)}.")
    array: Any = given.astype(np.int64 if kind is int else kind)
    bad = np.argwhere(~np.isfinite(array))
    if len(bad):
        raise InputError(f"{label.capitalize()} {bad[0, 0]} is not finite.")
    array.flags.writeable = False
    object.__setattr__(record, name, array)
    return array


@dataclass(frozen=True, eq=False)
class External:
    """Forces from outside: `vectors[i]`, (k, 3), acts on `nodes[i]`; a load where `is_load[i]`."""

    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    vectors: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    is_load: Mask = field(default_factory=lambda: np.zeros(0, bool))

    def __post_init__(self) -> None:
        nodes = coerce(self, "nodes", "external force's node", int)
        vectors = coerce(self, "vectors", "external force", float, 3)
        is_load = coerce(self, "is_load", "external force's kind", bool)
        if not len(nodes) == len(vectors) == len(is_load):
            raise InputError("Each external force needs one node, one vector and one kind.")


@dataclass(frozen=True, eq=False)
class Supports:
    """`fixed[i]`, (k, 3), says along which of x, y and z `nodes[i]` is held.

    It is also held `along[i]`, (k, 3), unless that is zero. A node may come more than once.
    """

    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    fixed: Mask = field(default_factory=lambda: np.zeros((0, 3), bool))
    along: Floats = field(default_factory=lambda: np.zeros((0, 3)))

    def __post_init__(self) -> None:
        nodes = coerce(self, "nodes", "support's node", int)
        if len(nodes) != len(coerce(self, "fixed", "support's fixed axes", bool, 3)):
            raise InputError("Each support needs one node and one set of fixed axes.")
        along = coerce(self, "along", "support's direction", float, 3)
        if not len(along):
            object.__setattr__(self, "along", np.broadcast_to(0.0, self.fixed.shape))
        elif len(along) != len(nodes):
            raise InputError("Give each support a direction, or none of them. It may be zero.")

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


@dataclass(frozen=True, eq=False)
class Frame:
    """Straight members between pinned nodes. Lists are taken as arrays, and checked.

    `nodes` is (n, 3); `members` is (m, 2) node indices; `forces` is (m,), tension positive, or
    None until they are known. `report` holds what the solver has to say, as JSON values.
    """

    nodes: Floats
    members: Ints
    forces: Floats | None = None
    external: External = field(default_factory=External)
    supports: Supports = field(default_factory=Supports)
    report: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        count = len(coerce(self, "nodes", "node", float, 3))
        members = coerce(self, "members", "member", int, 2)
        if self.forces is not None and len(coerce(self, "forces", "force", float)) != len(members):
            raise InputError(
                f"The frame has {counted(len(members), 'member')} but "
                f"{counted(len(self.forces), 'force')}. Give one force per member."
            )
        users = ("Member", members), ("External force", self.external.nodes)
        for label, nodes in (*users, ("Support", self.supports.nodes)):
            bad = np.argwhere((nodes < 0) | (nodes >= count))
            if len(bad):
                raise InputError(
                    f"{label} {bad[0, 0]} names node {nodes[tuple(bad[0])]}, but the frame has "
                    f"{counted(count, 'node')}, numbered from 0."
                )
        looped = np.flatnonzero(members[:, 0] == members[:, 1])
        if len(looped):
            raise InputError(f"Member {looped[0]} joins node {members[looped[0], 0]} to itself.")

    @cached_property
    def spans(self) -> Floats:
        """(m, 3) vector from each member's first node to its second."""
        return self.nodes[self.members[:, 1]] - self.nodes[self.members[:, 0]]

    @cached_property
    def lengths(self) -> Floats:
        """(m,) length of each member."""
        return norm(self.spans)

    @cached_property
    def imbalance(self) -> Floats:
        """(n, 3) sum of the member forces and external forces on each node."""
        pulls = unit(self.spans) * self.known_forces()[:, None]
        nodes = np.concatenate([self.members[:, 0], self.members[:, 1], self.external.nodes])
        return sum_by(
            nodes, np.concatenate([pulls, -pulls, self.external.vectors]), len(self.nodes)
        )

    @cached_property
    def residual(self) -> float:
        """The largest imbalance over the largest member or external force; 0 in equilibrium."""
        sizes = np.concatenate([np.abs(self.known_forces()), norm(self.external.vectors)])
        largest = sizes.max(initial=0.0)
        return float(norm(self.imbalance).max() / largest) if largest else 0.0

    @cached_property
    def load_path(self) -> float:
        """The sum of |force| × length, which is proportional to the material needed."""
        return float(np.abs(self.known_forces()) @ self.lengths)

    def known_forces(self) -> Floats:
        """`forces`, or an `InputError` if they are not known."""
        if self.forces is None:
            raise InputError("The frame's member forces are not known yet.")
        return self.forces
