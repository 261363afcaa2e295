"""Nodes, members and forces, and the check that they are in equilibrium."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, Ints, Mask, dot, norm, sum_by, unit
from ..errors import InputError, counted
from .fields import coerce, coerce_optional
from .joints import Joints
from .supports import Supports

if TYPE_CHECKING:
    from .loading import Loading


@dataclass(frozen=True, eq=False)
class External:
    """Forces from outside: `vectors[i]`, (k, 3), acts on `nodes[i]`; a load where `is_load[i]`.

    `moments[i]`, (k, 3), acts with it. `loading` is what else the frame carries, on its members
    and faces. An analysis brings that to the nodes, as entries that are `derived[i]`; the next
    analysis drops those and derives them again, so that no load counts twice.
    """

    nodes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    vectors: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    is_load: Mask = field(default_factory=lambda: np.zeros(0, bool))
    moments: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    derived: Mask = field(default_factory=lambda: np.zeros(0, bool))
    loading: Loading | None = None

    def __post_init__(self) -> None:
        nodes = coerce(self, "nodes", "external force's node", int)
        vectors = coerce(self, "vectors", "external force", float, 3)
        is_load = coerce(self, "is_load", "external force's kind", bool)
        if not len(nodes) == len(vectors) == len(is_load):
            raise InputError("Each external force needs one node, one vector and one kind.")
        coerce_optional(self, "moments", "external force's moment", float, 3, len(nodes))
        coerce_optional(self, "derived", "external force's origin", bool, None, len(nodes))

    @property
    def own_loads(self) -> Mask:
        """(k,) the loads that were put on the nodes, and do not come from the `loading`."""
        return self.is_load & ~(self.derived & (self.loading is not None))

    def with_loads(self, nodes: Ints, vectors: Floats) -> External:
        """These forces and more loads: (k, 3) `vectors` on `nodes`."""
        more = External(nodes, vectors, np.ones(len(nodes), bool))
        names = "nodes", "vectors", "is_load", "moments", "derived"
        columns = {name: np.concatenate([getattr(e, name) for e in (self, more)]) for name in names}
        return External(**columns, loading=self.loading)


@dataclass(frozen=True, eq=False)
class Frame:
    """Straight members between nodes. Lists are taken as arrays, and checked.

    `nodes` is (n, 3); `members` is (m, 2) node indices; `forces` is (m,), tension positive, or
    None until they are known. `report` holds what the solver has to say, as JSON values.

    Without `joints` the members are pinned. `end_moments`, (m, 2, 3), is the moment that each end
    of a solved member puts on its node, about the world's axes; the shear follows from them.
    `deformation`, (n, 3), is given where the forces balance on the displaced nodes.
    """

    nodes: Floats
    members: Ints
    forces: Floats | None = None
    external: External = field(default_factory=External)
    supports: Supports = field(default_factory=Supports)
    report: Mapping[str, Any] = field(default_factory=dict)
    joints: Joints | None = None
    end_moments: Floats | None = None
    deformation: Floats | None = None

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
            if nodes.size and not 0 <= nodes.min() <= nodes.max() < count:
                bad = np.argwhere((nodes < 0) | (nodes >= count))
                raise InputError(
                    f"{label} {bad[0, 0]} names node {nodes[tuple(bad[0])]}, but the frame has "
                    f"{counted(count, 'node')}, numbered from 0."
                )
        looped = np.flatnonzero(members[:, 0] == members[:, 1])
        if len(looped):
            raise InputError(f"Member {looped[0]} joins node {members[looped[0], 0]} to itself.")
        if self.joints is not None and len(self.joints.released) != len(members):
            raise InputError(
                f"There are joints for {counted(len(self.joints.released), 'member')}, "
                f"but the frame has {len(members):,}."
            )
        for name, label, shape, rows in (
            ("end_moments", "member's end moments", (2, 3), len(members)),
            ("deformation", "node's displacement", (3,), count),
        ):
            given = getattr(self, name) is not None
            if given and len(coerce(self, name, label, float, shape)) != rows:
                raise InputError(f"Give each {label}, or none of them.")

    @cached_property
    def spans(self) -> Floats:
        """(m, 3) vector from each member's first node to its second."""
        ends = self.nodes.take(self.members.T, axis=0)
        return ends[1] - ends[0]

    @cached_property
    def lengths(self) -> Floats:
        """(m,) length of each member."""
        return norm(self.spans)

    @cached_property
    def imbalance(self) -> Floats:
        """(n, 3) sum of the member forces and external forces on each node."""
        spans = self.spans
        if self.deformation is not None:
            spans = spans + np.diff(self.deformation[self.members], axis=1)[:, 0]
        pulls = unit(spans) * self.known_forces()[:, None]
        if self.end_moments is not None:
            pulls += np.cross(self.end_moments.sum(axis=1), spans) / dot(spans, spans)[:, None]
        nodes = np.concatenate([self.members[:, 0], self.members[:, 1], self.external.nodes])
        return sum_by(
            nodes, np.concatenate([pulls, -pulls, self.external.vectors]), len(self.nodes)
        )

    @cached_property
    def residual(self) -> float:
        """The largest imbalance over the largest member or external force; 0 in equilibrium.

        Moments count too, as forces on an arm as long as the longest member.
        """
        external = self.external
        sizes = [np.abs(self.known_forces()), norm(external.vectors)]
        errors = [norm(self.imbalance)]
        if self.end_moments is not None or external.moments.any():
            none = np.zeros((len(self.members), 2, 3))
            ends = none if self.end_moments is None else self.end_moments
            moments = np.concatenate([ends.reshape(-1, 3), external.moments])
            moments /= self.lengths.max(initial=0.0) or 1.0
            nodes = np.append(self.members.ravel(), external.nodes)
            sizes.append(norm(moments))
            errors.append(norm(sum_by(nodes, moments, len(self.nodes))))
        largest = np.concatenate(sizes).max(initial=0.0)
        return float(np.concatenate(errors).max() / largest) if largest else 0.0

    @cached_property
    def load_path(self) -> float:
        """The sum of |force| × length, which is proportional to the material needed."""
        return float(np.abs(self.known_forces()) @ self.lengths)

    def known_forces(self) -> Floats:
        """`forces`, or an `InputError` if they are not known."""
        if self.forces is None:
            raise InputError("The frame's member forces are not known yet.")
        return self.forces
