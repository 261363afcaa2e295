"""Brings sketches in from samples, edges, curves and text, and takes them out as text and plans."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import EnumProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, segment_distance

from ..scene import storage
from ..scene.meshes import read_lines
from ..scene.selection import leave_edit_mode
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..transfers import ExportAction, filter_property, format_items, format_property
from ..viewport import typed
from . import fields, model
from .operators import Edit, has_sketch

if TYPE_CHECKING:
    from strutwork.formats.export import Export
    from strutwork.formats.files import Writers


def wall_options(scene: Any, draft: Any) -> dict[str, Any]:
    """The options of new walls, from the scene's settings."""
    chosen = scene.strutwork_walls
    return {
        "thickness": fields.typed_length(scene, draft, chosen.thickness),
        "height": fields.typed_length(scene, draft, chosen.height),
        "align": None if chosen.align == "CENTRE" else chosen.align.lower(),
    }


class AddSample(Edit):
    """Add a wall sketch to try"""

    bl_idname = "strutwork.walls_add_sample"
    bl_label = "Wall Sketch"

    sample: EnumProperty(
        name="Sample",
        items=[
            ("HOUSE", "House", "Two rooms and a bay, with doors and windows"),
            ("DIAGONAL", "Diagonal", "The paper's first example: a room driven by its diagonal"),
            ("POLYLINE", "Polyline", "The paper's second example: eight walls drawn at random"),
            ("TAPER", "Taper", "The paper's curved wall, from tall and thin to low and wide"),
        ],
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return True

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import SAMPLES

        leave_edit_mode(context)
        text = SAMPLES[self.sample.lower()]
        model.store(
            context, None, text, model.solved(text)
        ).location = context.scene.cursor.location


def _stretches(obj: Any, depsgraph: Any) -> Iterator[Floats]:
    """Each edge's two points, or a Bézier segment's four, in the object's coordinates."""
    splines = obj.data.splines if obj.type == "CURVE" else ()
    if obj.type == "MESH" or any(spline.type == "NURBS" for spline in splines):
        evaluated = obj.evaluated_get(depsgraph)
        try:
            points, edges = read_lines(evaluated.to_mesh())
        finally:
            evaluated.to_mesh_clear()
        yield from points[edges]
        return
    for spline in splines:
        knots = list(spline.bezier_points if spline.type == "BEZIER" else spline.points)
        for a, b in pairwise(knots + knots[: spline.use_cyclic_u]):
            bezier = spline.type == "BEZIER"
            yield np.array(
                [a.co, a.handle_right, b.handle_left, b.co] if bezier else [a.co[:3], b.co[:3]]
            )


class FromObjects(Edit):
    """Make a sketch with a wall along each edge or curve of the selected objects"""

    bl_idname = "strutwork.walls_from_objects"
    bl_label = "Walls from Edges"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select meshes or curves")
        return bool(cls._sources(context))

    @staticmethod
    def _sources(context: Any) -> list[Any]:
        chosen = context.view_layer.objects.selected
        return [obj for obj in chosen if obj.type in ("MESH", "CURVE") and not model.is_sketch(obj)]

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls.tracing import trace

        leave_edit_mode(context)
        sources, depsgraph = self._sources(context), context.evaluated_depsgraph_get()
        origin, metres = world_matrix(sources[0])[:3, 3], Units.of(context.scene).metres
        stretches = []
        for source in sources:
            matrix = world_matrix(source)
            for local in _stretches(source, depsgraph):
                points = (local @ matrix[:3, :3].T + (matrix[:3, 3] - origin)) * metres
                bent = len(points) > 2 and (
                    segment_distance(points[1:3], points[0], points[3])[0].max()
                    > 1e-5 * norm(points[3] - points[0])
                )
                stretches.append(points if bent else points[[0, -1]])
        draft = model.draft_of(None)
        notes = trace(draft, stretches, **wall_options(context.scene, draft))
        self.commit(context, None, draft, location=origin)
        if notes:
            self.report({"WARNING"}, " ".join(notes))


class OpenText(Edit):
    """Show the sketch as Lisp in the Text Editor"""

    bl_idname = "strutwork.walls_open_text"
    bl_label = "Open as Text"

    def change(self, context: Any, obj: Any) -> None:
        chosen, text = obj.strutwork_walls, storage.peek(obj, "text")
        shared = any(o != obj and o.strutwork_walls.text == chosen.text for o in bpy.data.objects)
        if chosen.text is None or shared or chosen.text.as_string() != text:
            if chosen.text is not None and not shared:
                self.report({"INFO"}, f'Changes that were not applied stay in "{chosen.text.name}"')
            chosen.text = bpy.data.texts.new(f"{obj.name}.lisp")
            chosen.text.from_string(str(text))
        chosen.text.cursor_set(0)
        if bpy.app.background or context.area is None:
            return
        area = next((area for area in context.screen.areas if area.type == "TEXT_EDITOR"), None)
        if area is None:
            bpy.ops.screen.area_split(direction="VERTICAL", factor=0.35)
            area = context.screen.areas[-1]
            area.type = "TEXT_EDITOR"
        area.spaces.active.text, area.spaces.active.top = chosen.text, 0


class ApplyText(Edit):
    """Make the text the sketch. A text that belongs to no sketch makes a new one"""

    bl_idname = "strutwork.walls_apply_text"
    bl_label = "Apply Text"

    text: fields.text_property("Text", "The name of a text; empty for the active sketch's own")

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def change(self, context: Any, obj: Any) -> None:
        own = None if obj is None else obj.strutwork_walls.text
        text = bpy.data.texts.get(self.text) if self.text else own
        if text is None:
            raise InputError("There is no such text. Press Open as Text first.")
        if text != own:
            owners = (o for o in context.scene.objects if o.strutwork_walls.text == text)
            obj = next(filter(model.is_sketch, owners), None)
        found, words = None if obj is None else model.shown(obj), text.as_string()
        last_good = (
            None if found is None or isinstance(found, InputError) else found.solution.joints
        )
        try:
            obj = model.store(context, obj, words, model.solved(words, last_good))
        except InputError as error:
            if place := re.match(r"line (\d+), column (\d+)", str(error)):
                text.cursor_set(int(place[1]) - 1, character=int(place[2]) - 1)
            raise InputError(f"{text.name}, {error}") from error
        obj.strutwork_walls.text = text


class ExportPlan(ExportAction):
    """Write the dimensioned plan as SVG"""

    bl_idname = "strutwork.walls_export_plan"
    bl_label = "Export"
    bench = "walls"

    filter_glob: filter_property([".svg"])
    format: format_property(format_items([".svg"]), ".svg")

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_sketch(cls, context)

    def formats(self, context: Any) -> list[str]:
        return [".svg"]

    def target(self) -> Path:
        return Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), ".svg"))


