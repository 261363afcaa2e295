"""The building workbench: roofs that rest on walls, on columns and on each other."""

from ..walls import next_steps
from ..workbench import Offer, Workbench
from . import (
    canopy,
    columns,
    exchange,
    handles,
    live,
    mending,
    model,
    operators,
    outline,
    overlay,
    panel,
    settings,
    tools,
    verdict,
)

_MODULES = settings, operators, columns, canopy, outline, mending, exchange, tools, panel, verdict

WORKBENCH = Workbench(
    __name__,
    label="Building",
    description="Roofs on walls and columns, with their loads taken down to the ground",
    place=8,
    classes=[each for module in _MODULES for each in module.CLASSES],
    settings=settings,
    tools=[tools.TOOLS],
    starts=[Offer(canopy.DrawCanopy.bl_idname, "MESH_GRID", "Canopy", place=3)],
    examples=[Offer(exchange.AddSample.bl_idname, "HOME", choice="sample")],
    in_hand=model.in_hand,
    verdict=verdict.draw_summary,
    picked=tools.picked,
    overlay=overlay.paint,
    hooks=[*live.HOOKS, *handles.HOOKS, (next_steps.drawers, panel.draw_roof_button)],
    stop=live.stop,
    exporter="exchange:read",
    checker=live.settling,
    importer="exchange:open_building",
    stager="staging:stage",
    placer="placement:holder_of",
    serves_others=True,
)
