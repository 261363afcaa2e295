"""Sets a sketch from the command line in a scene."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from strutwork.formats.walls.files import load_record

from ..scene.staged import Staged
from ..scene.struts import plain_material
from . import model


def stage(context: Any, record: Mapping[str, Any]) -> Staged:
    """The sketch's object, ready to edit."""
    text, joints = load_record(dict(record))
    obj = model.store(context, None, text, model.solved(text, joints))
    for name, colour in (("Walls", (0.5, 0.36, 0.26, 1)), ("Floors", (0.3, 0.31, 0.33, 1))):
        obj.data.materials.append(plain_material(name, colour))
    building = model.load(obj)
    model.show(context.scene, obj, building)
    verdict = "solved" if building.solution.solved and not building.faults else "NOT SOLVED"
    return Staged([obj], f"Wall sketch, {verdict}. Freedoms: {building.solution.freedoms}")
