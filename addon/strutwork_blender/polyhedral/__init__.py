"""The 3D graphic statics workbench."""

from ..workbench import Offer, Workbench
from . import (
    diagram_operators,
    goal_tools,
    goal_undo,
    live,
    model,
    operators,
    overlay,
    panel,
    sculpt,
    settings,
    starters,
    tools,
)

_MODULES = settings, operators, starters, diagram_operators, tools, panel, goal_tools

WORKBENCH = Workbench(
    __name__,
    label="3D Graphic Statics",
    description="Find the form of a polyhedral force diagram",
    place=2,
    classes=[*(each for module in _MODULES for each in module.CLASSES), sculpt.ParallelTransform],
    settings=settings,
    tools=[[tools.Inspect], [sculpt.SculptTool]],
    starts=[Offer(starters.AddSizedTree.bl_idname, "OUTLINER_DATA_CURVES", "Tree", place=7)],
    examples=[Offer(*each) for each in starters.EXAMPLES],
    in_hand=model.form_in_hand,
    picked=tools.picked,
    overlay=overlay.paint,
    hooks=[*live.HOOKS, *goal_undo.HOOKS],
    exporter="exchange:read",
    views=[model.COMPANION],
    stager="staging:stage",
    placer="placement:holder_of",
)
