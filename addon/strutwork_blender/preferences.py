"""The user's colours and line widths."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import bpy
from bpy.props import FloatProperty, FloatVectorProperty

from .viewport.drawing import Style

_ROOT = str(__package__)


def _colour(name: str, description: str) -> Any:
    return FloatVectorProperty(
        name=name.capitalize(),
        description=description,
        subtype="COLOR_GAMMA",
        default=getattr(Style, name),
        min=0,
        max=1,
    )


class Preferences(bpy.types.AddonPreferences):
    bl_idname = _ROOT

    compression: _colour("compression", "Members that are pressed")
    tension: _colour("tension", "Members that are pulled")
    load: _colour("load", "Arrows of loads")
    reaction: _colour("reaction", "Arrows of reactions")
    fault: _colour("fault", "Members at fault, and warnings")
    highlight: _colour("highlight", "The picked or selected element and its twin")
    width: FloatProperty(
        name="Widest Member",
        description="Width of the member with the largest force",
        subtype="PIXEL",
        default=Style.width,
        min=2,
        max=20,
    )

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        for field in fields(Style):
            self.layout.prop(self, field.name)


def style(context: Any) -> Style:
    """The user's style; the default one where a script has registered the package by itself."""
    addon = context.preferences.addons.get(_ROOT)
    if addon is None or addon.preferences is None:
        return Style()
    chosen: dict[str, Any] = {}
    for field in fields(Style):
        value = getattr(addon.preferences, field.name)
        chosen[field.name] = value if isinstance(value, float) else tuple(value)
    return Style(**chosen)


register, unregister = bpy.utils.register_classes_factory([Preferences])