def read(context: Any, obj: Any) -> Export:
    """The sketch in its own coordinates, which its text and its dimensions are in."""
    from strutwork.formats import svg
    from strutwork.formats.export import Export, Sheet
    from strutwork.formats.walls.files import building_writers
    from strutwork.formats.walls.picture import cautions, plan_picture

    building = model.load(obj)
    words = typed.length_words(context.scene), fields.area_words(context.scene)
    own: Writers = {
        ".svg": Sheet(svg.dumps, lambda units: plan_picture(building, units, *words)),
        ".lisp": lambda: building.solution.sketch.text,
    }
    warning = " ".join(cautions(building)[:3])
    return Export({**building_writers(building), **own}, obj.name, warning, result=building)


def open_sketch(context: Any, path: Path, text: str) -> Any:
    try:
        obj = model.store(context, None, text, model.solved(text))
    except InputError as error:
        raise InputError(
            f"{path}{',' if str(error).startswith('line ') else ':'} {error}"
        ) from error
    obj.name = obj.data.name = path.stem
    return obj


def place_building(context: Any, name: str, building: Any) -> Any:
    """For File > Import: the object of a floor plan."""
    solution = building.solution
    obj = model.store(context, None, solution.sketch.text, solution, building)
    obj.name = obj.data.name = name
    return obj


CLASSES = AddSample, FromObjects, OpenText, ApplyText, ExportPlan
