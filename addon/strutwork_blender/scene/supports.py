"""A frame's supports as attributes of its mesh's vertices.

`support` adds up 1, 2 and 4 for the world's x, y and z; `ALONG` for a node that is held along its
`support_direction`; and `ACROSS` for one that can only slide along it. That turns with the object.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats, Ints, dot, norm, tangents, unit

from .frames import read_attribute, remove_attributes
from .meshes import write_attribute

if TYPE_CHECKING:
    from strutwork.frame import Supports

PIN, ALONG, ACROSS = 7, 8, 16
DIRECTION = "support_direction"


def read_codes(mesh: Any) -> tuple[Ints, Floats]:
    """(n,) codes and (n, 3) directions. Without `support`, nodes with a `reaction` are pinned."""
    codes = read_attribute(mesh, "support", "POINT")
    if codes is not None and mesh.attributes["support"].data_type == "BOOLEAN":
        codes = PIN * codes
    ways, reactions = (read_attribute(mesh, n, "POINT", True) for n in (DIRECTION, "reaction"))
    analysed = "total_load" in mesh.attributes
    return codes_from(len(mesh.vertices), codes, ways, None if analysed else reactions)


def codes_from(
    count: int, codes: Floats | None, ways: Floats | None, reactions: Floats | None
) -> tuple[Ints, Floats]:
    """`read_codes`, from the values of the attributes that a mesh of `count` nodes has."""
    most = PIN if ways is None else PIN | ALONG | ACROSS
    ways = np.zeros((count, 3)) if ways is None else np.nan_to_num(ways)
    if codes is not None:
        return np.clip(np.nan_to_num(codes), 0, most).astype(np.int64), ways
    if reactions is None:
        return np.zeros(count, np.int64), ways
    return np.where(reactions.any(axis=1), PIN, 0), ways


def write_codes(mesh: Any, codes: Ints, directions: Floats) -> None:
    write_attribute(mesh, "support", "POINT", codes)
    if (codes > PIN).any():
        write_attribute(mesh, DIRECTION, "POINT", directions * (codes > PIN)[:, None])
    else:
        remove_attributes(mesh, DIRECTION)


def write_pins(mesh: Any, nodes: Ints) -> None:
    """Pin these nodes, and free the others."""
    count = len(mesh.vertices)
    write_codes(mesh, PIN * np.isin(np.arange(count), nodes), np.zeros((count, 3)))


def read_supports(obj: Any, turn: Floats) -> Supports:
    """In the world, for an object with this (3, 3) turn. Those that hold all its nodes count."""
    return supports_from(*read_codes(obj.data), obj.strutwork_analysis, turn)


def supports_from(codes: Ints, ways: Floats, chosen: Any, turn: Floats) -> Supports:
    """`read_supports`, from `read_codes` and the settings `hold` and `hold_along`."""
    from strutwork.frame import Supports

    fixed = (codes[:, None] >> np.arange(3) & 1 > 0) | list(chosen.hold)
    held, rolling, sliding = (
        np.flatnonzero(each) for each in (fixed.any(axis=1), codes & ALONG, codes & ACROSS)
    )
    every = np.arange(len(codes) * any(chosen.hold_along))
    if not (len(rolling) or len(sliding) or len(every)):
        return Supports(held, fixed[held])
    nodes, axes = Supports(held, fixed[held]).directions()
    sides = tangents(unit(ways[sliding]))
    own = [ways[rolling], *sides, np.tile(np.nan_to_num(chosen.hold_along[:]), (len(every), 1))]
    return Supports.against(
        np.concatenate([nodes, rolling, sliding, sliding, every]),
        np.vstack([axes, np.vstack(own) @ turn.T]),
    )


def write_supports(obj: Any, supports: Supports) -> None:
    """For an object that is not turned. A direction that holds every node becomes its setting."""
    from strutwork.frame import Supports

    count, tidy = len(obj.data.vertices), Supports.against(*supports.directions())
    ways = tidy.directions()[1]
    shares, axes = np.linalg.eigh(ways.T @ ways / count)
    if shares[1] < 1 - 1e-9 < shares[2]:
        obj.strutwork_analysis.hold_along = axes[:, 2]
        write_plane_supports(obj.data, tidy, axes[:, 2])
        return
    codes, directions = np.zeros(count, np.int64), np.zeros((count, 3))
    np.bitwise_or.at(codes, tidy.nodes, tidy.fixed @ [1, 2, 4] + ALONG * tidy.along.any(axis=1))
    directions[tidy.nodes] = tidy.along
    twice = np.flatnonzero(tidy.nodes[1:] == tidy.nodes[:-1])
    codes[tidy.nodes[twice]] = ACROSS
    directions[tidy.nodes[twice]] = np.cross(tidy.along[twice], tidy.along[twice + 1])
    write_codes(obj.data, codes, directions)


def write_plane_supports(mesh: Any, supports: Supports, normal: Floats) -> None:
    """Pins and rollers, in the object's axes, of a frame that is held along a unit `normal`."""
    from strutwork.frame import Supports

    nodes, ways = supports.directions()
    ways = ways - dot(ways, normal)[:, None] * normal
    within = norm(ways) > 1e-5
    nodes, ways = Supports.against(nodes[within], ways[within]).directions()
    counts = np.bincount(nodes, minlength=len(mesh.vertices))
    directions = np.zeros((len(counts), 3))
    directions[nodes] = ways
    write_codes(mesh, np.select([counts > 1, counts == 1], [PIN, ALONG]), directions)
