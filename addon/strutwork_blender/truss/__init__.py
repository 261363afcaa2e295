"""The truss workbench: force diagrams from line drawings."""

import bpy

from ..analysis.model import exact_sources
from ..workbench import Offer, Workbench
from . import model, object_operators, operators, overlay, panel, settings, tools

_MODULES = settings, object_operators, operators, tools, panel

WORKBENCH = Workbench(
    __name__,
    label="Truss",
    description="The force diagram of a plane line drawing",
    place=1,
    classes=[each for module in _MODULES for each in module.CLASSES],
    settings=settings,
    tools=[tools.TOOLS],
    examples=[Offer(object_operators.AddExample.bl_idname, "MOD_TRIANGULATE")],
    overlay=overlay.paint,
    hooks=[
        (exact_sources, model.exact_nodes),
        (bpy.app.handlers.depsgraph_update_post, model.follow_hand_edits),
    ],
    exporter="exchange:read",
    stager="staging:stage",
    placer="placement:holder_of",
)
