"""The site workbench: a vault or a layout from an outline, supports and loads."""

from ..analysis.model import exact_sources
from ..workbench import Offer, Workbench
from . import (
    drags,
    drawing,
    live,
    model,
    operators,
    overlay,
    panel,
    picking,
    placing,
    settings,
    tools,
)

_MODULES = settings, operators, placing, drags, drawing, panel

WORKBENCH = Workbench(
    __name__,
    label="From a Site",
    description="A vault, or the truss of least material, from an outline, supports and loads",
    place=7,
    classes=[each for module in _MODULES for each in module.CLASSES],
    settings=settings,
    tools=[tools.TOOLS],
    starts=[Offer(drawing.StartSite.bl_idname, "SPHERECURVE", "Vault", {"kind": "VAULT"}, place=1)],
    in_hand=model.site_in_hand,
    examples=[
        Offer(operators.AddVault.bl_idname, "SPHERECURVE", choice="example"),
        Offer(operators.AddLayout.bl_idname, "OUTLINER_DATA_LATTICE", choice="example"),
    ],
    picked=picking.picked,
    overlay=overlay.paint,
    hooks=[(exact_sources, model.exact_nodes), *live.HOOKS],
    stop=live.unregister_timer,
    exporter="exchange:read",
    importer="exchange:open_site",
    stager="staging:stage",
    placer="placement:holder_of",
)
