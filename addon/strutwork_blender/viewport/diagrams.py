"""Draws an analysis: its forces, use, moments, deformed shape or buckling mode, and its verdict.

These are functions of the result alone, in its own coordinates, so any workbench can use them.
"""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from strutwork.arrays import Floats, dot, norm
from strutwork.rounding import NO_FORCE

from ..scene.units import Units, figure
from . import forces
from .drawing import Key, Label, Rank, Shapes, Style, diamonds, lines, triangles
from .results import Results, length_text, moment_text, results_of

if TYPE_CHECKING:
    from strutwork.frame import Analysis, Frame, Verdict

GREY, BENDING = (0.55, 0.55, 0.55), (0.72, 0.55, 1.0)
#: Points along a member that bends; and past so many members, only its ends and its middle.
_STEPS, _MANY = 7, 4000
#: Letters in a row of the legend, and the most nodes that are marked.
_LETTERS, _MARKS = 52, 12


@dataclass(frozen=True)
class Display:
    """`colour_by` is FORCE, UTILIZATION, MOMENT, DISPLACEMENT or BUCKLING.

    `gain` multiplies the size of a diagram or a deformation.
    """

    style: Style
    units: Units
    colour_by: str = "FORCE"
    loads: bool = False
    reactions: bool = False
    gain: float = 1.0


@dataclass(frozen=True, eq=False)
class Picture:
    """The parts of a `Layer`. In a sum, the second is drawn over the first."""

    shapes: list[Shapes] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)

    def __add__(self, other: Picture) -> Picture:
        return Picture(
            self.shapes + other.shapes, self.labels + other.labels, self.keys + other.keys
        )

    def faint(self) -> Picture:
        shapes = [replace(each, colours=each.colours * [1, 1, 1, 0.45]) for each in self.shapes]
        return replace(self, shapes=shapes)


def draw_analysis(analysis: Analysis, display: Display, envelope: bool = False) -> Picture:
    """The verdict and the results of a checked analysis."""
    results = results_of(analysis, envelope=envelope)
    verdict = draw_verdict(analysis.verdict, results.frame, display.style)
    return verdict + draw_results(results, display)


def draw_verdict(verdict: Verdict, frame: Frame, style: Style, marks: bool = True) -> Picture:
    """Its heading, and its message unless it stands; and with `marks`, a halo where it governs."""
    from strutwork.frame.verdict import STANDS

    colour = style.load if verdict.heading == STANDS else Key.colour
    colour = colour if verdict.solved else style.fault
    why = "" if verdict.heading == STANDS else verdict.message
    keys = [Key(verdict.heading, colour), *map(Key, textwrap.wrap(why, _LETTERS))]
    segments, points = frame.nodes[frame.members[verdict.members]], frame.nodes[verdict.nodes]
    places = np.vstack([points[:1], segments[:1].mean(axis=1), frame.nodes[_top(frame)]])
    text = verdict.heading + (
        f", used to {verdict.use:.0%}" if verdict.solved and verdict.use else ""
    )
    shapes = lines(segments, colour, style.width + 7, 0.55)
    shapes += diamonds(points[:_MARKS], 0.09 * reach_of(frame), colour)
    return Picture(shapes * marks, [Label(tuple(places[0]), text, colour, Rank.FAULT)], keys)


def _top(frame: Frame) -> slice:
    highest = int(frame.nodes[:, 2].argmax())
    return slice(highest, highest + 1)


def reach_of(frame: Frame) -> float:
    """A length for arrows and symbols: a typical member's, unless that is far from the whole's."""
    size = _size(frame)
    return float(np.clip(np.median(frame.lengths), size / 25, size / 4))


def _size(frame: Frame) -> float:
    return float(norm(np.ptp(frame.nodes.T.copy(), axis=1)))


def draw_results(results: Results, display: Display) -> Picture:
    """The members, as the display asks, or else by force; and the arrows."""
    frame, style = results.frame, display.style
    if results.mechanism is not None:
        moving = norm(results.mechanism)[frame.members].max(axis=1) > 0.02
        moved = frame.nodes + 0.45 * display.gain * reach_of(frame) * results.mechanism
        shapes = _at_rest(frame) + lines(moved[frame.members[moving]], style.fault, 2)
        return Picture(shapes, [], [Key("How it moves", style.fault, 2)])
    if frame.forces is None:
        return Picture(_at_rest(frame))
    drawn = {"UTILIZATION": _use, "MOMENT": _moments, "DISPLACEMENT": _shape, "BUCKLING": _mode}
    picture = drawn.get(display.colour_by, _forces)(results, display) or _forces(results, display)
    switches = display.loads, display.reactions
    arrows = forces.external_shapes(frame, style, 1.2 * reach_of(frame), *switches)
    keys = forces.external_keys(frame, style, display.units.force, *switches)
    return picture + Picture(arrows, [], keys)


def _at_rest(frame: Frame, width: float = 1) -> list[Shapes]:
    return lines(frame.nodes[frame.members], GREY, width)


def _title(results: Results) -> list[Key]:
    return [Key(results.loads, (0.7, 0.7, 0.7))] * bool(results.loads)


def _overloaded(results: Results, style: Style) -> tuple[np.ndarray, list[Key]]:
    use = np.zeros(0) if results.utilization is None else results.utilization
    if results.assessment is not None:
        # In a frame that gives way, every member's use is over 1, though few may be at fault.
        use = results.assessment.own_uses
    over = np.flatnonzero(use > 1 + 1e-6)
    return over, [Key(f"{len(over):,} overloaded", style.fault, 3)] * bool(len(over))


