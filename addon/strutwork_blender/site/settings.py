"""A site's settings. All but the objects that it follows are views of its record."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty

from strutwork import InputError

from ..scene import storage
from ..scene.units import Units, as_typed
from . import live, model, results, sources
from .model import Model

#: The engine's name of each pattern, its label and its description. Own Mesh has no name.
_PATTERNS = [
    ("quads", "Quads", "Lines that follow the outline's sides"),
    ("triangles", "Triangles", "Nearly equal triangles"),
    ("ribs", "Ribs", "Fans of ribs that run to the supports, or from the crown to a round wall"),
    ("", "Own Mesh", "The edges of the outline's object, such as a space frame's mosaic"),
    ("6.6.6", "Hexagons", "A tiling of the space frames"),
    *(
        (name, name.title(), "A pattern of the space frames")
        for name in "3.3.3.3.3.3 4.4.4.4 3.3.3.3.6 3.3.3.4.4 3.3.4.3.4 3.4.6.4 3.6.3.6 3.12.12 "
        "4.6.12 4.8.8 ribbed schwedler lamella".split()
    ),
]
PATTERN_ITEMS = [
    (
        ("TILING_" * name[:1].isdigit() + name.replace(".", "_")).upper() or "OWN",
        label,
        text,
        number,
    )
    for number, (name, label, text) in enumerate(_PATTERNS)
]


def pattern_name(identifier: str) -> str:
    return next(_PATTERNS[item[3]][0] for item in PATTERN_ITEMS if item[0] == identifier)


def _view(
    read: Callable[[Model], Any], write: Callable[[Model, Any], Model], blank: Any = 0
) -> dict[str, Any]:
    """What makes a property show and change a part of the model."""

    def get(owner: Any) -> Any:
        found = model.shown(owner.id_data) if model.is_site(owner.id_data) else None
        try:
            return read(found) if isinstance(found, Model) else blank
        except (AttributeError, InputError):
            return blank

    def put(owner: Any, value: Any) -> None:
        obj = owner.id_data
        # A property cannot report, so one that is refused just keeps its value.
        with suppress(InputError, TypeError):
            if model.is_site(obj):
                live.change(bpy.context, obj, write(model.model_of(obj), value), strict=False)

    return {"get": get, "set": put, "options": set()}


def _length(key: str, name: str, description: str, **more: Any) -> Any:
    def metres() -> float:
        return Units.of(bpy.context.scene).metres

    def write(found: Model, value: float) -> Model:
        keeps_zero = key == "height" and found.is_vault and found.settings.target is None
        length: Any = as_typed(value * metres()) or (0.0 if keeps_zero else None)
        return replace(found, site=replace(found.site, **{key: length}))

    def read(found: Model) -> float:
        return (results.size_in_use(found) if key == "size" else found.site.height or 0) / metres()

    view = _view(read, write)
    return FloatProperty(
        name=name, description=description, subtype="DISTANCE", precision=4, **view, **more
    )


def _set(found: Model, **values: Any) -> Model:
    return replace(found, settings=replace(found.settings, **values))


def _number(key: str, name: str, description: str, times: float = 1, **more: Any) -> Any:
    view = _view(
        lambda found: times * getattr(found.settings, key),
        lambda found, value: _set(found, **{key: as_typed(value / times)}),
    )
    return FloatProperty(name=name, description=description, **view, **more)


def _switch(key: str, name: str, description: str) -> Any:
    view = _view(
        lambda found: getattr(found.settings, key),
        lambda found, value: _set(found, **{key: bool(value)}),
        False,
    )
    return BoolProperty(name=name, description=description, **view)


def _pattern_number(found: Model) -> int:
    pattern = found.settings.pattern
    return [each[0] for each in _PATTERNS].index(pattern if isinstance(pattern, str) else "")


def _pattern_view() -> dict[str, Any]:
    view = _view(_pattern_number, lambda found, number: _set(found, pattern=_PATTERNS[number][0]))
    named = view["set"]

    def put(owner: Any, number: int) -> None:
        if _PATTERNS[number][0]:
            return named(owner, number)
        obj, context = owner.id_data, bpy.context
        with suppress(InputError):
            depsgraph = context.evaluated_depsgraph_get()
            found, links = live.followed(obj, model.model_of(obj), depsgraph, own=True)
            live.change(context, obj, found, False, links)
        return None

    return view | {"set": put}


def _relink(key: str) -> Callable[[Any, Any], None]:
    def update(chosen: Any, context: Any) -> None:
        obj = chosen.id_data
        with suppress(InputError):
            if not model.is_site(obj):
                return
            found = model.model_of(obj)
            model.check_writable(obj)
            obj[storage.KEY].pop(key, None)
            if key == "target" and chosen.target is None and found.is_vault:
                top = 1.0 if found.result is None else found.result.structure.nodes[:, 2].max()
                site = replace(found.site, height=found.site.height or float(top))
                live.change(context, obj, _set(replace(found, site=site), target=None), False)
            live.follow(context, obj, context.evaluated_depsgraph_get())

    return update


def _resume(chosen: Any, context: Any) -> None:
    live.ask()


def _automatic_view() -> dict[str, Any]:
    def write(found: Model, is_on: bool) -> Model:
        size = None if is_on else results.size_in_use(found)
        return replace(found, site=replace(found.site, size=size))

    return _view(lambda found: found.site.size is None, write, False)


def _can_be_followed(_: Any, obj: Any) -> bool:
    return sources.is_drawing(obj)


class SiteSettings(bpy.types.PropertyGroup):
    outline: PointerProperty(
        type=bpy.types.Object,
        name="Outline",
        description="The mesh or curve whose shape the site follows as it is edited",
        poll=_can_be_followed,
        update=_relink("source"),
    )
    target: PointerProperty(
        type=bpy.types.Object,
        name="Target",
        description="A surface to come as near to as compression allows. Set the height to 0 to "
        "leave that free",
        poll=_can_be_followed,
        update=_relink("target"),
    )
    live: BoolProperty(
        name="Live",
        description="Solve again after each change, even if that takes a while",
        default=True,
        options=set(),
        update=_resume,
    )
    height: _length(
        "height",
        "Height",
        "Of the top, over the object's origin. A layout with none is a plane truss",
        soft_min=0,
    )
    size: _length("size", "Size", "About how far apart the nodes are. 0 makes it automatic", min=0)
    automatic_size: BoolProperty(
        name="Auto", description="Let the size follow the site's area", **_automatic_view()
    )
    plan_load: FloatProperty(
        name="Plan Load (kN/m²)",
        description="Downwards, on the area seen from above",
        soft_min=0,
        **_view(
            lambda found: found.site.plan_load,
            lambda found, value: replace(
                found, site=replace(found.site, plan_load=as_typed(value))
            ),
        ),
    )
    pattern: EnumProperty(
        name="Pattern", description="Of the members", items=PATTERN_ITEMS, **_pattern_view()
    )
    sag: _number(
        "sag",
        "Edge Sag",
        "How far free edges curve in, as a share of their span. More lowers the thrust",
        100,
        subtype="PERCENTAGE",
        min=0.5,
        max=45,
        soft_max=25,
        precision=1,
    )
    self_weight: _number("self_weight", "Own Weight (kN/m²)", "Of the vault's own surface", min=0)
    member_weight: _number("member_weight", "Members (kN/m)", "The members' own weight", min=0)
    tie: _switch("tie", "Tie", "Take the thrust by ties between the supports")
    least_load_path: _switch(
        "least_load_path", "Least Load Path", "Choose the forces that need the least material"
    )
    simplify: _number(
        "simplify",
        "Simplify",
        "How much more material may be spent on having fewer joints",
        100,
        subtype="PERCENTAGE",
        min=0,
        max=100,
        soft_max=20,
        precision=1,
    )
    compression_only: _switch("compression_only", "Compression Only", "Allow no member in tension")
    tension: _number("tension", "Tension (MPa)", "The stress allowed in tension", min=0.01)
    compression: _number(
        "compression", "Compression (MPa)", "The stress allowed in compression", min=0.01
    )
    show_diagram: BoolProperty(
        name="Thrust Diagram",
        description="Draw the reciprocal diagram of the forces in plan beside the vault",
        default=True,
        options=set(),
    )


CLASSES = (SiteSettings,)


def attach() -> None:
    bpy.types.Object.strutwork_site = PointerProperty(type=SiteSettings)


def detach() -> None:
    del bpy.types.Object.strutwork_site
