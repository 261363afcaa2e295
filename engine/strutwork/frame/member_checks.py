"""How much of a member's resistance its forces use. This is for early design, not a code check.

With stresses over the strength f, a member's use is the largest of:

    strength   √((N/A + M/W)² + 3τ²)/f; for timber the larger of (N/A + M/W)/f and τ/(f/6)
    buckling   N/(χ·A·f) + k·M/(k_crit·W·f)
    the whole  N/(A·f)·(1 + α(λ − λ₀)/(1 − 1/α_cr)), for a beam that buckles with its frame

χ = 1/(Φ + √(Φ² − λ²)) ≤ 1, with Φ = (1 + α(λ − λ₀) + λ²)/2 and λ² = A·f/N_cr, as in EN 1993-1-1
and EN 1995-1-1. k is 1/(1 − N/N_cr) where the analysis has left that out. k_crit reduces a deep
rectangle's resistance for lateral buckling. The last line is Perry's formula with N_cr = α_cr·N,
where α_cr is the frame's linear buckling factor: it reaches 1 just when N = χ·A·f.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from .sections import Material, Shape

#: What each row of `Resistance.uses` checks.
CHECKS = "strength", "buckling", "buckling with the frame"
#: A linear buckling factor may overrate a beam between still nodes by 12/π².
_TRUSTED = np.pi**2 / 12


@dataclass(frozen=True, eq=False)
class Demand:
    """Factored forces in kN and kN·m. Arrays are (m,), or (k, m) for k states of the frame.

    `forces` is the mean axial force, and `spread` how far it differs at the ends. `moments` has a
    last axis of 3: the largest along the width, along the depth, and of both together. The
    `beams` are joined to their frame, whose linear buckling factor is `critical`. Their moments
    are already `amplified` in a second-order state.
    """

    forces: Floats
    spread: Any = 0.0
    moments: Floats | None = None
    shears: Any = 0.0
    torques: Any = 0.0
    beams: Any = False
    critical: Any = np.inf
    amplified: Any = False

    @classmethod
    def stacked(cls, parts: Sequence[Demand]) -> Demand:
        """The (k, m) states of several demands, as one."""
        if parts[0].moments is None:
            return cls(np.concatenate([part.forces for part in parts]))

        def joined(name: str) -> Any:
            tail = (3,) * (name == "moments")
            rows = [np.broadcast_to(getattr(p, name), p.forces.shape + tail) for p in parts]
            return np.concatenate(rows)

        return cls(*(joined(each.name) for each in fields(cls)))

    def take(self, members: Ints) -> Demand:
        """Of some of the members. The forces must be (k, m)."""
        whole = Demand.stacked([self])
        values = (getattr(whole, each.name) for each in fields(self))
        return Demand(*(v.take(members, axis=1) if np.ndim(v) else v for v in values))


class Resistance:
    """Of members of these sections, with (m,) buckling `lengths`. Forces are kN and kN·m."""

    def __init__(self, shape: Shape, material: Material, cold: bool, lengths: Floats) -> None:
        self._shape, self._timber = shape, material.is_timber
        modulus, strength = 1000 * material.modulus, 1000 * material.strength
        #: α and λ₀ of the buckling curve.
        self.curve: tuple[Any, float] = np.where(shape.solid | cold, 0.49, 0.21), 0.2
        if self._timber:
            self.curve = 0.2, 0.3
        elif material.modulus < 100_000:
            self.curve = self.curve[0], 0.1
        # A thin wall buckles before it yields: past the limits of class 3, at a lower stress.
        flat = np.maximum(np.maximum(shape.depth, shape.width) / shape.wall - 3, 1)
        walls = np.where(shape.round, 90 * shape.wall / shape.depth, (42 / flat) ** 2)
        local = np.where(shape.solid, np.inf, walls * modulus * 235 / 210_000)
        #: kN/m².
        self.strength = np.minimum(strength, local)
        self.squash = shape.area * self.strength
        self.euler = np.pi**2 * modulus * shape.inertia.min(axis=-1) / lengths**2
        self.bending = shape.modulus * self.strength[..., None]
        torsion = 1000 * material.shear_modulus * shape.torsion
        weak, strong = shape.inertia.min(axis=-1), shape.inertia.max(axis=-1)
        tipping = np.pi * np.sqrt(modulus * weak * torsion) / lengths
        slender = np.sqrt(self.bending.max(axis=-1) / tipping) * (strong > 1.01 * weak)
        #: M_cr, and the slenderness for lateral buckling that follows from it.
        self.tipping, self.lateral_slenderness = tipping, slender
        #: k_crit.
        self.lateral = np.where(
            slender > 1.4, 1 / np.maximum(slender, 1.4) ** 2, np.minimum(1.56 - 0.75 * slender, 1)
        )

    def reduction(self, critical: Floats) -> Floats:
        """χ, for members that would buckle elastically under these forces."""
        return self.on_curve(critical)[2]

    def on_curve(self, critical: Floats) -> tuple[Floats, Floats, Floats]:
        """λ, Φ and χ."""
        (factor, plateau), square = self.curve, self.squash / critical
        slenderness = np.sqrt(square)
        phi = (1 + factor * np.maximum(slenderness - plateau, 0) + square) / 2
        return slenderness, phi, 1 / (phi + np.sqrt(phi * phi - square))

    def buckling_forces(self, demand: Demand) -> Floats:
        """N_cr: Euler's load between pins, or more where the frame is known to restrain a beam."""
        known = np.where(np.isfinite(demand.critical), demand.critical, 0) * demand.beams
        return np.maximum(self.euler, _TRUSTED * known * -demand.forces)

    def uses(self, demand: Demand, terms: dict[str, Any] | None = None) -> Floats:
        """(3, ...) the use by each of the `CHECKS`. `terms` gets the steps to it, for a report."""
        shape, forces, terms = self._shape, demand.forces, {} if terms is None else terms
        pressure = np.maximum(demand.spread - forces, 0)
        axial, critical = (
            (np.abs(forces) + demand.spread) / self.squash,
            self.buckling_forces(demand),
        )
        strength, buckling = axial, pressure / (self.reduction(critical) * self.squash)
        terms.update(pressure=pressure, axial=axial, critical=critical)
        if (moments := demand.moments) is not None:
            square = moments[..., 0] / self.bending[..., 0] + moments[..., 1] / self.bending[..., 1]
            bending = np.where(shape.round, moments[..., 2] / self.bending[..., 0], square)
            # Tension straightens a bar that sags between its pins.
            push = np.where(demand.beams, np.maximum(-forces, 0), -forces) / critical
            left = np.where(demand.amplified & demand.beams, 1, np.maximum(1 - push, 0.1))
            terms.update(bending=bending, left=left)
            bending = bending / left
            shear = demand.shears / shape.shear_area + demand.torques / shape.twist_modulus
            shear = shear / self.strength
            if self._timber:
                strength = np.maximum(axial + bending, 6 * shear)
            else:
                strength = np.sqrt((axial + bending) ** 2 + 3 * shear**2)
            buckles: Mask = (pressure > 0) | (self.lateral < 1)
            buckling = buckling + buckles * bending / self.lateral
            terms.update(amplified=bending, shear=shear, buckles=buckles)
        whole = np.zeros(np.shape(strength))
        if np.any(demand.beams) and np.isfinite(demand.critical).any():
            factor, plateau = self.curve
            share = np.maximum(-forces, 0) / self.squash * demand.beams
            bow = factor * np.maximum(np.sqrt(share / demand.critical) - plateau * share, 0)
            whole = share + bow / np.maximum(1 - 1 / demand.critical, 0.02)
            terms.update(share=share, bow=bow)
        return np.stack(np.broadcast_arrays(strength, buckling, whole))

    def use(self, demand: Demand) -> Floats:
        """The largest of the `uses`; above 1 the member fails."""
        return self.uses(demand).max(axis=0)
