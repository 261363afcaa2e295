"""For the Support and Load tools: a building finds its own supports and loads, so they refuse."""

from __future__ import annotations

from typing import Any

from strutwork import InputError

from ..scene import storage
from . import model


def holder_of(context: Any, obj: Any) -> None:
    if storage.kind_of(obj) in (model.ROOF, model.BUTTRESSES):
        raise InputError(
            "A building's roofs rest on its walls and columns: add some with the Columns tool. "
            "Set the roof's loads, such as its snow, in the Roof panel."
        )
