"""Makes grids from a ready shape, a mesh or a file; opens their mosaic; writes them out."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from strutwork import InputError, grids
from strutwork.progress import Steps, aside

from ..analysis.model import adopt
from ..scene import storage
from ..scene.meshes import link, own_mesh
from ..scene.selection import leave_edit_mode, select_only
from ..scene.sources import read_sources
from ..scene.units import Units, as_typed
from ..task import Action, Apply, Task
from ..transfers import ExportAction, formats_of, tolerance_property
from ..viewport.view import reveal
from . import model, results, staging
from .settings import EDGES, LAYERS, PATTERNS

if TYPE_CHECKING:
    from strutwork.grids import Shape


def has_grid(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Select a grid, and leave its Edit Mode")
    obj = model.grid_in_hand(context)
    return obj is not None and not obj.data.is_editmode


def flattened(ready: Shape) -> Shape:
    """The same patches and outline, lying in their plane."""
    surface = ready.surface
    level = np.full(len(surface.factors), float(surface.projection.finite))
    return grids.Shape(surface.with_factors(level), ready.outline)


class GridAction(Action):
    """A quick operator on the grid in hand."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_grid(cls, context)

    def change(self, context: Any, obj: Any) -> None:
        raise NotImplementedError

    def act(self, context: Any) -> None:
        grid = model.grid_in_hand(context)
        model.check_writable(grid)
        self.change(context, grid)


class _Maker:
    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def choose(self: Any, context: Any, name: str, usual: float) -> None:
        """Give a length its `usual` value if it has none. A zero that was typed is answered."""
        if not getattr(self, name):
            if self.properties.is_property_set(name):
                length = Units.of(context.scene).length(usual)
                self.report({"WARNING"}, f"The {name} cannot be zero, so it is {length}")
            setattr(self, name, usual)

    def present(self: Any, context: Any, name: str, ready: Shape, location: Any) -> None:
        """Make the grid by this operator's mosaic and layers, under 1 kN/m² and its own weight."""
        extent = float(np.ptp(ready.surface.corners, axis=0).max())
        usual = float(f"{extent / 28:.1g}") * (1 if self.layers == "ALTERNATE" else 1.5)
        self.choose(context, "size", usual)
        self.choose(context, "depth", 0.6 * self.size)
        settings = {key: getattr(self, key) for key in ("pattern", "layers", "size", "depth")}
        obj = results.new_grid(context, name, ready, settings | {"edge": self.edge})
        obj.location = location
        select_only(context, [obj])
        adopt(obj)
        obj.strutwork_analysis.area_load, obj.strutwork_analysis.live = 1.0, True
        if not bpy.app.background:
            corners = (
                np.concatenate([ready.surface.corners, ready.surface.control_points]) + location
            )
            reveal(context, corners, corners)


def _length(name: str, description: str) -> Any:
    return FloatProperty(
        name=name, description=description, subtype="DISTANCE", min=0, options={"SKIP_SAVE"}
    )


class _MosaicProperties:
    order: IntProperty(
        name="Order", description="Of the patches: 3 is cubic", default=3, min=2, max=20, soft_max=6
    )
    pattern: EnumProperty(
        name="Pattern", description="The mosaic", items=PATTERNS, default="TILING_4_8_8"
    )
    size: _length("Size", "The length of a bar in the plane. At first it suits the span")
    layers: EnumProperty(
        name="Layers",
        description="One layer or two",
        items=LAYERS,
        default="ALTERNATE",
        options={"SKIP_SAVE"},
    )
    edge: EnumProperty(
        name="Edge", description="The tiles on the outline", items=EDGES, default="CUT"
    )
    depth: _length("Depth", "Between the layers. At first it suits the size")


def _suit_layers_to_pattern(operator: Any) -> None:
    """Layers cannot alternate on odd tiles, so they give way to the layout that works."""
    name = model.pattern_name(operator.pattern)
    odd = name.startswith("3") or model.is_radial(name)
    if odd and operator.layers == "ALTERNATE":
        operator.layers = "CENTRES"
        operator.report({"INFO"}, "This pattern has odd tiles, so the lower nodes go under centres")


class AddGrid(_MosaicProperties, _Maker, Action):
    """Add a dome, a vault or a canopy whose surface and mosaic can be edited"""

    bl_idname = "strutwork.add_grid"
    bl_label = "Space Frame"

    shape: EnumProperty(
        name="Shape",
        description="The exact surface to start from",
        items=[
            ("SPHERE", "Sphere", "A cap of a sphere, in stereographic projection"),
            ("ELLIPSOID", "Ellipsoid", "The upper half of an ellipsoid"),
            ("PARABOLOID", "Paraboloid", "A dome with vertical rays"),
            ("BARREL", "Barrel Vault", "A parabolic vault with equal bays"),
            ("CYLINDER", "Cylinder", "A circular vault, whose ends lean outwards"),
            ("HYPAR", "Hypar", "A saddle with two corners on the ground"),
        ],
    )
    span: _length("Span", "Along X")
    rise: _length("Rise", "Above the ground: at first a quarter of the span. At zero it is flat")
    length: _length("Length", "Along Y. At zero, and for a sphere, the same as the span")

    def act(self, context: Any) -> None:
        self.choose(context, "span", 24 / Units.of(context.scene).metres)
        if not self.properties.is_property_set("rise"):
            self.rise = self.span / 4
        length = as_typed(self.length) if self.length and self.shape != "SPHERE" else None
        ready = grids.shape(
            self.shape.lower(),
            as_typed(self.span),
            as_typed(self.rise or self.span / 4),
            length,
            self.order,
        )
        ready = ready if self.rise else flattened(ready)
        _suit_layers_to_pattern(self)
        self.present(context, "Grid", ready, np.array(context.scene.cursor.location))


