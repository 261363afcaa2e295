"""Keeps a site's result in step with its changes, and with the objects that it follows."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.progress import finish

from .. import modal
from ..scene import storage
from ..scene.pause import Pause
from ..scene.units import Units
from ..viewport.drawing import Style
from . import handles, model, overlay, results, sources
from .model import Model

#: Seconds without a change before a slow site is solved.
_PAUSE = 0.4
#: No site follows its objects meanwhile.
paused = Pause()


def change(
    context: Any,
    obj: Any,
    found: Model,
    strict: bool = True,
    links: Mapping[str, Any] | None = None,
) -> None:
    """Store a changed model, solved now if that is quick, and soon if it is live.

    A vault that cannot be solved is refused if `strict`. Otherwise the panel gives the reason.
    """
    model.check_writable(obj)
    found = replace(found, current=False, problem="")
    _ = found.site.region
    if results.is_quick(found) or (bpy.app.background and obj.strutwork_site.live):
        refusable = strict and found.is_vault and not model.model_of(obj).problem
        found = finish(results.solving(found)) if refusable else results.attempted(found)
    results.store(context, obj, found, links)
    ask()


def ask() -> None:
    """Have the site in hand solved after a pause, if it is then out of date."""
    unregister_timer()
    if not bpy.app.background:
        bpy.app.timers.register(_solve_in_hand, first_interval=_PAUSE)


def _solve_in_hand() -> float | None:
    if modal.running():
        return _PAUSE
    for window in bpy.context.window_manager.windows:
        with bpy.context.temp_override(window=window):
            obj = model.site_in_hand(bpy.context)
            found = None if obj is None else model.shown(obj)
            if not isinstance(found, Model) or found.current or found.problem:
                continue
            if bpy.context.mode != "OBJECT":
                return _PAUSE
            if obj.strutwork_site.live:
                with suppress(RuntimeError):
                    bpy.ops.strutwork.solve_site("INVOKE_DEFAULT", True)
            break
    return None


def followed(obj: Any, found: Model, depsgraph: Any, own: bool | None = None) -> tuple[Model, Any]:
    """The model with its outline and its target as their objects have them now, and its links.

    `own` says that the outline's mesh is to be the vault's pattern. If nothing is new, the model
    is the very same.
    """
    from strutwork.site.outlines import in_plan
    from strutwork.site.reshaping import with_rings

    (outline, target), links = model.sources_of(obj), dict[str, Any]()
    if outline is not None and sources.is_drawing(outline):
        link = storage.peek(obj, "source")
        placing: Any = link.get("placing") if isinstance(link, dict) else None
        if np.shape(placing) != (12,):
            whole = sources.target_matrix(obj, found, outline)
            placing, link = (whole @ np.linalg.pinv(sources.scaling(outline)))[:3].ravel(), {}
        matrix = np.reshape(placing, (3, 4)) @ sources.scaling(outline)
        faces, edges, stamp = sources.read(outline, depsgraph, matrix)
        if stamp != link.get("stamp") or own:
            links["source"] = {"placing": placing, "stamp": stamp}
            drawn, rings = in_plan(faces, edges)
            if stamp != link.get("stamp"):
                found = model.reshaped(found, with_rings(found.site, rings))
            if found.is_vault and (own or not isinstance(found.settings.pattern, str)):
                found = replace(found, settings=replace(found.settings, pattern=drawn))
    elif own:
        raise InputError("Choose the outline's object first: its mesh is the pattern.")
    if found.is_vault and target is not None and sources.is_drawing(target):
        faces, _, stamp = sources.read(target, depsgraph, sources.target_matrix(obj, found, target))
        if stamp != storage.peek(obj, "target"):
            links["target"] = stamp
            settings = replace(found.settings, target=faces, least_load_path=False)
            found = replace(found, settings=settings)
    return found, links


def follow(context: Any, obj: Any, depsgraph: Any) -> None:
    """Bring a site up to date with its objects. The panel shows any refusal."""
    if paused.active:
        return
    with suppress(InputError), paused():
        found = model.model_of(obj)
        model.check_writable(obj)
        try:
            fresh, links = followed(obj, found, depsgraph)
            if links:
                change(context, obj, fresh, False, links)
        except InputError as error:
            if str(error) != found.problem:
                # Forgetting the stamps makes any next state of the objects count as new.
                link = storage.peek(obj, "source")
                links = {
                    "source": link | {"stamp": ""} if isinstance(link, dict) else None,
                    "target": "",
                }
                results.store(
                    context, obj, replace(found, current=False, problem=str(error)), links
                )


@bpy.app.handlers.persistent
def _on_update(scene: Any, depsgraph: Any) -> None:
    if depsgraph.mode != "VIEWPORT":
        return
    moved = {
        u.id.original for u in depsgraph.updates if u.is_updated_geometry or u.is_updated_transform
    }
    for obj in filter(model.is_site, scene.objects):
        if moved & set(model.sources_of(obj)):
            follow(bpy.context, obj, depsgraph)


@bpy.app.handlers.persistent
def _on_load(*_: Any) -> None:
    """Load the solver as a part of opening a file that has a site, and not in its first redraw."""
    obj: Any = next(filter(model.is_site, bpy.context.scene.objects), None)
    if obj is not None and isinstance(found := model.shown(obj), Model):
        handles.draggable(obj, found)
        if found.is_vault and found.result is not None:
            overlay.drawing(found, found, Style(), Units.of(bpy.context.scene), (False, True))


def unregister_timer() -> None:
    if bpy.app.timers.is_registered(_solve_in_hand):
        bpy.app.timers.unregister(_solve_in_hand)


HOOKS = [
    (bpy.app.handlers.depsgraph_update_post, _on_update),
    (bpy.app.handlers.load_post, _on_load),
]
