"""Turns a line drawing into a wall sketch, with a wall along each line and arc."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, norm
from ...errors import InputError
from ...planar import cross
from ...walls.solids import MAX_WALLS
from ...walls.values import HEIGHT, THICKNESS
from ..drawing import Drawing, weld

#: Ends that miss each other by less than this many metres are one joint.
JOINT_GAP = 1e-4


def sketch_text(drawing: Drawing) -> str:
    """A sketch with no constraints, and the variables `thickness` and `height`.

    A level circular arc stays one curved wall. Upright and repeated lines make none.
    """
    drawing = drawing.required(whole=False)
    arcs = np.flatnonzero(drawing.sweeps)
    tips = drawing.points[drawing.loops.take(arcs).corners].reshape(-1, 3, 3)
    bulges, circular = _bulges(tips, drawing.sweeps[arcs])
    others = drawing.take(np.setdiff1d(np.arange(len(drawing.loops)), arcs[circular]))
    faces, lines = others.straightened()
    if not len(lines) and not len(arcs):
        lines = faces.edges
    ends = np.concatenate([faces.points[lines], tips[circular][:, ::2]])
    bulges = np.append(np.zeros(len(lines)), bulges[circular])
    long = norm((ends[:, 1] - ends[:, 0])[:, :2]) > JOINT_GAP
    if not long.any():
        raise drawing.lacking("lines with a length in plan", "Draw the walls' axes, with Z up")
    joints, numbers = weld(ends[long].reshape(-1, 3), JOINT_GAP)
    walls: dict[tuple[int, int, float], str] = {}
    for (a, b), bulge in zip(numbers.reshape(-1, 2).tolist(), bulges[long].tolist(), strict=True):
        key = min(a, b), max(a, b), round(bulge if a < b else -bulge, 6)
        curve = f" :bulge {bulge:.15g}" * bool(bulge)
        if a != b and len(walls) <= MAX_WALLS:
            walls.setdefault(
                key, f"(wall j{a + 1} j{b + 1}{curve} :thickness thickness :height height)"
            )
    if len(walls) > MAX_WALLS:
        raise InputError(
            f"{drawing.source}: a sketch may have {MAX_WALLS:,} walls. Read fewer layers."
        )
    places = (
        " ".join(f"{part:.15g}" for part in joint[: 2 + bool(joint[2])])
        for joint in (joints.round(10) + 0.0).tolist()
    )
    return "\n".join(
        [
            f"(version 1)\n(defvar thickness {THICKNESS})\n(defvar height {HEIGHT})",
            *(f"(joint j{number} ({place}))" for number, place in enumerate(places, 1)),
            *walls.values(),
            "",
        ]
    )


def _bulges(tips: Floats, sweeps: Floats) -> tuple[Floats, np.ndarray]:
    """Of (a, 3, 3) starts, middles and ends: each bulge, and whether it draws that arc in plan."""
    chords, rises = tips[:, 2] - tips[:, 0], tips[:, 1] - (tips[:, 0] + tips[:, 2]) / 2
    bulges = np.tan(sweeps / 4) * np.sign(cross(rises, chords))
    expected = bulges[:, None] / 2 * np.cross(chords, [0, 0, 1])
    misses = norm(rises - expected) + np.abs(chords[:, 2])
    return bulges, misses <= 1e-6 * norm(chords)
