"""Finds a modifier or a shape key that makes an object look unlike what is checked."""

from __future__ import annotations

from typing import Any

#: These give edges a body. Smoothing that is only for its looks.
_BODIES = "NODES", "SKIN", "WIREFRAME"
_LOOKS = (
    *(*_BODIES, "BEVEL", "SOLIDIFY", "WELD", "EDGE_SPLIT", "TRIANGULATE", "DATA_TRANSFER"),
    *("WEIGHTED_NORMAL", "NORMAL_EDIT", "UV_", "VERTEX_WEIGHT_", "COLLISION", "PARTICLE_SYSTEM"),
)
_SMOOTHING = "SUBSURF", "MULTIRES", "SMOOTH", "REMESH"


def warning(obj: Any) -> tuple[str, str] | None:
    """A heading and a message, to be shown in place of "Stands"."""
    keys, has_body = obj.data.shape_keys, False
    for key in (key for key in (keys.key_blocks[1:] if keys else ()) if key.value and not key.mute):
        words = f'It stands without the shape key "{key.name}" of "{obj.name}".'
        return "Shape key left out", f"{words} The shape that it gives is not checked."
    for each in (each for each in obj.modifiers if each.show_viewport):
        if not each.type.startswith(_LOOKS + _SMOOTHING * has_body):
            words = f'It stands without the modifier "{each.name}" of "{obj.name}".'
            return "Modifier left out", f"{words} What that makes of it is not checked."
        has_body |= each.type in _BODIES
    return None
