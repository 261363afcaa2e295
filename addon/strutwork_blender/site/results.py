"""Solves a site, and writes it and its result to their object."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, sum_by
from strutwork.progress import Steps, finish

from ..analysis import model as analysis
from ..analysis import places
from ..scene import storage
from ..scene.frames import read_attribute, remove_attributes, write_panelled
from ..scene.meshes import new_object, own_mesh, read_points, write_attribute
from ..scene.selection import select_only
from ..scene.supports import write_plane_supports, write_supports
from ..scene.units import Units
from ..viewport.overlay import redraw
from . import model
from .model import Model

if TYPE_CHECKING:
    from strutwork.frame import Loading
    from strutwork.site import Site

#: A vault is solved while the user waits if that takes no longer than for so many nodes of quads.
QUICK_NODES = 2100
#: What other patterns cost against quads of the same size.
_COSTS = {"triangles": 1.7, "ribs": 2.0}
#: What a record says of the objects that it follows.
_LINKS = "source", "target"


def solving(found: Model) -> Steps[Model]:
    from strutwork.site.layouts.layout import find_layout_in_steps
    from strutwork.site.vaults.vault import find_vault_in_steps

    find: Any = find_vault_in_steps if found.is_vault else find_layout_in_steps
    result = yield from find(found.site, found.settings)
    return replace(found, result=result, current=True, problem="")


def attempted(found: Model) -> Model:
    """The model solved, or with the reason why it cannot be."""
    try:
        return finish(solving(found))
    except InputError as error:
        return replace(found, current=False, problem=str(error))


def size_in_use(found: Model) -> float:
    """About how far apart the nodes are, in metres, whether that is given or chosen."""
    from strutwork.site.layouts.space import spacing as layout_spacing
    from strutwork.site.vaults.plan import USUAL_NODES

    if not found.is_vault:
        return layout_spacing(found.site)
    if isinstance(pattern := found.settings.pattern, str):
        return found.site.spacing(USUAL_NODES)
    return float(np.median(pattern.lengths))


def is_quick(found: Model) -> bool:
    """Whether solving it takes about a tenth of a second at most, or is refused at once."""
    from strutwork.site.vaults.plan import spacing

    site, settings = found.site, found.settings
    if not found.is_vault:
        return not (site.loads or site.plan_load)
    try:
        # A narrow site gets a finer pattern than was asked for.
        step = min(spacing(site, settings), 1.5 * site.region.area / site.region.length)
    except InputError:
        return True
    if settings.least_load_path or settings.target is not None:
        return False
    if not isinstance(settings.pattern, str):
        return len(settings.pattern.points) <= QUICK_NODES
    nodes = site.region.area / step**2
    return bool(nodes * _COSTS.get(settings.pattern, 1.0) <= QUICK_NODES)


def solved_if_quick(found: Model) -> Model:
    """Solved, unless a window would have to wait for that."""
    return finish(solving(found)) if bpy.app.background or is_quick(found) else found


def simplified(found: Model) -> Model:
    """A solved vault's model, made quick to solve: with no aim, and coarser if need be."""
    top = found.site.height or float(found.result.structure.nodes[:, 2].max())
    settings = replace(found.settings, least_load_path=False, target=None)
    plain = replace(found, site=replace(found.site, height=top), settings=settings)
    if is_quick(plain):
        return plain
    pattern = settings.pattern if isinstance(settings.pattern, str) else "quads"
    size = (found.site.region.area / 700) ** 0.5
    return replace(
        plain, site=replace(plain.site, size=size), settings=replace(settings, pattern=pattern)
    )


def write_mesh(mesh: Any, found: Model) -> None:
    """The nodes, members and faces alone."""
    nodes, members = model.lines_of(found)
    faces = found.result.faces if found.is_vault and found.result is not None else None
    write_panelled(mesh, nodes / found.unit, members, faces)


def _write_forces(obj: Any, found: Model) -> None:
    mesh, frame = obj.data, None if found.result is None else found.result.structure
    if frame is None or frame.forces is None or not len(frame.members):
        remove_attributes(mesh, "force", "load", "reaction", "support", "area")
        return
    external = frame.external
    write_attribute(mesh, "force", "EDGE", frame.forces)
    for name, which in (("load", external.is_load), ("reaction", ~external.is_load)):
        sums = sum_by(external.nodes[which], external.vectors[which], len(frame.nodes))
        write_attribute(mesh, name, "POINT", sums)
    if not found.is_vault:
        write_attribute(mesh, "area", "EDGE", found.result.areas)
        _write_cases(obj, found.result.loading)
    # The analysis is in three dimensions, where a plane truss needs holding in its plane.
    normal = np.array([0.0, 0.0, found.is_plane])
    if found.is_plane:
        write_plane_supports(mesh, frame.supports, normal)
    else:
        write_supports(obj, frame.supports)
    if not np.array_equal(obj.strutwork_analysis.hold_along, normal):
        obj.strutwork_analysis.hold_along = normal


