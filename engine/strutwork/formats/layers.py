"""A frame as the named layers of a picture: its members, forces, supports and numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Mask, norm, sum_by, unit
from ..frame import Frame
from ..rounding import NEGLIGIBLE
from .picture.model import Key, Label, Layer, Lettering, Pen, in_space, printable
from .picture.palette import COMPRESSION, FAULT, GREY, LOAD, REACTION, TENSION
from .picture.units import METRIC, Units

__all__ = ["GREY", "Label", "Layer", "faults", "frame_layers", "printable", "warning"]

#: The legend's entry for each of these layers.
KEYS = {
    "TENSION": Key("Tension (+)", TENSION),
    "COMPRESSION": Key("Compression (−)", COMPRESSION),
    "UNSTRESSED": Key("No force", GREY, "dashes"),
    "LOADS": Key("Load", LOAD, "arrow"),
    "REACTIONS": Key("Reaction", REACTION, "arrow"),
    "FAULTS": Key("At fault", FAULT, "area"),
}
VALUES = Lettering("along", 11)
MARKS = Lettering("on", 9, "mark", border="box", room=44, turn=2)
_NODES = Lettering("around", 9, "node", "italic", turn=3)
#: Larger frames have their values switched off in DXF.
_MANY = 200
_ALIKE = 8


def typical_length(frame: Frame) -> float:
    """The median length of the members that have one."""
    lengths = frame.lengths[frame.lengths > 0]
    return float(np.median(lengths)) if len(lengths) else 1.0


def thickest(count: int) -> float:
    """The width in pixels of the most stressed of so many members."""
    return float(np.clip(50 / np.sqrt(count + 1), 1.2, 6))


def warning(frame: Frame) -> str:
    """What a file must say of a frame that is not solved; empty for any other."""
    if frame.report.get("solved") is not False:
        return ""
    return f"Not solved. {frame.report.get('message') or 'This is only the closest result.'}"


def faults(frame: Frame) -> Mask:
    """(m,) which members the frame's report names as at fault."""
    named = frame.report.get("faults")
    named = [each for each in named if type(each) is int] if isinstance(named, list) else []
    return np.isin(np.arange(len(frame.members)), named)


def along(
    segments: Floats,
    texts: Sequence[str],
    colours: Sequence[str] | None = None,
    ranks: Floats | None = None,
) -> list[Label]:
    """A text at the middle of each segment, turned to read along it."""
    spans, count = in_space(segments[:, 1] - segments[:, 0]), len(segments)
    angles = (np.degrees(np.arctan2(spans[:, 1], spans[:, 0])) + 89.99) % 180 - 89.99
    columns = segments.mean(axis=1).tolist(), texts, angles.round(6).tolist(), spans.tolist()
    more = colours or [""] * count, [0.0] * count if ranks is None else ranks.tolist()
    return list(map(Label, *columns, *more))


def _signs(forces: Floats) -> tuple[Ints, Floats]:
    """Each force's sign, and its size over the largest's."""
    shares = np.abs(forces) / (np.abs(forces).max(initial=0.0) or 1.0)
    return (np.sign(forces) * (shares > 1e-9)).astype(np.int64), shares


def force_lines(
    segments: Floats,
    forces: Floats,
    prefix: str = "",
    pen: Pen | None = None,
    titles: Sequence[str] = (),
) -> list[Layer]:
    """Members by the sign of their forces.

    With a `prefix` they are those of a force diagram, where length shows force and width does not.
    With `titles`, each member is an element of its own on a page.
    """
    (signs, shares), pen, layers = _signs(forces), pen or Pen(thickest(len(forces))), []
    idle = None if prefix else replace(pen, dashes="5 4" * (len(forces) <= _MANY))
    for name, sign in (("COMPRESSION", -1), ("TENSION", 1), ("UNSTRESSED", 0)):
        which = np.flatnonzero(signs == sign)
        layer = Layer(
            prefix + name,
            segments[which],
            colour=KEYS[name].colour,
            weights=None if prefix else shares[which],
            pen=pen if sign else idle,
            titles=[titles[at] for at in which] if titles else (),
            numbers=which,
        )
        layers.append(layer)
    return layers


def force_layers(
    segments: Floats,
    forces: Floats,
    prefix: str = "",
    units: Units = METRIC,
    pen: Pen | None = None,
    names: Sequence[str] = (),
) -> list[Layer]:
    """`force_lines`, titled by any `names`, and then the values."""
    # A small frame has room for larger values, clear of the marks on its members.
    lettering = replace(VALUES, size=12.5, gap=9) if pen is None and len(forces) <= 40 else VALUES
    signs, shares = _signs(forces)
    values = units.figures(np.where(signs, forces, 0.0), "force")
    titles = [f"{name}: {value}" for name, value in zip(names, values, strict=False)]
    layers = force_lines(segments, forces, prefix, pen, titles)
    colours = [
        GREY if value == "0" else TENSION if sign > 0 else COMPRESSION
        for sign, value in zip(signs.tolist(), values, strict=True)
    ]
    labels = along(segments, values, colours, shares)
    shown = len(forces) <= _MANY
    return [*layers, Layer(f"{prefix}FORCES", labels=labels, shown=shown, lettering=lettering)]


