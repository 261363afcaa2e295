"""Says why a force diagram has no compression-only form."""

from __future__ import annotations

import numpy as np

from ..arrays import Ints
from ..errors import counted, listed
from .force import ForceDiagram
from .radial import wedges_of


def cells_apart(force: ForceDiagram) -> str:
    """The message for several cells with no member between them."""
    return (
        f"The {force.cell_count:,} cells do not touch: no two share a face, so there are no "
        "members. Move them face to face, or raise the merge distance "
        f"(now {force.repairs.merge_distance:.3g})."
    )


def cause(force: ForceDiagram, faults: Ints, blocked: Ints, max_angle: float) -> str:
    """The likeliest reason, with its remedy, that the members `faults` miss their directions."""
    faces = force.polygons
    warping = np.arctan(2 * faces.warps / faces.widths)[: force.member_count]
    warped = np.flatnonzero(
        (np.degrees(warping) > max_angle) & (faces.warps[: force.member_count] > 2 * force.noise)
    )
    straddlers = _straddlers(force)
    if len(straddlers) and not (len(warped) and np.degrees(warping.max()) > 10 * max_angle):
        return (
            f"At a T-junction or an inward corner, {listed('cell', straddlers)} "
            f"take{'s' * (len(straddlers) == 1)} up half the space round an inner edge or more, so "
            "the members round that edge cannot close. Divide the cell there."
        )
    if len(warped):
        worst = warped[np.argsort(-warping[warped])]
        return (
            f"The force diagram has {counted(len(warped), 'warped inner face')}, up to "
            f"{faces.warps[warped].max():.3g} out of plane ({listed('face', worst)}). "
            "Planarize the faces first."
        )
    if np.degrees(force.tilts[faults].max()) > max_angle:
        return (
            f"Gaps or round-off of up to {force.noise:.2g} have tilted the narrowest faces. "
            "Close the gaps, export with more digits, or allow a larger angle."
        )
    if len(blocked):
        return (
            f"An exact form would shrink {listed('member', blocked)} to nothing or need tension. "
            "Reshape the cells beside these faces."
        )
    return "The faces leave the form no freedom to close. Reshape the cells beside these faces."


def _straddlers(force: ForceDiagram) -> Ints:
    """Cells that span 180° or more at an inner edge: no convex ring of members fits round it."""
    wedges = wedges_of(force.polygons)
    cells = force.sides.ravel()[wedges.opening]
    inner = np.minimum.reduceat(cells, wedges.starts[:-1]) >= 0
    slack = 1e-6 + 4 * force.noise / force.polygons.widths[wedges.opening // 2]
    return np.unique(cells[inner[wedges.edges] & (wedges.angles > np.pi - np.minimum(slack, 0.05))])
