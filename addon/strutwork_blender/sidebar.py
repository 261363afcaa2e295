"""The top of the sidebar, which follows the job: sketch, check, hand over. Also the Add menu."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import bpy

from . import background, benches, warm_up
from .exchange.exporting import WriteReport
from .exchange.importing import ImportFile
from .interface import Sidebar, paragraph
from .scene import storage
from .workbench import Offer, enabled, of_kind

#: Each is `(context, layout)`, and draws tools that all workbenches share, under the verdict.
shared_tools: list[Callable[[Any, Any], None]] = []


def _draw_offers(layout: Any, offers: Iterable[Offer]) -> None:
    for offer in offers:
        named = {"icon": offer.icon} | ({"text": offer.label} if offer.label else {})
        if offer.choice:
            layout.operator_menu_enum(offer.operator, offer.choice, **named)
        else:
            button = layout.operator(offer.operator, **named)
            for name, value in offer.values.items():
                setattr(button, name, value)


def _starts() -> list[Offer]:
    return sorted((one for each in enabled.values() for one in each.starts), key=lambda e: e.place)


class Examples(bpy.types.Menu):
    """Ready models: of this workbench, or else of all"""

    bl_idname = "STRUTWORK_MT_examples"
    bl_label = "Add Example"

    def draw(self, context: Any) -> None:
        bench = enabled.get(benches.sketched_in(context))
        if bench is None:
            AllExamples.draw(self, context)
        elif len(bench.examples) == 1 and (only := bench.examples[0]).choice:
            self.layout.operator_enum(only.operator, only.choice)
        else:
            _draw_offers(self.layout, bench.examples)


class AllExamples(bpy.types.Menu):
    """Ready models of every workbench"""

    bl_idname = "STRUTWORK_MT_all_examples"
    bl_label = "Add Example"

    def draw(self: Any, context: Any) -> None:
        for bench in benches.sketching():
            _draw_offers(self.layout, bench.examples)
            self.layout.separator()


class AddMenu(bpy.types.Menu):
    """Start a structure"""

    bl_idname = "STRUTWORK_MT_add"
    bl_label = "Strutwork"

    def draw(self, context: Any) -> None:
        self.layout.operator_context = "INVOKE_REGION_WIN"
        _draw_offers(self.layout, _starts())
        self.layout.separator()
        self.layout.menu(AllExamples.bl_idname, icon="ADD")


class Workbenches(bpy.types.Menu):
    """The workbench to sketch in. Selecting a model chooses its own"""

    bl_idname = "STRUTWORK_MT_workbenches"
    bl_label = "Workbench"

    def draw(self, context: Any) -> None:
        for bench in benches.sketching():
            icon = bench.examples[0].icon if bench.examples else "NONE"
            self.layout.prop_enum(context.window_manager, "strutwork_bench", bench.name, icon=icon)


class Job(Sidebar):
    bl_idname = "STRUTWORK_PT_benches"
    bl_label = "Strutwork"

    def draw_header_preset(self, context: Any) -> None:
        obj = benches.judge(context)[1]
        button = self.layout.operator(WriteReport.bl_idname, icon="FILE_TEXT")
        button.model = getattr(obj, "name", "")

    def draw(self, context: Any) -> None:
        warm_up.start()
        layout, manager = self.layout, context.window_manager
        row = layout.row(align=True).split(factor=0.57, align=True)
        row.scale_y, first = 1.2, row.row(align=True)
        for part, stage in zip((first, first, row), benches.STAGES, strict=True):
            part.prop_enum(manager, "strutwork_stage", stage)
        background.draw(context, layout)
        bench = enabled.get(benches.sketched_in(context))
        if benches.stage(context) == benches.SKETCH:
            if bench is None:
                return
            row = layout.row(align=True)
            row.prop_enum(manager, "strutwork_bench", benches.START, text="", icon="HOME")
            row.menu(Workbenches.bl_idname, text=bench.label)
            obj = bench.in_hand(context) if bench.in_hand else context.view_layer.objects.active
            if of_kind(storage.kind_of(obj)) is not bench:
                layout.menu(Examples.bl_idname, icon="ADD")
                return
        judge, obj = benches.judge(context)
        if judge.verdict is not None and obj is not None:
            judge.verdict(context, layout, obj)
        for draw in shared_tools if benches.stage(context) != benches.HAND_OVER else ():
            draw(context, layout)


class Start(benches.Bench):
    bench = benches.START
    bl_idname = "STRUTWORK_PT_start"
    bl_label = "What to Make"

    def draw(self, context: Any) -> None:
        layout = self.layout
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.scale_y = 1.8
        _draw_offers(grid, _starts())
        column = layout.column(align=True)
        column.operator(ImportFile.bl_idname, text="Import", icon="IMPORT")
        column.menu(AllExamples.bl_idname, icon="ADD")
        paragraph(context, layout, "Or select your own mesh or curve, and choose:")
        layout.menu(Workbenches.bl_idname)


_CLASSES = Examples, AllExamples, AddMenu, Workbenches, Job, Start


def _draw_add_entry(menu: Any, context: Any) -> None:
    menu.layout.menu(AddMenu.bl_idname, icon="MESH_ICOSPHERE")


def register() -> None:
    for kind in _CLASSES:
        bpy.utils.register_class(kind)
    bpy.types.VIEW3D_MT_add.append(_draw_add_entry)


def unregister() -> None:
    warm_up.stop()
    bpy.types.VIEW3D_MT_add.remove(_draw_add_entry)
    for kind in reversed(_CLASSES):
        bpy.utils.unregister_class(kind)
