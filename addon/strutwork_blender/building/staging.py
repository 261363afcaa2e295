"""Sets a building from the command line in a scene, and cuts it open for a picture."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from mathutils import Matrix

from strutwork import Polygons
from strutwork.arrays import Floats, norm, offsets, segments_along

from ..scene import storage
from ..scene.meshes import new_object, write_attribute, write_lines, write_polygons
from ..scene.staged import Staged
from ..scene.struts import add_struts, linear, plain_material
from ..viewport.drawing import Colour, Style, arrows
from ..walls import model as sketches
from . import live, overlay
from . import model as models
from .exchange import add_building

if TYPE_CHECKING:
    from strutwork.building import LoadPath

#: Metres of wall that are left standing before the cut.
_STUMP = 0.45
#: Makes a material of a name and a colour.
Paint = Callable[[str, Colour], Any]
_STONE, _CUT, _THRUST = (0.9, 0.84, 0.75), (0.36, 0.32, 0.3), (1.0, 0.8, 0.1)


def _plain(name: str, colour: Colour) -> Any:
    return plain_material(name, linear(colour))


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The building's objects, ready to edit."""
    model = add_building(context, record)
    objects, stone = list(context.scene.objects), _plain("Walls", _STONE)
    for obj in (obj for obj in objects if not models.is_roof(obj)):
        obj.data.materials.append(stone)
    results = [live.load(context, root) for root in models.buildings(context.scene)]
    worst = min(results, key=lambda result: result.solved)
    caption = "Stands" if worst.solved else f"DOES NOT STAND ({worst.verdict.heading.lower()})"

    def dress() -> None:
        cut_open(context, model.root, _plain)
        camera, points = context.scene.camera, results[0].grounded[0]
        middle = Matrix.Translation(points.mean(axis=0) if len(points) else (0, 0, 0))
        context.view_layer.update()
        turn = middle @ Matrix.Rotation(0.7, 4, "Z") @ middle.inverted()
        camera.matrix_world, camera.data.lens = turn @ camera.matrix_world, 0.75 * camera.data.lens

    shown = [obj for obj in objects if len(obj.data.vertices)]
    return Staged(shown, f"{caption}. The weakest part is {worst.weakest}", dress)


def cut_open(context: Any, root: Any, paint: Paint) -> None:
    """Replace the walls, for a render, by a section that shows their thrust and their loads."""
    from strutwork.formats.building.files import solids

    result = live.load(context, root)
    _arrows(context, result, paint("Loads", Style.load))
    if not result.walls:
        return
    wall = max(result.walls, key=lambda each: each.setting.wall.length * -each.load[2])
    middle = wall.descent.places[int(0.62 * len(wall.descent.places))]
    found = [line for line in wall.thrust_lines if line.faces[1] >= wall.thrust_line.faces[1]]
    # The section is where the wall is loaded most, near that place.
    line = max(
        found or [wall.thrust_line], key=lambda e: e.forces[-1, 1] / (9 + norm(e.place - middle))
    )
    way = np.array([-line.normal[1], line.normal[0]])
    way *= np.sign(way @ [1, -0.5]) or 1
    faces, is_cut = _cut(solids(result), line.place, way, float(line.levels[-1]) + _STUMP)
    section = new_object("Section", context.scene.collection)
    write_polygons(section.data, faces)
    for name, colour in (("Stone", _STONE), ("Cut", _CUT)):
        section.data.materials.append(paint(name, colour))
    section.data.polygons.foreach_set("material_index", is_cut.astype(np.int32))
    for obj in context.scene.objects:
        obj.hide_render |= sketches.is_sketch(obj) or storage.kind_of(obj) == models.BUTTRESSES
    paths = []
    for each in (each for each in result.walls if each.thrust_lines):
        near = min(each.thrust_lines, key=lambda other: abs((other.place - line.place) @ way))
        aside = float((near.place - line.place) @ way)
        if abs(aside) < 0.6 and abs(near.normal @ way) < 0.1:
            paths.append(segments_along(near.points - np.append(aside * way, 0)))
    _rods(context, "Thrust", np.concatenate(paths), 0.05, paint("Thrust", _THRUST))


def _cut(faces: Polygons, place: Floats, way: Floats, level: float) -> tuple[Polygons, Any]:
    """Triangles of the solids, less what is past a place and over a level; and those of the cut."""
    import manifold3d

    mesh = manifold3d.Mesh64(faces.points, faces.triangles[0].astype(np.uint64))
    parts = manifold3d.Manifold(mesh).decompose()
    solid = manifold3d.Manifold.batch_boolean(parts, manifold3d.OpType.Add)
    size = 4 * float(np.ptp(faces.points, axis=0).max())
    box = manifold3d.Manifold.cube([size] * 3).translate([0, -size / 2, level])
    box = box.rotate([0, 0, np.degrees(np.arctan2(way[1], way[0]))]).translate([*place, 0])
    left = (solid - box).to_mesh64()
    triangles = np.array(left.tri_verts, np.int64)
    found = Polygons(
        np.array(left.vert_properties), triangles.ravel(), offsets(np.full(len(triangles), 3))
    )
    beyond, over = (found.centres[:, :2] - place) @ way, found.centres[:, 2] - level
    return found, np.abs(np.minimum(beyond, over)) < 1e-6


def _rods(context: Any, name: str, lines: Floats, radius: float, material: Any) -> None:
    obj = new_object(name, context.scene.collection)
    write_lines(obj.data, lines.reshape(-1, 3), np.arange(2 * len(lines)).reshape(-1, 2))
    write_attribute(obj.data, "force", "EDGE", np.ones(len(lines)))
    add_struts(obj, radius, radius, material)


def _arrows(context: Any, result: LoadPath, material: Any) -> None:
    """What the roofs put on their supports, and a band on the ground for each wall's load."""
    shafts, (quads, _) = overlay.pushes(result)[0], overlay.foot_bands(result)
    tips: list[Floats] = [np.zeros((0, 3, 3))]
    if len(shafts):
        lines, heads = arrows(shafts, Style.load, 1)
        _rods(context, "Shafts", lines.points, 0.03, material)
        tips.append(heads.points)
    if len(quads):
        walls = [wall for wall in result.walls if wall.setting.wall.storey == 0]
        out = np.concatenate([wall.descent.normals for wall in walls])
        half = np.concatenate([wall.descent.thicknesses for wall in walls])[:, None] / 2
        reach = half + 2 * (quads[:, :1, 2] - quads[..., 2])
        quads[..., :2] += reach[..., None] * out[:, None]
        quads[..., 2] = quads[:, :1, 2]
        tips.append(quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3))
    points = np.concatenate(tips).reshape(-1, 3)
    obj = new_object("Loads", context.scene.collection)
    write_polygons(
        obj.data, Polygons(points, np.arange(len(points)), np.arange(0, len(points) + 1, 3))
    )
    obj.data.materials.append(material)
