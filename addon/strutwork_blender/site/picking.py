"""The handle that is picked in a site, and what Blender's keys do with it."""

from __future__ import annotations

from functools import partial
from typing import Any

from ..interface import tool_in_hand
from ..picked import Call, Picked
from ..scene import memo
from . import handles, model
from .model import Model

#: By kind: the operator that drags it, and why it cannot be removed if it cannot.
_MOVERS = {"height": "site_set_height", "edge": "vault_curve_edge", "rib": "vault_set_rib"}
_KEPT = {
    "height": "The height cannot be removed. Press Alt A to let go of it.",
    "edge": "A free edge cannot be removed. Lay a line of supports under it.",
}


def _numbering(found: Model) -> tuple[int, ...]:
    """While this stays the same, an index names the same part."""
    site = found.site
    parts = site.supports, site.loads, getattr(found.settings, "ribs", ()), site.outline
    return tuple(map(len, (*parts, *site.holes)))


def _state(obj: Any, found: Model) -> list[tuple[str, int]]:
    return memo.remembered(obj, "site pick", _numbering(found), list)


def pick(obj: Any, found: Model, handle: handles.Handle | None) -> None:
    _state(obj, found)[:] = [] if handle is None else [(handle.kind, handle.index)]


def held(obj: Any, found: Model, every: list[handles.Handle]) -> handles.Handle | None:
    """The one of the site's handles that is picked, if any."""
    state = _state(obj, found)
    return next((each for each in every if (each.kind, each.index) in state), None)


def is_removable(handle: handles.Handle) -> bool:
    return handle.kind not in _KEPT


def picked(context: Any) -> Picked | None:
    obj = model.site_in_hand(context) if tool_in_hand(context) == handles.SHAPE_TOOL else None
    found = None if obj is None or not obj.visible_get() else model.shown(obj)
    if not isinstance(found, Model) or not _state(obj, found):
        return None
    kind, index = _state(obj, found)[0]
    remove: Call = "strutwork.site_remove", {"what": kind.upper(), "index": index}
    move = f"strutwork.{_MOVERS.get(kind, 'site_move')}", {"pick": True}
    return Picked(move, _KEPT.get(kind, remove), partial(pick, obj, found, None))
