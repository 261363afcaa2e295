"""Materials and cross-sections. Lengths are in metres and forces in kilonewtons."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..errors import InputError
from .frame import Frame
from .member_checks import Demand, Resistance

GRAVITY = 9.80665
KN_PER_M2 = 1000.0  # in a megapascal


def check_range(name: str, value: float | None) -> None:
    """Refuse a setting that no choice of units could give."""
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
            check_range(name, getattr(self, name))

    @property
    def is_timber(self) -> bool:
        """What is lighter than 1,200 kg/m³ is checked as timber, and the rest as metal."""
        return self.density < 1200

    @property
    def shear_modulus(self) -> float:
        """MPa: E/2.6 for metal, and E/16 for timber."""
        return self.modulus / (16 if self.is_timber else 2.6)


#: Typical values for steel S235 and S355, aluminium 6061-T6, and softwood along the grain.
MATERIALS = {
    "steel": Material(210_000, 235, 7850),
    "steel-355": Material(210_000, 355, 7850),
    "aluminium": Material(70_000, 240, 2700),
    "timber": Material(11_000, 14, 420),
}


@dataclass(frozen=True, eq=False)
class Sections:
    """Outer `diameters` and `walls`, one for all members or (m,). Without a wall they are solid.

    A section with one of the `widths` above zero is a rectangle, whose diameter is its depth. The
    loads as given are multiplied by `safety`. Hollow sections are hot-finished unless they are
    `cold_formed`. The frame may deflect by its span over `deflection`; None sets no limit. Its
    `span` is by default twice the furthest that any part lies from a support.
    """

    diameters: Floats | float
    walls: Floats | float | None = None
    material: Material = MATERIALS["steel"]
    safety: float = 1.5
    widths: Floats | float = 0.0
    cold_formed: bool = False
    deflection: float | None = 250.0
    span: float | None = None

    def __post_init__(self) -> None:
        check_range("safety factor", self.safety)
        check_range("deflection limit", self.deflection)
        check_range("span", self.span)
        outer, widths = (np.asarray(v, np.float64) for v in (self.diameters, self.widths))
        given = np.asarray(0.0 if self.walls is None else self.walls, np.float64)
        if outer.ndim > 1 or {given.shape, widths.shape} - {(), outer.shape}:
            raise InputError("Give one diameter and wall for all members, or one for each.")
        if not ((outer > 1e-9) & (outer < 1e30)).all():
            raise InputError("Each diameter must be a finite number above zero.")
        if not ((widths == 0) | ((widths > 1e-9) & (widths < 1e30))).all():
            raise InputError("Each width must be a finite number above zero, or 0 if it is round.")
        solid = np.where(widths > 0, np.minimum(widths, outer), outer) / 2
        walls = solid if self.walls is None else given
        if not ((walls > 0) & (walls <= solid * (1 + 1e-6))).all():
            raise InputError("A tube's wall must be above zero and at most half its diameter.")
        for name, value in (("diameters", outer), ("walls", walls), ("widths", widths)):
            object.__setattr__(self, name, value)

    @cached_property
    def shape(self) -> Shape:
        return Shape.of(*np.broadcast_arrays(self.diameters, self.widths, np.asarray(self.walls)))

    @property
    def areas(self) -> Floats:
        return self.shape.area

    @property
    def inertias(self) -> Floats:
        """Second moments of area, about the weaker axis."""
        return self.shape.inertia.min(axis=-1)

    def rigidities(self, frame: Frame) -> Floats:
        """(m,) EA in kN."""
        return self.each(self.areas, frame) * self.material.modulus * KN_PER_M2

    def masses(self, frame: Frame) -> Floats:
        """(m,) kilograms, from node to node and without hubs."""
        return self.each(self.areas, frame) * frame.lengths * self.material.density

    def utilization(self, frame: Frame) -> Floats:
        """(m,) the frame's own axial forces, times `safety`, over what pinned members can carry."""
        self.each(self.areas, frame)
        return self.resistance(frame.lengths).use(Demand(self.safety * frame.known_forces()))

    def resistance(self, lengths: Floats) -> Resistance:
        """What the members can carry, if they buckle over these (m,) lengths."""
        return Resistance(self.shape, self.material, self.cold_formed, lengths)

    def names(self, frame: Frame) -> list[str]:
        """Each member's section in millimetres: `CHS 60.3x3.2`, `Round 20` or `Rect 70x145`."""
        shape = self.shape
        sizes = [self.each(v, frame) for v in (shape.depth, self.widths, shape.wall, shape.solid)]
        kinds, which = np.unique(np.column_stack(sizes), axis=0, return_inverse=True)
        words = [_name(*kind) for kind in (kinds * [1000, 1000, 1000, 1]).tolist()]
        return [words[index] for index in which.ravel().tolist()]

    def take(self, members: Ints) -> Sections:
        """The sections of some of the members."""
        sizes = {name: np.asarray(getattr(self, name)) for name in ("diameters", "walls", "widths")}
        changes: Any = {name: size[members] if size.ndim else size for name, size in sizes.items()}
        return replace(self, **changes)

    def each(self, values: Any, frame: Frame) -> Floats:
        """(m,) from one of these sections' values for all members, or one for each."""
        if np.shape(values) not in ((), frame.lengths.shape):
            raise InputError(
                f"There are {len(values):,} sections for {len(frame.members):,} members. "
                "Give one for all, or one for each."
            )
        return np.broadcast_to(values, frame.lengths.shape)


