"""Reads a building from its objects, and stores it on them.

Each roof is an object, whose record has its table and the building's shared keys. It points to its
walls, and perhaps to the roof that carries it and to the object that gives its frame. A building is
in metres, in the frame of its walls, or else of its lowest roof.
"""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats

from ..scene import memo, storage
from ..scene.meshes import link, new_object
from ..scene.struts import give_struts
from ..scene.units import Units
from ..walls import model as sketches
from .sources import source_frame, source_key

if TYPE_CHECKING:
    from strutwork.building import Roof, Scheme
    from strutwork.frame import Frame
    from strutwork.walls import Building

ROOF, BUTTRESSES = "building.roof", "building.buttresses"
#: Walls that come with a linked roof are in no collection, even once they are made local.
_were_linked: set[int] = set()


def is_roof(obj: Any) -> bool:
    return storage.kind_of(obj) == ROOF and obj.type == "MESH"


def exists(obj: Any) -> bool:
    """An object that is deleted by hand stays in the file while another points to it."""
    if obj is not None and obj.library:
        _were_linked.add(obj.as_pointer())
    return obj is not None and (obj.as_pointer() in _were_linked or bool(obj.users_collection))


def root_of(obj: Any) -> Any:
    """The walls, or else the lowest roof, of the building that an object is a part of."""
    seen = []
    while storage.kind_of(obj) in (ROOF, BUTTRESSES) and obj not in seen:
        seen.append(obj)
        links = obj.strutwork_building
        obj = next((each for each in (links.walls, links.carrier) if exists(each)), obj)
    return obj if seen or sketches.is_sketch(obj) else None


def buildings(scene: Any) -> dict[Any, list[Any]]:
    """The roofs of each building of the scene, by its root."""
    found: dict[Any, list[Any]] = {}
    for obj in filter(is_roof, scene.objects):
        found.setdefault(root_of(obj), []).append(obj)
    return found


def in_hand(context: Any) -> Any:
    """A roof of the building that the active object is a part of; or walls that have none."""
    root = root_of(obj := context.view_layer.objects.active)
    return obj if is_roof(obj) else buildings(context.scene).get(root, [root])[0]


def matrix_of(root: Any, scene: Any) -> Floats:
    """(4, 4) from the building's metres to the world."""
    return sketches.frame(root, scene)


def distortion(root: Any, scene: Any) -> str:
    """Why the building in the scene is not the one that would be checked, if it is not."""
    axes = matrix_of(root, scene)[:3, :3] * Units.of(scene).metres
    if not np.allclose(axes.T @ axes, np.eye(3), atol=2e-3):
        sizes = " × ".join(dict.fromkeys(f"{each:.3g}" for each in np.linalg.norm(axes, axis=0)))
        return (
            f'"{root.name}" is scaled by {sizes}, or the scene\'s unit is. A building is checked '
            "at the size of its dimensions. Reset its scale, and change those instead."
        )
    if axes[2, 2] < 1 - 1e-5:
        return f'"{root.name}" is tilted, but a building is checked upright. Reset its tilt.'
    return ""


def name_of(obj: Any) -> str:
    name = "".join(letter for letter in obj.name_full if letter.isprintable())[:79] or "roof"
    return name.title() if name in ("walls", "columns") else name


@dataclass(frozen=True, eq=False)
class Part:
    """A roof, as it is or as it is about to be. One that is new has no `object` yet."""

    name: str
    table: dict[str, Any]
    frame: Frame | None = None
    object: Any = None
    carrier: Any = None
    source: Any = None


@dataclass(frozen=True, eq=False)
class Model:
    """A building as it was read. `walls` is its root's sketch, if that is one."""

    root: Any
    walls: Building | None
    parts: tuple[Part, ...]
    shared: dict[str, Any]

    def scheme(self) -> Scheme:
        from strutwork.formats.building.specification import scheme_of

        roofs = []
        for part in self.parts:
            on = {} if part.carrier is None else {"on": name_of(part.carrier)}
            roofs.append(({**part.table, "name": part.name, **on}, part.frame))
        return scheme_of(self.walls, roofs, self.shared)

    def part(self, obj: Any) -> Part:
        found = next((part for part in self.parts if part.object == obj), None)
        if found is None:
            raise InputError("Select a roof first.")
        return found

    def roof(self, obj: Any) -> Roof:
        """An object's part, with its expressions worked out."""
        return self.scheme().roofs[self.parts.index(self.part(obj))]

    @property
    def covering(self) -> Part | None:
        """The roof that is laid out over all the outer walls, if there is one."""
        for part in self.parts:
            on = part.table.get("on", "columns" if part.table.get("columns") else "walls")
            is_whole = not part.table.keys() & {"rooms", "outline", "storey"}
            if (
                on == "walls"
                and is_whole
                and not part.carrier
                and part.table.get("kind") != "frame"
            ):
                return part
        return None

    def with_part(self, new: Part) -> Model:
        """With this in place of the part of the same object, or else added."""
        parts = [new if part.object == new.object else part for part in self.parts]
        return replace(self, parts=tuple(parts if new in parts else [*parts, new]))

    @cached_property
    def key(self) -> str:
        """Equal for two models that have the same result, whatever their objects are named."""
        digest = hashlib.sha1(json.dumps(self.shared, sort_keys=True).encode())
        if self.walls is not None:
            solution = self.walls.solution
            digest.update(
                solution.sketch.text.encode() + (solution.points.round(8) + 0.0).tobytes()
            )
        objects = [part.object for part in self.parts]
        for part in self.parts:
            below = objects.index(part.carrier) if part.carrier and part.carrier in objects else -1
            digest.update(json.dumps([part.table, below], sort_keys=True).encode())
            digest.update(b"" if part.frame is None else _as_text(part.frame))
        return digest.hexdigest()


