"""What a building's load path adds to its walls: their material, verdicts and buttresses."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import Floats, norm
from .project import NEWTONS, RESULT, Project, flag, measure, words
from .step import label, listed, reals


def add_masonry(project: Project, load_path: Any) -> str:
    """The walls' material."""
    masonry, material = load_path.scheme.masonry, project.add("IFCMATERIAL('Masonry',$,$)")
    sets = {
        "Pset_MaterialCommon": {"MassDensity": measure("MASSDENSITY", masonry.density)},
        "Strutwork_Material": {"Strength": measure("PRESSURE", 1e6 * masonry.strength)},
    }
    project.describe_material(material, sets, (0.8, 0.74, 0.66))
    return material


def add_checks(
    project: Project, load_path: Any, walls: Mapping[int, tuple[str, str]], material: str
) -> None:
    """`walls` has the key and the entity of each, by its index in the sketch."""
    boxes, buttresses = iter(load_path.buttresses.points.reshape(-1, 8, 3)), []
    for wall in load_path.walls:
        (key, entity), verdict = walls[wall.setting.wall.member.index], wall.verdict
        values = {
            "Solved": flag(verdict.solved),
            "Verdict": words(verdict.heading),
            "Message": words(verdict.message),
        }
        if verdict.use is not None:
            values["Utilization"] = measure("RATIO", min(verdict.use, 1e30))
        for axis, force in zip("XYZ", wall.load.tolist(), strict=True):
            values[f"Load{axis}"] = measure("FORCE", NEWTONS * force)
        project.describe(key, entity, RESULT, values)
        for number in range(1, len(wall.descent.buttresses) + 1):
            name = f"Buttress {number} of wall {wall.name}"
            buttresses.append(
                _add_buttress(project, f"{key}\n\nbuttress {number}", name, next(boxes))
            )
    if buttresses:
        project.relate(
            "ASSOCIATESMATERIAL", f"{project.key} buttresses", f"{listed(buttresses)},{material}"
        )


def _add_buttress(project: Project, key: str, name: str, corners: Floats) -> str:
    """`corners`, (8, 3), go round its base and then round its top."""
    middle, sides = corners[:4].mean(axis=0), corners[[1, 3, 4]] - corners[0]
    (width, depth, height), storey = norm(sides).round(9).tolist(), project.storey_at(middle[2])
    at = middle - np.append(project.origin[:2], storey.level)
    position = project.position(at.round(9), project.upward, project.direction(sides[0] / width))
    profile = project.shared(f"IFCRECTANGLEPROFILEDEF(.AREA.,$,$,{reals((width, depth))})")
    shape = project.shape(project.view("Body", "SweptSolid", project.extrusion(profile, height)))
    placed = f"{project.placement(storey.placement, position)},{shape}"
    entity = project.rooted("COLUMN", key, f"{label(name)},$,'Buttress',{placed},$,.PILASTER.")
    project.quantify(key, entity, "Column", {"Length": height, "NetVolume": width * depth * height})
    project.contain(storey, entity)
    return entity
