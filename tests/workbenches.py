"""A row for each kind of model: how to make it, change it and read it back.

`tests/addon/test_whole_models.py` puts every row through what users do to objects and files.
"""

from collections.abc import Callable
from dataclasses import dataclass

import bpy
import numpy as np

import diagrams
import scenes
from scenes import active
from strutwork import InputError
from strutwork_blender.analysis import model as analysis
from strutwork_blender.building import live as building
from strutwork_blender.building import model as roofs
from strutwork_blender.building import verdict as building_verdict
from strutwork_blender.grids import model as grids
from strutwork_blender.polyhedral import model as polyhedral
from strutwork_blender.site import model as site
from strutwork_blender.statics import model as statics
from strutwork_blender.truss import model as truss
from strutwork_blender.walls import model as walls
from strutwork_blender.walls import panel as walls_panel


@dataclass(frozen=True)
class Workbench:
    name: str
    #: Makes a model, active and alone selected. Its operators are called with `do`.
    make: Callable
    #: Changes the active model and its mesh, with one `do`.
    change: Callable
    #: An object's model as numbers, from its record and not from its mesh.
    read: Callable
    #: What the panel holds against an object, or None.
    warning: Callable
    #: The other object of the pair, if there is one.
    partner: Callable | None = None
    #: Whether the mesh is the user's own, so that an edit by hand is a change to the model.
    drawn: bool = False


def do(name, **properties):
    """Run an operator as a click does, with an undo step."""
    assert getattr(bpy.ops.strutwork, name)("EXEC_DEFAULT", True, **properties) == {"FINISHED"}


def _form():
    scenes.add(diagrams.turned(diagrams.boxes([0, 1, 3], [0, 2], [0, 1, 2])))
    bpy.ops.ed.undo_push()
    do("find_form", force_scale=3)


def _grid():
    do("add_grid", span=12, size=3, pattern="TILING_4_4_4_4", layers="CENTRES")


def _grid_on_its_own_mosaic():
    _grid()
    grid = active()
    bpy.ops.strutwork.edit_mosaic()
    bpy.ops.object.mode_set(mode="OBJECT")
    scenes.select(grid)


def _outline():
    bpy.ops.mesh.primitive_plane_add("EXEC_DEFAULT", True, size=2)


def _vault_on_an_outline():
    _outline()
    do("make_vault", height=1)


def _small_layout():
    _outline()
    do("make_layout")
    active().strutwork_site.size = 2
    do("site_support", at=(0, 0, 0), to=(0, 2, 0))
    do("site_load", at=(2, 0, 0))


def _tripod():
    mesh = bpy.data.meshes.new("Tripod")
    mesh.from_pydata([(0, 0, 4), (3, 0, 0), (-2, 2, 0), (-2, -2, 0)], [(0, 1), (0, 2), (0, 3)], [])
    mesh.attributes.new("support", "INT", "POINT").data.foreach_set("value", [0, 7, 7, 7])
    mesh.vertices.foreach_set("select", [True, False, False, False])
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new("Tripod", mesh))
    scenes.select(obj)
    bpy.ops.ed.undo_push()
    obj.strutwork_analysis.live = True
    do("set_loads", force=(0, 0, -12))


def _room():
    do("walls_rectangle", points="0 0, 5 3")
    do("walls_set_variable", variable="side", value="5")
    do("walls_constrain", kind="DISTANCE", joints="j1 j2", value="side")


def _roofed_room():
    _room()
    do("building_add_roof", rise=1)
    active().modifiers.clear()
    bpy.ops.ed.undo_push()


def _building(obj):
    return building.load(bpy.context, roofs.root_of(obj))


def _building_warning(obj):
    _building(obj)
    return building_verdict.warning(obj, building.shown(bpy.context, roofs.root_of(obj)))


def _outcome_warning(obj):
    return analysis.outcome(bpy.context, obj).heading or None


