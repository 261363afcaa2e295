"""Makes vaults and layouts, from an outline or as examples; solves them; hands them on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, StringProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm
from strutwork.progress import Steps, aside

from .. import workbench
from ..placement import SUPPORT_TOOL
from ..scene import storage
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed
from ..task import Action, Apply, Task
from ..transfers import ExportAction, formats_of
from ..viewport.view import face, reveal
from . import exchange, live, model, overlay, results, sources
from .handles import SHAPE_TOOL
from .model import Model
from .settings import PATTERN_ITEMS, pattern_name

if TYPE_CHECKING:
    from strutwork.site import Site

#: A plane truss stands upright: its y is the world's z.
_UPRIGHT = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])


def has_site(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Select a vault or a layout, in Object Mode")
    return context.mode == "OBJECT" and model.site_in_hand(context) is not None


def present(context: Any, obj: Any, tool: str = "") -> None:
    """Bring the object into sight, and perhaps take a tool in hand."""
    if bpy.app.background or getattr(context.area, "type", "") != "VIEW_3D":
        return
    found = model.model_of(obj)
    matrix = model.to_world(obj, found)
    if found.is_plane:
        face(context, obj.matrix_world.to_quaternion())
    corners = overlay.extent(found) @ matrix[:3, :3].T + matrix[:3, 3]
    reveal(context, corners, corners)
    if tool:
        bpy.ops.wm.tool_set_by_id(name=tool)


def first_tool(found: Model) -> str:
    """A new vault stands already, while a layout needs supports first."""
    return SHAPE_TOOL if found.is_vault else SUPPORT_TOOL


def height_property(description: str) -> Any:
    return FloatProperty(
        name="Height", description=description, subtype="DISTANCE", min=0, options={"SKIP_SAVE"}
    )


def supports_property() -> Any:
    return EnumProperty(
        name="Supports",
        description="Where it stands at first",
        items=[
            ("CORNERS", "Corners", "On each corner of the outline, and along its curved sides"),
            ("EDGE", "Whole Edge", "On a wall all the way round"),
            ("NONE", "None", "Click them in afterwards"),
        ],
    )


def plan_load_property() -> Any:
    return FloatProperty(
        name="Plan Load (kN/m²)", description="Downwards, on the area in plan", default=2, min=0
    )


def first_supports(site: Site, choice: str, levels: Callable[[Floats], Floats]) -> list[Any]:
    from strutwork.site.examples import usual_supports

    return [] if choice == "NONE" else usual_supports(site, levels, choice == "EDGE")


def usual_rise(site: Site, metres: float) -> float:
    """In metres, and round in the scene's units, of which one is so many `metres`."""
    return as_typed(float(f"{0.35 * site.region.area**0.5 / metres:.1g}") * metres)


class _FromOutline(Task):
    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a mesh or a curve that outlines the site, in Object Mode")
        return context.mode == "OBJECT" and sources.is_drawing(context.view_layer.objects.active)

    def read(self, context: Any, any_plane: bool) -> Steps[tuple[Site, Any, Floats]]:
        """The bare site, the drawing as a mosaic, and its (k, 3) points along the site's axes."""
        from strutwork.site import Site
        from strutwork.site.outlines import in_plan
        from strutwork.truss import Plane

        source, depsgraph = context.view_layer.objects.active, context.evaluated_depsgraph_get()
        world, metres = world_matrix(source), Units.of(context.scene).metres
        faces, edges, _ = sources.read(source, depsgraph, world)
        points = faces.points[np.unique(edges)]
        self._matrix = np.eye(4)
        if any_plane:
            self._matrix[:3, :3] = Plane.through(
                points, 1e-4 * np.ptp(points, axis=0).max()
            ).matrix[:3, :3]
        turn = self._matrix[:3, :3]
        self._matrix[:3, 3] = (turn @ (points @ turn).min(axis=0)).astype(np.float32)
        whole = (np.linalg.inv(self._matrix) @ world)[:3] * metres
        placing = whole @ np.linalg.pinv(sources.scaling(source))
        faces, edges, stamp = sources.read(source, depsgraph, placing @ sources.scaling(source))
        self._source, self._link = source, {"placing": placing.ravel(), "stamp": stamp}
        work = partial(in_plan, faces, edges)
        drawn, (outline, *holes) = yield from aside("finding the outline", work, len(edges) > 4000)
        return Site(outline, holes=holes), drawn, faces.points[np.unique(edges)]

    def make(self, name: str, found: Model, context: Any) -> None:
        obj = results.create(context, name, found, self._matrix)
        with live.paused():
            obj.strutwork_site.outline = self._source
        obj[storage.KEY]["source"] = self._link
        live.ask()
        present(context, obj, first_tool(found))


class MakeVault(_FromOutline):
    """Raise a vault over the selected mesh or curve, which it then follows"""

    bl_idname = "strutwork.make_vault"
    bl_label = "Make Vault"

    height: height_property("Of its top. At zero, from the outline's width")
    supports: supports_property()
    plan_load: plan_load_property()
    pattern: EnumProperty(
        name="Pattern",
        description="Of the members. A mesh with nodes inside it is its own pattern at first",
        items=PATTERN_ITEMS,
        options={"SKIP_SAVE"},
    )

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.site import VaultSettings

        site, drawn, points = yield from self.read(context, any_plane=False)
        metres = Units.of(context.scene).metres
        if not self.properties.is_property_set("pattern") and (~drawn.boundary).sum() > 3:
            self.pattern = "OWN"

        def levels(plan: Floats) -> Floats:
            return points[norm(points[:, :2] - plan[:, None]).argmin(axis=1), 2]

        held = first_supports(site, self.supports, levels)
        if not self.height:
            top = levels(site.outline).max() + usual_rise(site, metres)
            self.height = max(top, points[:, 2].max()) / metres
        given: Any = {
            "height": as_typed(self.height * metres),
            "plan_load": as_typed(self.plan_load),
        }
        settings = VaultSettings(pattern_name(self.pattern) or drawn)
        found = Model(replace(site, supports=held, **given), settings, metres)
        return partial(self.make, "Vault", results.solved_if_quick(found))


