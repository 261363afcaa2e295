"""Runs batches from the preferences: from a button, or from `blender --background`."""

from ..preferences import sections
from ..workbench import Workbench
from . import operators, panel, settings

WORKBENCH = Workbench(
    __name__,
    label="Batch",
    description="Run many jobs from files",
    place=6,
    classes=[*operators.CLASSES, panel.Workbench],
    settings=settings,
    hooks=[(sections, panel.draw_section)],
)
