"""Analysis, sizing and solid struts, for any mesh whose edges are a frame."""

from ..workbench import Workbench
from . import (
    exchange,
    live,
    operators,
    overlay,
    panel,
    place_operators,
    pointing,
    settings,
    verdict,
)

_MODULES = settings, operators, place_operators, verdict, panel

WORKBENCH = Workbench(
    __name__,
    label="Analysis",
    description="Loads, sections, and whether any frame stands",
    place=5,
    classes=[exchange.ExportAnalysis, *(each for module in _MODULES for each in module.CLASSES)],
    settings=settings,
    overlay=overlay.paint,
    hooks=live.HOOKS,
    stop=live.stop,
    modules=[pointing],
    exporter="exchange:read",
    stager="staging:stage",
    placer="placement:holder_of",
    verdict=verdict.draw_summary,
)
