"""Collects a CAD file's geometry by block, and expands blocks within blocks, up to limits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np

from ..arrays import Floats, offsets
from ..errors import InputError
from ..polygons import Polygons
from .drawing import MAX_COORDINATE, MAX_POINTS, Drawing, Omission, plain_traits

MAX_NESTING = 32
#: The layer of what takes the layer of its block's insert.
INHERITED = -1
#: Straight pieces for each span of a spline.
SPLINE_PIECES = 12

Point = Sequence[float]


@dataclass(frozen=True, eq=False)
class Insert:
    """A `block` under a (4, 4) `matrix`, repeated `counts` times along each of two `steps`.

    With `imposes`, all of the block goes on the insert's layer. `title` is the name that the user
    gave the block, if `block` is only a key.
    """

    block: str
    matrix: Floats
    layer: int
    imposes: bool = False
    counts: tuple[int, int] = (1, 1)
    steps: Floats = field(default_factory=lambda: np.zeros((2, 3)))
    title: str = ""


class Block:
    """The geometry of one block, in its own coordinates.

    It is added to the present `layer`, with the present `widths`, and as a `fill`'s outline or not.
    """

    def __init__(self) -> None:
        self.layer = INHERITED
        self.widths, self.fill = (0.0, 0.0), False
        self.points: list[Point] = []
        self.inserts: list[Insert] = []
        self.omitted: Counter[Omission] = Counter()
        self._corners: list[int] = []
        self._loops: list[tuple[int, bool, float, int, bool, float, float]] = []

    def _add(self, points: Sequence[Point], is_face: bool, sweep: float = 0.0) -> None:
        self._corners += range(len(self.points), len(self.points) + len(points))
        self._loops.append((len(points), is_face, sweep, self.layer, self.fill, *self.widths))
        self.points += points

    def polyline(self, points: Sequence[Point]) -> None:
        kept = [*points[:1], *(b for a, b in pairwise(points) if a != b)]
        if len(kept) > 1:
            self._add(kept, False)

    def face(self, points: Sequence[Point]) -> None:
        """A triangle may repeat a corner."""
        kept = [a for a, b in zip(points, chain(points[1:], points), strict=False) if a != b]
        if len(kept) > 2:
            self._add(kept, True)

    def mesh(self, points: Sequence[Point], faces: Iterable[Sequence[int]]) -> None:
        for face in faces:
            if not all(0 <= corner < len(points) for corner in face):
                raise InputError("a face names a vertex that its mesh does not have")
            self.face([points[corner] for corner in face])

    def arc(self, start: Point, middle: Point, end: Point, sweep: float) -> None:
        """Less than a full turn of a circle or an ellipse; the `sweep` is in radians."""
        if start != end:
            self._add([start, middle, end], False, sweep)

    def conic(self, at: Callable[[float], Point], start: float, sweep: float) -> None:
        """The arc whose point `at` each angle is known. A nearly full turn becomes two."""
        if not np.isfinite([start, sweep]).all():
            raise InputError("an angle is not a finite number")
        parts = 1 + (sweep > 1.75 * np.pi)
        tips = [at(start + sweep * step / (2 * parts)) for step in range(2 * parts + 1)]
        for first in range(0, 2 * parts, 2):
            self.arc(tips[first], tips[first + 1], tips[first + 2], sweep / parts)

    def omit(self, kind: str, remedy: str = "") -> None:
        self.omitted[Omission(self.layer, kind, remedy)] += 1

    def own(self) -> Drawing:
        """What it holds, without its inserts."""
        table = np.array(self._loops, float).reshape(-1, 7)
        (sizes, is_face, sweeps, layers, fill), traits = table.T[:5], plain_traits(len(table))
        traits["fill"], traits["widths"] = fill > 0, np.nan_to_num(np.abs(table[:, 5:]), posinf=0)
        points = np.array(self.points, float).reshape(-1, 3)
        loops = Polygons(points, np.array(self._corners, np.int64), offsets(sizes.astype(np.int64)))
        numbers = layers.astype(np.int64)
        return Drawing(
            "", loops, is_face > 0, sweeps, numbers, (), omitted=self.omitted, traits=traits
        )


class Assembly:
    """Expands a file's blocks. `read` gives the block of a name; each is read once."""

    def __init__(self, read: Callable[[str], Block]) -> None:
        self._read = read
        self._blocks: dict[str, Block] = {}
        self._measures: dict[str, tuple[int, int]] = {}
        self._expanded: dict[str, Drawing] = {}

    def drawing(self, model: Block, **facts: Any) -> Drawing:
        """All of the `model`, with the `facts` about its file. Its size is checked first."""
        self._measure(model, ())
        with np.errstate(all="ignore"):
            whole = replace(self._expand(model), **facts)
        wild = ~(np.abs(whole.points).max(axis=1) <= MAX_COORDINATE)[whole.loops.corners]
        if wild.any():
            layer = whole.names[whole.layers[whole.loops.owners[wild.argmax()]]]
            raise InputError(
                f'a coordinate on layer "{layer}" is not a finite number under {MAX_COORDINATE:g}'
            )
        # Ends of arcs and of turned blocks meet only to round-off.
        reach = np.median(np.abs(whole.points).max(axis=1)) if len(whole.points) else 0.0
        return whole.welded(1e-12 * float(reach))

    def _measure(self, block: Block, within: tuple[str, ...]) -> tuple[int, int]:
        """How many points the block comes to, and how deep its inserts go."""
        size, depth = max(len(block.points), 1), 0
        for insert in block.inserts:
            name = insert.block
            if name in within:
                raise InputError(f'the block "{name[:60]}" contains itself')
            if name not in self._measures and len(within) < MAX_NESTING:
                self._blocks[name] = self._read(name)
                self._measures[name] = self._measure(self._blocks[name], (*within, name))
            points, below = self._measures.get(name, (0, 0))
            size, depth = size + points * insert.counts[0] * insert.counts[1], max(depth, below + 1)
            if len(within) + depth > MAX_NESTING:
                raise InputError(f"blocks are nested more than {MAX_NESTING} deep")
            if size > MAX_POINTS:
                break
        if size > MAX_POINTS:
            raise InputError(f"with its blocks, the drawing has over {MAX_POINTS:,} points")
        return size, depth

    def _expand(self, block: Block) -> Drawing:
        parts = [block.own()]
        for insert in block.inserts:
            if insert.block not in self._expanded:
                self._expanded[insert.block] = self._expand(self._blocks[insert.block])
            parts.append(_placed(self._expanded[insert.block], insert))
        omitted: Counter[Omission] = Counter()
        titles: list[str] = []
        for part in parts:
            omitted.update(part.omitted)
            part.traits["block"][part.traits["block"] >= 0] += len(titles)
            titles += part.titles
        is_face, sweeps, layers, traits = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("is_face", "sweeps", "layers", "traits")
        )
        loops = replace(Polygons.joined([part.loops for part in parts]), precision=None)
        return Drawing(
            "", loops, is_face, sweeps, layers, (), omitted=omitted, traits=traits, titles=titles
        )


