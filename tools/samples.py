"""Rebuilds each .blend in `blend_samples`, and its preview, from the input beside it.

Usage: `python tools/samples.py [WORD...]`. Only the inputs whose paths hold every word are used.
To add a scene, put its input in its workbench's folder and a row in `SAMPLES`.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import bpy
import numpy as np

import strutwork_blender
from scenery import give_columns, give_struts_and_arrows, material, set_stage
from strutwork import formats, statics
from strutwork.arrays import Floats, Mask
from strutwork.building.examples import FOLDER as BUILDINGS
from strutwork.statics.optimisation import free_points
from strutwork_blender.building import model as roofs
from strutwork_blender.building.exchange import open_building
from strutwork_blender.building.staging import cut_open
from strutwork_blender.scene.meshes import new_object, write_attribute, write_lines, write_polygons
from strutwork_blender.scene.selection import select_only
from strutwork_blender.scene.struts import add_struts, give_struts
from strutwork_blender.statics import model as sketches
from strutwork_blender.statics.figure import Figure
from strutwork_blender.truss import model as trusses
from strutwork_blender.truss.layout import Layout as TrussLayout
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.viewport.plane import raised
from strutwork_blender.walls import model as walls

FOLDER = Path(__file__).resolve().parents[1] / "blend_samples"
#: A file opens in the version that saved it, and in later ones.
SAVED_BY = 4, 2
INK = 0.25, 0.22, 0.2


@dataclass(frozen=True)
class Sample:
    """An `input` under `FOLDER`, whose folder names its function in `MAKERS`.

    The tests call the operator `edit` with `changes`. `view` is the camera's turn and tilt, in
    degrees, and `options` go to the maker.
    """

    input: str
    edit: str
    changes: Mapping[str, Any]
    view: tuple[float, float]
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def blend(self) -> Path:
        return (FOLDER / self.input).with_suffix(".blend")


_WIDER = {"variable": "width", "value": "7"}
SAMPLES = [
    Sample("statics/arch.lisp", "statics_use_case", {"name": "traffic"}, (0, 0)),
    Sample("statics/chiasso.lisp", "statics_use_case", {"name": "wind"}, (0, 0)),
    Sample("truss/bridge.obj", "truss_move_node", {"node": 12, "by": (0, 1)}, (0, 0)),
    Sample("truss/roof.obj", "truss_move_node", {"node": 4, "by": (0, 1)}, (0, 0)),
    Sample("polyhedral/vault.obj", "find_form", {"min_length": 1.2}, (14, 22), {"shortest": 0.7}),
    Sample("polyhedral/bridge.obj", "find_form", {"min_length": 2}, (52, 20), {"shortest": 1.4}),
    Sample("polyhedral/tree.obj", "find_form", {"min_length": 0.6}, (16, 14), {"shortest": 0.3}),
    Sample("grids/dome-488.toml", "move_centre", {"location": (0, 0, -26)}, (20, 24)),
    Sample(
        "grids/canopy.toml",
        "move_control_point",
        {"point": 1, "factor": 7},
        (28, 24),
        {"columns": True},
    ),
    Sample(
        "grids/lamella.toml", "move_centre", {"location": (0, 0, -18)}, (0, 20), {"glass": True}
    ),
    Sample("walls/house.lisp", "walls_set_variable", {"variable": "wing", "value": "6"}, (24, 42)),
    Sample("walls/chapel.lisp", "walls_set_variable", _WIDER, (-36, 28)),
    Sample("building/hall.toml", "building_set", {"key": "rise", "value": "4"}, (32, 20)),
    Sample("building/chapel.toml", "building_set", {"key": "rise", "value": "4.5"}, (56, 17)),
]


def _companion(name: str, parent: Any, data: Any) -> Any:
    """An object that is only there to be seen."""
    obj = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(obj)
    obj.parent, obj.hide_select = parent, True
    return obj


def plane_sketch(path: Path) -> Any:
    """The rods and arrows follow edits. A sketch's mesh lacks the force diagram: that is a copy."""
    bpy.ops.strutwork.statics_import(filepath=str(path))
    obj = bpy.context.object
    sketch = sketches.in_hand(bpy.context)[1].sketch
    drawn = statics.Diagrams.of(sketch)
    figure, is_reaction = Figure(drawn, sketches.layout_of(obj)), drawn.is_reaction[drawn.loose]
    size = float(np.ptp(figure.xy[drawn.handles], axis=0).max())
    give_struts_and_arrows(obj, 0.7 * size)
    obj.strutwork_statics.picked = next(iter(free_points(sketch)), "")
    _saved_forces(obj, size, figure.rods[1], drawn.rod_forces, figure.forces[1], is_reaction)
    return obj


