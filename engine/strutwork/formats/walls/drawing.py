"""Reads a floor plan as a wall sketch, and says what it guessed and what it did not understand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ...errors import InputError, counted, require_positive
from ...progress import Steps, uncollected
from ...walls import solve
from ...walls.floorplan.constraining import constraints_of
from ...walls.floorplan.layout import Layout, Wall
from ...walls.floorplan.limits import AXIS_GAP, NARROWEST, THICKEST, TOLERANCE, Limits, Log
from ...walls.floorplan.reading import Faces, Storey, faces_of, thick_faces, walls_of
from ...walls.floorplan.sketching import sketch_text
from ...walls.floorplan.strokes import Stroke, total_length
from ...walls.solids import MAX_WALLS
from ..drawing import Drawing, weld
from ..drawing_checks import FLOOR_PLAN, likely_unit, size_note, unit_of, unit_warning
from ..drawing_files import converted
from ..obj import FROM_BLENDER
from .layer_choice import Choice, choose_layers, parts_of
from .strokes import Edges, edges_of, storeys_of, with_marks

DRAWN_AS = "auto", "faces", "axes"
MAX_LINES = 20 * MAX_WALLS
#: Faces whose levels are this far apart are on different storeys.
_STOREY = 1.5
#: What each kind of entry in the log means.
_LOGGED = {
    "gap": "Gaps that were closed",
    "overshoot": "Overshoots that were cut back",
    "overlap": "Overlaps that were counted once",
    "one face": "Stretches with a face missing, built as wall",
    "bare gap": "Gaps with no symbol, taken for doorways",
    "layers": "Walls with lines inside, taken for their layers and not for windows",
    "narrowed": "Openings that were narrowed, or left out, to clear another wall",
}


@dataclass(frozen=True)
class PlanOptions:
    """How to read a plan. The options of `strutwork walls` have the same names."""

    units: str | None = None
    layers: Sequence[str | int] = ()
    opening_layers: Sequence[str | int] | None = None
    up: str | None = None
    drawn_as: str = "auto"
    merge: float | None = None
    max_thickness: float = THICKEST
    constrain: bool = False

    def __post_init__(self) -> None:
        if self.drawn_as not in DRAWN_AS:
            raise InputError(f"Walls are drawn as {', '.join(DRAWN_AS)}; not {self.drawn_as!r}.")
        require_positive("merge distance", self.merge)
        if not 0.05 <= self.max_thickness <= 10:
            raise InputError(
                f"The greatest thickness is from 0.05 to 10 m, not {self.max_thickness:g}."
            )


@dataclass(frozen=True, eq=False)
class FloorPlan:
    """A sketch's `text`, and how its walls were drawn: as "faces" or as "axes".

    `notes` say what was chosen and mended, and `warnings` what may be wrong. `unread` are the
    (k, 2, 3) segments that were not understood. Those and the sketch are about `origin`.
    """

    text: str
    drawn_as: str
    notes: Sequence[str]
    warnings: Sequence[str]
    unread: Floats
    origin: Floats


def read_plan_in_steps(
    opened: Drawing, options: PlanOptions, origin_of: Callable[[Floats], Floats] | None = None
) -> Steps[FloorPlan]:
    """`opened` has every layer, in the file's own unit. `origin_of` picks one for (n, 3) joints."""
    drawing = converted(opened, options.units, options.up)
    try:
        reading = _Reading(drawing, options, unit_of(opened, options.units))
        return (yield from uncollected(reading.steps(origin_of)))
    except InputError as error:
        if str(error).startswith(drawing.source):
            raise
        raise InputError(f"{drawing.source}: {error}") from error


def likely_layers(opened: Drawing, options: PlanOptions) -> Steps[Choice]:
    """The layers that a reading with these options would take."""
    reading = _Reading(converted(opened, options.units, options.up), options, 1.0)
    return (yield from reading.layers())


def _place(point: complex) -> str:
    return f"{round(point.real, 2) + 0.0:.9g},{round(point.imag, 2) + 0.0:.9g}"


