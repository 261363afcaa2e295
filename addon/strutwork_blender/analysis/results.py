"""Writes an analysis to its object as attributes and a record, and says if that still holds."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from mathutils import Matrix

from strutwork import InputError
from strutwork.arrays import Floats, norm, sum_by, unit

from ..scene import memo, storage, supports
from ..scene.frames import read_attribute, remove_attributes
from ..scene.meshes import own_mesh, read_edges, read_points, write_attribute
from ..scene.sources import world_matrix
from ..scene.units import Units
from . import places, reading
from .places import digest
from .reading import KEY, OWN, record_of, rotation

if TYPE_CHECKING:
    from strutwork.frame import Analysis, Frame, Sections

VERSION = 2
#: The attributes of a model that an analysis writes over: each one's domain, and if it is a vector.
_HIDDEN = {"force": ("EDGE", False), "reaction": ("POINT", True), "fault": ("EDGE", False)}
_SIZES = "diameter", "wall", "width", "strut_size", "strut_turn"
_RESULTS = "total_load", "displacement", "utilization", "mode", "moment", "reaction_moment"
#: The settings of version 1, in the order of its stamp.
_FIRST_SETTINGS = (
    "area_load plan_load self_weight keep_forces diameter wall wall_ratio smallest step "
    "safety modulus strength density"
).split()
_MOST_MARKED = 500
#: The fields of the engine's `Remedy`, and what each one's button says.
REMEDIES = {
    "hold": "Hold in Its Plane",
    "rigid": "Make Joints Rigid",
    "clamp": "Clamp Supports",
    "size": "Size Members",
}


@dataclass(frozen=True)
class Outcome:
    """What the last analysis said. It is `current` while nothing that it read has changed.

    `heading` names a fault. Without one, `claim` is what holds, such as "Stands". `members` and
    `nodes` are where the verdict governs, and `cases` the combinations' names. `remedies` are
    those of `REMEDIES` that it asks for, and `hold` the direction of that one, in the world.
    """

    current: bool
    heading: str
    message: str
    notes: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    claim: str = ""
    rigid: bool | None = None
    use: float | None = None
    members: tuple[int, ...] = ()
    nodes: tuple[int, ...] = ()
    cases: tuple[str, ...] = ()
    remedies: tuple[str, ...] = ()
    hold: tuple[float, ...] = ()

    @property
    def title(self) -> str:
        return self.heading or self.claim


OUT_OF_DATE = Outcome(False, "Out of date", "The frame or its loads have changed. Check it again.")


def is_newer(obj: Any) -> bool:
    version = record_of(obj).get("version")
    return (isinstance(version, int) and version > VERSION) or places.is_newer(obj)


def check_editable(obj: Any) -> None:
    storage.check_local(obj)
    if is_newer(obj):
        raise InputError(f'"{obj.name}" was analysed by a newer Strutwork. Update Strutwork.')


def summary(result: Analysis, rigid: bool | None) -> Outcome:
    """What there is to say of a checked analysis."""
    from strutwork.frame.verdict import UNSTABLE

    verdict, frame, report = result.verdict, result.structure, result.frame.report
    figures: dict[str, Any] = {}
    if frame.forces is not None:
        external = frame.external
        figures["load"] = norm(external.vectors[external.is_load].sum(axis=0))
        figures["compression"] = 0.0 - frame.forces.min(initial=0.0)
        figures["tension"] = frame.forces.max(initial=0.0)
        if result.moments is not None and frame.end_moments is not None:
            figures["moment"] = result.moments.max()
        # A frame that gives way has no deflection to speak of.
        stiffness = ("deflection", "deflection_limit") * (verdict.heading != UNSTABLE)
        names = *stiffness, "utilization", "mass"
        figures |= {name: report[name] for name in names if report.get(name) is not None}
        if "critical_factor" in report:
            figures["critical_factor"] = report["critical_factor"] or np.inf
        if (sections := result.sections) is not None:
            figures["thinnest"] = np.min(sections.diameters)
            figures["thickest"] = np.max(sections.diameters)
            figures["sections"] = len(set(sections.names(frame)))
    return Outcome(
        True,
        "" if verdict.solved else verdict.heading,
        verdict.message,
        " ".join(result.notes),
        {name: float(value) for name, value in figures.items()},
        verdict.heading if verdict.solved else "",
        rigid,
        verdict.use,
        tuple(result.kept[verdict.members[:_MOST_MARKED]].tolist()),
        tuple(verdict.nodes[:_MOST_MARKED].tolist()),
        tuple(each.name for each in result.combinations),
        tuple(name for name in REMEDIES if getattr(verdict.remedy, name)),
        verdict.remedy.hold,
    )


def write(context: Any, obj: Any, result: Analysis, rigid: bool | None = None) -> None:
    """Put the result on the mesh. A mechanism leaves no forces but the model's own."""
    check_editable(obj)
    mesh, frame, turn = own_mesh(obj), result.structure, rotation(obj)
    linear = world_matrix(obj)[:3, :3] * Units.of(context.scene).metres
    to_local, count = np.linalg.pinv(linear).T, len(frame.nodes)
    ours = frame.forces is not None and not obj.strutwork_analysis.keep_forces
    had_ours = _forces_are_ours(obj) and f"{OWN}force" not in mesh.attributes
    clear(obj)
    pins = "support" not in mesh.attributes
    if pins:
        supports.write_codes(mesh, *supports.read_codes(mesh))
    own = read_attribute(mesh, "force", "EDGE")
    for name, kind in _HIDDEN.items() if ours and own is not None and own.any() else ():
        if (values := read_attribute(mesh, name, *kind)) is not None:
            write_attribute(mesh, OWN + name, kind[0], values)

    def on_edges(name: str, values: Any) -> None:
        # A member that is there twice was analysed once.
        full = np.zeros((len(mesh.edges), *values.shape[1:]), values.dtype)
        full[result.kept] = values
        write_attribute(mesh, name, "EDGE", full)

    def on_nodes(name: str, vectors: Floats, which: Any) -> None:
        sums = sum_by(frame.external.nodes[which], vectors[which], count)
        write_attribute(mesh, name, "POINT", sums @ turn)

    external = frame.external
    on_nodes("total_load", external.vectors, external.is_load)
    if result.mode is not None:
        mode = result.mode @ to_local
        write_attribute(mesh, "mode", "POINT", mode / norm(mode).max())
    if frame.forces is not None:
        on_edges("force", frame.forces)
        on_edges("fault", np.isin(np.arange(len(frame.members)), result.faults))
        on_nodes("reaction", external.vectors, ~external.is_load)
        if external.moments[~external.is_load].any():
            on_nodes("reaction_moment", external.moments, ~external.is_load)
        if result.moments is not None and result.moments.any():
            on_edges("moment", result.moments)
    if result.sections is not None and result.utilization is not None:
        on_edges("utilization", result.utilization)
        for name, values in section_attributes(frame, result.sections, linear, turn).items():
            on_edges(name, values)
    if result.displacements is not None:
        write_attribute(mesh, "displacement", "POINT", result.displacements @ to_local)
    forces = digest(read_attribute(mesh, "force", "EDGE"))
    marks = {"forces": forces if ours or had_ours else "", "pins": _pins(mesh) if pins else ""}
    store(context, obj, summary(result, rigid), marks)


