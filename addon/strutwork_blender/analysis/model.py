"""Reads a frame from a mesh, writes its analysis back, and knows when that is out of date.

The input is the attributes of `scene.supports`, and `load` (kN, in the object's axes). The frame is
analysed as it stands in the world, in metres.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, norm, sum_by
from strutwork.progress import Steps, finish

from ..scene import memo, storage, supports
from ..scene.frames import external_forces, read_attribute, remove_attributes
from ..scene.meshes import own_mesh, read_edges, read_points, read_polygons, write_attribute
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed

if TYPE_CHECKING:
    from strutwork.frame import Analysis, Sections, Sizing

#: The result's record. It is apart from the object's model, which may be any workbench's.
KEY, VERSION = "_strutwork_analysis", 1
#: Larger frames are analysed only on request.
LIVE_MEMBERS = 3000
_RESULTS = "total_load", "displacement", "utilization", "diameter", "mode"

#: Each may give an object's nodes in double precision, with the faces that take an area load.
exact_sources: list[Callable[[Any, Any], Polygons | None]] = []


@dataclass(frozen=True)
class Outcome:
    """What the last analysis said. It is `current` while nothing that it read has changed."""

    current: bool
    heading: str
    message: str
    notes: str
    figures: dict[str, float]


def is_frame(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH"


def check_editable(obj: Any) -> None:
    storage.check_local(obj)
    if _is_newer(obj):
        raise InputError(f'"{obj.name}" was analysed by a newer Strutwork. Update Strutwork.')


def _is_newer(obj: Any) -> bool:
    version = _record(obj).get("version")
    return isinstance(version, int) and version > VERSION


def _record(obj: Any) -> dict[str, Any]:
    stored = obj.get(KEY)
    return stored.to_dict() if hasattr(stored, "to_dict") else {}


def rotation(obj: Any) -> Floats:
    """(3, 3) the object's turn, without its scale."""
    left, _, right = np.linalg.svd(np.nan_to_num(world_matrix(obj)[:3, :3]))
    return left @ right


def _sections(chosen: Any) -> Sections | Sizing:
    from strutwork.frame import MATERIALS, Material, Sections, Sizing

    material = MATERIALS.get(chosen.material.lower().replace("_", "-")) or Material(
        as_typed(chosen.modulus), as_typed(chosen.strength), as_typed(chosen.density)
    )
    safety = as_typed(chosen.safety)
    if chosen.sections == "GIVEN":
        return Sections(
            as_typed(chosen.diameter) / 1000, as_typed(chosen.wall) / 1000 or None, material, safety
        )
    ratio = 0.5 if chosen.sections == "BAR" else as_typed(chosen.wall_ratio)
    return Sizing(
        material,
        ratio,
        safety,
        as_typed(chosen.smallest) / 1000,
        as_typed(chosen.step) / 1000 or None,
    )


def solve(context: Any, obj: Any) -> Steps[Analysis]:
    """Analyse the object by its settings. It is read before the first step."""
    from strutwork.frame import External, Frame, Loading
    from strutwork.frame.analysis import analyse_in_steps, check_forces

    mesh, chosen, turn = obj.data, obj.strutwork_analysis, rotation(obj)
    if not len(mesh.edges):
        raise InputError(f'"{obj.name}" has no edges to be members.')
    scale = world_matrix(obj)[:3, :3] * Units.of(context.scene).metres
    exact = next(
        (found for each in exact_sources if (found := each(context, obj)) is not None), None
    )
    faces = read_polygons(mesh) if exact is None else exact
    nodes = faces.points @ scale.T
    precision = float(np.abs(nodes).max()) * 2.0**-24 * (exact is None)

    def vectors(name: str) -> Floats:
        stored = read_attribute(mesh, name, "POINT", True)
        return np.zeros(nodes.shape) if stored is None else stored @ turn.T

    loads = External(np.arange(len(nodes)), vectors("load"), np.ones(len(nodes), bool))
    frame = Frame(nodes, read_edges(mesh), None, loads, supports.read_supports(obj, turn))
    if chosen.keep_forces:
        forces = read_attribute(mesh, "force", "EDGE")
        if forces is None or not forces.any():
            raise InputError(f'"{obj.name}" has no forces to keep. Switch off Keep Forces.')
        applied = vectors("total_load" if _forces_are_ours(obj) else "load")
        external = external_forces(applied, vectors("reaction"))
        return check_forces(replace(frame, forces=forces, external=external), _sections(chosen))
    loading = Loading(
        as_typed(chosen.area_load),
        as_typed(chosen.plan_load),
        chosen.self_weight,
        faces if len(faces) or exact is not None else None,
    )
    return (yield from analyse_in_steps(frame, loading, _sections(chosen), precision))


