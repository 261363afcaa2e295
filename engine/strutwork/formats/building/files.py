"""Writes a building and its loads in every format that can hold them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, offsets
from ...building import LoadPath, Scheme
from ...building.masonry import CheckedWall
from ...frame import Frame, Verdict
from ...polygons import Polygons
from ...progress import Steps, steps_of, stepwise
from .. import obj, schedule, stl
from ..analysis.files import dump_json
from ..export import Export, Schedule
from ..files import Writers, write_file
from ..frame_files import sheet_writers
from ..picture.units import METRIC, Units
from ..walls.files import all_faces
from .picture import building_picture
from .specification import load

__all__ = ["read_scheme", "write_load_path"]

FORMAT, VERSION = "strutwork.building", 1


def read_scheme(
    path: str | os.PathLike[str], variables: Mapping[str, float] | None = None
) -> Scheme:
    """The building that a TOML file specifies. `variables` override those of its sketch."""
    return load(Path(path)).scheme(variables)


def write_load_path(result: LoadPath, path: str | os.PathLike[str]) -> None:
    """Write any format of the command's but Blender's, whole or not at all."""
    write_file(path, building_export(result, Path(path).stem).contents)


def building_export(result: LoadPath, title: str, units: Units = METRIC) -> Export:
    """`units` are those of the pictures and the schedule."""
    writers: Writers = {
        ".json": lambda: dump_report(result),
        ".obj": lambda: dump_model(result),
        **sheet_writers(lambda units: building_picture(result, title, units), units),
        ".csv": Schedule(lambda units, _: dump_schedule(result, units), units),
        ".stl": partial(dump_stl, result),
    }
    return Export(writers, title, "" if result.solved else result.verdict.message, result=result)


def solids(result: LoadPath) -> Polygons:
    """The faces of the walls, the slabs and the buttresses."""
    walls = result.scheme.walls
    parts = [all_faces(walls)] if walls is not None and walls.members else []
    parts.append(result.buttresses)
    firsts = offsets(np.array([len(each.points) for each in parts]))
    return Polygons(
        np.concatenate([each.points for each in parts]),
        np.concatenate([each.corners + at for each, at in zip(parts, firsts, strict=False)]),
        offsets(np.concatenate([each.sizes for each in parts])),
    )


def whole_frame(result: LoadPath) -> tuple[Frame, Floats]:
    """The members of all the roofs as one frame, and their (m,) diameters."""
    nodes: list[Floats] = [np.zeros((0, 3))]
    members: list[Ints] = [np.zeros((0, 2), np.int64)]
    sizes: list[Floats] = [np.zeros(0)]
    for each in result.frames.values():
        frame, sections = each.structure, each.sections
        members.append(frame.members + sum(map(len, nodes)))
        nodes.append(frame.nodes)
        sizes.append(np.broadcast_to(sections.diameters if sections else 0.05, frame.lengths.shape))
    return Frame(np.concatenate(nodes), np.concatenate(members)), np.concatenate(sizes)


def dump_model(result: LoadPath) -> str:
    """OBJ, with the solids as faces and the members as lines."""
    faces, frame = solids(result), whole_frame(result)[0]
    text = obj.dump_faces(replace(faces, points=np.vstack([faces.points, frame.nodes])))
    warning = "" if result.solved else "# This building does not stand.\n"
    return warning + text + obj.dump_lines(frame.members + len(faces.points))


@stepwise
def dump_stl(result: LoadPath) -> Steps[bytes]:
    """The solids, and struts of the members' diameters. The parts touch, and are not fused."""
    faces, (frame, diameters) = solids(result), whole_frame(result)
    points, triangles = (
        faces.points,
        faces.triangles[0] if len(faces) else np.zeros((0, 3), np.int64),
    )
    if len(frame.members):
        tips, struts = yield from steps_of(stl.strut_triangles, frame, diameters)
        points, triangles = np.vstack([points, tips]), np.vstack([triangles, struts + len(points)])
    return stl.dump_triangles(points, triangles, result.solved)


def _judged(verdict: Verdict) -> dict[str, Any]:
    found = {"stands": verdict.solved, "verdict": verdict.heading, "message": verdict.message}
    return found | {"utilization": verdict.use, "case": verdict.case}


def _by_case(result: LoadPath, values: Floats) -> dict[str, Any]:
    """From (c, ...) values."""
    return dict(zip(result.cases.names, (values + 0.0).tolist(), strict=True))


