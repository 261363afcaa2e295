"""Strutwork's engine: sketch a structure and see how it carries load."""

from .errors import InputError
from .polygons import Polygons

__version__ = "0.3.0"
__all__ = ["InputError", "Polygons", "__version__"]