def _placed(part: Drawing, insert: Insert) -> Drawing:
    copies, linear = insert.counts[0] * insert.counts[1], insert.matrix[:3, :3]
    shifts = np.indices(insert.counts).reshape(2, -1).T @ insert.steps + insert.matrix[:3, 3]
    loops = part.loops
    if np.linalg.det(linear) < 0:
        # A mirror would turn the faces inside out.
        loops = loops.take(np.arange(len(loops)), part.is_face)
    points = (loops.points @ linear.T + shifts[:, None]).reshape(-1, 3)
    corners = (loops.corners + len(loops.points) * np.arange(copies)[:, None]).ravel()
    layers = np.where((part.layers == INHERITED) | insert.imposes, insert.layer, part.layers)
    omitted: Counter[Omission] = Counter()
    for each, count in part.omitted.items():
        inherits = each.layer == INHERITED or insert.imposes
        omitted[each._replace(layer=insert.layer) if inherits else each] += count * copies
    title, traits = (insert.title or insert.block)[:200], np.tile(part.traits, copies)
    titles = [title, *(f"{title}::{inner}"[-400:] for inner in part.titles)]
    traits["block"] += 1 + len(titles) * np.repeat(np.arange(copies), len(loops))
    traits["widths"] *= abs(linear[0, 0] * linear[1, 1] - linear[0, 1] * linear[1, 0]) ** 0.5
    return Drawing(
        "",
        Polygons(points, corners, offsets(np.tile(loops.sizes, copies))),
        np.tile(part.is_face, copies),
        np.tile(part.sweeps, copies),
        np.tile(layers, copies),
        (),
        omitted=omitted,
        traits=traits,
        titles=titles * copies,
    )
