"""Nodes, members and forces, and the check that they are in equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, norm, sum_by, unit
from ..errors import InputError, counted


def _coerce(record: object, name: str, label: str, kind: type, columns: int | None = None) -> Any:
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
        nodes = _coerce(self, "nodes", "external force's node", int)
        vectors = _coerce(self, "vectors", "external force", float, 3)
        is_load = _coerce(self, "is_load", "external force's kind", bool)
        if not len(nodes) == len(vectors) == len(is_load):
            raise InputError("Each external force needs one node, one vector and one kind.")


@dataclass(frozen=True, eq=False)
class Supports:
    """`fixed[i]`, (k, 3), says along which of x, y and z `nodes[i]` is held."""

    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    fixed: Mask = field(default_factory=lambda: np.zeros((0, 3), bool))

    def __post_init__(self) -> None:
        nodes = _coerce(self, "nodes", "support's node", int)
        if len(nodes) != len(_coerce(self, "fixed", "support's fixed axes", bool, 3)):
            raise InputError("Each support needs one node and one set of fixed axes.")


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
        count = len(_coerce(self, "nodes", "node", float, 3))
        members = _coerce(self, "members", "member", int, 2)
        if self.forces is not None and len(_coerce(self, "forces", "force", float)) != len(members):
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
