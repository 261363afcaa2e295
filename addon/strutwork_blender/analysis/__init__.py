"""Analysis, sizing and solid struts, for any mesh whose edges are a frame."""

from ..workbench import Workbench
from . import exchange, operators, overlay, panel, settings

WORKBENCH = Workbench(
    __name__,
    label="Analysis",
    description="Forces, displacements and sizes of any frame",
    place=5,
    classes=[*settings.CLASSES, *operators.CLASSES, exchange.ExportAnalysis, *panel.CLASSES],
    settings=settings,
    overlay=overlay.paint,
    exporter="exchange:read",
    stager="staging:stage",
    serves_others=True,
)
