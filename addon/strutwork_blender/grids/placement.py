"""For the Support and Load tools: a grid's go to its check, even while its mosaic is active."""

from __future__ import annotations

from typing import Any

from ..analysis.placement import Places
from ..placement.holder import Holder
from . import model


def holder_of(context: Any, obj: Any) -> Holder | None:
    grid = model.grid_in_hand(context)
    return None if grid is None else Places(context, grid)
