"""Named layers of lines, text and faces: a result as it is drawn, whatever the file's format."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norm, sum_by, unit
from ..frame import Frame
from ..polygons import Polygons

#: As in SVG. DXF shows `INK` as black on white and as white on black.
INK, GREY, FAULT = "#000000", "#808080", "#d01080"
COMPRESSION, TENSION, LOAD = "#2173ff", "#e6332e", "#259b48"


class Label(NamedTuple):
    """`text` that stands on a `place`, centred, at an `angle` in degrees from +X."""

    place: ArrayLike
    text: str
    angle: float = 0.0


class Outline(NamedTuple):
    """A level polyline through (k, 2) `points`. `bulges` bend the stretch after each to an arc."""

    points: Floats
    level: float = 0.0
    closed: bool = True
    bulges: ArrayLike = 0.0


@dataclass(frozen=True, eq=False)
class Layer:
    """`lines` is (k, 2, 3), or (k, 2, 2) in the plane. A layer that is not `shown` starts off.

    `weights`, (k,) from 0 to 1, widen the lines of a picture.
    """

    name: str
    lines: ArrayLike = ()
    labels: Sequence[Label] = ()
    colour: str = INK
    shown: bool = True
    faces: Polygons | None = None
    outlines: Sequence[Outline] = ()
    weights: Floats | None = None

    @property
    def segments(self) -> Floats:
        """(k, 2, 3) the lines."""
        return in_space(self.lines) if np.size(self.lines) else np.zeros((0, 2, 3))

    @property
    def empty(self) -> bool:
        return not (np.size(self.lines) or self.labels or self.faces or self.outlines)


def in_space(points: ArrayLike) -> Floats:
    """(..., 3) points, at z = 0 if they have no z."""
    given = np.asarray(points, float)
    return given if given.shape[-1] == 3 else np.insert(given, 2, 0.0, axis=-1)


def printable(text: str) -> str:
    """The text without what XML and DXF cannot hold."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def typical_length(frame: Frame) -> float:
    """The median length of the members that have one."""
    lengths = frame.lengths[frame.lengths > 0]
    return float(np.median(lengths)) if len(lengths) else 1.0


def warning(frame: Frame) -> str:
    """What a file must say of a frame that is not solved; empty for any other."""
    if frame.report.get("solved") is not False:
        return ""
    return f"Not solved. {frame.report.get('message') or 'This is only the closest result.'}"


def along(segments: Floats, texts: Sequence[str]) -> list[Label]:
    """A text at the middle of each segment, turned to read along it."""
    spans = segments[:, 1] - segments[:, 0]
    angles = (np.degrees(np.arctan2(spans[:, 1], spans[:, 0])) + 89.99) % 180 - 89.99
    return list(map(Label, segments.mean(axis=1).tolist(), texts, angles.round(6).tolist()))


def force_layers(segments: Floats, forces: Floats, prefix: str = "") -> list[Layer]:
    """The members of a form or of a force diagram by the sign of their forces, and the values."""
    largest = np.abs(forces).max(initial=0.0) or 1.0
    signs = np.sign(forces) * (np.abs(forces) > 1e-9 * largest)
    kinds = ("COMPRESSION", -1, COMPRESSION), ("TENSION", 1, TENSION), ("UNSTRESSED", 0, GREY)
    values = [f"{force:.4g}" for force in np.where(signs, forces, 0.0).tolist()]
    return [
        *(
            Layer(
                prefix + name,
                segments[signs == sign],
                colour=colour,
                weights=np.abs(forces[signs == sign]) / largest,
            )
            for name, sign, colour in kinds
        ),
        Layer(f"{prefix}FORCES", labels=along(segments, values), shown=len(forces) <= 200),
    ]


def frame_layers(frame: Frame, members: Sequence[Layer] | None = None) -> list[Layer]:
    """All that a frame holds. A workbench may sort the `members` into layers in its own way."""
    segments, size = frame.nodes[frame.members], typical_length(frame)
    if members is None and frame.forces is None:
        members = [Layer("MEMBERS", segments)]
    elif members is None:
        members = force_layers(segments, frame.known_forces())
    held = frame.nodes[np.flatnonzero(np.bincount(frame.supports.directions()[0]) > 1)]
    cross = 0.06 * size * np.eye(3)[:, None] * [[-1], [1]]
    numbers = [str(number) for number in range(max(len(frame.nodes), len(segments)))]
    layers = [
        *members,
        *_external_layers(frame, 0.7 * size),
        Layer("SUPPORTS", (held[:, None, None] + cross).reshape(-1, 2, 3), shown=False),
        Layer("NODE-NUMBERS", labels=list(map(Label, frame.nodes.tolist(), numbers)), shown=False),
        Layer("MEMBER-NUMBERS", labels=along(segments, numbers), shown=False),
    ]
    if warning(frame) and len(frame.nodes):
        low, high = frame.nodes.min(axis=0), frame.nodes.max(axis=0)
        place = (low[0] + high[0]) / 2, low[1] - size, low[2]
        faulty = segments[faults(frame)]
        layers.append(Layer("FAULTS", faulty, [Label(place, warning(frame))], FAULT))
    return layers


def beside(frame: Frame, points: Floats) -> tuple[Floats, Label]:
    """A force diagram's (..., 2) points, right of the frame at a round scale; and a note."""
    low, high = frame.nodes.min(axis=0), frame.nodes.max(axis=0)
    size, flat = float((high - low).max()) or 1.0, points.reshape(-1, 2)
    scale = float(f"{0.8 * size / (np.ptp(flat, axis=0).max() or 1.0):.1g}")
    corner = np.array([high[0] + 0.3 * size, low[1]])
    note = Label(corner - [0, 0.1 * size], f"Force diagram: a force of 1 is {scale:g} long")
    return corner + scale * (points - flat.min(axis=0)), note


def faults(frame: Frame) -> np.ndarray:
    """(m,) which members the frame's report names as at fault."""
    named = frame.report.get("faults")
    named = [each for each in named if type(each) is int] if isinstance(named, list) else []
    return np.isin(np.arange(len(frame.members)), named)


def _external_layers(frame: Frame, longest: float) -> list[Layer]:
    """An arrow onto each node for the sum of its loads, and another for its reactions."""
    external, found = frame.external, []
    both = [
        sum_by(external.nodes[which], external.vectors[which], len(frame.nodes))
        for which in (external.is_load, ~external.is_load)
    ]
    largest = max(norm(sums).max(initial=0.0) for sums in both) or 1.0
    for name, sums, colour in zip(("LOADS", "REACTIONS"), both, (LOAD, GREY), strict=True):
        shares = norm(sums) / largest
        at = np.flatnonzero(shares > 1e-6)
        shafts = unit(sums[at]) * (longest * (0.3 + 0.7 * shares[at]))[:, None]
        arrows = np.stack([frame.nodes[at] - shafts, frame.nodes[at]], axis=1)
        values = [f"{size:.4g}" for size in norm(sums[at]).tolist()]
        found += [
            Layer(name, arrows, colour=colour),
            Layer(
                f"{name[:-1]}-VALUES",
                labels=list(map(Label, arrows[:, 0].tolist(), values)),
                colour=colour,
                shown=len(frame.members) <= 200,
            ),
        ]
    return found
