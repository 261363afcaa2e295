"""Round bars and tubes, checked and sized by stress and Euler buckling.

Lengths are in metres and forces in kilonewtons. This is for early design: it is not a code check.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .frame import Frame

GRAVITY = 9.80665
CAUTION = "For early design only: this is not a code check."
_KN_PER_M2 = 1000.0  # in a megapascal


def _check_range(name: str, value: float | None) -> None:
    if value is not None and not 1e-8 <= value <= 1e8:
        raise InputError(f"The {name} must be from 1e-8 to 1e8, not {value:g}. Check the units.")


@dataclass(frozen=True)
class Material:
    """Young's `modulus` and `strength` in MPa, and `density` in kg/m³."""

    modulus: float
    strength: float
    density: float

    def __post_init__(self) -> None:
        for name in ("modulus", "strength", "density"):
            _check_range(name, getattr(self, name))


#: Typical values for steel S235 and S355, aluminium 6061-T6, and softwood along the grain.
MATERIALS = {
    "steel": Material(210_000, 235, 7850),
    "steel-355": Material(210_000, 355, 7850),
    "aluminium": Material(70_000, 240, 2700),
    "timber": Material(11_000, 14, 420),
}


@dataclass(frozen=True, eq=False)
class Sections:
    """Outer `diameters` and `walls`, one for all members or (m,). A bar's wall is its radius.

    Both the strength and the buckling load are divided by `safety`.
    """

    diameters: Floats | float
    walls: Floats | float | None = None
    material: Material = MATERIALS["steel"]
    safety: float = 1.5

    def __post_init__(self) -> None:
        _check_range("safety factor", self.safety)
        outer = np.asarray(self.diameters, np.float64)
        walls = outer / 2 if self.walls is None else np.asarray(self.walls, np.float64)
        if outer.ndim > 1 or walls.shape not in ((), outer.shape):
            raise InputError("Give one diameter and wall for all members, or one for each.")
        if not ((outer > 1e-9) & (outer < 1e30)).all():
            raise InputError("Each diameter must be a finite number above zero.")
        if not ((walls > 0) & (walls <= outer / 2 * (1 + 1e-6))).all():
            raise InputError("A tube's wall must be above zero and at most half its diameter.")
        object.__setattr__(self, "diameters", outer)
        object.__setattr__(self, "walls", walls)

    @cached_property
    def areas(self) -> Floats:
        walls = np.asarray(self.walls)
        return np.pi * walls * (self.diameters - walls)

    @cached_property
    def inertias(self) -> Floats:
        """Second moments of area."""
        bores = self.diameters - 2 * np.asarray(self.walls)
        return self.areas * (self.diameters**2 + bores**2) / 16

    def rigidities(self, frame: Frame) -> Floats:
        """(m,) EA in kN."""
        return self._each(self.areas, frame) * self.material.modulus * _KN_PER_M2

    def masses(self, frame: Frame) -> Floats:
        """(m,) kilograms, from node to node and without hubs."""
        return self._each(self.areas, frame) * frame.lengths * self.material.density

    def utilization(self, frame: Frame) -> Floats:
        """(m,) force over what is allowed: by stress, or by buckling between pins if it governs."""
        forces, material = frame.known_forces(), self.material
        stress = np.abs(forces) / (self._each(self.areas, frame) * material.strength)
        bending = np.pi**2 * material.modulus * self.inertias
        buckling = (0.0 - forces) * frame.lengths**2 / bending
        return self.safety / _KN_PER_M2 * np.maximum(stress, buckling)

    def _each(self, values: Floats, frame: Frame) -> Floats:
        if np.shape(values) not in ((), frame.lengths.shape):
            raise InputError(
                f"There are {len(values):,} sections for {len(frame.members):,} members. "
                "Give one for all, or one for each."
            )
        return np.broadcast_to(values, frame.lengths.shape)


@dataclass(frozen=True)
class Sizing:
    """How to choose sections. `wall_ratio` is wall over diameter: 0.5 for a solid bar.

    Diameters are at least `smallest`, and are rounded up to whole `step`s unless that is None.
    """

    material: Material = MATERIALS["steel"]
    wall_ratio: float = 0.05
    safety: float = 1.5
    smallest: float = 0.02
    step: float | None = 0.005

    def __post_init__(self) -> None:
        _check_range("safety factor", self.safety)
        _check_range("smallest diameter", self.smallest)
        _check_range("diameter step", self.step)
        if not 1e-3 <= self.wall_ratio <= 0.5:
            raise InputError(f"The wall ratio must be from 0.001 to 0.5, not {self.wall_ratio:g}.")

    def sections(self, diameters: Floats) -> Sections:
        return Sections(diameters, self.wall_ratio * diameters, self.material, self.safety)

    def diameters(self, frame: Frame) -> Floats:
        """(m,) the least diameters that carry the frame's forces."""
        forces, model = frame.known_forces() * self.safety / _KN_PER_M2, self.sections(np.ones(()))
        by_stress = np.sqrt(np.abs(forces) / (self.material.strength * model.areas))
        bending = np.pi**2 * self.material.modulus * model.inertias
        by_buckling = (np.maximum(-forces, 0) * frame.lengths**2 / bending) ** 0.25
        needed = np.maximum(np.maximum(by_stress, by_buckling), self.smallest)
        return needed if self.step is None else np.ceil(needed / self.step - 1e-10) * self.step


def size_members(frame: Frame, sizing: Sizing | None = None) -> Sections:
    """The lightest sections for the forces that the frame already has."""
    sizing = sizing or Sizing()
    return sizing.sections(sizing.diameters(frame))