_GRIDS = {
    "change": lambda: do("move_control_point", point=0, factor=0.7),
    "read": lambda obj: grids.shown(bpy.context, obj).grid.nodes,
    "warning": lambda obj: grids.warning(obj, grids.shown(bpy.context, obj)),
}

_SITES = {
    "read": lambda obj: site.shown(obj).result.structure.nodes,
    "warning": lambda obj: site.warning(bpy.context, obj, site.shown(obj)),
}

WORKBENCHES = [
    Workbench(
        "polyhedral",
        make=_form,
        change=lambda: do("find_form", min_length=9),
        read=lambda obj: polyhedral.shown(obj).stored.nodes,
        warning=lambda obj: polyhedral.warning(bpy.context, obj, polyhedral.shown(obj)),
        partner=lambda obj: polyhedral.sources_of(obj)[0].object,
    ),
    Workbench(
        "statics",
        make=lambda: do("statics_add_arch", loads=3),
        change=lambda: do("statics_move", point="pole", to=(-9, 1)),
        read=lambda obj: list(statics.shown(obj).sketch.points.values()),
        warning=statics.warning,
    ),
    Workbench(
        "statics-procedures",
        make=lambda: do("statics_add_truss"),
        change=lambda: do("statics_move", point="truss.u3", to=(6, 3)),
        read=lambda obj: list(statics.shown(obj).sketch.points.values()),
        warning=statics.warning,
    ),
    Workbench(
        "truss",
        make=lambda: do("truss_add_example"),
        change=lambda: do("truss_move_node", node=9, by=(0, 0.5)),
        read=lambda obj: truss.shown(obj).solution.forces,
        warning=lambda obj: str(found)
        if isinstance(found := truss.shown(obj), InputError)
        else None,
        drawn=True,
    ),
    Workbench("grids", make=_grid, **_GRIDS),
    Workbench(
        "grids-mosaic",
        make=_grid_on_its_own_mosaic,
        partner=lambda obj: obj.strutwork_grid.mosaic,
        **_GRIDS,
    ),
    Workbench(
        "site-vault",
        make=_vault_on_an_outline,
        change=lambda: do("site_set_height", height=3),
        partner=lambda obj: obj.strutwork_site.outline,
        **_SITES,
    ),
    Workbench(
        "site-layout",
        make=_small_layout,
        change=lambda: do("site_move", what="LOAD", index=0, by=(0, 0.5, 0)),
        **_SITES,
    ),
    Workbench(
        "analysis",
        make=_tripod,
        change=lambda: do("set_loads", force=(5, 0, -30)),
        read=lambda obj: list(obj[analysis.KEY]["figures"].values()),
        warning=_outcome_warning,
        drawn=True,
    ),
    Workbench(
        "walls",
        make=_room,
        change=lambda: do("walls_set_variable", variable="side", value="7"),
        read=lambda obj: walls.load(obj).solution.points,
        warning=lambda obj: walls_panel.warning(obj, walls.shown(obj)),
    ),
    Workbench(
        "building",
        make=_roofed_room,
        change=lambda: do("building_set", key="rise", value="side / 4"),
        read=lambda obj: _building(obj).frames[obj.name_full].structure.nodes,
        warning=_building_warning,
    ),
]


def _settled(obj, numbers):
    """Exact, but for a grid: it is worked out anew, and with AVX-512 numpy 1.24 varies a little."""
    numbers = np.array(numbers, float)
    return (numbers.round(10) if grids.is_grid(obj) else numbers).tolist()


def mesh_state(obj):
    """All that a mesh shows without the add-on."""
    mesh, results = obj.data, ("force", "load", "reaction", "support")
    return (
        _settled(obj, [vertex.co[:] for vertex in mesh.vertices]),
        scenes.members(obj).tolist(),
        [face.vertices[:] for face in mesh.polygons],
        {
            name: _settled(obj, scenes.values(obj, name))
            for name in results
            if name in mesh.attributes
        },
    )


def state(bench, obj):
    """An object's model and its mesh, to be compared with `==`."""
    bpy.context.view_layer.update()
    return _settled(obj, bench.read(obj)), mesh_state(obj)
