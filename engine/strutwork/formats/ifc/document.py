"""Puts walls and frames together in one IFC file, with their verdicts."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ...errors import InputError
from .frames import FramePart
from .identity import Earlier, Identity
from .masonry import add_checks, add_masonry
from .members import add_members, profiles
from .parts import Parts
from .project import RESULT, Project, flag, measure, origin_near, words
from .step import global_id, label, text
from .structural import Restraints, add_analysis_model

MAX_MEMBERS = 250_000
#: An input's extension is no part of a model's name, so a grid is the same model once it is sized.
_EXTENSION = re.compile(r"\.(json|toml|lisp|obj|dxf|3dm)$", re.IGNORECASE)


def dump_parts(parts: Parts, title: str, warning: str = "", earlier: str = "") -> str:
    """`warning` says why the whole does not hold. `earlier` is the text of an earlier export."""
    frames, walls = [part for part in parts.frames if len(part.written)], parts.walls
    count = sum(len(part.written) for part in frames)
    if count > MAX_MEMBERS:
        raise InputError(
            f"IFC is written for up to {MAX_MEMBERS:,} members, not {count:,}. Split the model."
        )
    corners = [part.nodes.min(axis=0) for part in frames]
    levels = [level for level, _ in walls.storeys] if walls else []
    if walls and levels:
        corners.append(np.array([walls.origin.real, walls.origin.imag, levels[0]]))
    if not corners:
        raise InputError("There is no member or wall to write as IFC. Choose another format.")
    corner, name = np.min(corners, axis=0), _EXTENSION.sub("", title) or "Model"
    # A model that was never solved, such as a grid, can still come with a warning.
    claimed = walls is not None or any(part.frame.forces is not None for part in frames)
    failed = bool(parts.faults or (warning and claimed))
    message = warning.removeprefix("Not solved. ") or " ".join(parts.faults)
    remark = "Not solved. " * failed + message
    if any(part.sections is None for part in frames):
        remark = f"{remark} Members without sections are shown as placeholders.".strip()
    key = _key(title)
    project = Project(name, key, origin_near(corner), levels or [float(corner[2])], remark)
    values = {
        "Solved": flag(not failed) if failed or claimed else "",
        "Message": words(message),
        "Notes": words(" ".join(walls.notes if walls else ())),
    }
    if (load_path := parts.load_path) is not None:
        values["Verdict"] = words(load_path.verdict.heading)
        values["Message"] = words(message or load_path.verdict.message)
        values["Notes"] = words(" ".join(load_path.notes))
    project.describe(key, project.building, RESULT, values)
    if walls is not None:
        from .walls import add_walls

        if load_path is None:
            add_walls(project, walls)
        else:
            masonry = add_masonry(project, load_path)
            add_checks(project, load_path, add_walls(project, walls, masonry), masonry)
    before = Earlier(earlier)
    for part in frames:
        _add_frame(project, part, part.name or name, Identity.of(part, key, before))
    project.close()
    return project.dumps(name, remark)


def is_export_of(content: str, title: str) -> bool:
    """Whether a file's text holds the project of the model with this title."""
    return global_id(_key(title)) in content


def _key(title: str) -> str:
    return global_id(f"Strutwork {unicodedata.normalize('NFC', _EXTENSION.sub('', title))}")


def _add_frame(project: Project, part: FramePart, name: str, identity: Identity) -> None:
    key, report, restraints = identity.key, part.frame.report, Restraints.of(part)
    storey = project.storey_at(float(part.nodes[:, 2].min()))
    down = project.position((0, 0, float(project.origin[2]) - storey.level))
    placement, sections = project.placement(storey.placement, down), profiles(project, part, key)
    elements = add_members(project, part, identity, sections, placement)
    message, notes = part.fault or str(report.get("governs", "")), restraints.notes + part.notes
    about = " ".join(filter(None, [f"{part.verdict}.", message, *notes]))
    attributes = f"{label(name)},{text(about)},$,{placement},$,$,$,.NOTDEFINED."
    assembly = project.rooted("ELEMENTASSEMBLY", key, attributes)
    project.aggregate(key, assembly, elements)
    project.contain(storey, assembly)
    model = add_analysis_model(
        project, part, identity, restraints, sections, elements, (name, about)
    )
    solved = report.get("solved")
    values = {
        "Solved": flag(solved) if isinstance(solved, bool) else "",
        "Verdict": words(part.verdict),
        "Message": words(message),
        "Notes": words(" ".join(notes)),
        "HasSections": flag(part.sections is not None),
    }
    for title, field in (("Utilization", "utilization"), ("CriticalFactor", "critical_factor")):
        if isinstance(figure := report.get(field), float) and np.isfinite(figure):
            values[title] = measure("RATIO", figure)
    project.describe(key, f"{assembly},{model}", RESULT, values)
