"""The closed cell for given loads and support directions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, components, members_of, norm, sum_by, tangents, unit
from ...errors import InputError, listed
from ...lazy import scipy
from ..cells.finder.find import find_cells
from ..cells.force import LOAD, SUPPORT, TIE
from ..wording import figure
from .minkowski import TOLERANCE, UNEQUAL, convex_cell
from .starter import Starter, soup_of

MAX_FORCES = 200
#: Shares of the largest force, or radians, that are round-off: single precision's, with a margin.
_ROUND_OFF, _PARALLEL = 1e-6, 1e-5


def cell(
    loads: ArrayLike, supports: ArrayLike = (), sizes: Sequence[float | None] | None = None
) -> Starter:
    """The one convex cell that has a face for each force, square to it and as large as it.

    `loads` are (k, 3) forces on the structure, and `supports` the (s, 3) directions in which its
    supports push it. A support's entry in `sizes` is its reaction; where that is None, equilibrium
    finds it. If several answers would do, it takes the one with the least sum of squares.

    Forces in one direction share a face. Forces in one plane or line give a prism, whose extra
    faces cancel and are marked `TIE`. Messages count loads and supports from 1.
    """
    pushes, ways = _vectors(loads, "load"), unit(_vectors(supports, "support"))
    if not len(pushes) + len(ways):
        raise InputError("A cell needs some loads, and the directions of its supports.")
    if len(pushes) + len(ways) > MAX_FORCES:
        raise InputError(f"A cell may have {MAX_FORCES} forces, not {len(pushes) + len(ways):,}.")
    reactions, notes = _reactions(pushes, ways, _sizes(sizes, len(ways)))
    working = np.flatnonzero(reactions > 0)
    forces = np.concatenate([pushes, (reactions[:, None] * ways)[working]])
    numbers = np.concatenate([np.arange(len(pushes)), working]) + 1
    roles = np.repeat([LOAD, SUPPORT], [len(pushes), len(working)])

    forces, roles = _joined(forces, roles, numbers, notes)
    forces, sides = _closed(forces, notes)
    wanted = -np.concatenate([forces, sides])
    faces = soup_of(convex_cell(wanted))
    gap = 1e-11 * float(norm(np.ptp(faces.points, axis=0)))
    try:
        force = find_cells(faces, merge_distance=gap)
    except InputError:
        raise InputError(UNEQUAL) from None
    if len(force.sides) != len(wanted) or force.sources.nnz != len(wanted):
        raise InputError(UNEQUAL)
    asked = wanted[force.sources.indices]
    if (norm(force.polygons.vector_areas - asked) > TOLERANCE * norm(asked)).any():
        raise InputError(UNEQUAL)
    force = force.marked(np.append(roles, np.full(len(sides), TIE)))
    return Starter.of(force, np.zeros((1, 3)), np.zeros(0, np.int64), notes)


def _vectors(given: ArrayLike, noun: str) -> Floats:
    try:
        vectors = np.array(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        vectors = np.zeros(1)
    if vectors.shape != (0,) and (vectors.ndim != 2 or vectors.shape[1] != 3):
        raise InputError(f"Give the {noun}s as a list, each as three numbers: x, y and z.")
    vectors = vectors.reshape(-1, 3)
    largest = np.abs(vectors).max(axis=1, initial=0.0)
    wild = np.flatnonzero(~((largest >= 1e-12) & (largest <= 1e15)))
    if len(wild):
        raise InputError(
            f"Give {listed(noun, wild + 1)} a direction: three finite numbers, not all zero, the "
            "largest from 1e-12 to 1e15."
        )
    return vectors


def _sizes(sizes: Sequence[float | None] | None, count: int) -> Floats:
    """With NaN for a size that is to be found."""
    sizes = [None] * count if sizes is None else list(sizes)
    if len(sizes) != count:
        raise InputError(f"Give a size, or None, for each of the {count} supports.")
    for number, size in enumerate(sizes, 1):
        if size is not None and not 1e-12 <= size <= 1e15:
            raise InputError(
                f"The size of support {number} must be from 1e-12 to 1e15, not {size:g}. To pull, "
                "reverse its direction."
            )
    return np.array([np.nan if size is None else size for size in sizes], np.float64)


def _reactions(loads: Floats, ways: Floats, sizes: Floats) -> tuple[Floats, list[str]]:
    """The size of each support's push, none negative, and notes on them."""
    unknown, sizes = np.flatnonzero(np.isnan(sizes)), np.nan_to_num(sizes)
    largest = max(norm(loads).max(initial=0.0), sizes.max(initial=0.0))
    if not largest:
        raise InputError("No force has a size. Add a load, or give a support a size.")
    needed, matrix = -(loads.sum(axis=0) + sizes @ ways) / largest, ways[unknown].T
    found = _least_pushes(matrix, needed)
    missing = needed - matrix @ found
    if norm(missing) > _ROUND_OFF * (1 + found.max(initial=0.0)):
        raise InputError(_unclosed(matrix, needed, missing, unknown + 1, largest))
    sizes[unknown] = np.where(found > _ROUND_OFF, found, 0.0) * largest
    notes = []
    if len(sizes):
        pushes = "; ".join(map(figure, sizes))
        notes.append(f"The supports push with {pushes} kN, in the order given.")
    if len(idle := np.flatnonzero(sizes == 0)):
        notes.append(
            f"No force is needed from {listed('support', idle + 1)}. To have a face, a support "
            "needs a size."
        )
    working = ways[unknown][found > _ROUND_OFF]
    if len(working) and np.linalg.matrix_rank(working, _PARALLEL) < len(working):
        notes.append(
            "Other reactions would balance too. These have the least sum of squares; give a "
            "support a size to choose others."
        )
    return sizes, notes


