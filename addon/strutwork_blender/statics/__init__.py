"""The plane graphic statics workbench."""

from ..analysis.model import before_check
from ..workbench import Workbench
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
    label="Plane",
    description="Plane graphic statics: build a form and a force diagram together",
    place=0,
    classes=[*(each for module in _MODULES for each in module.CLASSES), panel.Display],
    settings=settings,
    tools=[toolbar.TOOLS],
    examples=[
        (operators.New.bl_idname, "GREASEPENCIL"),
        (operators.AddArch.bl_idname, "SPHERECURVE"),
        (operators.AddTruss.bl_idname, "OUTLINER_DATA_MESH"),
        (operators.AddShed.bl_idname, "HOME"),
    ],
    overlay=overlay.paint,
    hooks=[(before_check, model.hand_over)],
    exporter="exchange:read",
    importer="exchange:open_plan",
    stager="staging:stage",
)
