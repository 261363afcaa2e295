"""Brings buildings in from files and samples, and writes them out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import EnumProperty

from strutwork import InputError
from strutwork.progress import Steps, finish

from ..scene.selection import select_only
from ..task import Apply, Task
from ..transfers import ExportAction, formats_of
from ..walls import model as sketches
from ..workbench import enabled
from . import live
from . import model as models
from .model import Model, Part
from .operators import active, first_result

if TYPE_CHECKING:
    from strutwork.formats.export import Export


def add_building(context: Any, record: Mapping[str, Any]) -> Model:
    """Make the objects of a `building_record`. Nothing is made if it cannot be built."""
    from strutwork.formats.building.record import load_frame, load_tables
    from strutwork.formats.walls.files import load_record
    from strutwork.walls import build

    text, joints = load_record(dict(record["walls"])) if record["walls"] else ("", None)
    if text and "walls" not in enabled:
        raise InputError("This building has walls, which need the Walls workbench.")
    solution = sketches.solved(text, joints) if text else None
    tables = [load_tables(each) for each in record["roofs"]]
    if not tables:
        raise InputError("The building has no roof. Import its wall sketch instead.")
    parts = [
        Part(
            table.pop("name"),
            {"kind": "frame" if "frame" in each else "trusses"} | table,
            load_frame(each),
        )
        for (table, _), each in zip(tables, record["roofs"], strict=True)
    ]
    model = Model(None, build(solution) if solution else None, tuple(parts), tables[0][1])
    result = finish(first_result(model))
    root = solution and sketches.store(context, None, text, solution)
    model = models.store(context, replace(model, root=root))
    objects = {old.name: new.object for old, new in zip(parts, model.parts, strict=True)}
    renamed = [old.name for old in parts] != [new.name for new in model.parts]
    for part in model.parts:
        if (below := objects.get(part.table.get("on", ""))) is not None:
            model = model.with_part(
                replace(part, table=part.table | {"on": "walls"}, carrier=below)
            )
    model = models.store(context, model)
    if root is None:
        # With no walls to share, roofs that do not rest on each other are buildings of their own.
        live.follow()
    else:
        live.adopt(
            context, model, finish(first_result(model)) if renamed else result, bpy.app.background
        )
    select_only(context, [model.parts[0].object])
    return model


def open_building(context: Any, path: Path, text: str) -> Any:
    from strutwork.formats.building.record import building_record
    from strutwork.formats.building.specification import load
    from strutwork.walls import solve

    specification = load(path)
    try:
        record = building_record(specification, solve(specification.sketch))
        return add_building(context, record).parts[0].object
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def sample_record(name: str) -> dict[str, Any]:
    from strutwork.building.examples import FOLDER
    from strutwork.formats.building.record import building_record
    from strutwork.formats.building.specification import load
    from strutwork.walls import solve

    found = load(FOLDER / f"{name}.toml")
    roofs = [({**table, "name": table["name"].title()}, frame) for table, frame in found.roofs]
    return building_record(replace(found, roofs=roofs), solve(found.sketch))


class AddSample(Task):
    """Add a whole building, to change and learn from"""

    bl_idname = "strutwork.building_add_sample"
    bl_label = "Building"

    sample: EnumProperty(
        name="Sample",
        items=[
            ("HALL", "Hall", "Timber trusses on walls, and a porch on branching columns"),
            ("CHAPEL", "Chapel", "A vault on buttressed walls"),
        ],
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def steps(self, context: Any) -> Steps[Apply]:
        yield from live.loading()
        record = sample_record(self.sample.lower())

        def apply(context: Any) -> None:
            add_building(context, record)

        return apply


class ExportBuilding(ExportAction):
    """Write the building with its loads, its lines of thrust and its verdict"""

    bl_idname = "strutwork.building_export"
    bl_label = "Export"
    bench = "building"

    format: formats_of("building", ".svg")

    @classmethod
    def poll(cls, context: Any) -> bool:
        return models.root_of(active(context)) is not None


def read(context: Any, obj: Any) -> Export:
    """The whole building that the object is a part of, in its own coordinates."""
    from strutwork.formats.building.files import building_export

    if (root := models.root_of(obj)) is None:
        raise InputError("Select a roof or its walls.")
    return building_export(live.load(context, root), obj.name)


CLASSES = AddSample, ExportBuilding
