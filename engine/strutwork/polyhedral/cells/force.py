"""The force diagram: closed cells whose faces' areas are forces."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, Mask, Sparse, components, norm
from ...errors import InputError
from ...polygons import Polygons
from .dual import link_dual
from .finder.repairs import Repairs
from .halfface import HalfFaceMesh, Reciprocity
from .ties import Ties, find_ties

#: The roles that an outer face can be marked with. A `TIE` is a force that ties replace.
LOAD, SUPPORT, TIE = 1, 2, 3


class ForceDiagram(HalfFaceMesh):
    """What `find_cells` returns. Cell i is node i of the form, and face j is its member j.

    Inner faces come first, wound out of the lower cell. The outer faces follow, wound outwards:
    they are the loads and reactions. `noise` is how far a vertex may be from where it was meant,
    and `sources[f, i]` is true where input face i is part of face f.
    """

    def __init__(
        self, polygons: Polygons, sides: Ints, *, repairs: Repairs, noise: float, sources: Sparse
    ) -> None:
        super().__init__(polygons, sides)
        self.repairs = repairs
        self.noise = noise
        self.sources = sources
        #: Per face: 0 where its direction decides, or else the role that it was marked with.
        self.roles: Ints = np.zeros(len(sides), np.int64)
        #: Per member: 1 in compression, and −1 where it is reversed, in tension. None if all are 1.
        self.signs: Floats | None = None
        #: The goals of the brief that it was made to, if any. They give the form its size.
        self.goals: tuple[Any, ...] = ()
        self.member_count = int((sides[:, 1] >= 0).sum())

    @property
    def links(self) -> Reciprocity:
        """Until a form is found, the dual has its nodes at the cells' centres."""
        if self._links is None:
            self._links = link_dual(self, self.cell_centres, self.spacing)
        return self._links

    def linked_to(self, nodes: Floats, reach: float) -> ForceDiagram:
        """The same diagram, with a dual at `nodes` whose lines of action are `reach` long."""
        linked = copy.copy(self)
        linked._links = link_dual(linked, nodes, reach)
        return linked

    @property
    def members(self) -> Ints:
        """(m, 2) cells on either side of each inner face."""
        return self.sides[: self.member_count]

    @property
    def directions(self) -> Floats:
        """(m, 3) unit vector that each member must follow, from its first node to its second."""
        normals = self.polygons.normals[: self.member_count]
        return normals if self.signs is None else normals * self.signs[:, None]

    @property
    def loads(self) -> Mask:
        """Which outer faces are loads: marked so, or unmarked and pressing mostly downwards."""
        roles, upward = (
            self.roles[self.member_count :],
            self.polygons.normals[self.member_count :, 2],
        )
        return np.where(roles == 0, upward > 0.5**0.5 + 1e-6, roles == LOAD)

    @property
    def ties(self) -> Ties:
        """What takes the place of the faces marked `TIE`."""
        return find_ties(self.polygons, self.sides, self.directions, self.roles == TIE)

    @cached_property
    def is_tetrahedral(self) -> bool:
        return bool(
            self.cell_vertices.nnz == 4 * self.cell_count and self.member_count < len(self.sides)
        )

    def spans(self, nodes: Floats) -> Floats:
        """(m, 3) vector along each member of the form at `nodes`."""
        return nodes[self.members[:, 1]] - nodes[self.members[:, 0]]

    def members_between(self, pairs: Ints) -> Ints:
        """The member that joins each of (k, 2) pairs of nodes; −1 where none does."""
        keys, wanted = (
            np.sort(some, axis=1) @ [self.cell_count, 1] for some in (self.members, pairs)
        )
        order = np.append(np.argsort(keys), -1)
        found = order[np.searchsorted(keys[order[:-1]], wanted)]
        return np.where(np.append(keys, -1)[found] == wanted, found, -1)

    def marked(self, roles: ArrayLike) -> ForceDiagram:
        """The same diagram with one role per input face: `LOAD`, `SUPPORT`, `TIE` or 0."""
        given, other = np.asarray(roles), copy.copy(self)
        if given.shape != (self.sources.shape[1],) or not np.isin(given, range(TIE + 1)).all():
            raise InputError(f"Give one role, 0, {LOAD}, {SUPPORT} or {TIE}, for each input face.")
        other.roles = np.maximum.reduceat(
            given[self.sources.indices], self.sources.indptr[:-1]
        ).astype(np.int64)
        other._links = None
        return other

    def signed(self, signs: Floats | None) -> ForceDiagram:
        """The same diagram, whose members must have these `signs`."""
        if signs is None and self.signs is None:
            return self
        other = copy.copy(self)
        other.signs, other._links = (
            signs if signs is not None and signs.min(initial=1) < 0 else None,
            None,
        )
        return other

    def reshaped(self, points: Floats, sources: Sparse = None) -> ForceDiagram:
        """The same cells over other points, and perhaps made of other input faces."""
        faces = Polygons(points, self.polygons.corners, self.polygons.starts)
        sources = self.sources if sources is None else sources
        other = ForceDiagram(
            faces, self.sides, repairs=self.repairs, noise=self.noise, sources=sources
        )
        other.roles, other.signs = self.roles, self.signs
        return other

    @cached_property
    def bodies(self) -> Ints:
        """The body of each cell: cells that share faces are one body, and give one structure."""
        return components(self.cell_count, *self.members.T)[1]

    @property
    def body_count(self) -> int:
        return int(self.bodies.max()) + 1

    @cached_property
    def distances(self) -> Floats:
        """(m,) distance between the centres of the cells on either side of each inner face."""
        return norm(self.spans(self.cell_centres))

    @cached_property
    def spacing(self) -> float:
        """The typical distance between neighbouring cells: the form's natural member length."""
        typical = float(np.median(self.distances)) if self.member_count else 0.0
        width = float(np.median(self.polygons.widths))
        return typical if typical > 1e-6 * width else width

    @cached_property
    def warping(self) -> Floats:
        """Degrees by which each face, inner or outer, twists out of its plane beyond round-off."""
        faces = self.polygons
        twists = np.degrees(np.arctan(2 * faces.warps / faces.widths))
        return np.where(faces.warps > 2 * self.noise, twists, 0.0)

    @cached_property
    def tilts(self) -> Floats:
        """(m,) radians by which round-off, gaps and warping may have turned each inner face."""
        faces = self.polygons
        warps = faces.warps[faces.sizes > 3]
        # Triangles cannot show that their corners are off, but other faces can.
        noise = max(self.noise, float(np.median(warps)) if len(warps) else 0.0)
        return ((noise + faces.warps) / faces.widths)[: self.member_count]


@dataclass(frozen=True, eq=False, kw_only=True)
class Briefed(Polygons):
    """Faces that come with their cells, and so with the marks and the goals of a brief."""

    force: ForceDiagram
