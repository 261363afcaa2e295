"""A vault as a roof: the network of `strutwork.site`, built as ribs with rigid joints."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...frame import Place, PlacedSupport
from ...site import Site, VaultSettings, find_vault
from ..parts import Roof
from ..plan import ring_of
from .eaves import add_eaves
from .framing import ROLES, Framing, Levels, area, check_size, long_way


def lay_vault(
    framing: Framing, roof: Roof, ring: Floats, levels: Levels, heads: Floats | None
) -> None:
    """It springs from all its outline, or else from the (k, 2) `heads` of columns."""
    import shapely

    whole = area(ring)
    if heads is not None and (hull := shapely.multipoints(heads).convex_hull).area > 0.1:
        ring = (
            ring
            if shapely.polygons(ring).buffer(1e-6).contains(shapely.multipoints(heads))
            else ring_of(hull)
        )
    framing.along = along = long_way(ring, roof.direction)
    span = float(np.ptp(ring @ [-along[1], along[0]]))
    check_size(4 * area(ring) / roof.size**2)
    places = np.vstack([ring, ring[:1]]) if heads is None else heads
    springing = np.column_stack([places, levels(places, along)])
    lines = [springing] if heads is None else springing[:, None]
    top = springing[:, 2].max() + (span / 3 if roof.rise is None else roof.rise)
    supports = [PlacedSupport(Place(line)) for line in lines]
    site = Site(ring, supports, height=top, size=min(roof.size, span / 4), plan_load=1.0)
    vault = find_vault(site, VaultSettings(roof.pattern, tie=roof.is_tied))
    if vault.structure.forces is None:
        raise InputError(vault.message)
    if not vault.solved:
        framing.faults.append(vault.message)
    frame, ribs = vault.structure, len(vault.faces.edges)
    nodes = framing.add_nodes(frame.nodes)
    framing.add(nodes[frame.members[:ribs]], "rib", rigid=True, group=framing.new_group())
    framing.add(nodes[frame.members[ribs:]], "tie")
    framing.faces += (faces := [nodes[face].tolist() for face in vault.faces.to_lists()])
    feet = nodes[np.unique(frame.supports.nodes)]
    on_rim = np.isin(framing.members, feet).all(axis=1)
    framing.groups[on_rim] = framing.new_group()
    framing.nodes[feet, 2] = levels(framing.nodes[feet, :2], along)
    framing.feet += feet.tolist()
    framing.underside += nodes.tolist()
    framing.area += whole if heads is None else vault.covered_area
    if roof.overhang:
        add_eaves(framing, faces, roof.overhang, framing.roles == ROLES.index("tie"))
    if heads is not None:
        framing.notes.append(
            f"Its free edges curve in, so it covers {vault.covered_area:.4g} m² of {whole:.4g} m²."
        )
