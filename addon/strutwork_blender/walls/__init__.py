"""The wall-sketch workbench."""

import bpy

from ..workbench import Offer, Workbench
from . import (
    constraint_operators,
    dragging,
    drawing,
    exchange,
    model,
    operators,
    overlay,
    panel,
    settings,
    solving,
    start,
    tools,
)

_MODULES = (
    settings,
    operators,
    constraint_operators,
    exchange,
    drawing,
    dragging,
    solving,
    start,
    tools,
    panel,
)

WORKBENCH = Workbench(
    __name__,
    label="Walls",
    description="Walls from a dimensioned sketch",
    place=4,
    classes=[each for module in _MODULES for each in module.CLASSES],
    settings=settings,
    tools=[tools.TOOLS],
    starts=[Offer(start.StartHouse.bl_idname, "HOME", place=2)],
    examples=[Offer(exchange.AddSample.bl_idname, "MOD_BUILD", choice="sample")],
    picked=tools.picked,
    stop=model.forget,
    overlay=overlay.paint,
    hooks=[(bpy.types.TEXT_HT_header, panel.draw_text_header)],
    exporter="exchange:read",
    importer="exchange:open_sketch",
    stager="staging:stage",
    placer="placement:holder_of",
)
