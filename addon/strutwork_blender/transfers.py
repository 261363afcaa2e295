"""The operator that every export is made from, and what the workbenches' exporters share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from strutwork import InputError, workbenches
from strutwork.arrays import Floats
from strutwork.file_formats import FORMATS, Needs, needing
from strutwork.progress import Steps, steps_of

from . import preferences, workbench
from .scene.selection import in_object_mode
from .scene.sources import world_matrix
from .scene.units import Units
from .task import Apply, Task, relay

if TYPE_CHECKING:
    from strutwork.formats.export import Export
    from strutwork.formats.picture.units import Units as PaperUnits
    from strutwork.frame import Analysis, Frame

#: Blender keeps no copy of the text of an enum's items, so it lives here.
ITEMS = {
    each.extension: (each.identifier, f"{each.label} ({each.extension})", each.description, number)
    for number, each in enumerate(FORMATS)
    if each.needs is not Needs.BATCH
}


def format_items(extensions: Sequence[str]) -> list[tuple[str, str, str, int]]:
    return [item for extension, item in ITEMS.items() if extension in extensions]


def format_property(items: Any, default: str) -> Any:
    """The chooser of an export operator. `default` is an extension."""
    text = "For a file name that has no extension"
    return EnumProperty(name="Format", description=text, items=items, default=ITEMS[default][3])


def formats_of(name: str, default: str) -> Any:
    """`format_property`, with the formats of the workbench of this name."""
    return format_property(format_items(workbenches.named(name).formats), default)


def filter_property(extensions: Iterable[str]) -> Any:
    """Which files the file browser shows."""
    return StringProperty(default=";".join(f"*{each}" for each in extensions), options={"HIDDEN"})


def tolerance_property() -> Any:
    """Of a cut list. It starts at the preferred one."""
    return FloatProperty(
        name="Tolerance (mm)",
        description="Lengths within this of each other share a mark in a cut list",
        default=1,
        min=1e-6,
        **preferences.following("tolerance", lambda _: preferences.chosen().cut_tolerance),
    )


class ExportAction(Task):
    """Writes a model in the format that the file's name calls for, and reports its warning.

    A panel's button is a preset of this. It names its `bench`, declares `format: formats_of(...)`,
    and may find its `subject` in its own way.
    """

    bl_options: set[str] = set()
    bench = ""

    filepath: StringProperty(
        name="File", description="The file to write", subtype="FILE_PATH", options={"SKIP_SAVE"}
    )
    filter_glob: filter_property(ITEMS)
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    width: IntProperty(
        name="Width", description="Of a picture", subtype="PIXEL", default=1400, min=64, max=8192
    )

    chosen: BoolProperty(
        description="The file has been chosen by hand, so write it with progress",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def subject(self, context: Any) -> Any:
        """The object to write."""
        return context.view_layer.objects.active

    def owner(self, context: Any) -> workbench.Workbench | None:
        """The workbench that writes it."""
        return workbench.enabled[self.bench]

    def formats(self, context: Any) -> Sequence[str]:
        return workbenches.named(self.bench).formats

    def read(self, context: Any, obj: Any) -> Export:
        owner = self.owner(context)
        assert owner is not None
        options = {name: getattr(self, name) for name in owner.export_options}
        return owner.load(owner.exporter)(context, obj, **options)

    def gather(self, context: Any, obj: Any) -> Export:
        """What is `read`, in the scene's units; for a report, IFC or cuts, with its analysis."""
        export = replace(self.read(context, obj), units=shown_units(context.scene))
        owner, suffix = (
            getattr(self.owner(context), "name", "analysis"),
            self.target().suffix.lower(),
        )
        if (suffix in (".html", ".ifc") and owner != "analysis") or (suffix, owner) == (
            ".csv",
            "grids",
        ):
            try:
                return replace(export, analysis=_analysis(context, obj))
            except InputError as error:
                self.report({"WARNING"}, f"It is written without its analysis. {error}")
        return export

    def target(self) -> Path:
        """The file to write."""
        path = Path(bpy.path.abspath(self.filepath))
        return path if path.suffix or path.is_dir() else path.with_suffix(self._extension)

    @property
    def _extension(self) -> str:
        return f".{self.format.lower()}"

    def invoke(self: Any, context: Any, event: Any) -> set[str]:
        if self.chosen:
            return Task.invoke(self, context, event)
        try:
            name = bpy.path.clean_name(self.subject(context).name)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        formats, typed = self.formats(context), Path(self.filepath).suffix.lower()
        # The last format that was chosen may be one that this model lacks.
        self.format = ITEMS[typed][0] if typed in formats else self.format or ITEMS[formats[0]][0]
        self._shown = self._extension
        self.filepath = self.filepath or str(Path(bpy.data.filepath).parent / name) + self._shown
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self: Any, context: Any) -> bool:
        """Keep the name's extension and the chosen format in step, whichever was changed."""
        before, chosen = self.filepath, self._extension
        typed = Path(before).suffix.lower()
        if chosen == getattr(self, "_shown", chosen) and typed in self.formats(context):
            self.format = ITEMS[typed][0]
        elif before and not before.endswith(("/", "\\")):
            self.filepath = (before[: -len(typed)] if typed in ITEMS else before) + chosen
        self._shown = self._extension
        return self.filepath != before or self._shown != chosen

    def draw(self, context: Any) -> None:
        self.layout.column(align=True).prop(self, "format", expand=True)
        options = getattr(self.owner(context), "export_options", ())
        for name in ["width"] if self.format == "PNG" else options:
            self.layout.prop(self, name)

    def execute(self: Any, context: Any) -> set[str]:
        # Only `invoke` sets `_shown`. Blender does not poll again after its file browser.
        if not hasattr(self, "_shown") or bpy.app.background or not self.can_write(context):
            return super().execute(context)
        # An operator that a file browser has run cannot take the events, so a second one writes.
        given = {k: v for k, v in self.as_keywords().items() if self.properties.is_property_set(k)}
        went_well = relay(self, type(self).bl_idname, "INVOKE_DEFAULT", **given | {"chosen": True})
        return {"FINISHED" if went_well else "CANCELLED"}

    def can_write(self, context: Any) -> bool:
        return not hasattr(self, "poll") or self.poll(context)

    def written(self, path: Path) -> None:
        """The file is whole."""

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.formats.files import check_extension, write_files

        from .exchange import showing

        if not self.can_write(context):
            raise InputError(f"{self.bl_label} has lost its object. Select it, and try again.")
        obj = self.subject(context)
        if not self.filepath:
            raise InputError("Name a file to write.")
        check_extension(path := self.target(), self.formats(context))
        if bpy.data.filepath and path.resolve() == Path(bpy.data.filepath).resolve():
            raise InputError(f"{path}: this is the open file. Choose another name.")
        is_blend = path.suffix.lower() == ".blend"
        if self.chosen and not is_blend and context.mode == "OBJECT":
            yield from (getattr(self.owner(context), "checker", None) or _checking)(context, obj)
        with in_object_mode(context):
            context.view_layer.update()
            # A .blend keeps a model as it is, even one that cannot be read.
            export = None if is_blend else self.gather(context, obj)

        def write_scene(drafts: list[Path]) -> None:
            with in_object_mode(context):
                if export is None:
                    showing.write_blend(context, obj, drafts[0])
                else:
                    showing.write_picture(context, obj, drafts[0], self.width, export.warning)

        yield f"writing {path.name}"
        suffix, contents = path.suffix.lower(), dict(export.contents if export else {})
        if export and suffix == ".png" and self.chosen and bpy.app.binary_path:
            picture = yield from showing.rendering(context, obj, self.width, export.warning)
            contents[suffix] = lambda: picture
        is_scene = suffix in needing(Needs.BLENDER)
        yield from steps_of(write_files, [(path, contents)], write_scene if is_scene else None)

        def tell(context: Any) -> None:
            notes = (export.warning, export.omissions.get(suffix)) if export else ()
            if said := " ".join(filter(None, notes)):
                self.report({"WARNING"}, f"Wrote {path.name}. {said}")
            else:
                self.report({"INFO"}, f"Wrote {path}")
            self.written(path)

        return tell


