"""The live link: a form follows its force diagram while that is edited."""

from __future__ import annotations

import time
from typing import Any

import bpy

from strutwork import InputError
from strutwork.progress import finish

from ..scene import memo, storage
from ..scene.sources import changed, read_sources
from ..scene.units import Units, as_typed
from . import model, results, solving
from .settings import NAMES, engine_settings

#: Seconds. A longer solve is given up, as it would freeze every edit.
_PATIENCE = 2.0
_busy: list[bool] = []


def follow(context: Any, obj: Any, depsgraph: Any) -> None:
    """Solve the form again if its diagram has changed. If that fails, it stays out of date."""
    sources = model.sources_of(obj)
    if obj.data.is_editmode or not sources or not all(source.exists for source in sources):
        return
    if not changed(sources, depsgraph):
        return
    from strutwork.polyhedral.cells.finder.tracking import Tracker

    faces, sources = read_sources([source.object for source in sources], depsgraph, afresh=False)
    chosen, until = obj.strutwork_polyhedral, time.monotonic() + _PATIENCE
    units = Units.of(context.scene)

    def watch(_: str) -> None:
        if time.monotonic() > until:
            raise InputError("It is too large to follow live.")

    # A diagram that failed is not tried again until it changes.
    asked = [getattr(chosen, name) for name in NAMES]
    state = [(source.stamp, source.matrix.tobytes()) for source in sources], asked, units
    failures: list[str] = memo.remembered(obj, "live", state, list)
    if failures:
        return
    try:
        storage.check_writable(obj, model.version())
        settings, distance = engine_settings(chosen, units), as_typed(chosen.merge_distance)
        trackers: list[Tracker] = memo.remembered(obj, "tracker", distance, list)
        force = trackers[0].follow(faces) if trackers else None
        if force is None:
            force = finish(solving.cells_of(faces, sources, distance), watch)
            trackers[:] = [Tracker(faces, force)]
        force = solving.marked(force, sources)
        solved = finish(solving.solve(obj, force, settings, depsgraph), watch)
        results.write_form(context, obj, solved, sources, count_freedoms=False)
    except InputError as error:
        failures.append(getattr(error, "finding", str(error)))


@bpy.app.handlers.persistent
def _on_update(scene: Any, depsgraph: Any) -> None:
    if _busy or depsgraph.mode != "VIEWPORT" or scene != bpy.context.scene:
        return
    _busy.append(True)
    try:
        for obj in [
            each for each in scene.objects if model.is_form(each) and each.strutwork_polyhedral.live
        ]:
            follow(bpy.context, obj, depsgraph)
    finally:
        _busy.clear()


HOOKS = [(bpy.app.handlers.depsgraph_update_post, _on_update)]
