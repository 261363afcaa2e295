"""Force diagrams and forms as records: flat arrays, numbers and text, for a host to store."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from ...errors import InputError
from ...lazy import scipy
from ...polygons import Polygons
from ...polyhedral import ForceDiagram, Form, Repairs
from ...polyhedral.cells.finder.defects import check_input
from ...polyhedral.settings import Settings
from ...polyhedral.solving.planarization import Change

FORCE, FORM, VERSION = "polyhedral.force", "polyhedral.form", 1

Record = dict[str, Any]


def force_record(force: ForceDiagram) -> Record:
    """Everything that `load_force` needs."""
    return {
        "kind": FORCE,
        "version": VERSION,
        "points": force.points.ravel(),
        "corners": force.polygons.corners,
        "starts": force.polygons.starts,
        "sides": force.sides.ravel(),
        "inputs": force.sources.indices,
        "input_starts": force.sources.indptr,
        "input_count": force.sources.shape[1],
        "roles": force.roles,
        "tension": np.flatnonzero([] if force.signs is None else force.signs < 0),
        "noise": float(force.noise),
        "repairs": asdict(force.repairs),
    }


def form_record(form: Form) -> Record:
    """Everything that `load_form` needs, the force diagram included."""
    settings = {name: value for name, value in asdict(form.settings).items() if value is not None}
    # A brief's goals pass to the scene that is made from the record. They are not read back.
    held = {"held": form.force.goals[0].vertices} if form.force.goals else {}
    return (
        force_record(form.force)
        | held
        | {
            "kind": FORM,
            "nodes": form.nodes.ravel(),
            "blocked": form.blocked,
            "settings": settings,
            "misses": {
                str(n): {"name": name, "by": by} for n, (name, by) in enumerate(form.misses.items())
            },
            "change": form.change and asdict(form.change),
        }
    )


def load_force(record: Mapping[str, Any]) -> ForceDiagram:
    """The force diagram in either kind of record. It may be a stranger's, so all is checked."""
    version = record.get("version")
    _require(type(version) is int and version >= 1, "version")
    if record["version"] > VERSION:
        raise InputError("This model is from a newer Strutwork. Update Strutwork to use it.")
    points, sides = _array(record, "points", "f", 3), _array(record, "sides", "iu", 2)
    corners, starts = _ragged(record, "corners", "starts", len(sides), len(points))
    faces = Polygons(points, corners, starts)
    check_input(faces)
    _require(bool((faces.areas > 0).all()), "points")
    inner = sides[:, 1] >= 0
    _require(-1 <= sides.min() <= sides.max() < len(sides) and sides[:, 0].min() == 0, "sides")
    _require(bool(np.bincount(sides[sides >= 0]).min() >= 2), "sides")
    _require(
        bool(inner[: inner.sum()].all() and (sides[inner, 0] < sides[inner, 1]).all()), "sides"
    )

    count, noise = record.get("input_count"), record.get("noise")
    _require(type(count) is int and 0 < count < 2**31, "input_count")
    _require(isinstance(noise, float) and 0 <= noise < np.inf, "noise")
    inputs, firsts = _ragged(record, "inputs", "input_starts", len(sides), record["input_count"])
    sources = scipy.sparse.csr_matrix(
        (np.ones(len(inputs), bool), inputs, firsts), (len(sides), count)
    )
    repairs = _fields(record, "repairs", Repairs)
    force = ForceDiagram(faces, sides, repairs=repairs, noise=record["noise"], sources=sources)
    if "roles" in record:
        force.roles = _array(record, "roles", "iu")
        _require(len(force.roles) == len(sides), "roles")
    if "tension" in record:
        tension = _members(record, "tension", force)
        force = force.signed(np.where(np.isin(np.arange(force.member_count), tension), -1.0, 1.0))
    return force


def load_form(record: Mapping[str, Any]) -> Form:
    """The form in a record of the kind `FORM`."""
    force = load_force(record)
    nodes, blocked = _array(record, "nodes", "f", 3), _members(record, "blocked", force)
    _require(len(nodes) == force.cell_count, "nodes")
    change = None if record.get("change") is None else _fields(record, "change", Change)
    try:
        misses = {
            str(each["name"]): float(each["by"]) for each in record.get("misses", {}).values()
        }
    except (AttributeError, TypeError, LookupError, ValueError):
        _require(False, "misses")
    return Form(force, nodes, _fields(record, "settings", Settings), blocked, misses, change)


def _members(record: Mapping[str, Any], field: str, force: ForceDiagram) -> Any:
    members = _array(record, field, "iu")
    _require(bool(((members >= 0) & (members < force.member_count)).all()), field)
    return members


def _require(holds: bool, field: str) -> None:
    if not holds:
        raise InputError(f'The stored model is damaged in "{field}". Make it again from its faces.')


def _array(record: Mapping[str, Any], field: str, kinds: str, columns: int = 0) -> Any:
    try:
        values = np.asarray(record.get(field))
    except ValueError:
        values = np.asarray(None)
    _require(values.ndim == 1 and (values.dtype.kind in kinds or not len(values)), field)
    _require(bool((np.abs(values) < 1e100).all()) and len(values) % (columns or 1) == 0, field)
    values = values.astype(np.float64 if kinds == "f" else np.int64)
    return values.reshape(-1, columns) if columns else values


def _ragged(
    record: Mapping[str, Any], field: str, where: str, rows: int, limit: int
) -> tuple[Any, Any]:
    values, starts = _array(record, field, "iu"), _array(record, where, "iu")
    _require(len(starts) == rows + 1 and starts[0] == 0 and starts[-1] == len(values), where)
    _require(bool((np.diff(starts) > 0).all()), where)
    _require(bool(((values >= 0) & (values < limit)).all()), field)
    return values, starts


def _fields(record: Mapping[str, Any], field: str, kind: Any) -> Any:
    given: Any = record.get(field)
    types = {f.name: str if "str" in str(f.type) else (int, float) for f in fields(kind)}
    _require(isinstance(given, Mapping), field)
    _require(all(isinstance(value, types.get(name, ())) for name, value in given.items()), field)
    return kind(**given)