@lru_cache(16)
def _as_text(frame: Frame) -> bytes:
    from strutwork.formats import frame_json

    return frame_json.dumps(frame).encode()


def read(context: Any, root: Any, roofs: list[Any] | None = None) -> Model:
    """The building of a root, or an `InputError` that says what it lacks."""
    from strutwork.formats.building.record import load_tables

    roofs = buildings(context.scene).get(root, []) if roofs is None else roofs
    parts: list[Part] = []
    shared: dict[str, Any] = {}
    for obj in sorted(roofs, key=lambda each: (str(storage.peek(each, "order")), each.name_full)):
        links = obj.strutwork_building
        record = {key: storage.peek(obj, key) for key in ("version", "table", "shared")}
        table, own = load_tables(record)
        if lost_walls(obj):
            raise InputError(f'The walls of "{obj.name}" were deleted, so it rests on nothing.')
        if storage.peek(obj, "carried") and not exists(links.carrier):
            raise InputError(f'The roof under "{obj.name}" was deleted, so it rests on nothing.')
        source = links.source if exists(links.source) and links.source.type == "MESH" else None
        frame = _frame(context, obj, root, source, table.get("kind", "frame") == "frame")
        carrier = links.carrier if exists(links.carrier) else None
        parts.append(Part(name_of(obj), table, frame, obj, carrier, source))
        shared = own | shared
    walls = sketches.load(root) if sketches.is_sketch(root) else None
    return Model(root, walls, tuple(parts), shared)


def lost_walls(obj: Any) -> bool:
    walls = obj.strutwork_building.walls
    return storage.peek(obj, "walls") is not None and not (
        exists(walls) and sketches.is_sketch(walls)
    )


def _frame(context: Any, obj: Any, root: Any, source: Any, in_place: bool) -> Frame | None:
    from strutwork.formats.building.record import load_frame

    if source is None:
        key: Any = storage.revision(obj)
        return memo.remembered(obj, "building frame", key, lambda: load_frame(storage.read(obj)))
    matrix = matrix_of(root, context.scene) if in_place else None
    key = source_key(context, source), None if matrix is None else matrix.tobytes()
    return memo.remembered(
        obj, "building frame", key, lambda: source_frame(context, source, matrix)
    )


def store(context: Any, model: Model) -> Model:
    """Write each part's record, on a new object if it has none. Returns the model with those."""
    from strutwork.formats.building.record import VERSION

    for part in model.parts:
        if part.object is not None:
            storage.check_writable(part.object, VERSION)
            storage.check_object_mode(part.object)
    parts, root = [], model.root
    if root is not None and not (root.library or root.users_collection):
        link(root, [context.collection])
    for part in model.parts:
        obj = part.object
        if obj is None:
            obj = new_object(part.name, context.collection)
            give_struts(
                obj, {"Min Radius": 0.008 / Units.of(context.scene).metres, "Hub Size": 0.0}
            )
        links, root = obj.strutwork_building, root or obj
        links.walls = root if sketches.is_sketch(root) else None
        links.carrier, links.source = part.carrier, part.source
        parts.append(replace(part, object=obj, name=name_of(obj)))
    model = replace(model, root=root, parts=tuple(parts))
    for number in range(len(parts)):
        write_record(context, model, number)
    if model.shared.get("buttress") and buttress_object(context.scene, root) is None:
        obj = new_object("Buttresses", context.collection)
        obj.strutwork_building.walls = root
        storage.write(obj, {"kind": BUTTRESSES, "version": VERSION})
        for material in root.data.materials[:1]:
            obj.data.materials.append(material)
    return model


def write_record(context: Any, model: Model, number: int) -> None:
    """It has a copy of the walls and of the frame, so that deleting their objects loses nothing."""
    from strutwork.formats.building.record import roof_record

    part = model.parts[number]
    record = roof_record(part.table, model.shared, part.frame)
    record |= {"order": f"{number:03}", "carried": int(part.carrier is not None)}
    record["metres"] = Units.of(context.scene).metres
    if model.walls is not None:
        record["walls"] = model.walls.solution.sketch.text
    if any(storage.peek(part.object, key) != value for key, value in record.items()):
        storage.write(part.object, record)


def buttress_object(scene: Any, root: Any) -> Any:
    ours = (obj for obj in scene.objects if storage.kind_of(obj) == BUTTRESSES)
    return next((obj for obj in ours if obj.strutwork_building.walls == root), None)


def forget() -> None:
    _were_linked.clear()
