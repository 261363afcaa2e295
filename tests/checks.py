"""Reads the active object's check as the panel and the viewport show it."""

import bpy

from scenes import active
from strutwork_blender.analysis import model, overlay


def said():
    bpy.context.view_layer.update()
    return model.outcome(bpy.context, active())


def shown(colour_by="FORCE"):
    bpy.context.scene.strutwork_analysis.colour_by = colour_by
    bpy.context.view_layer.update()
    return overlay.shown(bpy.context, active())


def legend(colour_by="FORCE"):
    return " ".join(key.text for key in shown(colour_by).picture.keys)
