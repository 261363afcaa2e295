"""Wall sketches: rough joints and constraints in, exact parametric solids out.

After Gougoulidis, '"Hyperwalls" or an Application of a non Deterministic Rule Based System in
Interactive Architectural Modelling'.
"""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .editing import Draft
    from .examples import SAMPLES
    from .sketch import Sketch
    from .solids import Building, Room, build
    from .solution import Solution, solve

__all__ = ["SAMPLES", "Building", "Draft", "Room", "Sketch", "Solution", "build", "solve"]

defer_exports(__name__)
