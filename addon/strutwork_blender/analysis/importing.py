"""Gives an object all that frame JSON says of its joints, supports, loading and sections."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, sum_by
from strutwork.formats.analysis.files import loaded_faces, stored_groups, stored_sections
from strutwork.formats.frame_fields import letters
from strutwork.frame import MATERIALS, Frame, Loading, Sections
from strutwork.frame.load_cases import LoadCases
from strutwork.frame.loading import GIVEN
from strutwork.frame.structure import Structure

from ..scene.frames import write_frame
from ..scene.meshes import own_mesh, read_points, write_attribute
from ..scene.supports import write_supports
from . import live, places
from .places import LINES, LOAD, MEMBERS, POINTS, SUPPORT, Entry


@dataclass(frozen=True, eq=False)
class Described:
    """A file's frame, with those of its other fields that an analysis reads."""

    frame: Frame
    loading: Loading
    sections: Sections | None
    faces: Polygons | None
    labels: dict[str, Any]
    is_result: bool
    case: str

    @classmethod
    def of(cls, frame: Frame, extras: Mapping[str, Any]) -> Described:
        """Raises `InputError` for a field that is wrong, before any object is made."""
        sections, loading = stored_sections(extras), frame.external.loading or Loading()
        if sections is not None:
            sections.each(sections.areas, frame)
        if loading.up != "z":
            raise InputError("Its loading has y upwards, and Blender has z. Turn the frame first.")
        for case in loading.cases:
            for used, items in ((case.nodes, frame.nodes), (case.members, frame.members)):
                if ((used < 0) | (used >= len(items))).any():
                    raise InputError(f"The case {case.name!r} loads what the frame does not have.")
        labels = {name: stored_groups(frame, extras, f"{name}s") for name in ("group", "role")}
        has_roof = loading.on_roof or "faces" in extras
        faces = loading.faces or (loaded_faces(frame, extras) if has_roof else None)
        shown = _case(frame, loading, sections) if "combinations" in extras else ""
        return cls(
            frame, loading, sections, faces or None, labels, "displacements" in extras, shown
        )


def _case(frame: Frame, loading: Loading, sections: Sections | None) -> str:
    """The combination that a result's forces are for, which only its loads tell; or none."""
    external = frame.external
    given = sum_by(
        external.nodes[external.is_load], external.vectors[external.is_load], len(frame.nodes)
    )
    cases = LoadCases(Structure(frame, loading.upward), loading)
    columns = cases.loads(sections).nodal[:, :3]
    for name in ("", *(each.name for each in cases.combinations(1.0))):
        loads = columns @ cases.factors(cases.shown(name or None))
        if np.allclose(loads, given, rtol=0, atol=1e-9 * np.abs(given).max()):
            return name
    return ""


def write_sections(obj: Any, frame: Frame, sections: Sections) -> None:
    """As the members' own: the attribute `section` has each depth, width and wall in mm."""
    sizes = [sections.each(v, frame) for v in (sections.diameters, sections.widths, sections.walls)]
    sizes[2] = np.where(sections.each(sections.shape.solid, frame), 0.0, sizes[2])
    write_attribute(own_mesh(obj), "section", "EDGE", 1000 * np.column_stack(sizes))
    obj.strutwork_analysis.sections = "OWN"


def write_described(obj: Any, found: Described, local: Frame, faults: Any) -> None:
    """Fill a new object that is not turned. `local` is the frame in its coordinates."""
    frame, mesh, chosen = found.frame, obj.data, obj.strutwork_analysis
    external, count = frame.external, len(frame.nodes)
    with live.paused():
        write_frame(mesh, local, faults)
        # Loads that came from the loading are derived again, so they are kept apart.
        derived = external.is_load & ~external.own_loads
        for name, which in (("load", external.own_loads), ("derived_load", derived)):
            if name == "load" or which.any():
                sums = sum_by(external.nodes[which], external.vectors[which], count)
                write_attribute(mesh, name, "POINT", sums)
        write_supports(obj, frame.supports)
        if not len(frame.supports.nodes) and not external.is_load.all():
            mesh.attributes.remove(mesh.attributes["support"])
        for name, labels in found.labels.items():
            if labels is not None:
                write_attribute(mesh, name, "EDGE", labels)
        _set_loading(chosen, found)
        if found.sections is not None:
            _set_material(chosen, found.sections)
            write_sections(obj, frame, found.sections)
        nodes = read_points(mesh)
        entries = [*_supports(frame, nodes), *_loads(found, nodes), *_joints(chosen, frame, nodes)]
        places.write(obj, entries)
        if found.faces is not None:
            places.write_roof(obj, found.faces)