def section_attributes(
    frame: Frame, sections: Sections, linear: Floats, turn: Floats
) -> dict[str, Floats]:
    """For Struts, in the units of an object that the (3, 3) `linear` takes to the frame's."""
    from strutwork.frame.structure import member_axes

    size = abs(np.linalg.det(linear)) ** (1 / 3) or 1.0
    sizes = sections.diameters, sections.walls, sections.widths
    depths, walls, widths = (sections.each(each, frame) / size for each in sizes)
    found = {"diameter": depths, "wall": walls}
    if widths.any():
        spans = frame.spans @ np.linalg.pinv(linear).T
        ups = member_axes(frame, np.eye(3)[2])[:, 1] @ turn
        sides = unit(np.cross(ups, spans))
        axes = np.stack([unit(spans), sides, np.cross(unit(spans), sides)], axis=2)
        found["width"], found["strut_size"] = widths, np.column_stack([norm(spans), widths, depths])
        found["strut_turn"] = np.array([Matrix(each).to_euler()[:] for each in axes.tolist()])
    return found


def store(context: Any, obj: Any, said: Outcome, marks: dict[str, str] | None = None) -> None:
    """Make this the record, for the object as it is now."""
    words = {name: getattr(said, name) for name in ("heading", "message", "notes", "claim")}
    numbers = {"rigid": said.rigid, "use": said.use}
    obj[KEY] = {
        "version": VERSION,
        "written": secrets.token_hex(8),
        "figures": said.figures,
        "cases": "\n".join(said.cases),
        "remedies": " ".join(said.remedies),
        **words,
        **{name: float(value) for name, value in numbers.items() if value is not None},
        **{name: list(at) for name in ("members", "nodes", "hold") if (at := getattr(said, name))},
        **(marks or {}),
    }
    obj.data.update()
    obj[KEY]["stamp"] = stamp_of(reading.shown(context, obj))


