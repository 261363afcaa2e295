"""Frames of bars and beams: where every workbench's result meets the checks and the exports."""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .analysis import Analysis, analyse, check_forces
    from .frame import External, Frame
    from .joints import Joints
    from .loading import Combination, LoadCase, Loading
    from .places import Place, PlacedLoad, PlacedSupport, with_places
    from .response import Response
    from .sections import MATERIALS, Material, Sections
    from .series import SERIES
    from .sizing import Sizing, size_members
    from .supports import Supports
    from .verdict import Verdict

__all__ = [
    "MATERIALS",
    "SERIES",
    "Analysis",
    "Combination",
    "External",
    "Frame",
    "Joints",
    "LoadCase",
    "Loading",
    "Material",
    "Place",
    "PlacedLoad",
    "PlacedSupport",
    "Response",
    "Sections",
    "Sizing",
    "Supports",
    "Verdict",
    "analyse",
    "check_forces",
    "size_members",
    "with_places",
]

defer_exports(__name__)
