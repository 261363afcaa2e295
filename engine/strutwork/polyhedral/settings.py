"""What the user asks of a form."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError, require_positive

METHODS, OBJECTIVES = ("exact", "iterative"), ("load-path",)
#: The default shortest member, as a share of the typical one.
DEFAULT_SHORTEST = 0.1


@dataclass(frozen=True)
class Settings:
    """The arguments of `reciprocate`, checked."""

    min_length: float | None = None
    max_length: float | None = None
    max_angle: float = 0.1
    force_scale: float = 1.0
    method: str = "exact"
    max_steps: int = 5000
    planarize: bool = False
    adjust_force: float = 0.0
    minimize: str | None = None
    allow_tension: bool = False
    total_load: float | None = None

    def __post_init__(self) -> None:
        for name, value in (
            ("minimum length", self.min_length),
            ("maximum length", self.max_length),
            ("force scale", self.force_scale),
            ("total load", self.total_load),
        ):
            require_positive(name, value)
            if value is not None and not 1e-30 <= value <= 1e30:
                raise InputError(f"The {name} must be between 1e-30 and 1e30, not {value:g}.")
        if not 0 < self.max_angle < 90:
            raise InputError(f"The angle must be between 0° and 90°, not {self.max_angle:g}°.")
        if self.min_length and self.max_length and self.min_length > self.max_length:
            raise InputError(
                f"The minimum length ({self.min_length:g}) is above the maximum "
                f"({self.max_length:g}). Swap them, or leave one out."
            )
        if self.method not in METHODS:
            raise InputError(f"The method must be exact or iterative, not {self.method!r}.")
        if not 0 <= self.adjust_force <= 1:
            raise InputError(
                f"The force diagram's share must be from 0 to 1, not {self.adjust_force:g}."
            )
        if self.minimize not in (None, *OBJECTIVES):
            raise InputError(f"Only load-path can be minimized, not {self.minimize!r}.")
        if self.method != "exact" and (self.minimize or self.allow_tension):
            raise InputError("Minimizing and tension need the exact method.")
        if self.max_steps < 1:
            raise InputError(f"The number of steps must be 1 or more, not {self.max_steps}.")

    def typical_length(self, spacing: float) -> float:
        """The length to build the form round: the cells' `spacing`, well inside the bounds."""
        low, high = self.min_length or 0.0, self.max_length or float("inf")
        if 4 * low > high:
            return (low * high) ** 0.5
        return min(max(spacing, 2 * low), high / 2)
