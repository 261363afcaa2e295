"""Key plans: a dense frame cut into zones, each drawn large enough to show its members' marks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, members_of, norm
from ..frame import Frame
from ..lazy import scipy
from .frame_picture import VIEWS, flat_view
from .marks import letters
from .picture.model import Label, Layer, Lettering, Note, Pen, Picture, View, fitting
from .picture.palette import DIMENSION, GREY, PALE
from .picture.units import Units

#: The pixels that a mark needs: along its member, and of the page's area.
_LENGTH, _AREA = 48, 1250
#: A frame with more zones has only its overview.
MAX_ZONES = 24
_ON = Lettering("on", 9, "mark", border="box", needed=True, room=-12)
_BESIDE = replace(_ON, where="around", turn=2)
_ZONE = Lettering("at", 12, "zone", "bold", needed=True)


@dataclass(frozen=True, eq=False)
class KeyPlans:
    """`zones` has each member's, such as "B2". With one zone only, there is no `overview`."""

    overview: View | None
    details: Sequence[View]
    zones: Sequence[str]

    @property
    def views(self) -> list[View]:
        return [*([self.overview] if self.overview else []), *self.details]


def with_key_plans(picture: Picture, frame: Frame, marks: Sequence[str]) -> Picture:
    """The picture, and under it key plans if its own scale is too small for the marks."""
    plans = key_plans(frame, marks, picture.units, picture.views[0].scale, (1200, 1200))
    if plans is None:
        return picture
    rows, words = [[view] for view in plans.views], "The key plans show the members' marks."
    if not plans.details:
        rows, words = [], "It is too large to show its marks. The report gives each member's."
    return replace(picture, rows=[*picture.rows, *rows], notes=[*picture.notes, Note(words)])


def key_plans(
    frame: Frame, marks: Sequence[str], units: Units, shown_at: float, room: tuple[int, int]
) -> KeyPlans | None:
    """Zones of at most `room` pixels. None if the marks have room at the scale `shown_at`."""
    if len(frame.members) < 12 or not frame.lengths.any():
        return None
    name = flat_view(frame.nodes) or _clearest(frame)
    segments = frame.nodes[frame.members] @ VIEWS[name].T
    least = _least_scale(segments, frame.lengths)
    if not least or 1.4 * least < shown_at:
        return None
    points, middles = segments.reshape(-1, 2), segments.mean(axis=1)
    scale = units.scale(fitting(points, *room))
    # A sparse frame has room for marks beside its members too, so one zone will often do.
    scale = (
        scale if scale > (0.7 if len(middles) < 100 else 1) * least else units.scale(1.35 * least)
    )
    low, size = points.min(axis=0), np.ptp(points, axis=0)
    counts = np.maximum(np.ceil(size * scale / room - 1e-9), 1)
    drawable = counts.max() <= MAX_ZONES
    counts = np.minimum(counts, 12 if counts.prod() > 2 * MAX_ZONES else MAX_ZONES)
    counts = counts.astype(np.int64)
    step = np.where(size > 0, size / counts, 1 / scale)
    cells = np.minimum((middles - low) // step, counts - 1).astype(np.int64)
    groups = members_of(cells[:, 0] * MAX_ZONES + cells[:, 1])
    places = [cells[group[0]] for group in groups]
    names = [f"{letters(int(across)).upper()}{up + 1}" for across, up in places]
    zones = np.empty(len(middles), object)
    drawable &= len(groups) <= MAX_ZONES and bool((step * scale <= np.add(room, 1)).all())
    details, seen = [], "" if flat_view(frame.nodes) else f": {name.lower()}"
    for group, place, zone in zip(groups, places, names, strict=True):
        zones[group] = zone
        if drawable:
            box = low + step * np.array([place, place + 1])
            title = f"Marks{seen}" + f", zone {zone}" * (len(groups) > 1)
            layers = _detail(segments, group.tolist(), marks, box, scale)
            details.append(View(f"marks-{zone.lower()}", title, layers, scale, middles[group]))
    if len(groups) == 1:
        return KeyPlans(None, details, ())
    corners = low + step * (np.array(places)[:, None] + [[0, 0], [1, 0], [1, 1], [0, 1]])
    sides = np.stack([corners, np.roll(corners, -1, axis=1)], axis=2).reshape(-1, 2, 2)
    labels = list(map(Label, corners.mean(axis=1).tolist(), names))
    layers = [
        Layer("", segments, colour=PALE, pen=Pen(0.4)),
        Layer("", sides, labels, DIMENSION, pen=Pen(0.8, "zone"), lettering=_ZONE),
    ]
    whole = units.scale(fitting(points, room[0], 600))
    overview = View("zones", f"Zones{seen}", layers, whole, points)
    return KeyPlans(overview, details, zones.tolist())


def _clearest(frame: Frame) -> str:
    """The view in which the fewest members are seen end on, or hide each other; best the plan."""
    near = 0.02 * float(np.median(frame.lengths[frame.lengths > 0]))

    def clear(name: str) -> float:
        seen = (frame.nodes - frame.nodes[0])[frame.members] @ VIEWS[name].T
        spans = seen[:, 1] - seen[:, 0]
        rows = np.hstack([seen.mean(axis=1), np.abs(spans), spans[:, :1] * np.sign(spans[:, 1:])])
        long = norm(spans) > 0.25 * frame.lengths
        rows[:, 4] *= np.abs(spans).min(axis=1) > near
        distinct = len(np.unique(np.round(rows[long] / near), axis=0))
        return distinct * (1.12 if name == "Plan" else 1)

    return max(VIEWS, key=clear)


def _least_scale(segments: Floats, lengths: Floats) -> float:
    """Pixels to a metre at which most members have room for a mark; 0 if none is seen."""
    seen = norm(segments[:, 1] - segments[:, 0])
    seen, middles = seen[seen > 0.25 * lengths], segments.mean(axis=1)
    if not len(seen):
        return 0.0
    sample = middles[:: len(middles) // 500 + 1]
    reach = np.quantile(scipy.spatial.cKDTree(middles).query(sample, 9)[0][:, -1], 0.35)
    by_area = np.sqrt(_AREA * 8 / np.pi) / max(reach, 0.05 * np.median(seen))
    return float(max(_LENGTH / np.quantile(seen, 0.2), by_area))


def _detail(
    segments: Floats, own: list[int], marks: Sequence[str], box: Floats, scale: float
) -> list[Layer]:
    """The lines in a (2, 2) `box` and a little beyond, with marks on the zone's `own` members."""
    starts, spans = segments[:, 0], segments[:, 1] - segments[:, 0]
    edges = box + np.array([[-8], [8]]) / scale
    shares = (edges[:, None] - starts) / np.where(np.abs(spans) < 1e-200, 1e-200, spans)
    enters = np.maximum(shares.min(axis=0).max(axis=1), 0)
    leaves = np.minimum(shares.max(axis=0).min(axis=1), 1)
    inside = enters < leaves
    cuts = np.column_stack([enters, leaves])[inside, :, None]
    lines = starts[inside, None] + cuts * spans[inside, None]
    long = norm(spans) * scale > 16
    layers = [Layer("", lines, colour=GREY, pen=Pen(0.8, "members"))]
    for lettering, wanted in ((_ON, True), (_BESIDE, False)):
        labels = [
            # Short members have the fewest places for a mark, so they choose first.
            Label(starts[at] + spans[at] / 2, marks[at], 0, spans[at], "", -norm(spans[at]).item())
            for at in own
            if long[at] == wanted
        ]
        layers.append(Layer("", labels=labels, lettering=lettering))
    return layers
