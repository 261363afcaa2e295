"""Finds a modifier that makes an object another structure than the one that is checked."""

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
    has_body = False
    for each in (each for each in obj.modifiers if each.show_viewport):
        if not each.type.startswith(_LOOKS + _SMOOTHING * has_body):
            words = f'It stands without the modifier "{each.name}" of "{obj.name}".'
            return "Modifier left out", f"{words} What that makes of it is not checked."
        has_body |= each.type in _BODIES
    return None
