"""Refuses an outline or an open shell, and offers the vault that it was probably drawn for."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ....errors import InputError
from ....polygons import Polygons
from ....workbenches import commands


class NoCells(InputError):
    """The input has no closed cell at all. `finding` is the message without its offer.

    With `is_roof`, a vault could take its place: seen from above, it covers each point once.
    """

    def __init__(
        self,
        finding: str,
        is_roof: bool,
        *,
        faces: Iterable[int] = (),
        edges: Iterable[Iterable[int]] = (),
    ) -> None:
        super().__init__(f"{finding} {vault_offer()}", faces=faces, edges=edges)
        self.finding, self.is_roof = finding, is_roof


def vault_offer() -> str:
    """How to get a vault without a force diagram."""
    if "vault" in commands():
        return (
            'For a vault over it, name it as the "outline" of a site, with supports and a height, '
            "and run `strutwork vault SITE.toml`."
        )
    return 'For a vault, give a brief in its place: a .toml file with [vault] and a "span".'


def covers_once(faces: Polygons) -> bool:
    """Whether, seen from above, no face is on edge or hidden by another."""
    import shapely

    plan = np.abs(faces.vector_areas[:, 2])
    if (plan <= 1e-6 * faces.areas).any():
        return False
    hull = shapely.convex_hull(shapely.linestrings(faces.points[np.unique(faces.corners), :2]))
    return bool(plan.sum() <= (1 + 1e-6) * hull.area)
