"""The building workbench: roofs that rest on walls, on columns and on each other."""

from ..workbench import Offer, Workbench
from . import exchange, live, operators, overlay, panel, settings, tools

WORKBENCH = Workbench(
    __name__,
    label="Building",
    description="Roofs on walls and columns, with their loads taken down to the ground",
    place=8,
    classes=[each for m in (settings, operators, exchange, tools, panel) for each in m.CLASSES],
    settings=settings,
    tools=[tools.TOOLS],
    starts=[Offer(operators.AddCanopy.bl_idname, "MESH_GRID", "Canopy", place=3)],
    examples=[Offer(exchange.AddSample.bl_idname, "HOME", choice="sample")],
    in_hand=panel.in_hand,
    verdict=panel.draw_summary,
    overlay=overlay.paint,
    hooks=live.HOOKS,
    stop=live.stop,
    exporter="exchange:read",
    importer="exchange:open_building",
    stager="staging:stage",
    placer="placement:holder_of",
    serves_others=True,
)