def write(context: Any, obj: Any, result: Analysis) -> None:
    """Put the result on the mesh. A mechanism leaves no forces but another workbench's."""
    check_editable(obj)
    mesh, frame, turn = own_mesh(obj), result.structure, rotation(obj)
    metres, linear = Units.of(context.scene).metres, world_matrix(obj)[:3, :3]
    to_local, count = np.linalg.pinv(linear * metres).T, len(frame.nodes)
    if "support" not in mesh.attributes:
        supports.write_codes(mesh, *supports.read_codes(mesh))
    # Forces that another workbench found stay its own until an analysis replaces them.
    ours = _forces_are_ours(obj) or not (
        result.mode is not None or obj.strutwork_analysis.keep_forces
    )
    clear(obj)
    external = frame.external
    figures: dict[str, Any] = {}
    loads, reactions = (
        sum_by(external.nodes[which], external.vectors[which], count) @ turn
        for which in (external.is_load, ~external.is_load)
    )
    write_attribute(mesh, "total_load", "POINT", loads)
    if result.mode is not None:
        mode = result.mode @ to_local
        write_attribute(mesh, "mode", "POINT", mode / norm(mode).max())
    if frame.forces is not None:
        write_attribute(mesh, "force", "EDGE", frame.forces)
        write_attribute(mesh, "reaction", "POINT", reactions)
        write_attribute(mesh, "fault", "EDGE", np.isin(np.arange(len(mesh.edges)), result.faults))
        figures["load"] = norm(loads.sum(axis=0))
        figures["compression"] = 0.0 - frame.forces.min(initial=0.0)
        figures["tension"] = frame.forces.max(initial=0.0)
    if result.sections is not None and result.utilization is not None:
        diameters = np.broadcast_to(result.sections.diameters, result.utilization.shape)
        size = metres * abs(np.linalg.det(linear)) ** (1 / 3) or 1.0
        write_attribute(mesh, "diameter", "EDGE", diameters / size)
        write_attribute(mesh, "utilization", "EDGE", result.utilization)
        figures |= {"thinnest": diameters.min(), "thickest": diameters.max()}
        figures |= {"utilization": result.utilization.max(), "mass": result.mass}
    if result.displacements is not None:
        write_attribute(mesh, "displacement", "POINT", result.displacements @ to_local)
        if result.sections is not None:
            figures["deflection"] = norm(result.displacements).max()
    heading = "" if result.solved else "Overloaded" if result.mode is None else "Mechanism"
    _store(context, obj, heading, result.message, " ".join(result.notes), figures)
    obj[KEY]["forces"] = _digest(read_attribute(mesh, "force", "EDGE")) if ours else ""


def clear(obj: Any) -> None:
    """Take the last analysis off the mesh."""
    if KEY in obj and not _is_newer(obj):
        own_mesh(obj)
        if _forces_are_ours(obj):
            write_attribute(obj.data, "force", "EDGE", np.zeros(len(obj.data.edges)))
            remove_attributes(obj.data, "reaction", "fault")
        remove_attributes(obj.data, *_RESULTS)
        del obj[KEY]


def refresh(context: Any, obj: Any) -> None:
    """Analyse again if the object asks for that and is small. A refusal is kept for the panel."""
    live = obj.strutwork_analysis.live and 0 < len(obj.data.edges) <= LIVE_MEMBERS
    if not live or obj.data.is_editmode or storage.is_linked(obj) or _is_newer(obj):
        return
    try:
        write(context, obj, finish(solve(context, obj)))
    except InputError as error:
        clear(obj)
        _store(context, obj, "Not analysed", str(error), "", {})


def outcome(context: Any, obj: Any) -> Outcome | None:
    """The last analysis, if there was one. This is quick enough for a redraw."""
    record = _record(obj)
    if not record:
        return None
    if _is_newer(obj):
        return Outcome(
            False, "Cannot be read", "This is from a newer Strutwork. Update it.", "", {}
        )
    key = memo.edits(obj), record.get("stamp"), _conditions(context, obj)
    if obj.data.is_editmode or record.get("stamp") != memo.remembered(
        obj, "analysis", key, lambda: _stamp(context, obj)
    ):
        return Outcome(
            False, "Out of date", "The frame or its loads have changed. Analyse it again.", "", {}
        )
    stored = record.get("figures")
    figures = (
        {k: v for k, v in stored.items() if isinstance(v, float)}
        if isinstance(stored, dict)
        else {}
    )
    heading, message, notes = (
        str(record.get(field, "")) for field in ("heading", "message", "notes")
    )
    return Outcome(True, heading, message, notes, figures)


def _store(
    context: Any, obj: Any, heading: str, message: str, notes: str, figures: dict[str, Any]
) -> None:
    obj[KEY] = {
        "version": VERSION,
        "stamp": _stamp(context, obj),
        "heading": heading,
        "message": message,
        "notes": notes,
        "figures": {name: float(value) for name, value in figures.items()},
    }
    obj.data.update()


def _forces_are_ours(obj: Any) -> bool:
    forces = read_attribute(obj.data, "force", "EDGE")
    return forces is not None and _record(obj).get("forces") == _digest(forces)


def _digest(*arrays: Any) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for array in arrays:
        digest.update(b"-" if array is None else (np.asarray(array, "<f8") + 0.0).tobytes())
    return digest.hexdigest()


def _conditions(context: Any, obj: Any) -> tuple[float, ...]:
    """The settings, and the object's turn and scale. Names are listed so that old stamps hold."""
    chosen = obj.strutwork_analysis
    names = "area_load plan_load self_weight keep_forces diameter wall wall_ratio smallest step "
    names += "safety modulus strength density"
    choices = (chosen.sections + chosen.material).encode()
    linear = world_matrix(obj)[:3, :3].ravel()
    size = float(np.abs(linear).max()) or 1.0
    placing = (
        Units.of(context.scene).metres,
        float(f"{size:.4g}"),
        *(linear / size).round(4).tolist(),
    )
    holds = (*chosen.hold, *(chosen.hold_along if any(chosen.hold_along) else ()))
    return (*(getattr(chosen, name) for name in names.split()), *holds, *choices, *placing)


def _stamp(context: Any, obj: Any) -> str:
    mesh = obj.data
    directions = read_attribute(mesh, supports.DIRECTION, "POINT", True)
    return _digest(
        read_points(mesh),
        read_edges(mesh),
        [len(mesh.polygons), *_conditions(context, obj)],
        read_attribute(mesh, "support", "POINT"),
        read_attribute(mesh, "load", "POINT", True),
        read_attribute(mesh, "force", "EDGE"),
        *(() if directions is None else (directions,)),
    )
