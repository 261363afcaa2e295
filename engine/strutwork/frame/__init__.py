"""Pin-jointed frames: where every workbench's result meets the checks and the exports."""

from .frame import External, Frame, Supports

__all__ = ["External", "Frame", "Supports"]
