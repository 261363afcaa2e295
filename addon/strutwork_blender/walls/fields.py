"""Lengths as the user types and reads them, in the scene's units."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import bpy

from strutwork import InputError

from ..scene.units import Units, as_typed

if TYPE_CHECKING:
    from strutwork.lisp.reader import Node
    from strutwork.walls import Draft

JOINTS = "Names with spaces between; empty for what is picked"
LENGTH = "A length or an expression, such as 90 cm or 2 * side"
_UNITS = {"MILLIMETERS": "mm", "CENTIMETERS": "cm", "KILOMETERS": "km", "INCHES": "in"}


def unit_of(scene: Any) -> str:
    """The unit of a length that is typed as a bare number."""
    units = scene.unit_settings
    usual = "ft" if units.system == "IMPERIAL" else "m"
    return "m" if units.system == "NONE" else _UNITS.get(units.length_unit, usual)


def typed_length(scene: Any, draft: Draft, text: str) -> Node:
    from strutwork.lisp.evaluator import head, items_of

    node = draft.node(text)
    if head(node) == "m" and isinstance((metres := items_of(node, "")[-1]).value, float):
        return metres
    bare = isinstance(node.value, float) and unit_of(scene) != "m"
    return draft.node(f"({unit_of(scene)} {node})") if bare else node


def filled_lengths(operator: Any, context: Any, draft: Any, *names: str) -> dict[str, Any]:
    """The fields that are filled in. Semicolons part the values along a wall."""
    found: dict[str, Any] = {}
    for name in (name for name in names if getattr(operator, name).strip()):
        texts = getattr(operator, name).split(";")
        each = [typed_length(context.scene, draft, text) for text in texts]
        found[name] = each if len(each) > 1 else each[0]
    return found


def metres_of(scene: Any, draft: Draft, text: str) -> float:
    value = draft.solution.values.evaluate(typed_length(scene, draft, text))
    if type(value) is not float or value <= 0:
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


def length_words(scene: Any) -> Callable[[float], str]:
    """Words for a length in metres, to the millimetre or the hundredth of an inch."""
    from strutwork.lisp.library import LENGTH_UNITS

    unit, bare = unit_of(scene), scene.unit_settings.system == "NONE"

    def words(metres: float) -> str:
        if unit == "ft":
            feet, inches = divmod(round(abs(metres) / LENGTH_UNITS["in"], 2), 12)
            return f"{'-' * (metres < 0)}{feet:.0f}' {inches:.4g}\""
        digits = {"mm": 1, "cm": 2, "in": 2, "km": 6}.get(unit, 3)
        number = f"{metres / LENGTH_UNITS[unit]:.{digits}f}".rstrip("0").rstrip(".")
        return number if bare else f"{number} {unit}"

    return words


def area_words(scene: Any) -> Callable[[float], str]:
    if scene.unit_settings.system == "IMPERIAL":
        return lambda area: f"{area / 0.3048**2:.1f} ft²"
    return lambda area: f"{area:.2f}" + " m²" * (scene.unit_settings.system != "NONE")


def numbers(text: str) -> list[float]:
    """The numbers of a property such as "0 0, 4 0"."""
    try:
        return [float(word) for word in text.split()]
    except ValueError:
        raise InputError(f'"{text[:40]}" should be numbers with spaces between.') from None


def text_property(name: str, description: str) -> Any:
    return bpy.props.StringProperty(name=name, description=description, options={"SKIP_SAVE"})
