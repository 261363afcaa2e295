"""The plane graphic statics workbench."""

from ..analysis.model import before_check
from ..modal import waiting
from ..workbench import Offer, Workbench
from . import (
    clicks,
    model,
    operators,
    overlay,
    panel,
    parts,
    settings,
    structure_operators,
    study_operators,
    toolbar,
    tools,
)

_MODULES = settings, operators, clicks, tools, structure_operators, study_operators, panel, parts

WORKBENCH = Workbench(
    __name__,
    label="Plane Graphic Statics",
    description="Build a form and its force diagram together",
    place=0,
    classes=[
        *(each for module in _MODULES for each in module.CLASSES),
        panel.ByHand,
        panel.Display,
    ],
    settings=settings,
    tools=[toolbar.TOOLS],
    starts=[Offer(operators.NewBridge.bl_idname, "IPO_CIRC", place=0)],
    examples=[
        Offer(operators.AddArch.bl_idname, "SPHERECURVE"),
        Offer(operators.AddTruss.bl_idname, "OUTLINER_DATA_MESH"),
        Offer(operators.AddShed.bl_idname, "HOME"),
    ],
    overlay=overlay.paint,
    hooks=[(before_check, model.hand_over), (waiting, tools.paint_grid)],
    picked=tools.picked,
    exporter="exchange:read",
    reader="exchange:read_plan",
    importer="exchange:open_plan",
    stager="staging:stage",
    placer="placement:holder_of",
)
