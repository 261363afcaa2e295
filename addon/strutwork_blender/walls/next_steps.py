"""Lets other workbenches put what comes after the walls, such as a roof, in the Walls panel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

#: Each is called with the context, a layout and the sketch in hand. Add one through
#: `Workbench.hooks`.
drawers: list[Callable[[Any, Any, Any], None]] = []
