"""For the Support and Load tools: walls are no frame, so they refuse."""

from __future__ import annotations

from typing import Any

from strutwork import InputError

from . import model


def holder_of(context: Any, obj: Any) -> None:
    if model.is_sketch(obj):
        raise InputError(
            "Walls stand on the ground, and are loaded by their roof. Add a roof, and load that."
        )
