"""The force diagram: closed cells whose faces' areas are forces."""

from __future__ import annotations

import copy
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Sparse, components, norm
from ..polygons import Polygons
from .dual import link_dual
from .finder.repairs import Repairs
from .halfface import HalfFaceMesh, Reciprocity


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
        return self.polygons.normals[: self.member_count]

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
        return norm(self.cell_centres[self.members[:, 1]] - self.cell_centres[self.members[:, 0]])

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
