"""Analysis, sizing and solid struts, for any mesh whose edges are a frame."""

import bpy

from ..viewport.overlay import painters
from . import operators, overlay, panel, settings

_register, _unregister = bpy.utils.register_classes_factory(
    [*settings.CLASSES, *operators.CLASSES, *panel.CLASSES]
)


def register() -> None:
    _register()
    settings.attach()
    painters.append(overlay.paint)


def unregister() -> None:
    painters.remove(overlay.paint)
    settings.detach()
    _unregister()