def _checking(context: Any, obj: Any) -> Steps[None]:
    """Check an analysed model in steps, so that its exporter finds the result remembered."""
    bench = workbench.enabled["analysis"]
    if bench.load("model:outcome")(context, obj) is not None:
        with suppress(InputError):
            yield from bench.load("model:solve")(context, obj)


def shown_units(scene: Any) -> PaperUnits:
    """Of reports, drawings and schedules: the nearest to the preferred units, or the scene's."""
    from strutwork.formats.picture.units import Units as PaperUnits

    units = Units.of(scene)
    length = {"SCENE": "ft" if units.system == "IMPERIAL" else "m", "in": "ft", "cm": "m"}.get(
        units.length_unit, units.length_unit
    )
    usual = "kip" if length == "ft" else "kN"
    force = units.force_unit if units.force_unit in ("N", "kN", "lbf", "kip") else usual
    return PaperUnits(length, force)


def _analysis(context: Any, obj: Any) -> Analysis | None:
    """Of a workbench's model that has been analysed too. It is made afresh, and never stale."""
    bench = workbench.enabled.get("analysis")
    if bench is None or bench.load("model:outcome")(context, obj) is None:
        return None
    return bench.load(bench.exporter)(context, obj).result


def to_metres(context: Any, obj: Any) -> Floats:
    """(3, 4) from the object's coordinates to the world's, in metres."""
    return world_matrix(obj)[:3] * Units.of(context.scene).metres


def placed(frame: Frame, matrix: Floats, warning: str = "") -> Frame:
    """The frame under a (3, 4) `matrix`, marked as not solved if there is a `warning`."""
    left, _, right = np.linalg.svd(np.nan_to_num(matrix[:, :3]))
    turn = left @ right
    moved = replace(
        frame,
        nodes=frame.nodes @ matrix[:, :3].T + matrix[:, 3],
        external=replace(frame.external, vectors=frame.external.vectors @ turn.T),
    )
    report = dict(frame.report)
    if "load_path" in report and len(moved.lengths):
        lengths = {"shortest": moved.lengths.min(), "longest": moved.lengths.max()}
        report |= {key: float(value) for key, value in lengths.items() if key in report}
        report["load_path"] = moved.load_path
    if warning:
        report |= {"solved": False, "message": warning}
    return replace(moved, report=report)