def _least_pushes(matrix: Floats, needed: Floats) -> Floats:
    """The r ≥ 0 that brings `matrix @ r` nearest to `needed`; of several, the shortest."""
    count = matrix.shape[1]
    if not count:
        return np.zeros(0)
    # A slight price on size picks the supports that work. Without it, they are then solved exactly.
    priced = np.concatenate([matrix, _ROUND_OFF * np.eye(count)])
    rough = scipy.optimize.lsq_linear(
        priced, np.append(needed, np.zeros(count)), (0, np.inf), "bvls", tol=1e-15
    ).x
    working, found = rough > 1e-9, np.zeros(count)
    if working.any():
        found[working] = np.linalg.lstsq(matrix[:, working], needed, rcond=_ROUND_OFF)[0]
    return np.maximum(found, 0)


def _unclosed(matrix: Floats, needed: Floats, missing: Floats, numbers: Ints, scale: float) -> str:
    """The message for forces that no pushes of the supports can balance."""
    shown = np.where(np.abs(missing) > _ROUND_OFF * norm(missing), missing * scale, 0.0)
    words = (
        f"The forces cannot close: a force of ({', '.join(f'{v:.6g}' for v in shown)}), of size "
        f"{norm(shown):.6g}, is missing. Add a support that pushes that way"
    )
    if len(numbers):
        signed = np.linalg.lstsq(matrix, needed, rcond=_ROUND_OFF)[0]
        pulling = numbers[signed < -_ROUND_OFF]
        if len(pulling) and norm(matrix @ signed - needed) <= _ROUND_OFF:
            return (
                f"{words}, or reverse {listed('support', pulling)}, which would have to pull. A "
                "support's direction is the way that it pushes the structure."
            )
    return f"{words}, or leave a support's size to be found." if not len(numbers) else f"{words}."


def _joined(forces: Floats, roles: Ints, numbers: Ints, notes: list[str]) -> tuple[Floats, Ints]:
    """One force for each direction: a convex cell has no two faces that look the same way."""
    ways = unit(forces)
    count, groups = components(len(ways), *np.nonzero(norm(ways[:, None] - ways) < _PARALLEL))
    for some in (some for some in members_of(groups) if len(some) > 1):
        named = [
            listed(noun, numbers[some][roles[some] == role])
            for noun, role in (("load", LOAD), ("support", SUPPORT))
            if role in roles[some]
        ]
        if len(named) > 1:
            raise InputError(
                f"One face cannot be both {named[0]} and {named[1]}, which push the same way. "
                "Add the support's force to the load, or turn it."
            )
        notes.append(f"One face stands for {named[0]}, which are parallel.")
    return sum_by(groups, forces, count), roles[np.unique(groups, return_index=True)[1]]


def _closed(forces: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """The forces without their round-off, and the pairs that they need to enclose a volume."""
    _, spreads, axes = np.linalg.svd(unit(forces))
    rank = int((spreads > _PARALLEL * spreads[0]).sum())
    forces = forces @ axes[:rank].T @ axes[:rank]
    sizes = norm(forces)
    forces = forces - sizes[:, None] * forces.sum(axis=0) / sizes.sum()
    across = np.array(tangents(axes[0])) if rank == 1 else axes[rank:]
    if rank < 3:
        notes.append(
            f"The forces lie in one {'line' if rank == 1 else 'plane'}, so the cell is a prism. "
            f"Its {'sides' if rank == 1 else 'ends'} are forces that cancel, marked as ties."
        )
    side = sizes.sum() / (2 * rank)
    return forces, side * np.concatenate([across, -across])
