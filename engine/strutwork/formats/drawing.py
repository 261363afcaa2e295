"""Faces, polylines and arcs on named layers: what every reader of a CAD file gives."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Mask, components, norm, offsets, runs
from ..errors import InputError
from ..lazy import scipy
from ..polygons import Polygons
from .files import folded

MAX_COORDINATE, MAX_POINTS = 1e15, 5_000_000
#: Degrees of arc that one straight piece stands for, at most.
ARC_STEP = 5.0

#: What a loop carries besides its shape: a polyline's `widths` at its two ends, whether it is only
#: the outline of a `fill`, and the number of the inserted `block` that it is part of, or −1.
TRAITS = np.dtype([("widths", np.float64, 2), ("fill", bool), ("block", np.int64)])
_MOST_LISTED = 40


def plain_traits(count: int) -> np.ndarray:
    traits = np.zeros(count, TRAITS)
    traits["block"] = -1
    return traits


def short_name(name: str) -> str:
    """A layer's or a block's name, without that of the external reference that it came from."""
    return re.split(r"\$\d+\$|\|", name)[-1]


class Omission(NamedTuple):
    """A `kind` of thing that was not read. One with a `remedy` is geometry, and not a mere note."""

    layer: int
    kind: str
    remedy: str = ""


@dataclass(frozen=True, eq=False)
class Drawing:
    """Each of the `loops` is a face, an open polyline or an arc, on the layer `names[layers[i]]`.

    An arc has a `sweep` in radians, and three corners: its start, its middle and its end. So it
    stays exact under any stretch, as part of an ellipse. `source` names the file, for messages.
    `metres` is the length of the file's unit, if it has one. `hidden` layers are switched off,
    and `unprinted` ones never reach the paper. `traits` has a row of `TRAITS` for each loop, and
    `titles` the name of each inserted block, after those of the blocks that it lies in.
    Once its lines are joined as a frame, `members` are its (m, 2) members.
    """

    source: str
    loops: Polygons
    is_face: Mask
    sweeps: Floats
    layers: Ints
    names: Sequence[str]
    metres: float | None = None
    hidden: frozenset[int] = frozenset()
    omitted: Mapping[Omission, int] = field(default_factory=dict)
    notes: Sequence[str] = ()
    unprinted: frozenset[int] = frozenset()
    traits: np.ndarray = field(default_factory=lambda: plain_traits(0))
    titles: Sequence[str] = ()
    members: Ints | None = None

    def __post_init__(self) -> None:
        if len(self.traits) != len(self.loops):
            object.__setattr__(self, "traits", plain_traits(len(self.loops)))

    @property
    def extents(self) -> Floats:
        """(3,) the size of the box round all that is drawn."""
        points = self.without_arcs(15.0).loops
        return np.ptp(points.points[points.corners], axis=0) if len(points) else np.zeros(3)

    def noting(self, *notes: str) -> Drawing:
        return replace(self, notes=[*self.notes, *filter(None, notes)])

    def upright(self) -> Drawing:
        """Turned from Y up to Z up."""
        return self.moved(self.points[:, [0, 2, 1]] * [1, -1, 1] + 0.0)

    @property
    def points(self) -> Floats:
        return self.loops.points

    def take(self, kept: Ints) -> Drawing:
        """Some of the loops, over the same points."""
        loops = self.loops
        lines = None if loops.lines is None else loops.lines[kept]
        return replace(
            self,
            loops=replace(loops.take(kept), precision=loops.precision, lines=lines),
            is_face=self.is_face[kept],
            sweeps=self.sweeps[kept],
            layers=self.layers[kept],
            traits=self.traits[kept],
            members=None,
        )

    def moved(self, points: Floats) -> Drawing:
        """The same loops over other points."""
        return replace(self, loops=replace(self.loops, points=points))

    @property
    def used_layers(self) -> set[int]:
        return {*np.unique(self.layers).tolist(), *(each.layer for each in self.omitted)}

    def layers_named(self, wanted: Sequence[str | int]) -> set[int]:
        """The layers that have these names, and their sublayers. `*` stands for any letters.

        A number stands for that one layer.
        """
        used, chosen = self.used_layers, set[int]()
        names = {at: folded(self.names[at]) for at in used}
        for word in [wanted] if isinstance(wanted, str) else wanted:
            if isinstance(word, int):
                chosen |= {word} & used
                continue
            key = folded(word)
            found = {at for at in used if f"::{key}::" in f"::{names[at]}::"}
            found = found or {at for at in used if key == short_name(names[at])}
            pattern = key[:200].replace("[", "[[]")
            found = found or {at for at in used if "*" in key and fnmatchcase(names[at], pattern)}
            if not found:
                raise InputError(f"{self.source}: {self._no_layer(word, used)}")
            chosen |= found
        return chosen

    def only(self, layers: set[int]) -> Drawing:
        """What is on these layers."""
        return replace(
            self.take(np.flatnonzero(np.isin(self.layers, list(layers)))),
            omitted={each: n for each, n in self.omitted.items() if each.layer in layers},
        )

    def on_layers(self, wanted: Sequence[str | int] = ()) -> Drawing:
        """What is on the `wanted` layers, or else on all that are shown and printed."""
        if wanted:
            return self.only(self.layers_named(wanted))
        shown = self.only(self.used_layers - self.hidden - self.unprinted)
        filled = set(np.unique(shown.layers).tolist())
        read = f"Layers that were read: {self.listed(filled)}." * (len(filled) > 1)
        return shown.noting(read, *self.unseen)

    @property
    def unseen(self) -> list[str]:
        """A sentence on the layers that are hidden, and one on those that do not print."""
        used = self.used_layers
        kinds = {
            "Hidden layers": used & self.hidden,
            "Layers that do not print": used & self.unprinted - self.hidden,
        }
        return [
            f"{kind} were left out: {self.listed(each)}." for kind, each in kinds.items() if each
        ]

    def listed(self, layers: set[int], most: int = 12) -> str:
        names = sorted(self.names[at][:60] for at in layers if self.names[at])
        return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)

    def _no_layer(self, word: str, used: set[int]) -> str:
        known = {folded(short_name(self.names[at])): self.names[at] for at in used}
        known |= {folded(self.names[at]): self.names[at] for at in used}
        meant = difflib.get_close_matches(folded(word)[:60], known, 1)
        hint = f"It has {self.listed(used, _MOST_LISTED) or 'no names'}."
        hint = f'Did you mean "{known[meant[0]]}"?' if meant else hint
        hint += " To see them all, give --list-layers." * (len(used) > 1)
        return f"nothing is on a layer or in a group {word[:60]!r}. {hint}"

    def in_metres(self, metres: float | None = None) -> Drawing:
        """Scaled from a unit of so many `metres`, or else from the file's own."""
        size = metres or self.metres or 1.0
        if size == 1:
            return replace(self, metres=metres or self.metres)
        # 300 / 1000 is the number that 0.3 is read as; 300 × 0.001 need not be.
        whole = 1 / size == round(1 / size)
        points = self.points / (1 / size) if whole else self.points * size
        traits = self.traits.copy()
        traits["widths"] *= size
        single = np.abs(self.points).max(initial=0) < 1e30 and np.array_equal(
            self.points, self.points.astype(np.float32)
        )
        # Scaling hides that the coordinates were rounded to float32.
        precision = float(np.abs(points).max(initial=0)) * 2.0**-24 if single else None
        note = f"The file's unit is {size:.6g} m; lengths are now in metres."
        return replace(
            self,
            loops=replace(self.loops, points=points, precision=precision),
            metres=1.0,
            traits=traits,
            notes=[*self.notes, *[note] * (metres is None)],
        )

    @property
    def losses(self) -> list[str]:
        """A sentence for each kind of geometry that could not be read."""
        return [
            f'{count:,} × {each.kind} on layer "{self.names[each.layer]}" cannot be read. '
            f"{each.remedy}, or hide the layer."
            for each, count in self.omitted.items()
            if each.remedy
        ][:5]

    @property
    def remarks(self) -> list[str]:
        """The `notes`, and what annotation was passed over."""
        counts: Counter[str] = Counter()
        for each, count in self.omitted.items():
            counts[each.kind] += 0 if each.remedy else count
        kinds = ", ".join(f"{count:,} × {kind}" for kind, count in (+counts).most_common(8))
        return [*self.notes, *[f"Passed over: {kinds}."] * bool(kinds)]

    def readable(self) -> Drawing:
        """Without the record of its `losses`, for a caller that reports those itself."""
        return replace(
            self, omitted={each: n for each, n in self.omitted.items() if not each.remedy}
        )

    def required(self, whole: bool = True) -> Drawing:
        """Itself, unless it is empty or, where it must be `whole`, has lost geometry."""
        if self.losses and (whole or not len(self.loops)):
            raise InputError(f"{self.source}: {self.losses[0]}")
        if not len(self.loops):
            raise self.lacking("lines or faces", "Export the drawing as lines or as a mesh")
        return self

    def required_faces(self) -> Polygons:
        """The faces, unless there are none or some geometry was lost."""
        if not self.losses and not self.is_face.any():
            raise self.lacking("faces", "Export the model as a polygon mesh")
        return self.required().faces

    def lacking(self, what: str, remedy: str) -> InputError:
        return InputError(
            " ".join([f"{self.source}: there are no {what}. {remedy}.", *self.remarks])
        )

    @property
    def faces(self) -> Polygons:
        return self.take(np.flatnonzero(self.is_face)).loops

    def straightened(self, arc_step: float = ARC_STEP) -> tuple[Polygons, Ints]:
        """The faces, and all lines and arcs as (k, 2) segments over the same points."""
        flat = self.without_arcs(arc_step)
        return flat.faces, flat.segments()[0]

    def segments(self) -> tuple[Ints, Ints]:
        """The (k, 2) sides of its polylines, and the loop of each. It must have no arcs."""
        loops = self.loops
        inner = ~self.is_face[loops.owners] & (loops.following > np.arange(len(loops.corners)))
        sides = np.stack([loops.corners, loops.corners[loops.following]], axis=1)
        return sides[inner], loops.owners[inner]

    def without_arcs(self, step: float = ARC_STEP) -> Drawing:
        """Each arc as a polyline, with a corner wherever something else ends on it."""
        if not 0.1 <= step <= 180:
            raise InputError(f"The arc step must be from 0.1 to 180 degrees, not {step:g}.")
        arcs, others = np.flatnonzero(self.sweeps), np.flatnonzero(self.sweeps == 0)
        if not len(arcs):
            return self
        if self.sweeps.sum() / np.radians(min(step, ARC_STEP)) > MAX_POINTS:
            raise InputError(
                f"{self.source}: the arcs would need over {MAX_POINTS:,} points. Read fewer layers."
            )
        corners, rest = self.loops.take(arcs).corners.reshape(-1, 3), self.loops.take(others)
        shapes = _Arcs(self.points[corners], self.sweeps[arcs] / 2)
        ends = np.union1d(rest.corners, corners[:, ::2])
        owner, angle, met = shapes.meetings(self.points[ends])
        every = np.arange(len(arcs))
        owner = np.concatenate([every, owner, every])
        angle = np.concatenate([-shapes.halves, angle, shapes.halves])
        point = np.concatenate([corners[:, 0], ends[met], corners[:, 2]])
        order = np.lexsort((angle, owner))
        owner, angle, point = owner[order], angle[order], point[order]

        spans = np.where(np.diff(owner, append=-1) == 0, np.diff(angle, append=0.0), 0.0)
        pieces = np.maximum(np.ceil(spans / np.radians(step) - 1e-6), 1).astype(np.int64)
        piece, knot = runs(np.zeros(len(pieces), np.int64), pieces)
        new, chain = piece > 0, point[knot]
        turned = angle[knot] + spans[knot] * piece / pieces[knot]
        chain[new] = len(self.points) + np.arange(new.sum())
        loops = Polygons(
            np.concatenate([self.points, shapes.at(owner[knot[new]], turned[new])]),
            np.concatenate([rest.corners, chain]),
            offsets(np.concatenate([rest.sizes, np.bincount(owner[knot])])),
            self.loops.precision,
        )
        ordered = self.take(np.concatenate([others, arcs]))
        return replace(ordered, loops=loops, sweeps=np.zeros(len(loops))).welded(0.0)

    def welded(self, distance: float) -> Drawing:
        """Points within `distance` made one, unused ones dropped; numbered as they first occur."""
        if not len(self.loops):
            return self
        points, numbers = weld(self.points[self.loops.corners], distance)
        return replace(self, loops=replace(self.loops, points=points, corners=numbers))


