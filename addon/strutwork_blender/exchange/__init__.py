"""Strutwork's entries in File > Import and File > Export, and the sidebar's Hand Over stage."""

from typing import Any

import bpy

from .exporting import ExportFile, WriteReport
from .importing import HANDLERS, ImportFile
from .layer_list import CLASSES
from .panel import HandOver

_register, _unregister = bpy.utils.register_classes_factory(
    [*CLASSES, ImportFile, ExportFile, WriteReport, HandOver, *HANDLERS]
)


def _draw_import(menu: Any, context: Any) -> None:
    menu.layout.operator(ImportFile.bl_idname, text="Strutwork (.dxf, .3dm, .obj, .json, .lisp)")


def _draw_export(menu: Any, context: Any) -> None:
    menu.layout.operator(ExportFile.bl_idname, text="Strutwork (.html, .dxf, .svg, .csv, ...)")


def register() -> None:
    _register()
    bpy.types.TOPBAR_MT_file_import.append(_draw_import)
    bpy.types.TOPBAR_MT_file_export.append(_draw_export)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_draw_export)
    bpy.types.TOPBAR_MT_file_import.remove(_draw_import)
    _unregister()