def truss(path: Path) -> Any:
    """Made from its drawing as by Make Truss. The force diagram is a copy, as for a sketch."""
    bpy.ops.wm.obj_import(filepath=str(path), forward_axis="Y", up_axis="Z")
    drawing = bpy.context.object
    bpy.ops.strutwork.truss_from_drawing()
    bpy.data.meshes.remove(drawing.data)
    obj, found = trusses.in_hand(bpy.context)
    solution, count = found.solution, len(found.solution.truss.bars)
    size, points, chosen = 1.2 * solution.truss.size, solution.points, obj.strutwork_truss
    assert points is not None
    chosen.force_scale = scale = float(f"{0.45 * size / np.ptp(points, axis=0).max():.2g}")
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    chosen.force_origin = 0.95 * size - scale * points[:, 0].min(), 2 - scale * middle[1]
    ends = TrussLayout.of(obj).to_plane(points)[solution.spaces.between]
    give_struts_and_arrows(obj, size)
    is_reaction = ~solution.frame.external.is_load
    _saved_forces(obj, size, ends[:count], solution.forces[:count], ends[count:], is_reaction)
    for part in obj.children:
        part.rotation_euler.x = np.pi / 2
        part.location = part.location.xzy
    return obj


def _saved_forces(
    obj: Any, size: float, rods: Floats, tensions: Floats, forces: Floats, is_reaction: Mask
) -> None:
    """A force diagram as struts: the (k, 2, 2) lines of `rods`, and of outside `forces`."""
    for name, segments, colour, radius in (
        ("Compression", rods[tensions <= 0], Style.compression, 0.002),
        ("Tension", rods[tensions > 0], Style.tension, 0.002),
        ("Loads", forces[~is_reaction], Style.load, 0.003),
        ("Reactions", forces[is_reaction], INK, 0.001),
    ):
        if len(segments):
            part = _companion(f"{name} as Saved", obj, bpy.data.meshes.new(name))
            ends = raised(segments.reshape(-1, 2))
            write_lines(part.data, ends, np.arange(len(ends)).reshape(-1, 2))
            write_attribute(part.data, "force", "EDGE", np.ones(len(segments)))
            add_struts(part, radius * size, radius * size, material(name, colour))
    diagram = np.concatenate([rods, forces]).reshape(-1, 2)
    label = _companion("Label", obj, bpy.data.curves.new("Label", "FONT"))
    label.data.body, label.data.size, label.data.align_x = "Forces as saved", 0.025 * size, "CENTER"
    label.data.materials.append(material("Ink", INK))
    label.location = diagram[:, 0].mean(), diagram[:, 1].max() + 0.025 * size, 0


def form(path: Path, shortest: float) -> Any:
    diagram, faces = new_object("Force Diagram", bpy.context.collection), formats.read_faces(path)
    write_polygons(diagram.data, faces)
    diagram.data.materials.append(material("Cells", (0.95, 0.72, 0.35), alpha=0.3))
    select_only(bpy.context, [diagram])
    bpy.ops.strutwork.find_form(min_length=shortest)
    obj = bpy.context.object
    size = max(obj.dimensions)
    add_struts(obj, 0.002 * size, 0.012 * size, material("Struts", Style.compression, 0.4))
    # A modifier on the diagram itself would count as part of it. This shares its mesh.
    radius = 0.0012 * max(diagram.dimensions)
    add_struts(_companion("Edges", diagram, diagram.data), radius, radius, material("Edges", INK))
    return obj


def grid(path: Path, glass: bool = False, columns: bool = False) -> Any:
    """Checked under snow and its own weight, and again after each edit."""
    bpy.ops.strutwork.import_grid(filepath=str(path))
    obj = bpy.context.object
    if glass:
        obj.strutwork_grid.panels = True
        obj.data.materials.append(material("Glass", (0.75, 0.9, 0.95), 0.1, alpha=0.3))
    obj.strutwork_analysis.plan_load = 1.0
    bpy.ops.strutwork.check()
    if columns:
        give_columns(obj, 0.28)
    bpy.ops.strutwork.add_struts(radius=0.035, hubs=1.9)
    return obj


