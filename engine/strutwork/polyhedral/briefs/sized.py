"""The vault and the tree at a given size, under a given load per area."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, sum_by
from ...errors import InputError
from ...lazy import scipy
from ...progress import Steps
from ..cells.force import LOAD, SUPPORT, TIE, ForceDiagram
from ..solving.form import Form
from ..wording import figure
from .even_vault import even_vault
from .starter import Starter, check_sizes, stretched_cells
from .tied_tree import crown


def at_height(plan: Floats, height: float) -> Floats:
    """(k, 3) from (k, 2)."""
    return np.column_stack([plan, np.full(len(plan), height)])


def fan(rim: Floats, apex: Floats) -> list[Floats]:
    """The sides of a pyramid."""
    return [np.array([rim[k - 1], rim[k], apex]) for k in range(len(rim))]


def upright(base: Floats, height: float) -> list[Floats]:
    """The faces of the cell that stands on `base` and is flat on top."""
    top = at_height(base[:, :2], height)
    return [
        base,
        top,
        *(np.array([base[k - 1], base[k], top[k], top[k - 1]]) for k in range(len(base))),
    ]


def sized_vault(
    feet: int, rings: int, span: float, height: float, plan_load: float
) -> Steps[Starter]:
    """Its feet lie at z = 0 on a circle `span` across, about the Z axis."""
    check_sizes("vault", {"span": span}, height, plan_load)
    unit = yield from even_vault(feet, rings)
    stretch = np.array([span / 2, span / 2, height / unit.nodes[:, 2].max()])
    tops = [at_height(tile, 1.0) for tile in unit.tiles]
    covered = _area(unit.nodes[unit.outline] * stretch)
    faces = [face for top in tops for face in (top, *fan(top, np.zeros(3)))]
    force = yield from stretched_cells(faces, stretch, plan_load * covered)

    tiles = _faces_of(force, np.cumsum([0, *(len(top) + 1 for top in tops[:-1])]))
    force.roles[force.member_count :] = SUPPORT
    force.roles[tiles] = LOAD
    cells = force.sides[tiles, 0]
    nodes = np.zeros((force.cell_count, 3))
    nodes[cells] = unit.nodes * stretch

    external = Form(force, nodes).structure.external
    reactions = sum_by(external.nodes, external.vectors * ~external.is_load[:, None], len(nodes))
    foot = reactions[cells[unit.feet[0]]]
    note = (
        f"The vault covers {figure(covered)} m² and carries {figure(plan_load * covered)} kN. "
        f"Each foot bears {figure(foot[2])} kN, and thrusts outwards with "
        f"{figure(np.hypot(foot[0], foot[1]))} kN."
    )
    return Starter.of(force, nodes, cells[unit.feet], [note])


def sized_tree(
    branches: int, levels: int, slab: Floats, height: float, plan_load: float, trunk: float
) -> Steps[Starter]:
    """Its foot is at the origin, and its slab, on top, is regular or has two sizes, X and Y."""
    check_sizes("tree", {"slab's length": slab[0], "slab's width": slab[-1]}, height, plan_load)
    if not 0.05 <= trunk <= 0.9:
        raise InputError(
            f"The trunk's share of the height must be from 0.05 to 0.9, not {trunk:g}."
        )
    unit = yield from crown(branches, levels)
    extents = np.ptp(unit.slab, axis=0)
    stretch = np.append(
        slab / (extents if len(slab) == 2 else np.full(2, extents.max())), (1 - trunk) * height
    )
    peak = unit.faces[-1][..., 2].max()
    foot = upright(unit.base, -0.15 * peak)
    prisms = [upright(twig, 1.15 * peak) for twig in unit.faces[-1]]
    limbs = [face for level in unit.faces for face in level]
    covered = _area(unit.slab * stretch[:2])
    force = yield from stretched_cells(
        [*limbs, *foot, *(face for prism in prisms for face in prism[1:])],
        stretch,
        plan_load * covered,
    )
    rising = force.polygons.normals[:, 2]
    roles = np.where(rising > 0.5, LOAD, np.where(rising < -0.5, SUPPORT, TIE))
    force.roles = np.where(force.sides[:, 1] < 0, roles, 0).astype(np.int64)

    # Each branch's face, and then the trunk's, has the branch's upper node in the cell above it.
    faces = _faces_of(force, np.arange(len(limbs) + 1))
    above = force.sides[faces, np.where(rising[faces] > 0, 1, 0)]
    nodes = np.zeros((force.cell_count, 3))
    nodes[above] = np.concatenate([*unit.ends, np.zeros((1, 3))]) * stretch + [0, 0, trunk * height]
    held = np.append(np.setdiff1d(np.arange(len(nodes)), above), above[-1 - len(prisms) : -1])
    note = (
        f"The slab covers {figure(covered)} m² and puts {figure(plan_load * covered)} kN on the "
        "trunk. Against wind or an uneven load, the foot and the forks must resist bending, or the "
        "slab must be held."
    )
    return Starter.of(force, nodes, held, [note])


def _faces_of(force: ForceDiagram, inputs: Ints) -> Ints:
    """The face that each of the input faces became."""
    columns = scipy.sparse.csc_matrix(force.sources)
    return columns.indices[columns.indptr[inputs]].astype(np.int64)


def _area(outline: Floats) -> float:
    """In plan."""
    x, y = outline[:, 0], outline[:, 1]
    return abs(float(x @ np.roll(y, -1) - y @ np.roll(x, -1))) / 2
