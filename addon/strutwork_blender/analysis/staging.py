"""Sets an analysed frame from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from strutwork.arrays import norm, sum_by
from strutwork.formats.analysis.files import stored_sections
from strutwork.formats.frame_json import loads_with_extras
from strutwork.frame import Analysis
from strutwork.frame.preparation import CAUTION

from ..scene.meshes import new_object, write_attribute, write_lines
from ..scene.selection import select_only
from ..scene.staged import Staged
from ..scene.struts import frame_struts, give_struts, plain_material
from ..scene.supports import write_supports
from . import model
from .operators import typical_length

#: Past this many members, struts cost gigabytes and merge into a block.
_MAX_STRUTS = 150_000


def show_struts(obj: Any, share: float = 0.025) -> None:
    """Struts that are thick enough to be seen in a picture."""
    struts = give_struts(obj, {"Min Radius": share * typical_length(obj), "Hub Size": 1.8})
    struts.show_viewport = struts.show_render = len(obj.data.edges) <= _MAX_STRUTS


def light_struts(obj: Any) -> None:
    """For the picture only: the studio has no sky, so the struts need a glow of their own."""
    for node in frame_struts(obj).node_group.nodes:
        if (socket := node.inputs.get("Material")) is not None:
            old = socket.default_value
            gain = 0.3 if old.name in ("Strut", "Hub") else 1.0
            socket.default_value = plain_material(
                old.name, (*(gain * part for part in old.diffuse_color[:3]), 1)
            )


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The frame with its results. All that loaded it is kept as point loads."""
    frame, extras = loads_with_extras(record["json"], "The result")
    moves, mode = (
        None if extras.get(k) is None else np.array(extras[k]) for k in ("displacements", "mode")
    )
    result = Analysis(frame, moves, stored_sections(extras), mode, frame.report["mechanisms"])
    obj, origin = new_object("Frame", context.scene.collection), frame.nodes.min(axis=0).round()
    obj.location = origin
    write_lines(obj.data, frame.nodes - origin, frame.members)
    write_supports(obj, frame.supports)
    count, external = len(frame.nodes), frame.external
    loads = sum_by(external.nodes[external.is_load], external.vectors[external.is_load], count)
    write_attribute(obj.data, "load", "POINT", loads)
    obj.strutwork_analysis.self_weight = False
    select_only(context, [obj])
    model.write(context, obj, result)
    show_struts(obj)

    def show_mode() -> None:
        light_struts(obj)
        if mode is not None:
            moved = new_object("Mode", context.scene.collection)
            moved.location = origin
            moving = frame.members[norm(mode)[frame.members].max(axis=1) > 0.02]
            write_lines(
                moved.data, frame.nodes - origin + 0.45 * typical_length(obj) * mode, moving
            )
            write_attribute(moved.data, "fault", "EDGE", np.ones(len(moving), bool))
            show_struts(moved, 0.018)

    caption = "A MECHANISM: it has no forces. Pink shows how it moves"
    if frame.forces is not None:
        push, pull = 0.0 - frame.forces.min(initial=0), frame.forces.max(initial=0)
        verdict = "" if result.solved else "OVERLOADED where pink. "
        caption = f"{verdict}Up to {push:.4g} in compression, {pull:.4g} in tension. {CAUTION}"
    return Staged([obj], caption, show_mode)
