"""The choices that a designer makes about a layout."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import InputError, require_positive


@dataclass(frozen=True)
class LayoutSettings:
    """`tension` and `compression` are the stresses that members may take, in MPa.

    `simplify` is the share of extra material that may be spent on having fewer joints.
    """

    tension: float = 235.0
    compression: float = 235.0
    compression_only: bool = False
    simplify: float = 0.002

    def __post_init__(self) -> None:
        require_positive("strength in tension", self.tension)
        require_positive("strength in compression", self.compression)
        if not 1e-3 <= self.tension / self.compression <= 1e3:
            raise InputError(
                "One strength is over 1,000 times the other. Give both in MPa, or ask for "
                "compression only."
            )
        if not 0 <= self.simplify <= 1:
            raise InputError(
                f"Simplify is a share of extra material, from 0 to 1, not {self.simplify:g}."
            )

    @property
    def costs(self) -> tuple[float, float | None]:
        """The relative areas for a unit of compression and of tension; None if not allowed."""
        return 1.0, None if self.compression_only else self.compression / self.tension