class _Reading:
    def __init__(self, drawing: Drawing, options: PlanOptions, metres: float) -> None:
        self.drawing, self.options, self.metres = drawing, options, metres
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.unread: list[Floats] = [np.zeros((0, 2, 3))]

    def limits(self, edges: Edges, gap: float) -> Limits:
        """A drawing that is far too small for a building is not to be merged into a point."""
        size = float(np.ptp(edges.ends.reshape(-1, 3), axis=0).max())
        gap = self.options.merge or min(gap, size / 12)
        return Limits(
            min(TOLERANCE, size / 1000, gap), gap, min(self.options.max_thickness, size / 3)
        )

    def faces(self, edges: Edges) -> Steps[tuple[list[Storey], list[Faces], float]]:
        """The edges read as faces, and the share of their length that pairs up."""
        storeys, limits, found = storeys_of(edges, _STOREY), self.limits(edges, NARROWEST), []
        for storey in storeys:
            found.append((yield from faces_of(storey, limits)))
        used, whole = np.sum([each.lengths for each in found], axis=0)
        return storeys, found, float(used / (whole or 1.0))

    def layers(self) -> Steps[Choice]:
        """Where no name tells, and only some layers hold double lines, those are the walls."""
        drawing, options = self.drawing, self.options
        choice = choose_layers(drawing, options.layers, options.opening_layers)
        if not choice.unsure or len(choice.walls) < 2 or options.drawn_as == "axes":
            return choice
        edges = edges_of(parts_of(drawing, choice)[0], False)
        edges, scores = edges.take(~edges.steep), {}
        if not 0 < len(edges) <= MAX_LINES or len(choice.walls) > 300:
            return choice
        for layer in np.unique(edges.layers).tolist():
            own = edges.take(edges.layers == layer)
            _, faces, share = yield from self.faces(own)
            slender = (p for each in faces for p in each.pieces if p.axis.length > 6 * p.thickness)
            wide = own.lengths[own.traits["widths"].min(axis=1) > 0.055].sum()
            scores[layer] = total_length([piece.axis for piece in slender]) * (share >= 0.5) + wide
        best = max(scores.values())
        # The two faces may be on a layer each.
        if (
            best < 0.1 * edges.lengths.sum() / len(scores)
            or (yield from self.faces(edges))[2] > 0.9
        ):
            return choice
        return replace(choice, walls={at for at, score in scores.items() if score >= 0.15 * best})

    def steps(self, origin_of: Callable[[Floats], Floats] | None) -> Steps[FloorPlan]:
        yield "Choosing the layers"
        choice = yield from self.layers()
        edges, marks = self.edges(choice)
        storeys, faces, share = list[Storey](), list[Faces](), 0.0
        drawn_as = self.options.drawn_as
        if drawn_as != "axes":
            storeys, faces, share = yield from self.faces(edges)
        if drawn_as == "auto":
            drawn_as = "faces" if share >= 0.5 else "axes"
        limits, slopes = self.limits(edges, NARROWEST), edges.take(edges.sloping)
        if drawn_as == "axes":
            limits = self.limits(edges, AXIS_GAP)
            yield from self.doubt_axes(storeys, share, limits)
            storeys = self.without_fills(storeys_of(edges.take(~edges.sloping)))
        elif len(slopes):
            self.notes.append(f"Read {counted(len(slopes), 'sloping line')} as seen from above.")
        layout, log, lines, symbols = Layout(), Log(), [], []
        for at, storey in enumerate(with_marks(storeys, marks, self.drawing) if storeys else []):
            found = yield from walls_of(
                storey, faces[at] if drawn_as == "faces" else None, limits, log
            )
            layout.add(found.layout)
            strays = [each for each in found.symbols if total_length(each) > 2 * NARROWEST]
            lines += found.lines
            symbols += strays
            self.leave(found.lines + [stroke for each in strays for stroke in each], storey.level)
        if drawn_as == "axes":
            _add_slopes(layout, slopes, limits)
        self.check(layout, drawn_as)
        self.tell(layout, drawn_as, log, lines, symbols)
        yield "Writing the sketch"
        origin = np.zeros(3) if origin_of is None else origin_of(layout.points)
        layout.move(-origin)
        text, unread = self.text(layout, limits), np.concatenate(self.unread) - origin
        return FloorPlan(text, drawn_as, self.notes, self.warnings, unread, origin)

    def edges(self, choice: Choice) -> tuple[Edges, Edges]:
        """Those of the walls, and those of the doors and windows."""
        drawing = self.drawing
        walls, openings, notes = parts_of(drawing, choice)
        self.tell_layers(choice, openings, notes)
        sides = bool(walls.is_face.all())
        edges = edges_of(walls, sides)
        if self.options.up is None and len(edges) and self.looks_y_up(edges):
            self.drawing = converted(drawing, up="y")
            self.notes = [note for note in self.notes if note != FROM_BLENDER]
            walls, openings = walls.upright(), openings.upright()
            edges = edges_of(walls, sides)
        if not sides and walls.is_face.any():
            count = counted(int(walls.is_face.sum()), "face")
            self.warnings.append(f"Left out {count}: where there are lines, only those are walls.")
        if len(edges) > MAX_LINES:
            raise InputError(f"a plan may have {MAX_LINES:,} lines. Read fewer layers.")
        if (steep := edges.steep).any():
            x, y, _ = edges.ends[steep][0, 0]
            self.warnings.append(
                f"Left out {counted(int(steep.sum()), 'edge')} too steep for a wall to stand on, "
                f"such as at {_place(complex(x, y))}."
            )
            self.unread.append(edges.ends[steep])
        if steep.all():
            shown = drawing.only(choice.walls or drawing.used_layers - drawing.hidden)
            shown.noting(*drawing.unseen).required(whole=False)
            raise shown.lacking(
                "lines with a length in plan", "Draw the walls with Z up, or give --up y"
            )
        edges, marks = edges.take(~steep), edges_of(openings, True)
        self.extents = np.ptp(edges.ends.reshape(-1, 3), axis=0)
        if len(edges.bulges.nonzero()[0]):
            self.extents = np.maximum(self.extents, walls.extents * [1, 1, 0])
        self.size_warning = unit_warning(float(self.extents[:2].max()), self.metres, FLOOR_PLAN)
        self.warnings += filter(None, [self.size_warning])
        return edges, marks.take(~marks.steep)

    def looks_y_up(self, edges: Edges) -> bool:
        """Whether to turn it. Where that is only likely, there is a warning instead."""
        turned = replace(edges, ends=edges.ends[..., [0, 2, 1]])
        lengths = edges.lengths / edges.lengths.sum()
        tilted, tilted_turned = (lengths[each.sloping].sum() for each in (edges, turned))
        x, y, z = np.ptp(edges.ends.reshape(-1, 3), axis=0)
        if not tilted_turned and tilted > 0.2 and (y > 1e-6 * z or edges.steep.any()) and x > 0:
            self.notes.append("The plan lies flat in X and Z, so it was read with Y up (--up y).")
            return True
        if tilted > 0.2 and tilted_turned < tilted and y > 1e-6 * z and edges.steep.any():
            self.warnings.append("More lines are level with Y up. If that is meant, give --up y.")
        return False

    def tell_layers(self, choice: Choice, openings: Drawing, notes: list[str]) -> None:
        drawing = self.drawing
        read = drawing.only(choice.walls | choice.openings)
        filled = set(np.unique(drawing.layers).tolist())
        rest = filled - choice.walls - choice.openings - drawing.hidden - drawing.unprinted
        # A layer may hold nothing but blocks that were read as doors and windows.
        counts = [
            np.bincount(each.layers, minlength=len(drawing.names)) for each in (drawing, openings)
        ]
        rest -= set(np.flatnonzero(counts[0] == counts[1]).tolist())
        if len(filled) > 1:
            self.notes.append(
                f"Walls were read from: {drawing.listed(choice.walls) or 'no group'}."
            )
        if choice.openings:
            self.notes.append(
                f"Doors and windows were read from: {drawing.listed(choice.openings)}."
            )
        if not self.options.layers:
            self.notes += [f"Other layers were left out: {drawing.listed(rest, 6)}."] * bool(rest)
            self.notes += drawing.unseen
        self.notes += [*read.remarks, *notes]
        lost = drawing.used_layers - filled - drawing.hidden if not self.options.layers else set()
        self.warnings += drawing.only(choice.walls | choice.openings | lost).losses

    def doubt_axes(self, storeys: Sequence[Storey], share: float, limits: Limits) -> Steps[None]:
        if share >= 0.25:
            self.warnings.append(
                f"{share:.0%} of the lines run in close pairs, and each became a wall. If they are "
                "the faces of walls, give --drawn-as faces."
            )
            return
        worth_trying = storeys and not self.size_warning and len(storeys[0].lines) < 2000
        if worth_trying and (thickest := (yield from thick_faces(storeys[0], limits))):
            self.warnings.append(
                f"The lines may be the faces of walls up to {thickest:.3g} m thick. If so, "
                f"check the unit, or give --max-thickness {thickest + 0.06:.1f}."
            )

    def without_fills(self, storeys: list[Storey]) -> list[Storey]:
        if count := sum(len(storey.fills) for storey in storeys):
            self.warnings.append(f"Left out {counted(count, 'edge')} of hatches that fill no wall.")
        for storey in storeys:
            self.leave(storey.fills, storey.level)
        return storeys

    def leave(self, strokes: Sequence[Stroke], level: float) -> None:
        ends = [pair for stroke in strokes for pair in pairwise(stroke.points())]
        plan = np.array(ends, complex).reshape(-1, 2)
        self.unread.append(np.stack([plan.real, plan.imag, np.full(plan.shape, level)], axis=-1))

    def check(self, layout: Layout, drawn_as: str) -> None:
        if len(layout.walls) > MAX_WALLS:
            raise InputError(f"a sketch may have {MAX_WALLS:,} walls. Read fewer layers.")
        if not layout.walls:
            remedy = "Check the unit and the layers, or give --drawn-as axes."
            raise InputError(
                " ".join([f"no walls were found, drawn as {drawn_as}.", remedy, *self.warnings])
            )
        median = float(np.median([wall.axis.length for wall in layout.walls]))
        if median > 80 and not self.size_warning:
            hint = likely_unit(float(self.extents.max()), self.metres)
            self.warnings.append(f"A typical wall is {median:.4g} m long. {hint}")

    def tell(
        self,
        layout: Layout,
        drawn_as: str,
        log: Log,
        lines: list[Stroke],
        symbols: list[list[Stroke]],
    ) -> None:
        widths = [t for wall in layout.walls for t in wall.thickness if t]
        thick = " to ".join(dict.fromkeys(f"{f(widths):.3g}" for f in (min, max))) if widths else ""
        how, other = ("their two faces", "axes") if drawn_as == "faces" else ("their axes", "faces")
        kinds = Counter(each.kind for wall in layout.walls for each in wall.openings)
        found = [counted(len(layout.walls), "wall") + f" {thick} m thick" * bool(thick)]
        found += [counted(count, kind) for kind, count in sorted(kinds.items())]
        overrule = f" (--drawn-as {other} overrules that)" * (self.options.drawn_as == "auto")
        self.notes[:0] = [
            size_note(self.extents),
            f"The walls are drawn by {how}{overrule}. Found {', '.join(found)}.",
        ]
        for kind, words in _LOGGED.items():
            if cases := log.cases.get(kind):
                size, place = max(cases, key=lambda case: case[0])
                which = "the longest " if len(cases) > 1 else "of "
                self.notes.append(
                    f"{words}: {len(cases):,}, {which}{size:.3g} m at {_place(place)}."
                )
        if lines:
            longest = max(lines, key=lambda line: line.half)
            self.warnings.append(
                f"Not understood: {counted(len(lines), 'line')} on the walls' layers that "
                f"{'is' if len(lines) == 1 else 'are'} no wall's face, "
                f"{total_length(lines):.4g} m in all. The longest is "
                f"at {_place(longest.middle)}."
            )
        if symbols:
            self.warnings.append(
                f"Not understood: {counted(len(symbols), 'symbol')} of doors or windows in no "
                f"wall, such as at {_place(symbols[0][0].middle)}."
            )

    def text(self, layout: Layout, limits: Limits) -> str:
        plain = sketch_text(layout)
        if not self.options.constrain:
            return plain
        for tolerance in (limits.tolerance, 1e-9):
            text = sketch_text(layout, constraints_of(layout, tolerance))
            solution = solve(text)
            moved = np.abs(solution.plan - solution.values.plan).max()
            if solution.solved and moved <= 10 * limits.tolerance:
                return text
        self.warnings.append("No constraints were added: they would have moved the walls.")
        return plain


def _add_slopes(layout: Layout, slopes: Edges, limits: Limits) -> None:
    """A wall on each sloping axis, from joints that are there already where it can."""
    if not len(slopes):
        return
    known = layout.points
    points = np.concatenate([known, slopes.ends.reshape(-1, 3)])
    numbers = weld(points, limits.tolerance)[1]
    joints = dict(zip(numbers[: len(known)].tolist(), range(len(known)), strict=True))
    ends = numbers[len(known) :].reshape(-1, 2).tolist()
    for number, (x, y, z) in zip(
        np.ravel(ends).tolist(), points[len(known) :].tolist(), strict=True
    ):
        if joints.setdefault(number, len(layout.joints)) == len(layout.joints):
            layout.joints.append(complex(x, y))
            layout.levels.append(z)
    for first, last in {frozenset(pair): pair for pair in ends}.values():
        a, b = joints[first], joints[last]
        layout.walls.append(Wall((a, b), Stroke.between(layout.joints[a], layout.joints[b])))
