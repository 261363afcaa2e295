"""Draws what was given to a frame: its supports, its loads, and its members' own joints."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, norm, segments_along, sum_by, tangents, unit

from ..scene.supports import ALONG, PIN
from ..viewport import forces
from ..viewport.diagrams import Picture, reach_of
from ..viewport.drawing import Key, Shapes, Style, arrows, diamonds, lines, triangles
from .places import AREAS, LOAD, POINTS, SUPPORT, Entry
from .reading import Reading

if TYPE_CHECKING:
    from strutwork.frame import Frame, Supports

_BASE = np.array([[0.6, 0.6, -1], [-0.6, 0.6, -1], [-0.6, -0.6, -1], [0.6, -0.6, -1]])
_NEXT = np.roll(_BASE, 1, axis=0)
_PYRAMID = np.stack([0 * _BASE, _BASE, _NEXT], axis=1)
_TOP, _NEXT_TOP = _BASE * [1, 1, 0], _NEXT * [1, 1, 0]
_SIDES = np.stack([_TOP, _BASE, _NEXT], axis=1), np.stack([_TOP, _NEXT, _NEXT_TOP], axis=1)
_BLOCK = np.concatenate([*_SIDES, _TOP[[[0, 1, 2], [0, 2, 3]]]]) * [1.3, 1.3, 0.7]
_TURNS = np.linspace(0, 6 * np.pi, 25)
_COIL = segments_along(np.stack([0.45 * np.cos(_TURNS), 0.45 * np.sin(_TURNS), -_TURNS / 10], 1))
_HINGE = 0.95, 0.95, 0.95


def draw_inputs(reading: Reading, style: Style, own_loads: bool) -> tuple[Picture, Ints]:
    """In the analysis's coordinates; and the nodes that have a support."""
    from strutwork.frame import External, Frame, Joints, Supports

    from ..scene.frames import external_forces
    from .placing import Placing

    loads = reading.loads @ reading.turn.T
    external = external_forces(loads, 0 * loads, least=1e-5) if own_loads else External()
    frame = Frame(reading.nodes, reading.edges, external=external)
    entries, reach = reading.placed, reach_of(frame)
    shapes: list[Shapes] = []
    if len(external.nodes):
        shapes += arrows(forces.external_segments(frame, 0.7 * reach), style.load, 1.5)
    shapes += [s for e in entries if e.kind == LOAD for s in _load(e, 0.7 * reach, style)]
    placing, count, keys = Placing(frame, entries), len(frame.nodes), []
    try:
        placed, replaced = placing.supports()
        if placing.has_joints:
            joints = placing.joints(Joints.all("rigid", len(frame.members)))
            shapes += _hinges(frame, joints.released.sum(axis=2) > 0, joints.tension_only, reach)
            keys = [Key("Dots: released ends; dashes: ties")]
    except InputError:
        # The verdict names the entry. Its place is marked, so that it can be found.
        placed, replaced = Supports(), np.zeros(count, bool)
        shapes += [
            s
            for e in entries
            if e.kind == SUPPORT
            for s in diamonds(e.points, reach / 9, style.fault)
        ]
    held, nodes = _supports(reading, placed, replaced, 0.2 * reach, style)
    return Picture(held + shapes, [], keys), nodes


def draw_placed_loads(reading: Reading, style: Style) -> Picture:
    """For a model whose workbench draws its own supports and loads: those of the check alone."""
    from strutwork.frame import Frame

    loads = [e for e in reading.placed if e.kind == LOAD and not e.values.get("from_site")]
    reach = reach_of(Frame(reading.nodes, reading.edges)) if loads else 0.0
    return Picture([shape for entry in loads for shape in _load(entry, 0.7 * reach, style)])


def _supports(
    reading: Reading, placed: Supports, replaced: np.ndarray, size: float, style: Style
) -> tuple[list[Shapes], Ints]:
    """A pyramid for a pin, its outline for a roller, a block for a clamp, a coil for a spring."""
    count, codes = len(reading.nodes), np.where(replaced, 0, reading.codes)
    ways: Floats = reading.directions @ reading.turn.T * (codes & ALONG > 0)[:, None]
    np.bitwise_or.at(
        codes, placed.nodes, placed.fixed @ [1, 2, 4] + ALONG * placed.along.any(axis=1)
    )
    ways = unit(ways + sum_by(placed.nodes, placed.along, count))
    ups = np.where(norm(ways)[:, None] > 0, ways * np.where(ways[:, 2:] < -1e-6, -1, 1), [0, 0, 1])
    clamped, sprung = np.zeros((2, count), bool)
    clamped[placed.nodes[placed.clamped.any(axis=1)]] = True
    sprung[placed.nodes[placed.springs.any(axis=1)]] = True
    clamped |= (codes > 0) & reading.chosen.clamp

    held = np.flatnonzero((codes > 0) | clamped | sprung)
    ups, nodes, is_pin = ups[held], reading.nodes[held], codes[held] & PIN == PIN
    axes, clamped = size * np.stack([*tangents(ups), ups], axis=1), clamped[held]

    def at(which: np.ndarray, parts: Floats) -> Floats:
        placed_parts = nodes[which, None] + parts.reshape(-1, 3) @ axes[which]
        return placed_parts.reshape(-1, *parts.shape[1:])

    rollers = at((codes[held] > 0) & ~is_pin & ~clamped, _PYRAMID)
    strokes = np.concatenate([rollers[:, :2], rollers[:, 1:], at(sprung[held], _COIL)])
    solids = np.concatenate([at(is_pin & ~clamped, _PYRAMID), at(clamped, _BLOCK)])
    return triangles(solids, style.reaction, 0.6) + lines(strokes, style.reaction, 1), held


def _load(entry: Entry, length: float, style: Style) -> list[Shapes]:
    """An arrow at each point; along lines and round areas, shorter ones with their tails joined."""
    try:
        given = np.broadcast_to(np.array(entry.values["force"], np.float64), (entry.count, 3))
        if "cover" in entry.values:
            entry = replace(entry, points=entry.covered(0))
    except (TypeError, LookupError, ValueError):
        return []
    ways = np.repeat(unit(np.nan_to_num(given)), np.diff(entry.starts), axis=0)
    tails = entry.points - ways * length * (1 if entry.shape == POINTS else 0.55)
    shapes = arrows(np.stack([tails, entry.points], axis=1)[ways.any(axis=1)], style.load, 1.5)
    following = np.arange(1, len(tails) + 1)
    following[entry.starts[1:] - 1] = (
        entry.starts[:-1] if entry.shape == AREAS else entry.starts[1:] - 1
    )
    rails = np.stack([tails, tails[following]], axis=1)
    return shapes + lines(rails[norm(rails[:, 0] - rails[:, 1]) > 0], style.load, 1.5)


def _hinges(frame: Frame, released: np.ndarray, ties: np.ndarray, reach: float) -> list[Shapes]:
    inset = unit(frame.spans) * np.minimum(0.12 * reach, frame.lengths / 4)[:, None]
    ends = frame.nodes[frame.members] + np.stack([inset, -inset], axis=1)
    shares = np.linspace(0.1, 0.9, 10).reshape(5, 2, 1)
    dashes = (
        frame.nodes[frame.members[ties, 0], None, None] + shares * frame.spans[ties, None, None]
    )
    dots = diamonds(ends[released & ~ties[:, None]], 0.05 * reach, _HINGE)
    return dots + lines(dashes.reshape(-1, 2, 3), _HINGE, 2)