def building(path: Path) -> Any:
    text = path.read_text(encoding="utf-8")
    obj = walls.store(bpy.context, None, text, walls.solved(text))
    obj.data.materials.append(material("Plaster", (0.93, 0.88, 0.8), 0.9))
    obj.data.materials.append(material("Tiles", (0.72, 0.42, 0.28)))
    # Storing it again gives the slabs the second material.
    return walls.store(bpy.context, obj, text, walls.load(obj).solution)


def whole_building(path: Path) -> Any:
    """The first roof. Its walls, and any other roofs, are beside it."""
    obj = open_building(bpy.context, path, "")
    stone = material("Plaster", (0.93, 0.88, 0.8), 0.9)
    for part in bpy.context.scene.objects:
        if roofs.is_roof(part):
            give_struts(part, {"Min Radius": 0.02, "Section Scale": 1.4})
        else:
            part.data.materials.append(stone)
    return obj


def _section(sample: Sample) -> None:
    """The README's first picture: the scene, cut open to show its forces."""
    scene = bpy.context.scene
    cut_open(bpy.context, roofs.root_of(bpy.context.object), material)
    scene.render.resolution_x, scene.render.resolution_y = 1400, 760
    scene.camera.data.lens *= 1.04
    scene.render.filepath = str(sample.blend.with_name(f"{sample.blend.stem}-section.jpg"))
    bpy.ops.render.render(write_still=True)


#: By folder. Each takes an input's path and a row's options, and returns the object to edit.
MAKERS: dict[str, Callable[..., Any]] = {
    "statics": plane_sketch,
    "truss": truss,
    "polyhedral": form,
    "grids": grid,
    "walls": building,
    "building": whole_building,
}


def make(sample: Sample) -> Any:
    """Put the sample's model in the scene, which must be empty, and return it."""
    path = FOLDER / sample.input
    # The engine ships the buildings' inputs, for Add Example.
    source = BUILDINGS / path.name if path.parent.name == "building" else path
    obj = MAKERS[path.parent.name](source, **sample.options)
    obj.name = obj.data.name = path.stem.replace("-", " ").title()
    select_only(bpy.context, [obj])
    return obj


def save(sample: Sample) -> None:
    bpy.ops.wm.read_homefile(use_empty=True)
    make(sample)
    set_stage(*sample.view)
    # A file browser remembers a folder of the machine that it was last on.
    for area in (area for screen in bpy.data.screens for area in screen.areas):
        for space in area.spaces:
            if space.type == "FILE_BROWSER" and space.params:
                space.params.directory = b"//"
    bpy.context.preferences.filepaths.save_version = 0
    bpy.ops.wm.save_as_mainfile(filepath=str(sample.blend), compress=True, copy=True)

    scene = bpy.context.scene
    scene.render.resolution_x, scene.render.resolution_y, scene.cycles.samples = 640, 360, 8
    scene.render.image_settings.file_format, scene.render.image_settings.quality = "JPEG", 88
    for switch in (name for name in dir(scene.render) if name.startswith("use_stamp")):
        setattr(scene.render, switch, False)
    scene.render.filepath = str(sample.blend.with_suffix(".jpg"))
    bpy.ops.render.render(write_still=True)
    if sample.input == "building/chapel.toml":
        _section(sample)


def main(words: Sequence[str]) -> None:
    if bpy.app.version[:2] != SAVED_BY:
        sys.exit("Samples are saved by Blender {}.{}. Run `make samples`.".format(*SAVED_BY))
    chosen = [sample for sample in SAMPLES if all(word in sample.input for word in words)]
    if not chosen:
        sys.exit(f"No such sample. There are: {', '.join(each.input for each in SAMPLES)}.")
    bpy.ops.wm.read_factory_settings(use_empty=True)
    strutwork_blender.register()
    for sample in chosen:
        save(sample)
        size = sample.blend.stat().st_size
        print(f"Built {sample.blend.relative_to(FOLDER.parent)} ({size / 1e3:.0f} kB)", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
