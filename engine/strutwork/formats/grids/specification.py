"""The TOML specification of a space frame."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, require_positive
from ...grids import (
    RADIALS,
    Circle,
    Design,
    Layers,
    Mosaic,
    Outline,
    Patch,
    Projection,
    Radial,
    Shape,
    Surface,
    Tiling,
    fit_mesh,
    shape,
)
from ...grids.outline import Ring
from ...grids.projection import Plane, numbers, place
from ...progress import finish
from .. import drawing_files
from ..drawing import ARC_STEP, Drawing
from ..drawing_checks import measured, unit_of
from ..toml_tables import Table, read_toml

VERSION = 1
#: The keys that say how to read the drawing in a `file`.
_READING = "units", "layers", "up", "arc_step", "merge"


@dataclass(frozen=True, eq=False)
class Specification:
    """A `design`, the files it was read from, and what was done to it on the way."""

    design: Design
    inputs: list[Path]
    notes: list[str]


def load(path: Path, up: str | None = None, merge: float | None = None) -> Specification:
    """Read a specification. The paths in it are relative to the file.

    `up` and `merge` are for the drawings that it names, unless it gives its own.
    """
    document = read_toml(path)
    try:
        return _Reader(path, up, merge).read(document)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


class _Reader:
    plane: Plane

    def __init__(self, path: Path, up: str | None, merge: float | None) -> None:
        self.inputs, self.up, self.merge = [path], up, merge
        self.notes: list[str] = []

    def read(self, document: dict[str, Any]) -> Specification:
        version = document.get("version", VERSION)
        if type(version) is not int or not 1 <= version <= VERSION:
            raise InputError(f"This Strutwork reads version {VERSION} only. Update Strutwork.")
        surface_keys = "centre", "direction", "continuity", "creases", "patch", "shape", "fit"
        grid_keys = "mosaic", "outline", "hole", "layers", "supports", "overhang"
        top = Table(document, "The file", "version", *surface_keys, *grid_keys)
        ready = self._surface(top)
        self.plane = ready.surface.plane
        pattern, mosaic = self._pattern(top.get("mosaic", object))
        parts, holes = self._rings(top, "outline")
        holes += self._rings(top, "hole")[0]
        clips = bool(parts or holes) or not isinstance(pattern, Mosaic) or "edge" in mosaic
        outline = Outline(
            parts or ready.outline.parts, holes + ([] if parts else [*ready.outline.holes])
        )
        supports = Table(top.get("supports", object, {}), "[supports]", "at").get(
            "at", object, "boundary"
        )
        design = Design(
            ready.surface,
            pattern,
            _layers(top.get("layers", object)) if "layers" in top else None,
            outline if clips else None,
            mosaic.get("edge", str, None),
            supports if isinstance(supports, str) else self._places(supports, "A support"),
            top.get("overhang", float, 0.0),
        )
        return Specification(design, self.inputs, self.notes)

    def _surface(self, top: Table) -> Shape:
        source = top.one_of("patch", "shape", "fit")
        unused = {"shape": ("centre", "direction"), "fit": (), "patch": None}[source]
        for key in (*unused, "continuity", "creases") if unused is not None else ():
            if key in top:
                raise InputError(f'A [{source}] sets "{key}" itself. Remove it.')
        if source == "shape":
            table = Table(top.values[source], "[shape]", "name", "span", "rise", "length", "order")
            sizes = (
                table.get("span", float),
                table.get("rise", float),
                table.get("length", float, None),
            )
            return shape(table.get("name", str).strip().lower(), *sizes, table.get("order", int, 3))
        rays = top.get("centre", list, None), top.get("direction", list, None)
        if source == "fit":
            table = Table(top.values[source], "[fit]", "file", "order", "divisions", *_READING[:3])
            fitted = fit_mesh(
                self._file(table, lines=False).required_faces(),
                table.get("order", int, 3),
                table.get("divisions", int, 2),
                None if rays == (None, None) else Projection(*rays),
            )
            self.notes.append(f"The fit misses the mesh by at most {fitted.error:.3g}.")
            return fitted
        projection, patches = Projection(*rays), []
        for number, values in enumerate(top.each("patch")):
            table = Table(values, f"Patch {number}", "corners", "factors", "heights")
            rows = table.get(table.one_of("factors", *["heights"] * (not projection.finite)), list)
            try:
                patches.append(Patch(table.get("corners", list), rows, projection))
            except InputError as error:
                raise InputError(f"patch {number}: {error}") from None
        continuity = top.get("continuity", str, "").upper()
        if continuity not in ("", "C0", "C1"):
            raise InputError('"continuity" is "C0" or "C1".')
        creases = top.get("creases", list, [])
        if not all(isinstance(pair, list) and [*map(type, pair)] == [int, int] for pair in creases):
            raise InputError('"creases" lists pairs of patches, such as [[0, 1]].')
        surface = Surface(patches, continuity == "C1", creases, mend=bool(continuity))
        given = np.array([patch.elevated(surface.order).factors for patch in patches])
        moved = np.abs(surface.factors[surface.joins.numbers] - given) > 1e-8 * np.abs(given).max()
        if moved.any():
            self.notes.append(f"Factors changed to make the joins {continuity}: {moved.sum()}.")
        return Shape(surface, Outline())

    def _pattern(self, values: Any) -> tuple[Tiling | Radial | Mosaic, Table]:
        if isinstance(values, dict) and "file" in values:
            table = Table(values, "A [mosaic] from a file", "file", "edge", *_READING)
            return self._drawing(table)[0], table
        shared, radial = (
            ("pattern", "angle", "origin", "edge"),
            ("rings", "sectors", "radius", "opening"),
        )
        table = Table(values, "[mosaic]", "file", "size", *shared, *radial, *_READING)
        name = table.get(table.one_of("pattern", "file"), str).strip().lower()
        angle, origin = table.get("angle", float, 0.0), table.get("origin", list, None)
        origin = None if origin is None else tuple(self._places([origin], "The origin")[0])
        if name not in RADIALS:
            Tiling(name, 1)
            Table(values, "A tiling", "size", *shared)
            return Tiling(name, table.get("size", float), angle, origin), table
        Table(values, "A radial pattern", *shared, *radial)
        counts = table.get("rings", int, Radial.rings), table.get("sectors", int, Radial.sectors)
        reach = table.get("radius", float, None), table.get("opening", float, 0.0)
        return Radial(name, *counts, *reach, angle, origin), table

    def _rings(self, top: Table, key: str) -> tuple[list[Ring], list[Ring]]:
        """The rings of [[outline]] or [[hole]], and the holes that a file has within its own."""
        parts: list[Ring] = []
        holes: list[Ring] = []
        for values in top.each(key):
            table = Table(values, f"[[{key}]]", "points", "radius", "centre", "file", *_READING)
            kind = table.one_of("points", "radius", "file")
            more = {"radius": ("centre",), "file": _READING}.get(kind, ())
            Table(values, f"[[{key}]] with {kind}", kind, *more)
            if kind == "points":
                parts.append(self._places(table.get("points", list), f"A corner of the {key}"))
            elif kind == "radius":
                centre = self._places([table.get("centre", list, [0, 0])], "A circle's centre")[0]
                parts.append(Circle(centre, table.get("radius", object)))
            else:
                drawn = Outline.round_about(*self._drawing(table))
                if key == "hole" and drawn.holes:
                    raise InputError("A hole has an island in it. Make that another grid.")
                parts += drawn.parts
                holes += drawn.holes
        return parts, holes

    def _file(self, table: Table, lines: bool = True) -> Drawing:
        name, layers = table.get("file", str), table.get("layers", object, [])
        if re.search("[\x00-\x1f]", name):
            raise InputError(f"{name[:80]!r} is no file's name. Write it with / in place of \\.")
        layers = [layers] if isinstance(layers, str) else layers
        if not isinstance(layers, list) or not all(isinstance(each, str) for each in layers):
            raise InputError(f'In {table.name}, "layers" must list names in quotes.')
        path = self.inputs[0].parent / name.replace("\\", "/")
        self.inputs.append(path)
        units, up = table.get("units", str, None), table.get("up", str, self.up)
        drawing_files.check_options(units, up)
        whole = finish(drawing_files.open_in_steps(path, lines))
        drawing = drawing_files.chosen(whole, units, layers, up)
        drawing = measured(drawing, unit_of(whole, units))
        if lines:
            step, merge = (
                table.get("arc_step", float, ARC_STEP),
                table.get("merge", float, self.merge),
            )
            require_positive("merge distance", merge)
            drawing = drawing_files.mended(drawing, merge, step)
        self.notes += [f"{path.name}: {remark}" for remark in drawing.remarks]
        return drawing

    def _drawing(self, table: Table) -> tuple[Mosaic, bool]:
        """The file's mosaic, and whether it has faces."""
        drawing = self._file(table).required()
        faces, lines = drawing.straightened(table.get("arc_step", float, ARC_STEP))
        used = np.union1d(faces.corners, lines)
        self._refuse_off_plane(faces.points[used], f"{drawing.source}: the vertex")
        return Mosaic.drawn(self.plane.flat(faces.points), lines, faces), len(faces) > 0

    def _places(self, given: Any, what: str) -> np.ndarray:
        """Plane coordinates of points that are given so, or in space."""
        spatial = isinstance(given, list) and all(
            isinstance(p, list) and len(p) == 3 for p in given
        )
        points = numbers(given, (-1, 2 + spatial), f"{what} must be two or three numbers")
        if spatial:
            self._refuse_off_plane(points, what)
        return self.plane.flat(points) if spatial else points

    def _refuse_off_plane(self, points: np.ndarray, what: str) -> None:
        heights = np.abs(self.plane.height(points))
        if heights.max() > max(1e-5 * np.ptp(points, axis=0).max(), 1e-6):
            raise InputError(
                f"{what} at {place(points[heights.argmax()])} is {heights.max():.3g} off the "
                'plane of the patches. Draw in that plane, and export with Z up or give up = "y".'
            )


def _layers(values: Any) -> Layers:
    table = Table(values, "[layers]", "depth", "offset", "layout", "start", "flip")
    return Layers(
        table.get("depth", float),
        table.get("offset", str, Layers.offset).strip().lower(),
        table.get("layout", str, Layers.layout).strip().lower(),
        table.get("start", int, 0),
        table.get("flip", bool, False),
    )