def weld(points: Floats, distance: float) -> tuple[Floats, Ints]:
    """The distinct ones of (n, 3) points in their first order, and the number of each given."""
    order = np.lexsort(points.T)
    fresh = np.append(True, (np.diff(points[order], axis=0) != 0).any(axis=1))
    labels: Ints = np.empty(len(points), np.int64)
    labels[order] = np.cumsum(fresh) - 1
    if distance:
        distinct = points[order[fresh]]
        # A few neighbours each are enough to chain a cluster, and bound the work.
        near = scipy.spatial.cKDTree(distinct).query(distinct, 6, distance_upper_bound=distance)[1]
        a, column = np.nonzero(near < len(distinct))
        labels = components(len(distinct), a, near[a, column])[1][labels]
    firsts = np.unique(labels, return_index=True)[1]
    return points[np.sort(firsts)], np.argsort(np.argsort(firsts))[labels]


class _Arcs:
    """Arcs from (a, 3, 3) starts, middles and ends. An angle runs from −half to +half the sweep."""

    def __init__(self, tips: Floats, halves: Floats) -> None:
        self.halves, self.origins = halves, (tips[:, 0] + tips[:, 2]) / 2
        self.axes = np.stack([tips[:, 2], tips[:, 1]], axis=1) - self.origins[:, None]

    def at(self, arc: Ints, angle: Floats) -> Floats:
        half = self.halves[arc]
        shares = np.sin(angle) / np.sin(half), 1 - (np.sin(angle / 2) / np.sin(half / 2)) ** 2
        return self.origins[arc] + np.einsum("ak,kai->ki", shares, self.axes[arc])

    def meetings(self, points: Floats) -> tuple[Ints, Floats, Ints]:
        """Each arc, angle and point where one of `points` lies on an arc, between its ends."""
        counts = np.ceil(2 * self.halves / np.radians(ARC_STEP)).astype(np.int64)
        piece, arc = runs(np.zeros(len(counts), np.int64), counts)
        width = 2 * self.halves[arc] / counts[arc]
        starts, middles = (
            self.at(arc, width * (piece + share) - self.halves[arc]) for share in (0, 0.5)
        )
        gaps, near = scipy.spatial.cKDTree(points).query(middles, 8)
        row, column = np.nonzero(gaps <= 1.1 * norm(starts - middles)[:, None])
        arc, point = np.divmod(np.unique(arc[row] * len(points) + near[row, column]), len(points))
        half, relative = self.halves[arc], points[point] - self.origins[arc]
        along, across = np.einsum("ki,kia->ak", relative, np.linalg.pinv(self.axes)[arc])
        angle = np.arctan2(along * np.sin(half), np.cos(half) + across * (1 - np.cos(half)))
        misses = norm(self.at(arc, angle) - points[point])
        on = (misses <= 1e-5 * norm(self.axes[arc]).max(axis=1)) & (abs(angle) < half * (1 - 1e-4))
        return arc[on], angle[on], point[on]
