"""The user's tolerances, units, colours and batch settings."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, StringProperty

from strutwork import file_formats
from strutwork.polyhedral.settings import Settings

from . import compat
from .viewport.drawing import Style
from .viewport.overlay import redraw, styles

_ROOT = str(__package__)

#: Each draws a further part of the preferences, given the context and a layout.
sections: list[Callable[[Any, Any], None]] = []

#: The items of the formats that a batch may write.
FORMATS = [
    (each.identifier, each.identifier, f"{each.label}. {each.description}")
    for each in file_formats.FORMATS
]


class Defaults:
    """The values where a script has registered the package by itself, with no preferences."""

    max_angle, merge_distance, cut_tolerance = Settings.max_angle, 0.0, 1.0
    force_unit = length_unit = "SCENE"
    batch_source, job_file, input_folder, output_folder, workers = "FILE", "", "", "", 0
    formats: set[str] = set()


def _changed(_: Any, context: Any) -> None:
    # Blender notices only changes that are made in its Preferences editor.
    context.preferences.is_dirty = True
    redraw(context)


def _setting(kind: Any, key: str, name: str, description: str, **more: Any) -> Any:
    default = getattr(Style if hasattr(Style, key) else Defaults, key)
    return kind(name=name, description=description, default=default, update=_changed, **more)


def _colour(key: str, description: str) -> Any:
    return _setting(
        FloatVectorProperty, key, key.capitalize(), description, subtype="COLOR_GAMMA", min=0, max=1
    )


def _units(key: str, name: str, description: str, **words: str) -> Any:
    items = [(symbol, symbol, word) for symbol, word in words.items()]
    usual = "SCENE", "As the Scene", "Metric or imperial, by the scene's units"
    return _setting(EnumProperty, key, name, description, items=[usual, *items])


class Preferences(bpy.types.AddonPreferences):
    bl_idname = _ROOT

    max_angle: _setting(
        FloatProperty,
        "max_angle",
        "Max Angle (°)",
        "For new 3D forms and batches: a member further off its face's normal is at fault",
        min=1e-6,
        max=89,
        precision=3,
    )
    merge_distance: _setting(
        FloatProperty,
        "merge_distance",
        "Merge Distance (mm)",
        "For new 3D forms and batches: points this close are one. At zero it comes from the data",
        min=0,
        max=1e6,
        precision=3,
    )
    cut_tolerance: _setting(
        FloatProperty,
        "cut_tolerance",
        "Cut List (mm)",
        "For grids' cut lists: lengths within this of each other share a mark",
        min=1e-6,
        max=1e6,
        precision=3,
    )

    force_unit: _units(
        "force_unit",
        "Forces",
        "The unit of the forces in legends and results. Fields still take kilonewtons",
        N="Newtons",
        kN="Kilonewtons",
        MN="Meganewtons",
        kgf="Kilograms-force",
        tf="Tonnes-force",
        lbf="Pounds-force",
        kip="Thousands of pounds-force",
    )
    length_unit: _units(
        "length_unit",
        "Lengths",
        "The unit of the lengths in results. Fields and wall dimensions keep the scene's",
        mm="Millimetres",
        cm="Centimetres",
        m="Metres",
        **{"in": "Inches"},
        ft="Feet",
    )

    compression: _colour("compression", "Members that are pressed")
    tension: _colour("tension", "Members that are pulled")
    load: _colour("load", "Arrows of loads")
    reaction: _colour("reaction", "Arrows of reactions")
    fault: _colour("fault", "Members at fault, and warnings")
    highlight: _colour("highlight", "The picked or selected element and its twin")
    width: _setting(
        FloatProperty,
        "width",
        "Widest Member",
        "Width of the member with the largest force",
        subtype="PIXEL",
        min=2,
        max=20,
    )

    batch_source: _setting(
        EnumProperty,
        "batch_source",
        "Jobs From",
        "Where a batch's jobs come from",
        items=[
            ("FILE", "Job File", "A TOML file of jobs and sweeps"),
            ("FOLDER", "Input Folder", "A job for each input file in a folder"),
        ],
    )
    job_file: _setting(
        StringProperty, "job_file", "Job File", "A TOML file of jobs", subtype="FILE_PATH"
    )
    input_folder: _setting(
        StringProperty,
        "input_folder",
        "Input Folder",
        "Each force diagram, drawing, plan, sketch, specification and frame in it is a job",
        subtype="DIR_PATH",
    )
    output_folder: _setting(
        StringProperty,
        "output_folder",
        "Output Folder",
        "If empty, the one that the job file names, or else `out` beside the jobs",
        subtype="DIR_PATH",
    )
    formats: _setting(
        EnumProperty,
        "formats",
        "Formats",
        "What jobs write, where they can. With none, the job file's formats, or else JSON",
        items=FORMATS,
        options={"ENUM_FLAG"},
    )
    workers: _setting(
        IntProperty,
        "workers",
        "Workers",
        "Jobs to run at once. At zero, the job file's number, or else one for each core",
        min=0,
        max=256,
        soft_max=32,
    )

    def draw(self, context: Any) -> None:
        left, right = (halves := self.layout.split()).column(), halves.column()
        for column, heading, names in (
            (left, "Tolerances", ("max_angle", "merge_distance", "cut_tolerance")),
            (left, "Units of Results", ("force_unit", "length_unit")),
            (right, "Colours", [field.name for field in fields(Style)]),
        ):
            box = column.box()
            box.label(text=heading)
            rows = box.column()
            rows.use_property_split = heading != "Tolerances"
            for name in names:
                rows.prop(self, name)
        for section in sections:
            section(context, self.layout.box())


def chosen() -> Any:
    """The user's preferences, or else the `Defaults`."""
    addon = bpy.context.preferences.addons.get(_ROOT)
    return Defaults if addon is None or addon.preferences is None else addon.preferences


def style(context: Any) -> Style:
    """The user's colours and widths."""
    if (given := chosen()) is Defaults:
        return Style()
    values: dict[str, Any] = {}
    for field in fields(Style):
        value = getattr(given, field.name)
        values[field.name] = value if isinstance(value, float) else tuple(value)
    return Style(**values)


def following(name: str, preferred: Callable[[Any], float]) -> dict[str, Any]:
    """Arguments for a float property `name` that is `preferred(owner)` until it is given another.

    Giving it the preferred value makes it follow again.
    """

    def read(owner: Any) -> float:
        value = owner.get(name)
        return value if isinstance(value, float) else preferred(owner)

    def write(owner: Any, value: float) -> None:
        owner[name] = value
        if math.isclose(value, preferred(owner), rel_tol=1e-6):
            del owner[name]

    return {"get": read, "set": write}


def register() -> None:
    # Saved preferences are what enables the add-on that early.
    compat.allow_tools_without_keys()
    bpy.utils.register_class(Preferences)
    styles.append(style)


def unregister() -> None:
    styles.remove(style)
    bpy.utils.unregister_class(Preferences)
