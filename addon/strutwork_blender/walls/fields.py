"""Lengths as the user types and reads them, in the scene's units."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy

from strutwork import InputError

from ..scene.units import Units, as_typed
from ..viewport.typed import unit_of, with_points, words_in

if TYPE_CHECKING:
    from strutwork.lisp.reader import Node
    from strutwork.walls import Draft

JOINTS = "Names with spaces between; empty for what is picked"
PICKS = 'Joints, openings and walls, as in "a;b c"; empty for what is picked'
LENGTH = "A length or an expression, such as 90 cm or 2 * side"
_LENGTHS = "thickness", "width", "height", "heights", "sill", "offset", "lengths"


def typed_length(scene: Any, draft: Draft, text: str) -> Node:
    from strutwork.lisp.evaluator import head, items_of

    node = draft.node(with_points(text))
    if head(node) == "m" and isinstance((metres := items_of(node, "")[-1]).value, float):
        return metres
    bare = not words_in(node) and unit_of(scene) != "m"
    return draft.node(f"({unit_of(scene)} {node})") if bare else node


def require_number(node: Node | None, what: str) -> None:
    """Refuse to let a drag put a number in place of an expression with variables."""
    from strutwork.lisp.infix import field_text
    from strutwork.lisp.library import UNITS

    if node is not None and words_in(node) - UNITS.keys():
        raise InputError(f"{what} is {field_text(node)[:60]}. Click its dimension to change it.")


def draw_field(context: Any, layout: Any, owner: Any, name: str, label: str = "") -> None:
    """A text field for a length says the unit of a bare number."""
    known = owner.bl_rna.properties[name]
    if not label and known.type == "STRING" and name in _LENGTHS:
        label = f"{known.name} ({unit_of(context.scene)})"
    layout.prop(owner, name, text=label or known.name)


def filled_lengths(operator: Any, context: Any, draft: Any, *names: str) -> dict[str, Any]:
    """The fields that are filled in. Semicolons part the values along a wall."""
    found: dict[str, Any] = {}
    for name in (name for name in names if getattr(operator, name).strip()):
        texts = getattr(operator, name).split(";")
        each = [typed_length(context.scene, draft, text) for text in texts]
        found[name] = each if len(each) > 1 else each[0]
    return found


def metres_of(scene: Any, draft: Draft, text: str, signed: bool = False) -> float:
    value = draft.solution.values.evaluate(typed_length(scene, draft, text))
    if type(value) is not float or (value <= 0 and not signed):
        raise InputError("A length must be a number above zero.")
    return value


def editable(scene: Any, node: Node, is_length: bool) -> str:
    """The text of a field that reads back as the same value."""
    from strutwork.lisp.infix import field_text
    from strutwork.lisp.library import LENGTH_UNITS

    if is_length and isinstance(node.value, float):
        return f"{node.value / LENGTH_UNITS[unit_of(scene)]:.12g} {unit_of(scene)}"
    return field_text(node)


def in_metres(scene: Any, value: float) -> float:
    """The value of a length property."""
    return float(f"{as_typed(value) * Units.of(scene).metres:.7g}")


def area_words(scene: Any) -> Callable[[float], str]:
    if scene.unit_settings.system == "IMPERIAL":
        return lambda area: f"{area / 0.3048**2:.1f} ft²"
    return lambda area: f"{area:.2f}" + " m²" * (scene.unit_settings.system != "NONE")


def text_property(name: str, description: str) -> Any:
    return bpy.props.StringProperty(name=name, description=description, options={"SKIP_SAVE"})