def _write_cases(obj: Any, loading: Loading | None) -> None:
    """Hand all of a layout's load cases to the analysis, in place of the one that is shown."""
    mesh, nodes, turn = obj.data, read_points(obj.data), analysis.rotation(obj)
    entries = [each for each in places.entries_of(obj) if not each.values.get("from_site")]
    remove_attributes(mesh, "derived_load")
    for case in () if loading is None else loading.cases:
        values = {"force": (case.forces @ turn.T).tolist(), "case": case.name, "from_site": True}
        if len(case.nodes):
            entries.append(
                places.Entry.of(places.LOAD, places.POINTS, nodes[case.nodes, None], values)
            )
    if loading is not None:
        write_attribute(mesh, "derived_load", "POINT", read_attribute(mesh, "load", "POINT", True))
        write_attribute(mesh, "load", "POINT", np.zeros(nodes.shape))
    places.write(obj, entries)


def store(context: Any, obj: Any, found: Model, links: Mapping[str, Any] | None = None) -> None:
    """Save the model, and make the mesh its result."""
    from strutwork.formats.site.record import result_record, site_record

    model.check_writable(obj)
    record = site_record(found.site, found.settings) | {
        "result": None if found.result is None else result_record(found.result),
        "unit": float(found.unit),
        "current": int(found.current),
        "problem": found.problem,
        **{name: storage.peek(obj, name) for name in _LINKS},
        **(links or {}),
    }
    storage.write(obj, record)
    model.shown(obj, found)
    mesh = own_mesh(obj)
    analysis.clear(obj)
    write_mesh(mesh, found)
    _write_forces(obj, found)
    if found.current:
        analysis.refresh(context, obj)
    redraw(context)


def create(context: Any, name: str, found: Model, matrix: Floats) -> Any:
    """An active object for a model, with the (4, 4) world `matrix`."""
    from mathutils import Matrix

    obj = new_object(name, context.collection)
    obj.matrix_world = Matrix(matrix.tolist())
    obj.strutwork_analysis.self_weight = not (found.is_vault and found.settings.member_weight)
    store(context, obj, found)
    select_only(context, [obj])
    return obj


def resized(found: Model, scale: float = 1.0, shift: Floats | None = None) -> Model:
    """The site and the places in its settings, times `scale` and then moved by the (3,) `shift`."""
    step = np.zeros(3) if shift is None else shift

    def moved(points: Floats) -> Floats:
        return points * scale + step[: points.shape[-1]]

    def placed(each: Any) -> Any:
        return replace(each, place=replace(each.place, points=moved(each.place.points)))

    site, settings = found.site, found.settings
    site = replace(
        site,
        outline=moved(site.outline),
        holes=[moved(hole) for hole in site.holes],
        supports=[placed(each) for each in site.supports],
        loads=[placed(each) for each in site.loads],
        height=None if site.height is None else site.height * scale + step[2],
        size=None if site.size is None else site.size * scale,
    )
    if found.is_vault:
        pattern, target = settings.pattern, settings.target
        if not isinstance(pattern, str):
            tiles = replace(pattern.tiles, points=moved(pattern.tiles.points))
            pattern = replace(pattern, points=moved(pattern.points), tiles=tiles)
        settings = replace(
            settings,
            pattern=pattern,
            target=None if target is None else replace(target, points=moved(target.points)),
            edges=[replace(edge, at=moved(edge.at)) for edge in settings.edges],
            ribs=[replace(rib, points=moved(rib.points)) for rib in settings.ribs],
        )
    return replace(found, site=site, settings=settings, unit=found.unit * scale, current=False)


def from_file(context: Any, name: str, site: Site, settings: Any, result: Any = None) -> Any:
    """An object for a site in the world's metres, solved unless that takes long in a window."""

    metres, corner = Units.of(context.scene).metres, np.append(site.outline[0], 0.0)
    found, matrix = Model(site, settings, metres, result, result is not None), np.eye(4)
    # A mesh has single precision, so a distant site's coordinates go into the object's location.
    if np.abs(corner).max() > 10 * site.width:
        matrix[:3, 3] = (corner / metres).astype(np.float32)
        found = replace(resized(found, shift=-matrix[:3, 3] * metres), result=None)
    return create(context, name, found if found.current else solved_if_quick(found), matrix)
