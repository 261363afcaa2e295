"""Pin-jointed frames: where every workbench's result meets the checks and the exports."""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from .analysis import Analysis, analyse, check_forces
    from .frame import External, Frame, Supports
    from .loading import Loading
    from .sizing import MATERIALS, Material, Sections, Sizing, size_members

__all__ = [
    "MATERIALS",
    "Analysis",
    "External",
    "Frame",
    "Loading",
    "Material",
    "Sections",
    "Sizing",
    "Supports",
    "analyse",
    "check_forces",
    "size_members",
]

defer_exports(__name__)
