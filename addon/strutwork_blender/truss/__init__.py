"""The truss workbench: force diagrams from line drawings."""

import bpy

from ..analysis.model import exact_sources
from ..workbench import Offer, Workbench
from . import drawing, model, object_operators, operators, overlay, panel, picking, settings, tools

_MODULES = settings, object_operators, operators, tools, drawing, panel

WORKBENCH = Workbench(
    __name__,
    label="Truss",
    description="The force diagram of a plane line drawing",
    place=1,
    classes=[each for module in _MODULES for each in module.CLASSES],
    settings=settings,
    tools=[tools.TOOLS],
    starts=[Offer(drawing.StartTruss.bl_idname, "MOD_TRIANGULATE", "Truss", place=5)],
    examples=[Offer(object_operators.AddExample.bl_idname, "MOD_TRIANGULATE")],
    picked=picking.picked,
    overlay=overlay.paint,
    hooks=[
        (exact_sources, model.exact_nodes),
        (bpy.app.handlers.depsgraph_update_post, model.follow_hand_edits),
        (bpy.app.handlers.load_post, overlay.prepare),
    ],
    exporter="exchange:read",
    stager="staging:stage",
    placer="placement:holder_of",
)
