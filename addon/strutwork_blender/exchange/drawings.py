"""Reads a drawing in steps, and makes meshes, a frame, a truss or walls of it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats
from strutwork.errors import counted
from strutwork.formats import drawing_files
from strutwork.formats.drawing import Drawing
from strutwork.formats.drawing_checks import measured, unit_of, up_warning
from strutwork.progress import Steps

from ..scene.meshes import link
from ..scene.units import as_typed
from ..workbench import enabled
from . import meshes

#: So many of the lines that were not understood are drawn.
_MOST_UNREAD = 20_000
_UNIT_NAMES = {
    "mm": "Millimetres",
    "cm": "Centimetres",
    "m": "Metres",
    "in": "Inches",
    "ft": "Feet",
}
#: The last file that was opened, so that ticking a layer does not read it again.
_last: dict[tuple[object, ...], Drawing] = {}


@dataclass(frozen=True)
class Imported:
    """`place` makes the objects. `remarks` and `warnings` are for the user."""

    place: Callable[[Any], list[Any]]
    remarks: Sequence[str]
    warnings: Sequence[str]


def reworded(text: str) -> str:
    """A message, with the importer's settings in place of the command line's options."""
    text = re.sub(r" \(--[^)]*\)| To see them all, give --list-layers\.", "", text)
    text = re.sub(r"give --units (\w+)", lambda m: f"set Units to {_UNIT_NAMES[m[1]]}", text)
    return re.sub(
        r"give --(up|drawn-as|max-thickness) (\w+(?:\.\d+)?)",
        lambda m: f"set {m[1].replace('-', ' ').title()} to {m[2].title()}",
        text,
    )


def opened(path: Path, plan: bool) -> Steps[Drawing]:
    key: tuple[object, ...] = (path, plan)
    if path.is_file():
        key += (path.stat().st_mtime_ns, path.stat().st_ctime_ns, path.stat().st_size)
    if key not in _last:
        _last.clear()
        _last[key] = yield from drawing_files.open_in_steps(path, plan=plan)
    return _last[key]


class Reader:
    """Reads an opened drawing with the operator's settings, for a scene in units of `metres`."""

    def __init__(self, chosen: Any, path: Path, drawing: Drawing, metres: float) -> None:
        self.chosen, self.name, self.metres = chosen, path.stem, metres
        self.title = path.name
        self.drawing = drawing.in_metres(metres) if chosen.units == "SCENE" else drawing
        self.units = {"FILE": None, "SCENE": "m"}.get(chosen.units, chosen.units)
        self.up = "y" if chosen.up == "Y" else None
        self.merge = as_typed(chosen.merge) * metres or None

    def ticks(self) -> Steps[tuple[set[int], set[int]]]:
        """The layers to read at first, and those of them that hold doors and windows."""
        from strutwork.formats.walls.drawing import likely_layers

        drawing, names = self.drawing, self._typed()
        if self.chosen.make == "WALLS":
            choice = yield from likely_layers(drawing, self._plan_options(names, None))
            return choice.walls | choice.openings, choice.openings
        shown = drawing.used_layers - drawing.hidden - drawing.unprinted
        return drawing.layers_named(names) if names else shown, set()

    def read(self, ticked: tuple[list[int], list[int]] | None) -> Steps[Imported]:
        """`ticked` is as `ticks` gives it, if the user has had a say."""
        layers: Sequence[str | int] = self._typed() if ticked is None else ticked[0]
        if ticked is not None and not {*ticked[0]} - {*ticked[1]}:
            raise InputError("Tick a layer to read" + " walls from" * bool(ticked[1]) + ".")
        if self.chosen.make == "WALLS":
            return (yield from self._walls(layers, None if ticked is None else ticked[1]))
        yield "Choosing the layers"
        drawing = drawing_files.chosen(self.drawing, self.units, layers, self.up)
        drawing = measured(drawing.required(whole=False), unit_of(self.drawing, self.units))
        faces = int(drawing.is_face.sum())
        sizes = (len(drawing.loops) - faces, "curve"), (faces, "face")
        summary = f"{self.title}: {', '.join(counted(*size) for size in sizes if size[0])}."
        step, losses = float(f"{math.degrees(self.chosen.arc_step):.5g}"), drawing.losses
        flat, notes = drawing.readable().without_arcs(step), list[str]()
        yield "Joining the lines"
        if self.chosen.make == "TRUSS":
            place, notes = self._truss(flat)
        else:
            flat = self._joined(flat, step)
            place = self._meshes(flat)
        notes = [summary, *flat.remarks, *notes]
        doubtful = [note for note in notes if note.startswith(("Warning", "The free end"))]
        warnings = [*(note.removeprefix("Warning: ") for note in doubtful), *losses]
        return Imported(place, [note for note in notes if note not in doubtful], warnings)

    def _typed(self) -> list[str]:
        return [name for name in self.chosen.layers.split(",") if name.strip()]

    def _origin(self, points: Floats) -> Floats:
        """In the scene's units, of (n, 3) points in metres."""
        used = points / self.metres
        return used.min(axis=0) if self.chosen.to_cursor else meshes.local_origin(used)

    def _location(self, context: Any, origin: Floats) -> Any:
        return context.scene.cursor.location if self.chosen.to_cursor else origin

    def _joined(self, flat: Drawing, step: float) -> Drawing:
        if self.chosen.make == "FRAME":
            frame = drawing_files.joined(flat, self.merge)
            return frame.noting(up_warning(frame.extents) * (self.up is None))
        return drawing_files.mended(flat, self.merge, step) if self.chosen.make == "MESH" else flat

    def _meshes(self, flat: Drawing) -> Callable[[Any], list[Any]]:
        origin = self._origin(flat.points[flat.loops.corners])
        local = flat.moved((flat.points - origin * self.metres) / self.metres)

        def place(context: Any) -> list[Any]:
            objects = meshes.add_drawing(context, self.name, local, self.chosen.make == "LAYERS")
            for obj in objects:
                obj.location = self._location(context, origin)
            return objects

        return place

    def _truss(self, flat: Drawing) -> tuple[Callable[[Any], list[Any]], list[str]]:
        from strutwork.formats.truss.drawing import read_truss

        make, merge = _maker("truss", "exchange:place_truss"), self.merge
        truss = read_truss(flat.moved(flat.points / self.metres), merge and merge / self.metres)

        def place(context: Any) -> list[Any]:
            obj = make(context, self.name, truss)
            obj.location = self._location(context, obj.location)
            return [obj]

        return place, list(truss.notes)

    def _plan_options(self, layers: Sequence[str | int], openings: Sequence[int] | None) -> Any:
        from strutwork.formats.walls.drawing import PlanOptions

        chosen = self.chosen
        thickest, drawn_as = as_typed(chosen.max_thickness), chosen.drawn_as.lower()
        return PlanOptions(
            self.units, layers, openings, self.up, drawn_as, self.merge, thickest, chosen.constrain
        )

    def _walls(self, layers: Sequence[str | int], openings: list[int] | None) -> Steps[Imported]:
        from strutwork.formats.walls.drawing import read_plan_in_steps
        from strutwork.walls import build, solve

        make, options = (
            _maker("walls", "exchange:place_building"),
            self._plan_options(layers, openings),
        )
        plan = yield from read_plan_in_steps(
            self.drawing, options, lambda points: self._origin(points) * self.metres
        )
        yield "Solving the sketch"
        building = build(solve(plan.text))
        yield "Fitting doors and windows"
        faults = building.faults[:3]
        yield "Building the walls"
        rooms = f"{self.title}: {counted(len(building.rooms), 'room')}."
        _ = building.walls

        def place(context: Any) -> list[Any]:
            obj = make(context, self.name, building)
            obj.location = self._location(context, plan.origin / self.metres)
            if len(plan.unread):
                _draw_unread(context, obj, plan.unread[:_MOST_UNREAD] / self.metres, self.metres)
            return [obj]

        drawn = ["What was not understood is drawn in red."] * bool(len(plan.unread))
        return Imported(place, [rooms, *plan.notes], [*plan.warnings, *faults, *drawn])


def _maker(bench: str, function: str) -> Callable[..., Any]:
    if bench not in enabled:
        raise InputError(f"This needs the {bench} workbench, which is not loaded.")
    return enabled[bench].load(function)


def _draw_unread(context: Any, walls: Any, segments: Floats, metres: float) -> None:
    """Red lines that show through the walls. They are a child of those, and are not rendered."""
    curve = bpy.data.curves.new(f"{walls.name} Not Understood", "CURVE")
    curve.dimensions, curve.bevel_depth, curve.bevel_resolution = "3D", 0.03 / metres, 0
    for ends in np.insert(segments, 3, 1.0, axis=-1):
        points = curve.splines.new("POLY").points
        points.add(1)
        points.foreach_set("co", ends.ravel())
    red = bpy.data.materials.get("Not Understood") or bpy.data.materials.new("Not Understood")
    red.diffuse_color = 1.0, 0.03, 0.02, 1.0
    curve.materials.append(red)
    obj = link(bpy.data.objects.new(curve.name, curve), walls.users_collection)
    obj.parent, obj.color, obj.show_in_front, obj.hide_render = walls, red.diffuse_color, True, True