def _forces(results: Results, display: Display) -> Picture:
    frame, style = results.frame, display.style
    over, more = _overloaded(results, style)
    keys = forces.force_keys(frame, style, display.units.force)
    return Picture(forces.member_shapes(frame, style, over), [], _title(results) + keys + more)


def _use(results: Results, display: Display) -> Picture | None:
    if results.utilization is None:
        return None
    style, segments = display.style, results.frame.nodes[results.frame.members]
    if results.assessment is not None and not results.assessment.weakest.stable:
        key = Key("The whole frame gives way", style.fault, 3.5)
        return Picture(lines(segments, style.fault, 3.5), [], [key])
    (over, more), use = _overloaded(results, style), np.clip(results.utilization, 0, 1)
    low, high = np.array(style.load), np.array(style.highlight)
    shapes = lines(segments, low + use[:, None] * (high - low), 1.5 + 2 * use)
    keys = [Key("Unused", style.load, 1.5), Key("Fully used", style.highlight, 3.5)]
    return Picture(shapes + lines(segments[over], style.fault, 3.5), [], keys + more)


def _stations(frame: Frame) -> Floats:
    """(m, k, 3) even steps along the members."""
    shares = np.linspace(0, 1, _STEPS if len(frame.members) <= _MANY else 3)[:, None]
    return frame.nodes[frame.members[:, :1]] + shares * frame.spans[:, None]


def _strokes(paths: Floats) -> Floats:
    return np.stack([paths[:, :-1], paths[:, 1:]], axis=2).reshape(-1, 2, 3)


def _moments(results: Results, display: Display) -> Picture | None:
    frame, peaks = results.frame, results.peak_moments
    if not results.responses or peaks is None:
        return None
    if peaks.max() <= max(1e-9 * np.abs(results.forces).max() * frame.lengths.max(), NO_FORCE):
        return Picture(_at_rest(frame, 2), [], [*_title(results), Key("Nothing bends")])
    on = _stations(frame)
    every = np.array([each.moments_along(on.shape[1]) for each in results.responses])
    diagrams = list(every[:1])
    if len(every) > 1:
        # An envelope has two sides: along each member's largest moment, and against it.
        flat = every.transpose(1, 0, 2, 3).reshape(len(on), -1, 3)
        ways = flat[np.arange(len(on)), norm(flat).argmax(axis=1)]
        along = dot(every, ways[:, None])[..., None]
        picks = along.argmax(axis=0), along.argmin(axis=0)
        diagrams = [np.take_along_axis(every, pick[None], axis=0)[0] for pick in picks]
    size = _size(frame)
    height = max(0.6 * float(np.median(frame.lengths)), 0.5 * size / len(on) ** 0.5)
    gain, shapes = display.gain * min(height, 0.1 * size) / peaks.max(), []
    for diagram in diagrams:
        tips = on + gain * diagram
        quads = np.concatenate([_strokes(on), _strokes(tips)[:, ::-1]], axis=1)
        shapes += triangles(quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3), BENDING, 0.35)
        shapes += lines(_strokes(np.hstack([on[:, :1], tips, on[:, -1:]])), BENDING, 1)
    worst, text = int(peaks.argmax()), moment_text(peaks.max(), display.units)
    tip = (on + gain * diagrams[0])[worst, norm(diagrams[0][worst]).argmax()]
    keys = [*_title(results), Key(f"Moment up to {text}, on the side in tension", BENDING, 6)]
    return Picture(shapes + _at_rest(frame, 2), [Label(tuple(tip), text, BENDING)], keys)


def _deformed(frame: Frame, on: Floats, moves: Floats, display: Display) -> tuple[Picture, float]:
    """The frame moved by (m, k, 3) `moves` from the points `on` it, and the exaggeration."""
    gain = display.gain * 0.06 * _size(frame) / float(norm(moves).max())
    moved = lines(_strokes(on + gain * moves), display.style.highlight, 1.5)
    return Picture(_at_rest(frame) + moved), gain


def _shape(results: Results, display: Display) -> Picture | None:
    frame, colour = results.frame, display.style.highlight
    if results.responses:
        on = _stations(frame)
        worst = max(results.responses, key=lambda each: float(norm(each.displacements).max()))
        moves = worst.displacements_along(on.shape[1])
    elif results.displacements is not None:
        on, moves = frame.nodes[frame.members], results.displacements[frame.members]
    else:
        return None
    if not moves.any():
        return None
    picture, gain = _deformed(frame, on, moves, display)
    if results.sections is None:
        return picture + Picture(
            keys=[*_title(results), Key("Displaced, to no scale", colour, 1.5)]
        )
    text = f"Displaced × {figure(gain)}, by up to {length_text(norm(moves).max(), display.units)}"
    return picture + Picture(keys=[*_title(results), Key(text, colour, 1.5)])


def _mode(results: Results, display: Display) -> Picture | None:
    if results.assessment is None:
        return None
    frame, found = results.frame, results.assessment.stability
    if found is None:
        return Picture(_at_rest(frame, 2), [], [Key("It does not buckle at 10 times the loads")])
    on = _stations(frame)
    picture = _deformed(frame, on, found.mode.displacements_along(on.shape[1]), display)[0]
    loads = "the loads" if found.case == "given" else f'"{found.case}"'
    text = f"Buckles at {found.factor:.3g} times {loads}"
    return picture + Picture(keys=[Key(text, display.style.highlight, 1.5)])