def frame_layers(
    frame: Frame, members: Sequence[Layer] | None = None, units: Units = METRIC
) -> list[Layer]:
    """All that a frame holds. A workbench may sort the `members` into layers in its own way."""
    segments, size = frame.nodes[frame.members], typical_length(frame)
    width = thickest(len(segments))
    if members is None and frame.forces is None:
        members = [Layer("MEMBERS", segments, pen=Pen(0.3 * width))]
    elif members is None:
        members = force_layers(segments, frame.known_forces(), units=units)
    held = frame.nodes[np.flatnonzero(np.bincount(frame.supports.directions()[0]) > 1)]
    cross = 0.06 * size * np.eye(3)[:, None] * [[-1], [1]]
    numbers = [str(number) for number in range(max(len(frame.nodes), len(segments)))]
    layers = [
        *members,
        *_external_layers(frame, 0.7 * size, min(0.3 * width, 1.4), units),
        Layer("SUPPORTS", (held[:, None, None] + cross).reshape(-1, 2, 3), shown=False, pen=None),
        Layer(
            "NODE-NUMBERS",
            labels=list(map(Label, frame.nodes.tolist(), numbers)),
            shown=False,
            lettering=_NODES if len(segments) <= (_MANY if frame.forces is None else 60) else None,
        ),
        Layer("MEMBER-NUMBERS", labels=along(segments, numbers), shown=False, lettering=MARKS),
    ]
    if warning(frame) and len(frame.nodes):
        low, high = frame.nodes.min(axis=0), frame.nodes.max(axis=0)
        note = Label(((low[0] + high[0]) / 2, low[1] - size, low[2]), warning(frame))
        glow = Pen(2.2 * width, opacity=0.4)
        layers.append(
            Layer("FAULTS", segments[faults(frame)], [note], FAULT, pen=glow, lettering=None)
        )
    return layers


def legend(layers: Sequence[Layer]) -> list[Key]:
    """The entries of those of the layers that have lines, with the sizes of unlabelled arrows."""
    named, keys = {layer.name: layer for layer in layers if not layer.empty}, []
    for name, key in KEYS.items():
        if name in named and len(named[name].segments):
            values = named.get(f"{name[:-1]}-VALUES")
            sizes = (
                sorted(values.labels, key=lambda x: x.rank)
                if values and not values.lettering
                else []
            )
            ends = dict.fromkeys(label.text for label in sizes[:1] + sizes[-1:])
            keys.append(key._replace(words=key.words + f", {' to '.join(ends)} each" * bool(ends)))
    return keys


def _external_layers(frame: Frame, longest: float, width: float, units: Units) -> list[Layer]:
    """An arrow onto each node for the sum of its loads, and another for its reactions."""
    external, found = frame.external, []
    both = [
        sum_by(external.nodes[which], external.vectors[which], len(frame.nodes))
        for which in (external.is_load, ~external.is_load)
    ]
    largest = max(norm(sums).max(initial=0.0) for sums in both) or 1.0
    for name, sums in zip(("LOADS", "REACTIONS"), both, strict=True):
        shares, colour = norm(sums) / largest, KEYS[name].colour
        at = np.flatnonzero(shares > NEGLIGIBLE)
        shafts = unit(sums[at]) * (longest * (0.3 + 0.7 * shares[at]))[:, None]
        arrows = np.stack([frame.nodes[at] - shafts, frame.nodes[at]], axis=1)
        values = units.figures(norm(sums[at]), "force")
        tails = zip(arrows[:, 0].tolist(), values, (-shafts).tolist(), shares[at], strict=True)
        # On a page, many equal loads are stated once, in the legend.
        few, alike = len(frame.members) <= _MANY, len(at) > _ALIKE and len(set(values)) == 1
        lettered = not alike and (few or len(at) <= 30)
        found += [
            Layer(name, arrows, colour=colour, pen=Pen(width, arrows=True)),
            Layer(
                f"{name[:-1]}-VALUES",
                labels=[Label(tail, text, 0.0, way, "", rank) for tail, text, way, rank in tails],
                colour=colour,
                shown=few,
                lettering=Lettering("beyond", turn=0) if lettered else None,
            ),
        ]
    return found
