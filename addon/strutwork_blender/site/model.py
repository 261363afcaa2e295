"""Reads a site and its result from their object.

The record is in metres, along the object's own axes. Its `unit` is the metres in one of the mesh's.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats

from ..scene import memo, storage
from ..scene.meshes import read_lines
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed

if TYPE_CHECKING:
    from strutwork.site import Site

VAULT = "site.vault"


@dataclass(frozen=True, eq=False)
class Model:
    """`settings` and `result` are a vault's or a layout's. The result is the last that was found,
    if any, and is `current` if nothing has changed since. `problem` says why none is."""

    site: Site
    settings: Any
    unit: float
    result: Any = None
    current: bool = False
    problem: str = ""

    @property
    def is_vault(self) -> bool:
        return hasattr(self.settings, "sag")

    @property
    def is_plane(self) -> bool:
        return not self.is_vault and self.site.height is None

    @property
    def noun(self) -> str:
        return "vault" if self.is_vault else "layout"


def reshaped(found: Model, site: Site) -> Model:
    """With a site whose rings have changed. Ribs that end on them, and edges' sags, go along."""
    from strutwork.site.reshaping import carried

    settings = found.settings
    if found.is_vault:
        ribs = [replace(r, points=carried(found.site, site, r.points)) for r in settings.ribs]
        edges = [replace(e, at=carried(found.site, site, e.at[None])[0]) for e in settings.edges]
        settings = replace(settings, ribs=ribs, edges=edges)
    return replace(found, site=site, settings=settings)


def is_site(obj: Any) -> bool:
    return storage.kind_of(obj).startswith("site.") and obj.type == "MESH"


def site_in_hand(context: Any) -> Any:
    """The active vault or layout, or the one that follows the active object."""
    active = context.view_layer.objects.active
    if active is None or is_site(active):
        return active
    sites = filter(is_site, context.view_layer.objects)
    return next((obj for obj in sites if active in sources_of(obj)), None)


def sources_of(obj: Any) -> tuple[Any, Any]:
    return obj.strutwork_site.outline, obj.strutwork_site.target


def shown(obj: Any, known: Model | None = None) -> Model | InputError:
    """The object's model, or why it cannot be read. One that was just stored is `known`."""

    def load() -> Model | InputError:
        from strutwork.formats.site.record import load_result, load_site, reading

        record = storage.read(obj)
        try:
            site, settings = load_site(record)
            result = load_result(record, site, settings)
            with reading(record):
                if not 1e-12 < (unit := float(record["unit"])) < 1e12:
                    raise ValueError("its unit")
                current = bool(record["current"]) and result is not None
                return Model(site, settings, unit, result, current, str(record["problem"]))
        except InputError as error:
            return error

    return memo.remembered(obj, "site", storage.revision(obj), lambda: known or load())


def model_of(obj: Any) -> Model:
    if isinstance(found := shown(obj), InputError):
        raise InputError(str(found))
    return found


def check_writable(obj: Any) -> None:
    from strutwork.formats.site.record import VERSION

    storage.check_writable(obj, VERSION)
    storage.check_object_mode(obj)


def to_world(obj: Any, found: Model) -> Floats:
    """(4, 4) from the site's metres to the world."""
    return world_matrix(obj) @ np.diag([1 / found.unit] * 3 + [1])


def true_scale(context: Any, obj: Any, found: Model) -> float | None:
    """The metres that one of the site's now measures. None if distorted, or a tilted vault."""
    linear = np.nan_to_num(to_world(obj, found)[:3, :3]) * Units.of(context.scene).metres
    sizes = np.linalg.svd(linear)[1]
    is_tilted = found.is_vault and linear[2, 2] < (1 - 1e-7) * np.linalg.norm(linear[:, 2])
    if is_tilted or not sizes[2] > (1 - 1e-4) * sizes[0]:
        return None
    return 1.0 if abs(sizes[1] - 1) < 1e-5 else as_typed(float(sizes[1]))


def lines_of(found: Model) -> tuple[Floats, Any]:
    """The mesh's points, in metres, and edges: the result's, or else the outline's."""
    if found.result is not None and len(found.result.structure.members):
        return found.result.structure.nodes, found.result.structure.members
    ends = np.arange(len(ring := found.site.outline))
    return np.pad(ring, ((0, 0), (0, 1))), np.column_stack([ends, np.roll(ends, -1)])


def is_intact(obj: Any, found: Model) -> bool:
    """Whether the mesh is still what was written."""

    def compare() -> bool:
        (nodes, members), (points, edges) = lines_of(found), read_lines(obj.data)
        if points.shape != nodes.shape or not np.array_equal(edges, members):
            return False
        return bool(np.abs(points * found.unit - nodes).max() <= 1e-6 * np.abs(nodes).max())

    return memo.remembered(obj, "intact", (found, memo.edits(obj)), compare)


def warning(context: Any, obj: Any, found: Model | InputError) -> tuple[str, str] | None:
    """Why the mesh must not be taken for the answer to the site: a heading, and in full."""
    if isinstance(found, InputError):
        return "Cannot be read", str(found)
    if found.problem:
        return f"No {found.noun} yet" if found.result is None else "Not updated", found.problem
    if not found.current:
        return "Out of date", "The site has changed. Press Solve."
    if (scale := true_scale(context, obj, found)) is None:
        return "Tilted or distorted", "The forces are not those of this shape. Clear that change."
    if scale != 1:
        return "Scaled", "The forces are those of its old size. Press Solve."
    if not found.result.solved:
        return f"No such {found.noun}", found.result.message
    if not is_intact(obj, found):
        return "Edited by hand", "The figures are the site's. Solve makes the mesh again."
    return None


def exact_nodes(context: Any, obj: Any) -> Polygons | None:
    """For the analysis: the nodes in double precision, with a vault's faces.

    A mesh that is not the answer to its site is refused, as a verdict on it would mislead.
    """
    found = shown(obj) if is_site(obj) else None
    if isinstance(found, Model) and not found.current:
        reason = found.problem or "It is checked once it has been solved."
        raise InputError(f"The {found.noun} is not up to date with its site. {reason}")
    if not isinstance(found, Model) or found.result is None or not is_intact(obj, found):
        return None
    nodes = lines_of(found)[0] / found.unit
    if not found.is_vault:
        return Polygons.from_lists(nodes, [])
    return Polygons(nodes, found.result.faces.corners, found.result.faces.starts)