def stamp_of(found: reading.Reading | InputError) -> str:
    if isinstance(found, InputError):
        return digest(str(found))
    return f"{found.stamp} {digest(found.force_digest, found.view)}"


def clear(obj: Any) -> None:
    """Take the last analysis off the mesh, which gets the model's own forces back."""
    places.settle(obj)
    if KEY not in obj or is_newer(obj):
        return
    mesh, record = own_mesh(obj), record_of(obj)
    if _forces_are_ours(obj):
        write_attribute(mesh, "force", "EDGE", np.zeros(len(mesh.edges)))
        remove_attributes(mesh, "reaction", "fault")
        for name, kind in _HIDDEN.items():
            if (values := read_attribute(mesh, OWN + name, *kind)) is not None:
                write_attribute(mesh, name, kind[0], values > 0 if name == "fault" else values)
    if record.get("pins") == _pins(mesh):
        remove_attributes(mesh, "support")
    remove_attributes(mesh, *_RESULTS, *_SIZES, *(OWN + name for name in _HIDDEN))
    del obj[KEY]
    chosen = obj.strutwork_analysis
    if record.get("version") == 1 and not chosen.live:
        # Once set, they keep the object from being taken for a new one.
        chosen.joints, chosen.sections = chosen.joints, chosen.sections


def _pins(mesh: Any) -> str:
    return digest(read_attribute(mesh, "support", "POINT"))


def _forces_are_ours(obj: Any) -> bool:
    forces = read_attribute(obj.data, "force", "EDGE")
    return forces is not None and record_of(obj).get("forces") == digest(forces)


def stored(context: Any, obj: Any) -> Outcome | None:
    """What the object's record says, if it has one. This is quick enough for a redraw."""
    record = record_of(obj)
    if not record:
        return None
    if is_newer(obj):
        return Outcome(False, "Cannot be read", "This is from a newer Strutwork. Update it.")
    found, is_first = reading.shown(context, obj), record.get("version") == 1
    stamp = stamp_of(found)
    if is_first:
        stamp = memo.remembered(obj, "first stamp", found, lambda: _first_stamp(context, obj))
    if record.get("stamp") != stamp:
        return OUT_OF_DATE

    def of_kind(name: str, kind: type, usual: Any) -> Any:
        return value if isinstance(value := record.get(name), kind) else usual

    def indices(name: str) -> tuple[int, ...]:
        return tuple(at for at in of_kind(name, list, ()) if isinstance(at, int) and at >= 0)

    heading, message, notes = (of_kind(name, str, "") for name in ("heading", "message", "notes"))
    figures = {k: v for k, v in of_kind("figures", dict, {}).items() if isinstance(v, float)}
    claim, rigid = of_kind("claim", str, ""), of_kind("rigid", float, None)
    asked = of_kind("remedies", str, "").split()
    hold = tuple(part for part in of_kind("hold", list, ()) if isinstance(part, float))
    if not heading and (is_first or not claim):
        heading = "Not checked"
        message = "An earlier Strutwork found it in equilibrium, but not whether it stands."
    return Outcome(
        True,
        heading,
        message,
        notes,
        figures,
        "" if heading else claim,
        None if rigid is None else bool(rigid),
        of_kind("use", float, None),
        indices("members"),
        indices("nodes"),
        tuple(filter(None, of_kind("cases", str, "").split("\n"))),
        tuple(n for n in REMEDIES if n in asked and (n != "hold" or len(hold) == 3)),
        hold,
    )


def _first_stamp(context: Any, obj: Any) -> str:
    """As version 1 made it. Anything that it did not know of puts its result out of date."""
    mesh, chosen, linear = obj.data, obj.strutwork_analysis, world_matrix(obj)[:3, :3].ravel()
    known = {*_FIRST_SETTINGS, "sections", "material", "hold", "hold_along"}
    if mesh.is_editmode or places.KEY in obj or set(reading.settings_of(obj).changed) - known:
        return ""
    size = float(np.abs(linear).max()) or 1.0
    conditions = [
        len(mesh.polygons),
        *(getattr(chosen, name) for name in _FIRST_SETTINGS),
        *chosen.hold,
        *(chosen.hold_along if any(chosen.hold_along) else ()),
        *(chosen.sections + chosen.material).encode(),
        Units.of(context.scene).metres,
        float(f"{size:.4g}"),
        *(linear / size).round(4).tolist(),
    ]
    directions = read_attribute(mesh, supports.DIRECTION, "POINT", True)
    return digest(
        read_points(mesh),
        read_edges(mesh),
        conditions,
        read_attribute(mesh, "support", "POINT"),
        read_attribute(mesh, "load", "POINT", True),
        read_attribute(mesh, "force", "EDGE"),
        *(() if directions is None else (directions,)),
    )