def _set_loading(chosen: Any, found: Described) -> None:
    loading = found.loading
    chosen.area_load, chosen.plan_load, chosen.case = loading.area, loading.plan, found.case
    for name in ("snow", "wind", "width", "permanent_factor", "variable_factor"):
        setattr(chosen, name, getattr(loading, name))
    # A result that states no loading has the members' weight among its loads, if it has it at all.
    states_it = found.is_result or found.sections or found.frame.external.loading
    if states_it:
        chosen.self_weight = loading.self_weight
    for each in loading.combinations:
        added = chosen.combinations.add()
        added.name = each.name
        added.factors = ", ".join(f"{name}={factor!r}" for name, factor in each.factors.items())


def _set_material(chosen: Any, sections: Sections) -> None:
    name = next((name for name, each in MATERIALS.items() if each == sections.material), "custom")
    chosen.material = name.upper().replace("-", "_")
    for key, value in asdict(sections.material).items() if name == "custom" else ():
        setattr(chosen, key, value)
    chosen.safety, chosen.cold_formed = sections.safety, bool(sections.cold_formed)
    chosen.deflection, chosen.span = sections.deflection or 0, sections.span or 0


def _supports(frame: Frame, nodes: Floats) -> Iterator[Entry]:
    """What the `support` attribute cannot hold: clamps, springs and settlements."""
    held = frame.supports
    rows, alike = np.hstack([held.clamped, held.springs, held.settlements]), defaultdict(list)
    for at in np.flatnonzero(rows.any(axis=1)):
        alike[tuple(rows[at].tolist())].append(held.nodes[at])
    for row, same in alike.items():
        values = {"fixed": "", "clamped": letters(row[:3]), "adds": True}
        values |= {"springs": list(row[3:9]), "settlement": list(row[9:])}
        yield Entry.of(SUPPORT, POINTS, nodes[same, None], values)


def _each_or_all(vectors: Floats) -> list[Any]:
    return (vectors[0] if (vectors == vectors[0]).all() else vectors).tolist()


def _loads(found: Described, nodes: Floats) -> Iterator[Entry]:
    frame, external = found.frame, found.frame.external
    if (turning := external.own_loads & external.moments.any(axis=1)).any():
        values = {"force": [0, 0, 0], "moment": _each_or_all(external.moments[turning])}
        yield Entry.of(LOAD, POINTS, nodes[external.nodes[turning], None], values)
    permanent = {case.name for case in found.loading.cases if case.permanent}
    for case in found.loading.cases:
        named = {"case": case.name * (case.name != GIVEN), "permanent": case.name in permanent}
        for shape, parts, forces in (
            (POINTS, nodes[case.nodes, None], case.forces),
            (LINES, nodes[frame.members[case.members]], case.lines),
        ):
            if len(forces):
                yield Entry.of(LOAD, shape, parts, {"force": _each_or_all(forces), **named})


def _joints(chosen: Any, frame: Frame, nodes: Floats) -> Iterator[Entry]:
    """Sets the commoner of rigid and pinned for all, and gives entries for the other members."""
    if (joints := frame.joints) is None:
        return
    codes = joints.released @ [1, 2, 4]
    usual = 0 if (codes == 0).sum() > (codes[~joints.tension_only] == 7).sum() else 7
    chosen.joints, alike = "ALL_PINS" if usual else "RIGID", defaultdict(list)
    words = ["rigid", "x", "y", "xy", "z", "xz", "yz", "pinned"]
    for at in np.flatnonzero(
        (codes != usual).any(axis=1) | joints.tension_only | (joints.roll != 0)
    ):
        ends = [words[code] * bool(code != usual) for code in codes[at]]
        alike[(*ends, bool(joints.tension_only[at]), float(joints.roll[at]))].append(at)
    for row, same in alike.items():
        values = zip(("start", "end", "tension_only", "roll"), row, strict=True)
        yield Entry.of(MEMBERS, LINES, nodes[frame.members[same]], {k: v for k, v in values if v})
