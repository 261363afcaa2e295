"""The released names for reading a wall sketch and writing its building."""

from .walls.files import read_sketch, write_building

__all__ = ["read_sketch", "write_building"]
