"""Parts that rest on each other: roofs on walls and columns, with the loads taken to the ground."""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .load_path import LoadPath, take_down
    from .parts import Buttress, Column, Masonry, Roof, RoofLoad, Scheme

__all__ = ["Buttress", "Column", "LoadPath", "Masonry", "Roof", "RoofLoad", "Scheme", "take_down"]

defer_exports(__name__)