def _name(depth: float, width: float, wall: float, solid: float) -> str:
    if not width:
        return f"Round {depth:.4g}" if solid else f"CHS {depth:.4g}x{wall:.4g}"
    if solid:
        return f"Rect {width:.4g}x{depth:.4g}"
    if width == depth:
        return f"SHS {depth:.4g}x{wall:.4g}"
    return f"RHS {depth:.4g}x{width:.4g}x{wall:.4g}"


@dataclass(frozen=True, eq=False)
class Shape:
    """The properties of cross-sections. A round one's `width` is its diameter.

    `inertia` and `modulus` have a last axis of 2: for moves along the width, and along the depth.
    `torsion` is St Venant's constant. A torque over `twist_modulus`, or a shear force over
    `shear_area`, is the largest shear stress.
    """

    depth: Floats
    width: Floats
    wall: Floats
    round: Mask
    solid: Mask
    area: Floats
    inertia: Floats
    modulus: Floats
    torsion: Floats
    twist_modulus: Floats
    shear_area: Floats

    @classmethod
    def of(cls, depth: Floats, widths: Floats, wall: Floats) -> Shape:
        is_round = widths == 0
        width = np.where(is_round, depth, widths)
        sides = np.stack([width, depth], axis=-1)
        thin, thick = np.minimum(width, depth), np.maximum(width, depth)
        solid = wall >= thin / 2 * (1 - 1e-6)
        area = np.pi * wall * (depth - wall)
        inertia = np.stack([area * (depth**2 + (depth - 2 * wall) ** 2) / 16] * 2, axis=-1)
        torsion = 2 * inertia[..., 0]
        twist_modulus = 2 * torsion / depth
        if not is_round.all():
            # A hollow section's corners have radii of 1.5 walls outside and 1 inside.
            corner = np.where(solid, 0, np.minimum(wall, (thin - 2 * wall) / 2))
            bore = (sides - 2 * wall[..., None]) * ~solid[..., None]
            outer, inner = _rounded(sides, 1.5 * corner), _rounded(bore, corner)
            area = np.where(is_round, area, outer[0] - inner[0])
            inertia = np.where(is_round[..., None], inertia, outer[1] - inner[1])
            ratio, enclosed = thin / thick, (width - wall) * (depth - wall)
            block = thick * thin**3 * (1 / 3 - 0.21 * ratio * (1 - ratio**4 / 12))
            box = 2 * enclosed**2 * wall / (width + depth - 2 * wall)
            torsion = np.where(is_round, torsion, np.where(solid, block, box))
            twisted = np.where(solid, thick * thin**2 / (3 + 1.8 * ratio), 2 * enclosed * wall)
            twist_modulus = np.where(is_round, twist_modulus, twisted)
        shear_area = area * np.where(solid, 2 / 3, thin / (thin + thick))
        modulus = 2 * inertia / sides
        sizes = area, inertia, modulus, torsion, twist_modulus, shear_area
        return cls(depth, width, wall, is_round, solid, *sizes)


def _rounded(sides: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """The area and both second moments of a solid rectangle with rounded corners."""
    spandrel = ((1 - np.pi / 4) * radius**2)[..., None]
    arm = sides / 2 - (10 - 3 * np.pi) / (12 - 3 * np.pi) * radius[..., None]
    whole = sides[..., :1] * sides[..., 1:]
    lost = 4 * (0.007545 * radius[..., None] ** 4 + spandrel * arm**2)
    return (whole - 4 * spandrel)[..., 0], whole * sides**2 / 12 - lost
