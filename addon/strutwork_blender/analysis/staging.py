"""Sets an analysed frame from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from strutwork.arrays import Floats, norm
from strutwork.formats.frame_json import loads_with_extras
from strutwork.frame import Analysis, Combination, Frame, Verdict
from strutwork.frame.preparation import CAUTION
from strutwork.rounding import beside

from ..scene.meshes import new_object, write_attribute, write_lines
from ..scene.selection import select_only
from ..scene.staged import Staged
from ..scene.struts import frame_struts, give_struts, plain_material
from . import live, model
from .importing import Described, write_described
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


@dataclass(frozen=True, eq=False)
class _Reported(Analysis):
    """An analysis that the command has made, as its JSON has it. Nothing is worked out again."""

    extras: Mapping[str, Any] = field(default_factory=dict)

    def _numbers(self, name: str) -> Floats | None:
        return None if self.extras.get(name) is None else np.array(self.extras[name])

    @cached_property
    def frame(self) -> Frame:
        return self.structure

    @cached_property
    def utilization(self) -> Floats | None:
        return self._numbers("utilization")

    @property
    def moments(self) -> Floats | None:
        return self._numbers("moments")

    @property
    def combinations(self) -> list[Combination]:
        return [Combination(e["name"], e["factors"]) for e in self.extras.get("combinations", ())]

    @cached_property
    def notes(self) -> list[str]:
        return list(self.structure.report["notes"])

    @cached_property
    def verdict(self) -> Verdict:
        report = self.structure.report
        message = report.get("governs") or report.get("message") or ""
        return Verdict(report["solved"], report["verdict"], message, members=self.faults)


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The frame with its results, and all that is needed to check it again."""
    frame, extras = loads_with_extras(record["json"], "The result")
    moves, mode = (
        None if extras.get(k) is None else np.array(extras[k]) for k in ("displacements", "mode")
    )
    found = Described.of(frame, extras)
    result = _Reported(
        frame, moves, found.sections, mode, frame.report["mechanisms"], extras=extras
    )
    obj, origin = new_object("Frame", context.scene.collection), frame.nodes.min(axis=0).round()
    obj.location = origin
    kept = frame.forces is not None and moves is None
    local = replace(frame, nodes=frame.nodes - origin, forces=frame.forces if kept else None)
    write_described(obj, found, local, np.zeros(0, np.int64))
    select_only(context, [obj])
    with live.paused():
        chosen = obj.strutwork_analysis
        chosen.keep_forces, chosen.second_order = kept, frame.deformation is not None
        chosen.live = True
        if found.sections is None:
            chosen.sections = "NONE"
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
        push, pull = (beside(each, max(push, pull), 4) for each in (push, pull))
        verdict = result.verdict.heading
        verdict = verdict if result.solved else verdict.upper()
        verdict += "; overloaded where pink. " if len(result.faults) else ". "
        caption = f"{verdict}Up to {push:.4g} in compression, {pull:.4g} in tension. {CAUTION}"
    return Staged([obj], caption, show_mode)
