"""Draws a frame: members by the sign and size of their forces, loads and reactions as arrows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from strutwork.arrays import Floats, Ints, norm, unit
from strutwork.rounding import NO_FORCE, beside, negligible, round_down

from ..scene.figures import KILONEWTONS
from .drawing import Key, Shapes, Style, arrows, lines

if TYPE_CHECKING:
    from strutwork.frame import Frame

THINNEST, _SHAFT = 1.0, 1.5


def member_widths(frame: Frame, style: Style) -> Floats:
    """Pixels, growing in step with the force."""
    sizes = np.zeros(len(frame.members)) if frame.forces is None else np.abs(frame.forces)
    return THINNEST + (style.width - THINNEST) * sizes / (sizes.max(initial=0.0) or 1.0)


def _signs(frame: Frame) -> Ints:
    """Of the forces; 0 for those that read 0 beside the largest."""
    forces = np.zeros(len(frame.members)) if frame.forces is None else frame.forces
    least = max(negligible(float(np.abs(forces).max(initial=0.0))), NO_FORCE)
    return (np.sign(forces) * (np.abs(forces) >= least)).astype(np.int64)


def _tinted(colours: Floats, widths: Floats, style: Style) -> Floats:
    """Paler for the thinner members, so that colour shows the force where width no longer can."""
    share = np.sqrt((widths - THINNEST) / (style.width - THINNEST))
    return colours + (1 - colours) * 0.55 * (1 - share)[..., None]


def member_shapes(
    frame: Frame, style: Style, faults: Ints, colours: Floats | None = None
) -> list[Shapes]:
    """The members, in the (m, 3) `colours` or by sign. Those at fault are drawn last."""
    segments, widths = frame.nodes[frame.members], member_widths(frame, style)
    if colours is None:
        colours = np.array([style.reaction, style.tension, style.compression])[_signs(frame)]
        colours = _tinted(colours, widths, style)
        marks = lines(segments[faults], style.fault, np.maximum(widths[faults], 3))
        return lines(segments, colours, widths) + marks
    return lines(segments, colours, widths)


def external_segments(frame: Frame, reach: float) -> Floats:
    """(k, 2, 3) arrows that end at their nodes. The largest is `reach` long; area shows size."""
    external = frame.external
    sizes = norm(external.vectors)
    lengths = reach * np.maximum(np.sqrt(sizes / (sizes.max(initial=0.0) or 1.0)), 0.25)
    tips = frame.nodes[external.nodes]
    return np.stack([tips - unit(external.vectors) * lengths[:, None], tips], axis=1)


def external_shapes(
    frame: Frame, style: Style, reach: float, loads: bool, reactions: bool
) -> list[Shapes]:
    segments, is_load = external_segments(frame, reach), frame.external.is_load
    shapes = arrows(segments[~is_load], style.reaction, _SHAFT) if reactions else []
    return shapes + (arrows(segments[is_load], style.load, _SHAFT) if loads else [])


def force_keys(frame: Frame, style: Style, text: Callable[[float], str]) -> list[Key]:
    """The largest force of each sign, and a round one for the thinner members, at their widths."""
    signs, keys = _signs(frame), []
    sizes = np.zeros(0) if frame.forces is None else np.abs(frame.forces)
    for name, colour, sign in (
        ("compression", style.compression, -1),
        ("tension", style.tension, 1),
    ):
        if (signs == sign).any():
            own, largest = sizes[signs == sign], float(sizes.max())
            rows = [beside(float(own.max()), largest, 3)]
            # Lines of under a twentieth of the largest force all look alike.
            if own.min() < rows[0] / 2 and (step := _round_force(rows[0], text)) > largest / 20:
                rows.append(step)
            for size in rows:
                width = THINNEST + (style.width - THINNEST) * min(size / largest, 1.0)
                tint = _tinted(np.array(colour), np.array(width), style)
                keys.append(Key(f"{text(size)} {name}", tuple(tint), width))
    return keys


def _round_force(largest: float, text: Callable[[float], str]) -> float:
    """A third of the `largest` or less, which is a round number in the unit that `text` uses."""
    size = KILONEWTONS.get(text(largest).rpartition(" ")[2], 1.0)
    return size * round_down(largest / size / 3)


def external_keys(
    frame: Frame, style: Style, text: Callable[[float], str], loads: bool, reactions: bool
) -> list[Key]:
    sizes, is_load = norm(frame.external.vectors), frame.external.is_load
    rows = (
        ("Loads", style.load, is_load & loads),
        ("Reactions", style.reaction, ~is_load & reactions),
    )
    return [
        Key(f"{name} up to {text(beside(sizes[which].max(), sizes.max(), 3))}", colour, _SHAFT)
        for name, colour, which in rows
        if which.any()
    ]
