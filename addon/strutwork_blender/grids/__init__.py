"""The space-frame workbench."""

import bpy

from ..analysis.model import exact_sources
from ..viewport.overlay import painters
from ..workbench import Offer, Workbench
from . import (
    dimensions,
    model,
    operators,
    overlay,
    panel,
    patch_operators,
    results,
    settings,
    tools,
)

_MODULES = settings, operators, patch_operators, tools, panel, dimensions

WORKBENCH = Workbench(
    __name__,
    label="Space Frames",
    description="Lift a mosaic into a dome, a vault or a canopy",
    place=3,
    classes=[each for module in _MODULES for each in module.CLASSES],
    settings=settings,
    tools=[[tools.ShapeGrid]],
    starts=[
        Offer(operators.AddGrid.bl_idname, "MESH_UVSPHERE", "Dome", {"shape": "SPHERE"}, place=4),
    ],
    examples=[Offer(operators.AddGrid.bl_idname, "MESH_UVSPHERE", choice="shape")],
    in_hand=model.grid_in_hand,
    picked=tools.picked,
    overlay=overlay.paint,
    hooks=[
        (painters, dimensions.paint),
        (exact_sources, model.exact_panels),
        (bpy.app.handlers.depsgraph_update_post, results.follow),
    ],
    exporter="exchange:read",
    export_options=["tolerance"],
    importer="exchange:open_specification",
    stager="staging:stage",
    placer="placement:holder_of",
)
