"""A vault or a layout as frame JSON with its force diagram, and in every other format."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np

from ...arrays import Floats, segments_along
from ...frame import Frame, Supports
from ...planar import lifted
from ...polygons import Polygons
from ...rounding import round_down
from ...site import Layout, Vault
from ...site.paths import closed
from ...truss import Plane, Solution
from .. import frame_json, obj, schedule
from ..export import Export, Schedule
from ..frame_files import frame_writers, sheet_writers
from ..frame_picture import frame_picture
from ..layers import force_layers
from ..picture.model import Layer, Note, Pen, Picture, View, fitting
from ..picture.palette import GREY
from ..picture.units import Units
from ..truss import files as truss_files
from ..truss.picture import truss_picture

#: A (3, 4) turn and shift that changes nothing.
_IN_PLACE = np.eye(4)[:3]
#: With more members, a plane layout's picture has no room for Bow's notation.
_MAX_LETTERED = 400


def _placed(points: Floats, placing: Floats) -> Floats:
    return points @ placing[:, :3].T + placing[:, 3]


def _turned(frame: Frame, placing: Floats) -> Frame:
    if np.array_equal(placing, _IN_PLACE):
        return frame
    turn, (held, ways) = placing[:, :3].T, frame.supports.directions()
    if (loading := frame.external.loading) is not None:
        cases = tuple(replace(case, forces=case.forces @ turn) for case in loading.cases)
        loading = replace(loading, cases=cases)
    return replace(
        frame,
        nodes=_placed(frame.nodes, placing),
        external=replace(frame.external, vectors=frame.external.vectors @ turn, loading=loading),
        supports=Supports.against(held, ways @ turn) if len(held) else frame.supports,
    )


def _outline(result: Vault | Layout, placing: Floats, level: float) -> Layer:
    rings = [lifted(closed(ring)) for ring in (result.site.outline, *result.site.holes)]
    sides = np.concatenate([segments_along(ring) for ring in rings])
    lines = _placed(sides + np.array([0, 0, level]), placing)
    return Layer("SITE", lines, colour=GREY, pen=Pen(0.8, dashes="6 4"))


def export(result: Vault | Layout, title: str, placing: Floats = _IN_PLACE) -> Export:
    """The result as it is written, after the (3, 4) turn and shift `placing`."""
    frame = _turned(result.frame, placing)
    own = _vault_writers if isinstance(result, Vault) else _layout_writers
    writers = {**frame_writers(frame), **own(result, frame, title, placing)}  # type: ignore[arg-type]
    return Export(writers, title, result.message, frame, result)


def _vault_writers(vault: Vault, frame: Frame, title: str, placing: Floats) -> dict[str, Any]:
    faces, diagram = (
        Polygons(frame.nodes, vault.faces.corners, vault.faces.starts),
        vault.reciprocal,
    )
    points = None if diagram is None else diagram.points @ placing[:2, :2].T

    def as_json() -> str:
        extras: dict[str, Any] = {"faces": faces.to_lists(), "reciprocal": None}
        if diagram is not None and points is not None:
            extras["reciprocal"] = {"points": points.tolist(), "members": diagram.members.tolist()}
        return frame_json.dumps(frame, extras)

    def as_obj() -> str:
        loops = (" ".join(str(corner + 1) for corner in loop) for loop in faces.to_lists())
        return obj.dump_frame(frame) + "".join(f"f {loop}\n" for loop in loops)

    def draw(units: Units) -> Picture:
        panels = Layer("PANELS", faces=faces, colour=GREY, shown=False).off_page()
        site = _outline(vault, placing, float(vault.structure.nodes[:, 2].min()))
        picture = frame_picture(frame, units, more=[site, panels], title=title)
        picture = replace(picture, notes=[*picture.notes, *map(Note, vault.notes)])
        if diagram is None or points is None:
            return picture
        return _with_thrusts(picture, frame, points[diagram.members])

    return {".json": as_json, ".obj": as_obj, **sheet_writers(draw)}


def _with_thrusts(picture: Picture, frame: Frame, lines: Floats) -> Picture:
    """The diagram of (m, 2, 2) `lines`: a view of its own on a page, and beside the plan in DXF."""
    tips, forces = lines.reshape(-1, 2), frame.known_forces()
    low, high = frame.nodes.min(axis=0)[:2], frame.nodes.max(axis=0)[:2]
    size = float((high - low).max())
    scale = round_down(size / float(np.ptp(tips, axis=0).max()))
    beside = (lines - tips.min(axis=0)) * scale + [high[0] + 0.3 * size, low[1]]
    drawn = force_layers(lines, forces, "THRUST-", pen=Pen(0.8))[:-1]
    drawn = [replace(layer, name="", pen=Pen(0.8, layer.name.lower())) for layer in drawn]
    drawn += [layer.off_page() for layer in force_layers(beside, forces, "THRUST-")[:-1]]
    fit = picture.units.scale(fitting(tips, 1000, 600), "force")
    view = View(
        "thrusts", "Thrusts: the members' forces in plan", drawn, fit, tips, quantity="force"
    )
    note = Note(f"In DXF the diagram of thrusts lies beside the plan, with 1 kN as {scale:g} m.")
    return replace(picture, rows=[*picture.rows, [view]], notes=[*picture.notes, note])


def placed_truss(layout: Layout, placing: Floats, case: str | None = None) -> Solution:
    """A plane layout as a truss, in its plane after the (3, 4) turn and shift."""
    solution = layout.as_truss(case)
    plane = Plane(placing[:, 3], placing[:, :2].T)
    return replace(solution, truss=replace(solution.truss, plane=plane))


def _layout_writers(layout: Layout, frame: Frame, title: str, placing: Floats) -> dict[str, Any]:
    has_diagram = layout.is_plane and len(frame.members) > 0
    cases = {name: _turned(case, placing) for name, case in layout.cases.items() if name}

    def as_json() -> str:
        extras: dict[str, Any] = {"areas": layout.areas.tolist()}
        if cases:
            extras["case_forces"] = {k: case.known_forces().tolist() for k, case in cases.items()}
        if has_diagram:
            drawn = json.loads(truss_files.dumps(placed_truss(layout, placing)))
            extras |= {key: drawn[key] for key in ("reciprocal", "plane")}
        return frame_json.dumps(frame, extras)

    def draw(units: Units) -> Picture:
        notes = [
            *layout.notes,
            *(f"The forces are those of case {name}." for name in list(cases)[:1]),
        ]
        if has_diagram and layout.solved and len(frame.members) <= _MAX_LETTERED:
            picture = truss_picture(placed_truss(layout, placing), title, units)
        else:
            picture = frame_picture(
                frame, units, more=[_outline(layout, placing, 0.0)], title=title
            )
        return replace(picture, notes=[*picture.notes, *map(Note, notes)])

    def as_csv(units: Units, _: object) -> str:
        forces: dict[str, Any] = {f"force in {name}": case.forces for name, case in cases.items()}
        return schedule.dump_members(frame, units, area=layout.areas, **forces)

    return {".json": as_json, ".csv": Schedule(as_csv), **sheet_writers(draw)}