def _wall(result: LoadPath, wall: CheckedWall) -> dict[str, Any]:
    descent, line, usual = wall.descent, wall.thrust_line, result.cases.usual
    found = {"name": wall.name, "title": wall.title, "load": wall.load.tolist()}
    found |= _judged(wall.verdict)
    found |= {"length": wall.setting.wall.length, "thickness": float(descent.thicknesses.min())}
    found |= {"weight": wall.weight, "checks": wall.uses, "uplift": wall.uplift}
    found["foot"] = {
        "stations": descent.edges.tolist(),
        "points": descent.feet.tolist(),
        "per_metre": (usual @ wall.per_metre + 0.0).tolist(),
        "moment_per_metre": (usual @ descent.foot[..., 3:] / descent.widths[:, None]).tolist(),
        "cases": _by_case(result, wall.per_metre.transpose(1, 0, 2)),
    }
    found["lintels"] = [
        {"start": each.start, "span": each.span, "depth": each.depth}
        | {"needed_depth": float(each.needed_depths.max()), "load": float(each.loads.max())}
        | {"moment": float(each.moments.max()), "shear": float(each.shears.max())}
        for each in wall.lintels
    ]
    found["thrust_line"] = {
        "combination": line.combination,
        "width": line.width,
        "faces": line.faces,
        **{key: getattr(line, key).tolist() for key in ("points", "offsets", "forces")},
    }
    if wall.fault is None and not wall.stands:
        buttress = wall.needed_buttress
        found["remedies"] = {
            "thickness": wall.needed_thickness,
            "buttress": buttress and asdict(buttress),
            "tie": wall.tie_helps,
        }
    return found


def dump_report(result: LoadPath) -> str:
    usual, verdict, walls = result.cases.usual, result.verdict, result.scheme.walls
    points, forces = result.grounded
    moments = forces[..., 3:] + np.cross(points[:, None], forces[..., :3])
    totals = np.concatenate([forces[..., :3], moments], axis=2).sum(axis=0)
    frames = {}
    for name, roof in result.roofs.items():
        frames[name] = json.loads(dump_json(roof.analysis, {})) | {"roles": roof.roles}
    variables = {} if walls is None else walls.solution.variables
    uses: dict[str, list[float | None]] = {
        "roof_utilization": [each.verdict.use for each in result.frames.values()],
        "wall_utilization": [wall.use for wall in result.walls],
    }
    document = {
        "format": FORMAT,
        "version": VERSION,
        "variables": {name: value for name, value in variables.items() if type(value) is float},
        "frames": frames,
        "walls": [_wall(result, wall) for wall in result.walls],
        "footings": [
            {"roof": each.roof, "at": each.point.tolist(), "on": each.on, "column": each.is_column}
            | {"load": (usual @ each.forces[:, :3]).tolist()}
            | {
                "moment": (usual @ each.forces[:, 3:]).tolist(),
                "cases": _by_case(result, each.forces),
            }
            for each in result.footings
        ],
        "ground": {
            "load": result.ground_load.tolist(),
            "moment": (usual @ totals[:, 3:]).tolist(),
            "cases": _by_case(result, totals),
        },
        "faults": [
            {"part": each.part, "message": each.message, "points": each.points.tolist()}
            for each in result.faults
        ],
        "report": {
            "solved": verdict.solved,
            "verdict": verdict.heading,
            "weakest": result.weakest,
            "governs" if verdict.solved else "message": verdict.message,
            "utilization": verdict.use,
            **{key: max(filter(None, each), default=None) for key, each in uses.items()},
            "mass": float(result.mass),
            "wall_weight": float(sum(wall.weight for wall in result.walls)),
            "ground_load": float(0.0 - result.ground_load[2]),
            "notes": result.notes,
        },
    }
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def dump_schedule(result: LoadPath, units: Units = METRIC) -> str:
    """A row for each roof, wall and footing, with its unfactored load."""
    rows: list[list[Any]] = []
    for name, each in result.frames.items():
        external = each.structure.external
        load = external.vectors[external.is_load].sum(axis=0).tolist()
        rows.append(["roof", name, each.verdict.heading, each.verdict.use, each.mass, *load, None])
    for wall in result.walls:
        foot = float(-(result.cases.usual @ wall.per_metre)[:, 2].min())
        rows.append(
            ["wall", wall.name, wall.verdict.heading, wall.use, None, *wall.load.tolist(), foot]
        )
    for footing in result.footings:
        load, (x, y, _) = (result.cases.usual @ footing.forces[:, :3]).tolist(), footing.point
        kind = "column" if footing.is_column else "support"
        rows.append([kind, f"{footing.roof} at ({x:g}, {y:g})", None, None, None, *load, None])
    header = "part name verdict utilization mass load_x load_y load_z most_per_metre"
    return schedule.dump_columns(
        {name: [row[at] for row in rows] for at, name in enumerate(header.split())}, units
    )