class FitGrid(_MosaicProperties, _Maker, Task):
    """Add a grid on smooth patches that are fitted to the active mesh, as seen from above"""

    bl_idname = "strutwork.fit_grid"
    bl_label = "Fit Grid to Mesh"

    divisions: IntProperty(
        name="Divisions",
        description="More patches follow the mesh more closely",
        default=2,
        min=1,
        max=10,
        soft_max=5,
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a mesh that is an open sheet, in Object Mode")
        return context.mode == "OBJECT" and getattr(context.active_object, "type", "") == "MESH"

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.formats.grids.record import fitted_record, load_shape

        obj, units = context.active_object, Units.of(context.scene)
        mesh = read_sources([obj], context.evaluated_depsgraph_get())[0]
        used = mesh.points[mesh.corners] if len(mesh) else np.zeros((1, 3))
        low, high = used.min(axis=0), used.max(axis=0)
        middle = np.append((low + high)[:2] / 2, low[2])
        mesh = replace(mesh, points=mesh.points - middle)
        work = partial(fitted_record, mesh, self.order, self.divisions)
        is_long = len(mesh) > 1000 or self.order * self.divisions > 6
        record, miss = yield from aside("fitting the patches", work, is_long)
        fitted = load_shape(record)
        yield "laying the mosaic"

        def apply(context: Any) -> None:
            _suit_layers_to_pattern(self)
            self.present(context, f"{obj.name} Grid", fitted, middle)
            self.report({"INFO"}, f"The fit misses the mesh by at most {units.length(miss)}")

        return apply


class ImportGrid(_Maker, Action):
    """Add the grid that a TOML file specifies. Its coordinates are taken as they stand"""

    bl_idname = "strutwork.import_grid"
    bl_label = "Import"

    filepath: StringProperty(name="File", description="The specification", subtype="FILE_PATH")
    filter_glob: StringProperty(default="*.toml", options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Any) -> None:
        from strutwork.formats import read_design
        from strutwork.formats.grids.record import design_record

        path = Path(bpy.path.abspath(self.filepath))
        staging.place_design(context, design_record(read_design(path)), path.stem)


class UpdateGrid(GridAction):
    """Make the mesh again from the grid's surface and settings"""

    bl_idname = "strutwork.update_grid"
    bl_label = "Update Grid"

    def change(self, context: Any, obj: Any) -> None:
        results.rebuild(context, obj)


class UseCentres(GridAction):
    """Put a lower node under each tile's centre, which works with any tiles"""

    bl_idname = "strutwork.use_centres"
    bl_label = "Put Lower Nodes Under Centres"

    def change(self, context: Any, obj: Any) -> None:
        obj.strutwork_grid.layers = "CENTRES"


class EditMosaic(GridAction):
    """Edit the mosaic in the plane while the grid follows. A pattern becomes a mesh of its own"""

    bl_idname = "strutwork.edit_mosaic"
    bl_label = "Edit Mosaic"

    def change(self, context: Any, obj: Any) -> None:
        leave_edit_mode(context)
        results.part_twins(context.scene)
        chosen = obj.strutwork_grid
        if chosen.pattern != "OWN":
            results.new_mosaic(obj, model.design_of(obj, context.evaluated_depsgraph_get()).mosaic)
            chosen.clip = "NONE"
        if chosen.mosaic is None or storage.is_linked(chosen.mosaic):
            raise InputError("Choose a mesh or a curve of this file as the mosaic.")
        if chosen.mosaic.name not in context.scene.objects:
            link(chosen.mosaic, [context.collection])
        if chosen.mosaic.parent == obj:
            own_mesh(chosen.mosaic)
        select_only(context, [chosen.mosaic])
        if not chosen.mosaic.visible_get():
            raise InputError(f'"{chosen.mosaic.name}" is hidden or excluded. Show it first.')
        bpy.ops.object.mode_set(mode="EDIT")


class FinishMosaic(Action):
    """Leave the mosaic, and select its grid again"""

    bl_idname = "strutwork.finish_mosaic"
    bl_label = "Finish Mosaic"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode != "OBJECT" and model.grid_in_hand(context) not in (
            None,
            context.view_layer.objects.active,
        )

    def act(self, context: Any) -> None:
        leave_edit_mode(context)
        select_only(context, [model.grid_in_hand(context)])


class ExportGrid(ExportAction):
    """Write the grid, in metres: its cut list, or another format"""

    bl_idname = "strutwork.export_grid"
    bl_label = "Export"
    bench = "grids"

    format: formats_of("grids", ".csv")
    tolerance: tolerance_property()

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_grid(cls, context)

    def subject(self, context: Any) -> Any:
        return model.grid_in_hand(context)


CLASSES = AddGrid, FitGrid, ImportGrid, UpdateGrid, UseCentres, EditMosaic, FinishMosaic, ExportGrid
