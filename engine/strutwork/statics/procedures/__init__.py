"""Ready procedures. Each is a run of native operations, so what it builds can be dragged."""

from .bending import Moments, bending, moments
from .checks import check_load, check_members, check_spread
from .connections import join_structures
from .dimensions import Dimension, dimensions, set_dimension
from .funiculars import funicular, funicular_between, funicular_through
from .geometry import buildable_area, distance_from_segment, inside, midpoint, mirror
from .limits import cap_force, keep_compression, keep_inside, keep_tension, least_load_path
from .load_cases import load_case, set_load, use_case
from .load_line import carry, waiting_loads
from .loads import distributed_load, line_load, point_load, refine
from .supports import pin, roller
from .trusses import howe, pratt, warren

__all__ = [
    "Dimension",
    "Moments",
    "bending",
    "buildable_area",
    "cap_force",
    "carry",
    "check_load",
    "check_members",
    "check_spread",
    "dimensions",
    "distance_from_segment",
    "distributed_load",
    "funicular",
    "funicular_between",
    "funicular_through",
    "howe",
    "inside",
    "join_structures",
    "keep_compression",
    "keep_inside",
    "keep_tension",
    "least_load_path",
    "line_load",
    "load_case",
    "midpoint",
    "mirror",
    "moments",
    "pin",
    "point_load",
    "pratt",
    "refine",
    "roller",
    "set_dimension",
    "set_load",
    "use_case",
    "waiting_loads",
    "warren",
]
