"""Says why a force diagram has no compression-only form."""

from __future__ import annotations

import numpy as np

from ...arrays import Ints
from ...errors import counted, listed
from ..cells.force import ForceDiagram
from ..cells.radial import wedges_of
from ..settings import Settings


def cells_apart(force: ForceDiagram) -> str:
    """The message for several cells with no member between them."""
    return (
        f"The {force.cell_count:,} cells do not touch: no two share a face, so there are no "
        "members. Move them face to face, or raise the merge distance "
        f"(now {force.repairs.merge_distance:.3g})."
    )


def warped_faces(force: ForceDiagram, warped: Ints, planarized: bool) -> str:
    """The message for faces that have no one normal."""
    remedy = (
        "Planarizing could not flatten them: redraw them."
        if planarized
        else "Planarize the faces first."
    )
    worst = warped[np.argsort(-force.warping[warped], kind="stable")]
    return (
        f"The force diagram has {counted(len(warped), 'warped face')}, twisted by up to "
        f"{force.warping.max():.3g}° ({listed('face', worst)}). A warped face gives its force no "
        f"one direction. {remedy}"
    )


def goal_remedy(settings: Settings) -> str:
    """What to do about goals that miss. It names no setting that has been tried already."""
    remedies = ["Remove one"]
    if settings.min_length or settings.max_length:
        remedies.append("widen the length bounds")
    if settings.method != "exact":
        remedies.append("solve exactly")
    remedies.append("move it" if settings.adjust_force else "adjust the force diagram")
    tried = "No nearby force diagram meets them either. " * bool(settings.adjust_force)
    return f"{tried}{', '.join(remedies[:-1])}, or {remedies[-1]}."


def cause(force: ForceDiagram, faults: Ints, blocked: Ints, settings: Settings) -> str:
    """The likeliest reason, with its remedy, that the members `faults` miss their directions."""
    max_angle = settings.max_angle
    warped = np.flatnonzero(force.warping[: force.member_count] > max_angle)
    straddlers = _straddlers(force)
    if len(straddlers):
        return (
            f"At a T-junction or an inward corner, {listed('cell', straddlers)} "
            f"take{'s' * (len(straddlers) == 1)} up half the space round an inner edge or more, so "
            "the members round that edge cannot close. Divide the cell there."
        )
    if len(warped):
        return warped_faces(force, warped, settings.planarize)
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
    return "No form closes in compression alone. Reshape the cells beside the members at fault."


def _straddlers(force: ForceDiagram) -> Ints:
    """Cells that span 180° or more at an inner edge: no convex ring of members fits round it."""
    wedges = wedges_of(force.polygons)
    cells = force.sides.ravel()[wedges.opening]
    inner = np.minimum.reduceat(cells, wedges.starts[:-1]) >= 0
    slack = 1e-6 + 4 * force.noise / force.polygons.widths[wedges.opening // 2]
    return np.unique(cells[inner[wedges.edges] & (wedges.angles > np.pi - np.minimum(slack, 0.05))])