class MakeLayout(_FromOutline):
    """Take the selected outline as the space for a truss. Then click in its supports and loads"""

    bl_idname = "strutwork.make_layout"
    bl_label = "Make Layout"

    height: height_property(
        "Of a solid space over the outline. At zero the truss is in the outline's plane"
    )

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.site import LayoutSettings

        metres = Units.of(context.scene).metres
        site, _, points = yield from self.read(context, True)
        if np.ptp(points[:, 2]) > 1e-3 * site.width:
            raise InputError("A layout's outline must be flat. Flatten it.")
        site = replace(site, height=as_typed(self.height * metres) or None)
        found = results.attempted(Model(site, LayoutSettings(), metres))
        return partial(self.make, "Layout", found)


class _Example(Task):
    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.site.examples import example

        site, settings = example(self.example.lower())
        found = yield from results.solving(Model(site, settings, Units.of(context.scene).metres))

        def apply(context: Any) -> None:
            matrix = _UPRIGHT.copy() if found.is_plane else np.eye(4)
            matrix[:3, 3] = context.scene.cursor.location
            present(context, results.create(context, found.noun.title(), found, matrix), SHAPE_TOOL)

        return apply


class AddVault(_Example):
    """Add a vault whose supports, height and edges can be dragged"""

    bl_idname = "strutwork.add_site_vault"
    bl_label = "Vault on a Site"

    example: EnumProperty(
        name="Site",
        description="The site to start from",
        items=[
            ("PAVILION", "Pavilion", "20 × 12 m on four corners"),
            ("TERRACES", "Terraces", "An L on six supports at different levels, with ribs"),
            ("COURT", "Court", "A ring with an opening, and a tie"),
        ],
    )


class AddLayout(_Example):
    """Add a truss of least material whose supports and loads can be moved"""

    bl_idname = "strutwork.add_site_layout"
    bl_label = "Least-Material Truss"

    example: EnumProperty(
        name="Site",
        description="The site to start from",
        items=[
            ("CANTILEVER", "Cantilever", "From a wall to one load"),
            ("BRIDGE", "Bridge", "A deck on a pin and a roller"),
            ("COLUMN", "Branching Column", "Under a slab, with its own ties"),
        ],
    )


class SolveSite(Task):
    """Find the vault or the layout for the site as it is now"""

    bl_idname = "strutwork.solve_site"
    bl_label = "Solve"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_site(cls, context)

    def steps(self, context: Any) -> Steps[Apply]:
        obj = model.site_in_hand(context)
        model.check_writable(obj)
        depsgraph = context.evaluated_depsgraph_get()
        found, links = live.followed(obj, model.model_of(obj), depsgraph)
        if (scale := model.true_scale(context, obj, found)) is None:
            raise InputError(f'"{obj.name}" is tilted or scaled unevenly. Clear that first.')
        if scale != 1:
            found, link = (
                results.resized(found, scale),
                links.get("source") or storage.peek(obj, "source"),
            )
            if isinstance(link, dict) and np.shape(link.get("placing", ())) == (12,):
                links["source"] = {"placing": link["placing"] * scale, "stamp": ""}
        try:
            solved = yield from results.solving(found)
        except InputError as error:
            # The panel goes on giving the reason after the report has gone.
            results.store(
                bpy.context, obj, replace(found, current=False, problem=str(error)), links
            )
            raise

        def apply(context: Any) -> None:
            results.store(context, obj, solved, links)
            if solved.result.message:
                self.report({"WARNING"}, solved.result.message)

        return apply


class OpenInTruss(Action):
    """Copy the plane layout to the truss workbench, which shows its force diagram"""

    bl_idname = "strutwork.layout_to_truss"
    bl_label = "Open in Truss"

    case: StringProperty(
        name="Load Case", description="Its name; empty for the first", options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_site(cls, context) and "truss" in workbench.enabled

    def act(self, context: Any) -> None:
        from strutwork.formats.site.files import placed_truss

        obj = model.site_in_hand(context)
        found, metres = model.model_of(obj), Units.of(context.scene).metres
        if not found.is_plane:
            raise InputError("Only a plane layout opens in the truss workbench.")
        if warning := model.warning(context, obj, found):
            raise InputError(warning[1])
        placing = exchange.placing(context, obj, found)
        # It goes above the layout, so that both can be seen.
        placing[:, 3] += 1.3 * np.ptp(found.site.outline[:, 1]) * placing[:, 1]
        truss = placed_truss(found.result, placing, self.case or None).truss
        truss = replace(
            truss,
            nodes=truss.nodes / metres,
            reaches=truss.reaches / metres,
            plane=replace(truss.plane, origin=truss.plane.origin / metres),
        )
        workbench.enabled["truss"].load("model:create")(context, f"{obj.name} Truss", truss)


class ExportSite(ExportAction):
    """Write the vault or the layout, with its forces and its force diagram"""

    bl_idname = "strutwork.export_site"
    bl_label = "Export"
    bench = "site"

    format: formats_of("site", ".json")

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_site(cls, context)

    def subject(self, context: Any) -> Any:
        return model.site_in_hand(context)


CLASSES = MakeVault, MakeLayout, AddVault, AddLayout, SolveSite, OpenInTruss, ExportSite
